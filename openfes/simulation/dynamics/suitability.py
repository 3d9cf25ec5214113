"""Features of a caller's system that would spoil the surface without a sign."""

import math
from collections.abc import Iterator

import numpy as np
import openmm
from openmm import unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.frames import nearest_image
from openfes.molecules.systems.molecules import Molecules
from openfes.simulation.dynamics.barostat import barostats
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.settings import Dynamics

LONGEST_FLEXIBLE_STEP = 0.001  # ps; free bonds to hydrogen vibrate every 10 fs
_BONDS_CHECKED, _MOST_STRETCHED = 200, 5.0
_HYDROGEN_MASS = 1.1  # dalton, at most


def check_ensemble(system: openmm.System, dynamics: Dynamics) -> None:
    if dynamics.pressure is not None and not system.usesPeriodicBoundaryConditions():
        raise InputError(
            "a pressure needs a periodic box. Remove it, or add a solvent.", "dynamics.pressure"
        )
    if dynamics.pressure is not None and barostats(system):
        raise InputError("the system has a barostat already. Keep only one.", "dynamics.pressure")
    for force in system.getForces():
        if isinstance(force, openmm.DrudeForce):
            raise InputError(
                "Drude particles need a thermostat of their own, which openfes does not have. "
                "Use a force field without them.",
                "system.forcefield",
            )
        if hasattr(force, "getDefaultTemperature"):
            temperature = force.getDefaultTemperature().value_in_unit(unit.kelvin)
            if not math.isclose(temperature, dynamics.temperature):
                raise InputError(
                    f"it is {dynamics.temperature:g} K, but the system's {type(force).__name__} is "
                    f"set to {temperature:g} K. Make them equal.",
                    "dynamics.temperature",
                )


def timestep_warnings(molecules: Molecules, timestep: float) -> Iterator[str]:
    if timestep > LONGEST_FLEXIBLE_STEP and any(
        molecules.bonds.neighbours[atom] and not molecules.constraints.neighbours[atom]
        for atom in np.flatnonzero((molecules.masses > 0) & (molecules.masses < _HYDROGEN_MASS))
    ):
        yield (
            f"Some bonds to hydrogen are not constrained, and a step of {1000 * timestep:g} fs is "
            "too long for them. Create the system with constraints=HBonds, or use 1 fs or less."
        )


def check_scale(system: openmm.System, positions: Floats) -> None:
    """Minimising a molecule that was given in Å can turn it into its mirror image."""
    bonds = [
        system.getConstraintParameters(index)
        for index in range(min(system.getNumConstraints(), _BONDS_CHECKED))
    ]
    for force in system.getForces():
        if isinstance(force, openmm.HarmonicBondForce):
            count = min(force.getNumBonds(), _BONDS_CHECKED)
            bonds += [force.getBondParameters(index)[:3] for index in range(count)]
    ratios = [
        math.dist(positions[first], positions[second]) / nanometres
        for first, second, length in bonds
        if (nanometres := length.value_in_unit(unit.nanometer)) > 0
    ]
    if ratios and not 1 / _MOST_STRETCHED < (ratio := np.median(ratios)) < _MOST_STRETCHED:
        raise InputError(
            f"the bonds are {ratio:.2g} times as long as the system has them. "
            "Give the positions in nm, or with their unit, in the order of the system's atoms."
        )


def check_whole(icf: CollectiveForces, molecules: Molecules, positions: Floats) -> None:
    """CVs and their fields take positions as they are, so they must not span the box's edge."""
    if not molecules.periodic:
        return
    for first, second in _neighbours(icf, molecules):
        vector = positions[second].mean(axis=0, keepdims=True) - positions[first].mean(axis=0)
        if np.any(nearest_image(vector, molecules.box[None]) != vector):
            raise InputError(
                f"{molecules.label(first[0])} and {molecules.label(second[0])} belong together, "
                "but the edge of the box lies between them. Make the molecules and groups of the "
                "CVs whole, as MDTraj's image_molecules does.",
                "system.structure",
            )


def _neighbours(
    icf: CollectiveForces, molecules: Molecules
) -> Iterator[tuple[list[int], list[int]]]:
    """The bonded atoms among those measured, and the parts of a group that are not bonded."""
    own = [atom for cv in icf.coordinates for atom in cv.atoms]
    measured = set(icf.atoms.tolist() if icf.needs_forces else own)
    for atom in sorted(measured):
        bonded = molecules.bonds.neighbours[atom] & measured
        yield from (([atom], [other]) for other in bonded if other > atom)
    for cv in icf.coordinates:
        for group in cv.unwrapped_groups:
            remaining, parts = set(group), []
            while remaining:
                parts.append(sorted(remaining & molecules.bonds.reach([min(remaining)])))
                remaining -= set(parts[-1])
            yield from ((parts[0], part) for part in parts[1:])
