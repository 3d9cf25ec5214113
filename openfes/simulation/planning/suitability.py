"""Checks for features of a user's system that would spoil the surface without any error."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import openmm
from openmm import unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate, with_arguments
from openfes.molecules.frames import Frames, nearest_image, shortest_image
from openfes.molecules.topology.images import gathered, joined
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.soft import SoftForces
from openfes.simulation.planning.barostat import barostats
from openfes.simulation.settings import Dynamics

LONGEST_FLEXIBLE_STEP = 0.001  # ps; free bonds to hydrogen vibrate every 10 fs
_BONDS_CHECKED = 200  # of each force and of the constraints; enough to tell the unit of length
_MAX_BOND_RATIO = 5.0  # between actual and ideal lengths; positions in Å would give 10
_HYDROGEN_MASS = 1.1  # Da; a lighter atom is a hydrogen whose mass has not been raised


def check_ensemble(system: openmm.System, dynamics: Dynamics) -> None:
    """Refuse a system whose barostat, thermostat or particles do not fit the `dynamics`."""
    if dynamics.pressure is not None and not system.usesPeriodicBoundaryConditions():
        key = "barostat" if dynamics.barostat else "pressure"
        raise InputError(
            f"a {key} needs a periodic box. Remove it, or add a solvent.", f"dynamics.{key}"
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
                    f"the temperature is {dynamics.temperature:g} K, but the system's "
                    f"{type(force).__name__} is set to {temperature:g} K. Make them equal.",
                    "dynamics.temperature",
                )


def timestep_warnings(molecules: Molecules, timestep: float) -> Iterator[str]:
    """Yield a warning if the time step, in ps, is too long for unconstrained bonds to hydrogen."""
    if timestep > LONGEST_FLEXIBLE_STEP and any(
        molecules.bonds.neighbours[atom] and not molecules.constraints.neighbours[atom]
        for atom in np.flatnonzero((molecules.masses > 0) & (molecules.masses < _HYDROGEN_MASS))
    ):
        yield (
            f"Some bonds to hydrogen are not constrained, and a step of {1000 * timestep:g} fs is "
            "too long for them. Create the system with constraints=HBonds, or use 1 fs or less."
        )


def check_scale(system: openmm.System, positions: Floats) -> None:
    """Refuse positions whose bonds are far from their ideal lengths, as when they are in Å.

    Minimising a molecule that was given in Å can turn it into its mirror image.
    """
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
    if ratios and not 1 / _MAX_BOND_RATIO < (ratio := np.median(ratios)) < _MAX_BOND_RATIO:
        raise InputError(
            f"the bonds are {ratio:.2g} times as long as the system has them. "
            "Give the positions in nm, or with their unit, in the order of the system's atoms."
        )


def check_whole(
    icf: CollectiveForces,
    molecules: Molecules,
    positions: Floats,
    others: Sequence[Coordinate] = (),
) -> None:
    """Refuse a structure in which the edge of the box splits a molecule or a group of the CVs.

    The CVs and their ICFs take the positions as they are, without periodic images. So do the
    `others`, which are the CVs that are only restrained or monitored.
    """
    if not molecules.periodic:
        return
    for first, second, directions in _pairs_that_belong_together(icf, others, molecules):
        vector = positions[second].mean(axis=0, keepdims=True) - positions[first].mean(axis=0)
        image = shortest_image if all(directions) else nearest_image
        if np.any((image(vector, molecules.box[None]) - vector) * directions):
            raise InputError(
                f"{molecules.label(first[0])} and {molecules.label(second[0])} belong together, "
                "but the edge of the box lies between them. Make the molecules and groups of the "
                "CVs whole, as MDTraj's image_molecules does.",
                "system.structure",
            )


def check_split_cvs(coordinates: Sequence[Coordinate], molecules: Molecules) -> None:
    """Refuse a CV that would change if the edge of the box did not split its atoms.

    The test goes by the CV's value, so it suits any force. A membrane may lie across the sides of
    the box, for example, if the CV takes only its height.
    """
    if not molecules.periodic:
        return
    positions, box = molecules.positions, molecules.box
    for cv in (part for one in coordinates for part in with_arguments(one) if not part.arguments):
        mended = (
            [joined(cv.atoms, molecules, positions)]
            if cv.geometric
            else (gathered(group, molecules, positions) for group in cv.unwrapped_groups)
        )
        for whole in (whole for whole in mended if np.any(whole != positions)):
            found, right = (cv.values(Frames.single(x, box)) for x in (positions, whole))
            if cv.differs(found, right):
                atom = int(np.argmax(np.any(whole != positions, axis=1)))
                raise InputError(
                    f"the edge of the box lies between {molecules.label(atom)} (atom {atom}) and "
                    f"other atoms of the CV {cv.axis.name}, which therefore starts at "
                    f"{found[0]:.4g} and not at {right[0]:.4g}. Make the molecules of the CV whole "
                    "and put them side by side, as MDTraj's image_molecules does.",
                    "system.structure",
                )


def period_warnings(coordinates: Sequence[Coordinate], barostat: bool) -> Iterator[str]:
    """Yield a warning for each periodic length in a box that a barostat changes."""
    for axis in (cv.axis for cv in coordinates if not cv.follows_box):
        if barostat and axis.periodic and axis.unit == "nm":
            yield (
                f"{axis.name} has a fixed period of {axis.span:g} nm, but the barostat changes the "
                "box. If the period stands for an edge of the box, the surface will be blurred. "
                "Run at constant volume."
            )


def _pairs_that_belong_together(
    icf: CollectiveForces, others: Sequence[Coordinate], molecules: Molecules
) -> Iterator[tuple[list[int], list[int], tuple[int, int, int]]]:
    """Yield the pairs of lists of atoms that the edge of the box must not separate.

    These are the bonded pairs among the measured atoms, and the unbonded parts of a CV's group.
    Each pair comes with 1 for each of x, y and z along which that matters.
    """
    cvs = [part for cv in (*icf.coordinates, *others) for part in with_arguments(cv)]
    cvs = [cv for cv in cvs if cv.geometric]
    measured = {atom for cv in cvs if all(cv.directions) for atom in cv.atoms}
    # The soft ICF turns only whole molecules, and a Cartesian component turns none.
    turns = any(all(cv.directions) for cv in icf.coordinates) and not isinstance(icf, SoftForces)
    if icf.needs_forces and turns:
        measured.update(icf.atoms.tolist())
    for atom in sorted(measured):
        bonded = molecules.bonds.neighbours[atom] & measured
        yield from (([atom], [other], (1, 1, 1)) for other in bonded if other > atom)
    for cv in cvs:
        for group in cv.unwrapped_groups:
            remaining, parts = set(group), []
            while remaining:
                molecule = molecules.bonds.reach([min(remaining)])
                # The head groups of a whole membrane may lie over half the box apart.
                parts.append(sorted(remaining & molecule if all(cv.directions) else molecule))
                remaining -= molecule
            yield from ((parts[0], part, cv.directions) for part in parts[1:])
