"""Choosing and taking the steps that turn a config's `system` section into a finished structure."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from openfes.core.errors import InputError, blame, shortened
from openfes.core.files import suffix_of
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems import bundled
from openfes.molecules.systems.preparation import parameters, placing, sequences, small
from openfes.molecules.systems.preparation.completion import protonation
from openfes.molecules.systems.preparation.mending import Mending
from openfes.molecules.systems.preparation.record import Atoms, Preparation
from openfes.molecules.systems.readers.structures import Structure, read_structure
from openfes.molecules.systems.settings import SystemSettings

_POTENTIAL_KEYS = [key for key in SystemSettings.model_fields if key.startswith("potential_")]
_RECIPE_KEYS = ("smiles", "sequence", "ligand_forcefield", "prepare", "ph", "build_loops", "drop")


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
    changes, warnings, structure = list[str](), list[str](), None
    if is_small:
        with blame(key := "system.structure" if path else "system.smiles"):
            given = small.from_file(path) if path else small.from_smiles(settings.smiles or "")
            poses = [placing.own_pose(given)]
    else:
        key, structure = "system.ligands", _receptor(settings, path, ligands, changes, warnings)
        with blame(key):
            poses = placing.poses_in(structure, ligands)
    structure = placing.with_poses(structure, poses)
    assert structure.topology is not None
    templates, first = dict[str, str](), structure.topology.getNumResidues() - len(poses)
    for pose in poses:
        changes += pose.changes()
        if (smiles := library("rdkit.Chem").MolToSmiles(pose.molecule)) not in templates:
            with blame(key):
                forcefield, label = settings.ligand_forcefield, pose.given.label
                templates[smiles] = parameters.template(pose.molecule, forcefield, label)
    return Preparation(
        recipe=recipe,
        changes=changes,
        warnings=warnings,
        parameters=parameters.described(settings.ligand_forcefield) if poses else None,
        ligands=[one.given.as_ligand(one.molecule, n) for n, one in enumerate(poses, first)],
        templates=list(templates.values()),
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
    needs = {
        "topology": (is_file, "a file of coordinates as system.structure"),
        "prepare": (is_file and not settings.topology, "a PDB or mmCIF file, and no topology"),
        "ligands": (not is_small and not settings.topology, "a receptor, and no topology"),
        "ligand_forcefield": (is_small or settings.ligands, "a small molecule"),
        **dict.fromkeys(_POTENTIAL_KEYS, (settings.potential, "system.potential")),
        "ph": (settings.prepare or settings.sequence, "system.prepare or system.sequence"),
        "build_loops": (settings.prepare, "system.prepare"),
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


def _receptor(
    settings: SystemSettings,
    path: Path | None,
    ligands: list[small.SmallMolecule],
    changes: list[str],
    warnings: list[str],
) -> Structure:
    """Return the peptide or the file's structure, and add to the `changes` and the `warnings`."""
    if path is None:
        with blame("system.sequence"), _explained("system.sequence"):
            residues = sequences.residues_of(settings.sequence or "")
            peptide = sequences.peptide(residues, settings.ph)
        assert peptide.topology is not None
        states = (protonation(one) or one.name for one in peptide.topology.residues())
        changes.append(f"Built {'-'.join(states)} as an extended chain, at pH {settings.ph:g}.")
        return peptide
    raw = read_structure(path)
    if raw.topology is None or raw.names is None:
        raise InputError(
            f"{path.name} holds only coordinates. Give a PDB or mmCIF file.", "system.structure"
        )
    if not settings.prepare:
        return raw
    with _explained("system.prepare"):
        mending = Mending(path, raw, settings, placing.matched_names(raw, ligands))
        structure = mending.structure()
    changes += mending.changes
    warnings += mending.warnings
    return structure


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
            f"the missing atoms cannot be added. PDBFixer says: {shortened(error)}. Check the "
            "structure, or prepare it with another program.",
            key,
        ) from None
