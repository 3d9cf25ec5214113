"""The models of water that `system.solvent` names, and adding a box of one."""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.errors import InputError
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.settings import SystemSettings

MAX_PADDING = 10.0  # nm
MAX_NEW_BOX = 30.0  # nm; a cube of water with this edge has 2.7 million atoms
_SAME_CHARGE = 1e-4  # e; the nearest two models differ by 4e-4


@dataclass(frozen=True)
class WaterModel:
    """A model of water, as OpenMM supplies it."""

    stem: str  # of OpenMM's force-field file
    box: str  # OpenMM's equilibrated box with the same number of sites
    sites: int
    hydrogen_charge: float  # e; it tells the models apart


MODELS = {
    "tip3p": WaterModel("tip3p", "tip3p", 3, 0.417),
    "tip3p-fb": WaterModel("tip3pfb", "tip3p", 3, 0.424224),
    "spce": WaterModel("spce", "spce", 3, 0.4238),
    "tip4pew": WaterModel("tip4pew", "tip4pew", 4, 0.52422),
    "opc": WaterModel("opc", "tip4pew", 4, 0.679142),
}
# The directory of the water and ions that go with a force field, by the start of its name.
_DIRECTORIES = {
    "amber14": "amber14/",
    "amber/": "amber14/",  # of openmmforcefields
    "amber19": "amber19/",
    "charmm36.xml": "charmm36/",
    "charmm36_2024.xml": "charmm36_2024/",
}
# The water that a force field is meant for, by the start of its file's name. The older Amber force
# fields and OpenFF are in common use with every model.
_OWN_WATER = {
    "amber19-all": "opc",
    "amber19/protein.ff19SB": "opc",
    "amberfb15": "tip3p-fb",
    "charmm36.xml": "tip3p",
    "charmm36_2024.xml": "tip3p",
}
# The least height of each shape of box, as a share of its width.
_HEIGHTS = {"cube": 1.0, "dodecahedron": math.sqrt(1 / 2), "octahedron": math.sqrt(2 / 3)}
_ROOM_TO_CONTRACT = 0.2  # nm, beyond the cutoff
_CHARMM_STEMS = {"tip3p": "water", "spce": "spce", "tip4pew": "tip4pew"}


@dataclass(frozen=True)
class ListedWater:
    """The water that the files of `system.forcefield` define."""

    sites: int
    name: str | None  # its key in `MODELS`, if it is one of those

    def mismatch(self, solvent: str) -> str | None:
        """Return a warning if this is not the model `solvent`. Raise if it cannot stand in."""
        if self.name == solvent:
            return None
        model = f"{self.name} water" if self.name else "another model of water"
        if self.sites == MODELS[solvent].sites:
            return (
                f"system.solvent is {solvent}, but the files of system.forcefield define {model}, "
                "which is simulated instead."
            )
        alike = [name for name, other in MODELS.items() if other.sites == self.sites]
        choice = self.name or next(iter(alike), None)
        mend = f"Set this key to {choice}, or remove" if choice else "Remove"
        raise InputError(
            f"{solvent} has {MODELS[solvent].sites} sites, but the files of system.forcefield "
            f"define {model}, which has {self.sites}. {mend} the water's file from that list.",
            "system.solvent",
        )


def water_file(solvent: str, forcefield: str = "amber14") -> str:
    """Return OpenMM's file for the model `solvent` and its ions that goes with a force field."""
    directories = (path for start, path in _DIRECTORIES.items() if forcefield.startswith(start))
    directory = next(directories, "")
    if not directory.startswith("charmm"):
        return f"{directory}{MODELS[solvent].stem}.xml"
    if solvent not in _CHARMM_STEMS:
        raise InputError(
            f"OpenMM has no {solvent} water for {forcefield}. Choose from: "
            f"{', '.join(_CHARMM_STEMS)}.",
            "system.solvent",
        )
    return f"{directory}{_CHARMM_STEMS[solvent]}.xml"


def unsuited(solvent: str | None, files: Sequence[str]) -> tuple[str, ...]:
    """Return a warning for each force-field file that was made for another model of water."""
    return tuple(
        f"{file} was fitted with {own} water, and may behave differently in {solvent}. Set "
        f"system.solvent to {own}, unless you mean this pairing."
        for file in files
        for start, own in _OWN_WATER.items()
        if file.startswith(start) and solvent not in (None, own)
    )


def listed_water(forcefield: app.ForceField) -> ListedWater | None:
    """Return the water that a force field defines, or None if it defines none."""
    topology = app.Topology()
    residue = topology.addResidue("HOH", topology.addChain())
    oxygen = topology.addAtom("O", app.element.oxygen, residue)
    for name in ("H1", "H2"):
        topology.addBond(oxygen, topology.addAtom(name, app.element.hydrogen, residue))
    if forcefield.getUnmatchedResidues(topology):
        corners = [openmm.Vec3(0, 0, 0), openmm.Vec3(0.096, 0, 0), openmm.Vec3(-0.024, 0.093, 0)]
        model = app.Modeller(topology, corners * unit.nanometer)
        try:
            model.addExtraParticles(forcefield)
        except ValueError:  # no template matches
            return None
        topology = model.topology
    system = forcefield.createSystem(topology)  # its forces live only as long as it does
    charges = [
        force.getParticleParameters(1)[0].value_in_unit(unit.elementary_charge)
        for force in system.getForces()
        if isinstance(force, openmm.NonbondedForce)
    ]
    names = (
        name
        for name, water in MODELS.items()
        if any(abs(charge - water.hydrogen_charge) < _SAME_CHARGE for charge in charges)
    )
    return ListedWater(topology.getNumAtoms(), next(names, None))


def solvate(model: app.Modeller, forcefield: app.ForceField, settings: SystemSettings) -> None:
    """Add a box of water, with its salt and with neutralising ions."""
    assert settings.solvent is not None
    padding, shape = settings.padding, settings.box_shape
    if padding > MAX_PADDING:
        raise InputError(
            f"{padding:g} nm is more than the limit of {MAX_PADDING:g} nm. About 1 nm is usual; "
            "check the unit.",
            "system.padding",
        )
    positions = in_nanometres(model.positions)
    centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
    edge = 2 * np.linalg.norm(positions - centre, axis=1).max() + padding
    if not edge <= MAX_NEW_BOX:
        raise InputError(
            f"the new box would be {edge:.3g} nm wide, and the limit is {MAX_NEW_BOX:g} nm. Check "
            "the structure for stray atoms, or solvate it with another program.",
            "system.solvent",
        )
    if shape != "cube":  # OpenMM's width is the larger of `edge` and twice the padding
        width = 2 * (settings.cutoff + _ROOM_TO_CONTRACT) / _HEIGHTS[shape]
        padding = max(padding, min(width / 2, width - edge + padding))
    with seeded_placement():
        model.addSolvent(
            forcefield,
            model=MODELS[settings.solvent].box,
            padding=padding * unit.nanometer,
            boxShape=shape,
            ionicStrength=settings.salt * unit.molar,
        )


@contextmanager
def seeded_placement() -> Iterator[None]:
    """Seed Python's global generator, with which OpenMM places ions and hydrogens, for a block."""
    previous_state = random.getstate()
    random.seed(0)
    try:
        yield
    finally:
        random.setstate(previous_state)
