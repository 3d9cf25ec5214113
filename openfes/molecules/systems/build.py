"""Building an OpenMM system from the files that a config names."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import openmm
from openmm import app

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.core.files import suffix_of
from openfes.molecules.systems import boxes, bundled
from openfes.molecules.systems.charmm import CharmmSource
from openfes.molecules.systems.forcefields import ForceFieldSource
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.structures import Names, Structure, read_structure
from openfes.molecules.systems.topologies import (
    AmberSource,
    GromacsSource,
    Prepared,
    SerialisedSource,
    Source,
)

_SOURCES_BY_SUFFIX: dict[str, type[Prepared]] = {
    **dict.fromkeys((".prmtop", ".parm7"), AmberSource),
    ".top": GromacsSource,
    ".psf": CharmmSource,
    ".xml": SerialisedSource,
}


@dataclass(frozen=True)
class BuiltSystem:
    """The OpenMM system that the `system` section of a config describes.

    Attributes:
        topology: The atoms, residues and bonds, with any added solvent.
        system: The masses, constraints and forces.
        positions: The starting positions in nm, with shape (atoms, 3).
        settings: The settings, with every default filled in.
        structure_digest: A fingerprint of the coordinates in the structure's file.
        names: The residue name and atom name of each atom in the user's file, if they are known.
            Added solvent has no entries.
    """

    topology: app.Topology
    system: openmm.System
    positions: Floats
    settings: SystemSettings
    structure_digest: str
    names: Names | None


def build_system(settings: SystemSettings, base: Path) -> BuiltSystem:
    """Read a structure, add solvent if asked, and give the atoms their forces.

    Args:
        settings: The `system` section of a config.
        base: The directory that the paths in the settings are relative to.
    """
    bundled_entry = bundled.STRUCTURES.get(settings.structure)
    if bundled_entry:
        path = bundled.DIRECTORY / bundled_entry.file
    else:
        path = base / Path(settings.structure).expanduser()
    if not path.is_file():
        raise InputError(
            f"{path} does not exist; paths are relative to the config file. Nor is "
            f"'{settings.structure}' a bundled structure. "
            f"{suggest(settings.structure, bundled.STRUCTURES)}",
            "system.structure",
        )
    structure = read_structure(path)
    digest = hashlib.sha256(structure.positions.round(6).astype("<f8").tobytes()).hexdigest()
    if settings.box is not None:
        if settings.solvent:
            raise InputError(
                "a solvent gets a new box, whose size comes from system.padding. Remove this key.",
                "system.box",
            )
        structure = replace(structure, box=boxes.given_box(settings.box, base))
    if bundled_entry and not settings.forcefield and settings.topology is None:
        settings = settings.model_copy(update={"forcefield": bundled_entry.forcefield})
    source = _source(structure, settings, base)
    resolved: dict[str, Any] = {"forcefield": source.forcefield}
    if "cutoff" not in settings.model_fields_set:
        resolved["cutoff"] = source.cutoff
    if settings.trans_peptides is None:
        resolved["trans_peptides"] = bundled_entry is not None
    settings = settings.model_copy(update=resolved)
    box = source.structure.box
    if isinstance(source, SerialisedSource):
        periodic = source.system.usesPeriodicBoundaryConditions()
    else:
        periodic = boxes.is_periodic(source.topology, box, settings)
    settings = settings.model_copy(update={"periodic": periodic})
    box = boxes.reduced(box) if periodic and box is not None else None
    source.topology.setPeriodicBoxVectors(None if box is None else box.tolist())
    positions = boxes.made_whole(
        source.topology, source.structure.positions, source.structure.box if box is None else box
    )
    with source.explained():
        system = source.create(settings)
    return BuiltSystem(source.topology, system, positions, settings, digest, source.structure.names)


def _source(structure: Structure, settings: SystemSettings, base: Path) -> Source:
    """Return the source of the system's forces: a force field, or a prepared topology file."""
    if settings.topology is None:
        if settings.include is not None:
            raise InputError(
                "this key belongs to a GROMACS topology, and there is none. Remove it.",
                "system.include",
            )
        return ForceFieldSource(structure, settings, base)
    kind = _SOURCES_BY_SUFFIX.get(suffix_of(Path(settings.topology)))
    if kind is None:
        raise InputError(
            f"{Path(settings.topology).name} is not a topology, by its ending. "
            f"Give one of {', '.join(_SOURCES_BY_SUFFIX)}.",
            "system.topology",
        )
    return kind(structure, settings, base)
