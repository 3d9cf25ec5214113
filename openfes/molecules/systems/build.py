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

_PREPARED: dict[str, type[Prepared]] = {
    **dict.fromkeys((".prmtop", ".parm7"), AmberSource),
    ".top": GromacsSource,
    ".psf": CharmmSource,
    ".xml": SerialisedSource,
}


@dataclass(frozen=True)
class BuiltSystem:
    topology: app.Topology
    system: openmm.System
    positions: Floats  # (atoms, 3), nm
    settings: SystemSettings  # with every default filled in
    structure_digest: str  # of the coordinates in the file
    names: Names | None  # of the first atoms, as the user's file has them


def build_system(settings: SystemSettings, base: Path) -> BuiltSystem:
    """Load, solvate if asked, and parametrise. Paths are relative to `base`."""
    entry = bundled.STRUCTURES.get(settings.structure)
    path = bundled.DIRECTORY / entry.file if entry else base / Path(settings.structure).expanduser()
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
                "system.padding sizes a new box of water. Remove this key.", "system.box"
            )
        structure = replace(structure, box=boxes.given_box(settings.box, base))
    if entry and not settings.forcefield and settings.topology is None:
        settings = settings.model_copy(update={"forcefield": entry.forcefield})
    source = _source(structure, settings, base)
    resolved: dict[str, Any] = {"forcefield": source.forcefield}
    if "cutoff" not in settings.model_fields_set:
        resolved["cutoff"] = source.cutoff
    if settings.trans_peptides is None:
        resolved["trans_peptides"] = entry is not None
    settings, box = settings.model_copy(update=resolved), source.structure.box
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
    if settings.topology is None:
        if settings.include is not None:
            raise InputError("it belongs to a GROMACS topology. Remove it.", "system.include")
        return ForceFieldSource(structure, settings, base)
    kind = _PREPARED.get(suffix_of(Path(settings.topology)))
    if kind is None:
        raise InputError(
            f"{Path(settings.topology).name} is not a topology, by its ending. "
            f"Give one of {', '.join(_PREPARED)}.",
            "system.topology",
        )
    return kind(structure, settings, base)
