"""CVs that are the energy of any OpenMM force. They have no ICF."""

import copy
import hashlib
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, require
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import (
    CollectiveVariable,
    Coordinate,
    Groups,
    bounded_axis,
    dimension_of,
)
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.systems.molecules import Molecules


class Custom(CollectiveVariable):
    """The energy of `force`, such as a cvpack CV, with walls at `range` unless it is `periodic`.

    The CV has the unit of the range's bounds, or none. A periodic force must keep within them.

    >>> bond = openmm.CustomBondForce("r")
    >>> _ = bond.addBond(1, 18)
    >>> ends = Custom("ends", bond, range=["0.4 nm", "0.8 nm"])
    """

    def __init__(
        self, name: str, force: openmm.Force, range: Sequence[object], periodic: bool = False
    ) -> None:
        require("force", force, openmm.Force, "openmm.CustomBondForce('r')")
        axis = bounded_axis(name, range, dimension_of(range))
        self.axis, self.force = Axis(name, axis.lower, axis.upper, periodic, axis.unit), force

    def resolve(self, molecules: Molecules) -> Coordinate:
        return CustomCoordinate(self.axis, self.force, molecules)


class CustomCoordinate(Coordinate):
    """It is evaluated in a small context of its own, on frames of the whole system.

    `definition` is what a config gave for it; otherwise a fingerprint is recorded.
    """

    kind = "custom"
    geometric = False
    has_icf = False

    def __init__(
        self,
        axis: Axis,
        force: openmm.Force,
        molecules: Molecules,
        definition: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(axis, (), molecules)
        if force.usesPeriodicBoundaryConditions() and not molecules.periodic:
            raise InputError(
                "it uses periodic boundaries, and the system has no box. Turn that off."
            )
        # Through XML, since a subclass may copy itself in a way of its own.
        self._xml: str = openmm.XmlSerializer.serialize(force)
        self._definition = definition
        self.needs_box, self.absolute = molecules.periodic, definition is None

    def values(self, frames: Frames) -> Floats:
        return np.array([arrays.energy(state) for state in self._states(frames, False)])

    def effective_mass(self, frames: Frames) -> float:
        slopes = arrays.forces(next(self._states(frames, True)))
        return float(1 / (self._molecules.inverse_masses @ np.sum(slopes**2, axis=1)))

    def describe(self, start: Frames) -> tuple[str, Groups]:
        """The atoms are those whose motion changes the CV near the first frame."""
        slopes = arrays.forces(next(self._states(jittered(start), True)))
        atoms = tuple(np.flatnonzero(slopes.any(axis=1)).tolist())
        return self.record().get("cvpack", self.kind), (atoms,)

    def force(self) -> openmm.Force:
        return openmm.XmlSerializer.deserialize(self._xml)

    def gradient(self, points: Floats) -> Floats:
        return points  # it has none

    def record(self) -> dict[str, Any]:
        physics = re.sub(r' version="[^"]*"', "", self._xml)
        fingerprint = {self.kind: hashlib.sha256(physics.encode()).hexdigest()[:12]}
        return copy.deepcopy(self._definition or fingerprint) | self._recorded_range()

    @cached_property
    def _context(self) -> openmm.Context:
        system = openmm.System()
        for mass in self._molecules.masses:
            system.addParticle(mass)
        system.setDefaultPeriodicBoxVectors(*self._molecules.box)
        system.addForce(self.force())
        platform = openmm.Platform.getPlatformByName("Reference")
        try:
            return openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
        except openmm.OpenMMException as error:
            raise InputError(
                f"OpenMM cannot evaluate it: {str(error).rstrip('.')}. Check its atoms.",
                f"cvs.{self.axis.name}",
            ) from None

    def _states(self, frames: Frames, forces: bool) -> Iterator[openmm.State]:
        for row, positions in enumerate(frames.positions):
            if self.needs_box and frames.boxes is not None:
                self._context.setPeriodicBoxVectors(*frames.boxes[row])
            self._context.setPositions(positions)
            yield self._context.getState(energy=True, forces=forces)
