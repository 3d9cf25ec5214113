"""Building an OpenMM system from the files that a config names."""

import copy
import hashlib
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import openmm
from openmm import app

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame
from openfes.core.files import suffix_of
from openfes.core.settings import Choice
from openfes.molecules.systems import boxes, bundled, cutoffs, periodicity
from openfes.molecules.systems.forcefields import ForceFieldSource
from openfes.molecules.systems.implicit import use_builtin_obc2
from openfes.molecules.systems.mirroring import mirror_terms
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.systems.preparation.steps import prepared
from openfes.molecules.systems.readers import formats
from openfes.molecules.systems.readers.charmm import CharmmSource
from openfes.molecules.systems.readers.gromacs import GromacsSource
from openfes.molecules.systems.readers.scripts import check_scripts
from openfes.molecules.systems.readers.structures import Structure, read_structure
from openfes.molecules.systems.readers.topologies import (
    AmberSource,
    Prepared,
    SerialisedSource,
    Source,
)
from openfes.molecules.systems.settings import ENTRY_FORCEFIELD, PEPTIDE_FORCEFIELD, SystemSettings
from openfes.molecules.systems.stripping import Stripped
from openfes.molecules.topology.masses import with_hydrogen_mass
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import (
    FileNames,
    Names,
    name_of,
    names_in,
    numbered,
    renumber,
)

logger = logging.getLogger(__name__)

_MANY_ATOMS = 5000  # more take long enough to be worth a line in the log
_SOURCES: dict[str, type[Prepared]] = {
    "amber": AmberSource,
    "gromacs": GromacsSource,
    "psf": CharmmSource,
    "xml": SerialisedSource,
}
_FORMATS_BY_SUFFIX = {
    **dict.fromkeys((".prmtop", ".parm7"), "amber"),
    ".top": "gromacs",
    ".psf": "psf",
    ".xml": "xml",
}


@dataclass(frozen=True)
class BuiltSystem:
    """The OpenMM system that the `system` section of a config describes.

    Attributes:
        topology: The atoms, residues and bonds, with any added solvent.
        system: The masses, constraints and forces.
        positions: The starting positions in nm, with shape (atoms, 3).
        settings: The settings, with every default filled in.
        names: The names of each atom in the user's files.
        record: The settings as a run stores them, with a fingerprint of the file's coordinates.
        changes: A sentence on each thing that was built, removed or chosen.
        warnings: What may not be as the user means it.
        choices: The defaults that were filled in, because they depend on the files.
        has_own_masses: Whether the system is a serialised one, whose masses no setting changes.
        plain_system: The system before openfes made it faster without changing its surface, by
            OpenMM's built-in implicit solvent. It is None if openfes did nothing of the kind.
        preparation: The structure and the parameters, if openfes had to make them.
    """

    topology: app.Topology
    system: openmm.System
    positions: Floats
    settings: SystemSettings
    names: FileNames
    record: dict[str, Any]
    changes: tuple[str, ...]
    warnings: tuple[str, ...]
    choices: tuple[Choice, ...]
    has_own_masses: bool
    plain_system: openmm.System | None
    preparation: Preparation | None


def build_system(
    settings: SystemSettings, base: Path, *, known: Preparation | None = None
) -> BuiltSystem:
    """Read a structure, add solvent if asked, and give the atoms their forces.

    Args:
        settings: The `system` section of a config.
        base: The directory that the paths in the settings are relative to.
        known: An earlier `preparation`, which is used again if it suits the settings.
    """
    if settings.topology is None:
        check_scripts(settings, base)
    preparation = prepared(settings, base, known)
    bundled_entry = bundled.STRUCTURES.get(settings.structure or "")
    if preparation:
        structure = preparation.atoms.structure()
    else:
        path = bundled.structure_path(settings.structure or "", base)
        structure = read_structure(path, alternate=settings.alternate)
    changes = list(preparation.changes if preparation else structure.changes)
    digest = hashlib.sha256(structure.positions.round(6).astype("<f8").tobytes()).hexdigest()
    if settings.box is not None:
        if settings.solvent:
            raise InputError(
                "a solvent gets a new box, whose size comes from system.padding. Remove this key.",
                "system.box",
            )
        structure = replace(structure, box=boxes.given_box(settings.box, base))
    source = _source(structure, _with_default_forces(settings), base, preparation)
    boundaries, choices = _boundaries(source, settings), []
    if settings.periodic is None:
        choices.append(Choice("system.periodic", boundaries.periodic))
    if settings.trans_peptides is None:
        is_peptide = bool(settings.sequence or (bundled_entry and not bundled_entry.topology))
        reason = "The surface is that of the common isomer of each peptide bond."
        choices.append(Choice("system.trans_peptides", is_peptide, reason if is_peptide else ""))
    settings = settings.with_values({"periodic": boundaries.periodic})
    choices += cutoffs.charmm_defaults(settings, source)
    values = {choice.key.removeprefix("system."): choice.value for choice in choices}
    settings = settings.with_values(values).model_copy(update={"forcefield": source.forcefield})
    if isinstance(source, ForceFieldSource) and settings.solvent:
        if len(structure.positions) > _MANY_ATOMS:
            logger.info("Adding the solvent around %d atoms.", len(structure.positions))
        source.solvate(settings)
    system, positions, atoms = _assembled(source, settings)
    if not isinstance(source, SerialisedSource) and (
        mirrored := mirror_terms(system, source.topology, positions)
    ):
        labels = ", ".join(name_of(one, atoms).chain_label for one in mirrored)
        changes.append(f"Mirrored the torsion terms of {labels}, as D residues need.")
    names = FileNames(atoms, preparation.ligands if preparation else ())
    if settings.hydrogen_mass:
        molecules = Molecules(source.topology, system, positions, names)
        system = with_hydrogen_mass(molecules, settings.hydrogen_mass)
    parameters = {"parameters": text} if (text := preparation and preparation.parameters) else {}
    plain = copy.deepcopy(system) if settings.implicit_solvent == "obc2" else None
    new_solvent = plain is not None and use_builtin_obc2(system)
    return BuiltSystem(
        topology=source.topology,
        system=system,
        positions=positions,
        settings=settings,
        names=names,
        record=settings.fixed_record() | {"structure": f"coordinates {digest[:12]}"} | parameters,
        changes=(*changes, *source.changes),
        warnings=(*source.warnings, *filter(None, [boundaries.warning])),
        choices=tuple(choices),
        has_own_masses=isinstance(source, SerialisedSource),
        plain_system=plain if new_solvent else None,
        preparation=preparation,
    )


