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
    """A CV whose value is the energy of an OpenMM force, such as a CV of cvpack.

    It has no instantaneous collective force (ICF), and then no CV of the run has one. A method with
    extended variables supplies the mean force instead.

    Args:
        name: The name of the CV in results and in settings.
        force: The force. Its energy in kJ/mol is read as the CV's value, in nm, rad or no unit.
        range: The lower and the upper bound. Bounds such as "4 angstrom" or "90 deg" give the CV
            the unit nm or rad. With bare numbers it has no unit.
        periodic: Whether the two bounds are the same point. The energy must then stay within them.
            Otherwise there is a wall beyond each bound.

    Attributes:
        axis: The name, range and unit of the CV.
        force: The force as it was given.

    Examples:
        >>> import openmm
        >>> bond = openmm.CustomBondForce("r")
        >>> _ = bond.addBond(1, 18)
        >>> ends = Custom("ends", bond, range=["0.4 nm", "0.8 nm"])
        >>> ends.axis.unit
        'nm'
    """

    def __init__(
        self, name: str, force: openmm.Force, range: Sequence[object], periodic: bool = False
    ) -> None:
        require("force", force, openmm.Force, "openmm.CustomBondForce('r')")
        axis = bounded_axis(name, range, dimension_of(range))
        self.axis = Axis(name, axis.lower, axis.upper, periodic, axis.unit)
        self.force = force

    def resolve(self, molecules: Molecules) -> Coordinate:
        return CustomCoordinate(self.axis, self.force, molecules)


class CustomCoordinate(Coordinate):
    """A `Custom` or cvpack CV of one system.

    It is evaluated on frames of the whole system, in an OpenMM context that holds no other force.

    Args:
        axis: The name, range and unit of the CV.
        force: The force whose energy is the CV.
        molecules: The system.
        definition: The keys that a config gave for the CV, which the run records. Without them, the
            run records a fingerprint of the force.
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
                "the CV uses periodic boundaries, but the system has no box. "
                "Turn off the periodic boundaries of the CV."
            )
        # The force is copied through XML, since a subclass may redefine how it is copied.
        self._xml: str = openmm.XmlSerializer.serialize(force)
        self._definition = definition
        self.needs_box = molecules.periodic
        self.absolute = definition is None  # a user's own force may depend on absolute positions

    def values(self, frames: Frames) -> Floats:
        return np.array([arrays.energy(state) for state in self._states(frames, forces=False)])

    def effective_mass(self, frames: Frames) -> float:
        slopes = arrays.forces(next(self._states(frames, forces=True)))
        return float(1 / (self._molecules.inverse_masses @ np.sum(slopes**2, axis=1)))

    def describe(self, start: Frames) -> tuple[str, Groups]:
        """Return the kind of the CV, and the atoms whose motion changes it near `start`."""
        slopes = arrays.forces(next(self._states(jittered(start), forces=True)))
        atoms = tuple(np.flatnonzero(slopes.any(axis=1)).tolist())
        return self.record().get("cvpack", self.kind), (atoms,)

    def force(self) -> openmm.Force:
        return openmm.XmlSerializer.deserialize(self._xml)

    def gradient(self, points: Floats) -> Floats:
        return points  # an empty array, since the CV has no points

    def record(self) -> dict[str, Any]:
        without_version = re.sub(r' version="[^"]*"', "", self._xml)
        fingerprint = {self.kind: hashlib.sha256(without_version.encode()).hexdigest()[:12]}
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
                f"OpenMM cannot evaluate the CV: {str(error).rstrip('.')}. Check its atoms.",
                f"cvs.{self.axis.name}",
            ) from None

    def _states(self, frames: Frames, forces: bool) -> Iterator[openmm.State]:
        """Yield the state of the CV's own context at each frame, with its energy."""
        for row, positions in enumerate(frames.positions):
            if self.needs_box and frames.boxes is not None:
                self._context.setPeriodicBoxVectors(*frames.boxes[row])
            self._context.setPositions(positions)
            yield self._context.getState(energy=True, forces=forces)
