"""Choosing and taking the steps that turn a config's `system` section into a finished structure."""

import hashlib
import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from openfes.core.errors import InputError, blame, shortened
from openfes.core.files import suffix_of
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems import bundled
from openfes.molecules.systems.bonding import with_all_bonds
from openfes.molecules.systems.preparation import chains, comparison, parameters, placing, small
from openfes.molecules.systems.preparation.hydrogens import with_hydrogens
from openfes.molecules.systems.preparation.inventory import Inventory
from openfes.molecules.systems.preparation.mending import Mending
from openfes.molecules.systems.preparation.record import Atoms, Preparation
from openfes.molecules.systems.preparation.sequences import read_sequence
from openfes.molecules.systems.readers.structures import Structure, entry_of, read_structure
from openfes.molecules.systems.settings import SystemSettings

logger = logging.getLogger(__name__)

_POTENTIAL_KEYS = [key for key in SystemSettings.model_fields if key.startswith("potential_")]
_RECIPE_KEYS = ("smiles", "sequence", "ligand_forcefield", "prepare", "ph", "build_loops", "drop")
_RARE_KEYS = ("usual_states", "alternate", "replace")  # these join a recipe only if they are set
_MANY_ATOMS = 1000  # more take long enough to be worth a line in the log


def prepared(settings: SystemSettings, base: Path, known: Preparation | None) -> Preparation | None:
    """Return the finished structure of a config, or None if the config names one already.

    Args:
        settings: The `system` section.
        base: The directory that its paths are relative to.
        known: An earlier result, which is returned if it was made from the same settings and files.
    """
    path = bundled.structure_path(settings.structure, base) if settings.structure else None
    is_small = bool(settings.smiles or (path and small.is_molecule_file(path)))
    _check_keys(settings, is_small)
    if not (is_small or settings.sequence or settings.prepare or settings.ligands):
        return None
    recipe = _recipe(settings, path, base)
    if known is not None and known.recipe == recipe:
        return known
    ligands = [_ligand(entry, base) for entry in settings.ligands]
    structure = None
    if is_small:
        with blame(key := "system.structure" if path else "system.smiles"):
            given = small.from_file(path) if path else small.from_smiles(settings.smiles or "")
            poses = [placing.own_pose(given)]
    else:
        key, structure = (
            "system.ligands",
            _file(settings, path, ligands) if path else _peptide(settings),
        )
        with blame(key):
            poses = placing.poses_in(structure, ligands)
    changes = list(structure.changes if structure else ())
    structure = placing.with_poses(structure, poses)
    assert structure.topology is not None
    templates, first = dict[str, str](), structure.topology.getNumResidues() - len(poses)
    kinds = [library("rdkit.Chem").MolToSmiles(pose.molecule) for pose in poses]
    for pose, kind in zip(poses, kinds, strict=True):
        changes += pose.changes()
        with blame(key):
            comparison.check_ligand(pose.given.molecule, pose.molecule, label := pose.given.label)
            if kind not in templates:
                templates[kind] = parameters.template(
                    pose.molecule, settings.ligand_forcefield, label
                )
    return Preparation(
        recipe=recipe,
        changes=changes,
        warnings=comparison.misnamed_hands(structure),
        parameters=parameters.described(settings.ligand_forcefield) if poses else None,
        ligands=[one.given.as_ligand(one.molecule, n) for n, one in enumerate(poses, first)],
        templates=list(templates.values()),
        chemistry=[
            (list(templates).index(kind), pose.charge)
            for pose, kind in zip(poses, kinds, strict=True)
        ],
        atoms=Atoms.of(replace(structure, positions=structure.positions.round(5))),
    )


def _check_keys(settings: SystemSettings, is_small: bool) -> None:
    """Refuse any key that would have no effect on this kind of system."""
    sources = [key for key in ("structure", "smiles", "sequence") if getattr(settings, key)]
    if not sources:
        raise InputError(
            "this key is required, unless there is a system.smiles or a system.sequence. Add one; "
            "`openfes init` writes a config that shows how.",
            "system.structure",
        )
    if len(sources) > 1:
        raise InputError(
            f"the system has a {sources[0]} already. Remove one of them. A ligand in a structure "
            "goes under system.ligands.",
            f"system.{sources[1]}",
        )
    is_file = bool(settings.structure) and not is_small
    is_built = settings.prepare or settings.sequence
    needs = {
        "topology": (is_file, "a file of coordinates as system.structure"),
        "prepare": (is_file and not settings.topology, "a PDB or mmCIF file, and no topology"),
        "ligands": (not is_small and not settings.topology, "a receptor, and no topology"),
        "ligand_forcefield": (is_small or settings.ligands, "a small molecule"),
        **dict.fromkeys(_POTENTIAL_KEYS, (settings.potential, "system.potential")),
        **dict.fromkeys(("ph", "usual_states"), (is_built, "system.prepare or system.sequence")),
        **dict.fromkeys(("build_loops", "replace"), (settings.prepare, "system.prepare")),
        "alternate": (is_file, "a PDB or mmCIF file"),
        "drop": (settings.prepare or settings.topology, "system.prepare or system.topology"),
        **dict.fromkeys(("salt", "box_shape"), (settings.solvent, "system.solvent")),
    }
    for key, (has_effect, what) in needs.items():
        if settings.given(key) and not has_effect:
            raise InputError(f"this key needs {what}. Mend that, or remove it.", f"system.{key}")