def _with_default_forces(settings: SystemSettings) -> SystemSettings:
    """Return the settings with the forces that their structure has unless they name others."""
    if settings.forcefield or settings.topology is not None:
        return settings
    forces: dict[str, Any] = {}
    if entry := bundled.STRUCTURES.get(settings.structure or ""):
        topology = entry.topology and str(bundled.DIRECTORY / entry.topology)
        forces = {"forcefield": entry.forcefield, "topology": topology}
    elif settings.sequence or settings.prepare:
        forces = {"forcefield": (PEPTIDE_FORCEFIELD if settings.sequence else ENTRY_FORCEFIELD,)}
    return settings.model_copy(update=forces)


def _boundaries(source: Source, settings: SystemSettings) -> periodicity.Periodicity:
    """Return whether a system is periodic."""
    structure, asked = source.structure, settings.periodic
    if isinstance(source, SerialisedSource):
        own = source.system.usesPeriodicBoundaryConditions()
        if asked not in (None, own):
            raise InputError(
                f"the forces in {source.path.name} are {'' if own else 'not '}periodic, and a "
                "serialised system is used as it is. Remove this key, or serialise the system with "
                "another nonbondedMethod.",
                "system.periodic",
            )
        warning = None
        if asked is None and not own and (settings.box or periodicity.is_filled(structure)):
            warning = (
                f"The system has a box, but the forces in {source.path.name} are not periodic, so "
                "the box is not used. Serialise the system with nonbondedMethod=PME, or set "
                "system.periodic to false to confirm this."
            )
        return periodicity.Periodicity(own, warning)
    if asked is not None:
        return periodicity.Periodicity(asked)
    return periodicity.decide(source.topology, structure, settings)


def _assembled(source: Source, settings: SystemSettings) -> tuple[openmm.System, Floats, Names]:
    """Return the system, its positions and its names. The topology gets its box and its numbers."""
    topology, structure, box = source.topology, source.structure, None
    own_forces = isinstance(source, SerialisedSource)
    if settings.periodic:
        if not own_forces:
            boxes.check_box(structure.box, settings)
        box = None if structure.box is None else boxes.reduced(structure.box)
    topology.setPeriodicBoxVectors(None if box is None else box.tolist())
    atoms = numbered(structure.names or names_in(topology), topology)
    renumber(topology, atoms)
    positions = boxes.made_whole(
        topology, atoms, structure.positions, structure.box if box is None else box
    )
    with source.explained():
        system = source.create(settings)
    if not own_forces:
        cutoffs.switch(system, settings)
    return system, positions, atoms


def _source(
    structure: Structure, settings: SystemSettings, base: Path, preparation: Preparation | None
) -> Source:
    """Return the source of the system's forces: a force field, or a prepared topology file."""
    if settings.topology is None:
        if settings.include is not None:
            raise InputError(
                "this key belongs to a GROMACS topology, and there is none. Remove it.",
                "system.include",
            )
        return ForceFieldSource(structure, settings, base, preparation)
    path, kind = base / Path(settings.topology).expanduser(), None
    if path.is_file():
        formats.check_size(path, "system.topology")
        with blame("system.topology"):
            kind = formats.topology_format(path)
    if kind == "rtf":
        raise InputError(
            f"{path.name} is not a topology of a system, but part of CHARMM's force field. Give "
            "the .psf file here, and list this file under system.forcefield.",
            "system.topology",
        )
    kind = kind or _FORMATS_BY_SUFFIX.get(suffix_of(path))
    if kind is None:
        reason = "its ending or its content" if path.is_file() else "its ending, and does not exist"
        raise InputError(
            f"{path.name} is not a topology, by {reason}. "
            f"Give one of {', '.join(_FORMATS_BY_SUFFIX)}.",
            "system.topology",
        )
    whole = _SOURCES[kind](structure, settings, base)
    return Stripped(whole, settings) if settings.drop else whole