def _recipe(settings: SystemSettings, path: Path | None, base: Path) -> str:
    """Return a fingerprint of all that a preparation depends on. Files count by their contents."""
    inputs = [path, *(_ligand_path(entry, base) or entry for entry in settings.ligands)]
    files = [one for one in inputs if isinstance(one, Path) and one.is_file()]
    contents = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    contents += [one for one in inputs if isinstance(one, str)]
    keys = [getattr(settings, key) for key in _RECIPE_KEYS]
    keys += [(key, getattr(settings, key)) for key in _RARE_KEYS if settings.given(key)]
    keeps_water = settings.prepare and settings.solvent is not None
    return hashlib.sha256(json.dumps([keys, contents, keeps_water]).encode()).hexdigest()


def _ligand_path(entry: str, base: Path) -> Path | None:
    """Return the file that an entry of `ligands` names, or None if the entry is a SMILES string."""
    path = base / (Path(entry).expanduser() if entry.startswith("~/") else entry)
    is_file = os.path.isfile(path)  # noqa: PTH113 (pathlib raises for a long SMILES string)
    return path if is_file or suffix_of(path) in small.SUFFIXES else None


def _ligand(entry: str, base: Path) -> small.SmallMolecule:
    with blame("system.ligands"):
        path = _ligand_path(entry, base)
        return small.from_file(path) if path else small.from_smiles(entry)


def _peptide(settings: SystemSettings) -> Structure:
    """Return the peptide of a sequence, with sentences on how it was built."""
    with blame("system.sequence"), _explained("system.sequence"):
        peptide = read_sequence(settings.sequence or "")
        heavy = chains.heavy_atoms(peptide)
        origins, states = comparison.Origins(heavy), [one.code for one in peptide.residues]
        built = with_hydrogens(heavy, origins, states, settings)
    shape = (
        "in a guessed shape" if peptide.is_ring or peptide.disulfides else "as an extended chain"
    )
    changes = (f"Built {peptide} {shape}, at pH {settings.ph:g}.", *built.changes)
    return replace(built, changes=(*changes, *comparison.differences(origins, built, ())))


def _file(settings: SystemSettings, path: Path, ligands: list[small.SmallMolecule]) -> Structure:
    """Return the structure of a file, mended if the user asks, with a sentence on each change."""
    raw = read_structure(path, alternate=settings.alternate)
    if raw.topology is None or raw.names is None:
        raise InputError(
            f"{path.name} holds only coordinates. Give a PDB or mmCIF file.", "system.structure"
        )
    if not settings.prepare:
        return with_all_bonds(raw)
    if len(raw.names) > _MANY_ATOMS:
        logger.info("Preparing the %d atoms of %s.", len(raw.names), path.name)
    with _explained("system.prepare"):
        entry = entry_of(path)
        origins = comparison.Origins(given := with_all_bonds(raw, entry.links(raw.names)))
        inventory = Inventory(given, entry, settings, placing.matched_names(given, ligands))
        mending = Mending(origins, entry, settings, inventory)
        heavy = mending.heavy_atoms()
        built = with_hydrogens(heavy, origins, origins.residue_names(heavy), settings)
    changes = (
        *raw.changes,
        *mending.changes,
        f"Added hydrogens for pH {settings.ph:g}.",
        *built.changes,
    )
    return replace(built, changes=(*changes, *comparison.differences(origins, built, mending.told)))


@contextmanager
def _explained(key: str) -> Iterator[None]:
    """Turn any failure of PDBFixer or OpenMM into an error about a setting."""
    try:
        with silenced():
            yield
    except InputError:
        raise
    except Exception as error:  # they fail with any type on an odd structure
        raise InputError(
            f"the missing atoms cannot be added. The library says: {shortened(error)}. Check the "
            "structure, or prepare it with another program.",
            key,
        ) from None
