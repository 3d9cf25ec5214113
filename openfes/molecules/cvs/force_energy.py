"""The base class of the CVs that OpenMM evaluates, in a context that holds no other force."""

from collections.abc import Iterator

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import AtomsCoordinate
from openfes.molecules.frames import Frames

_REFERENCE_LIMIT = 500  # particles; beyond it, the CPU platform is the faster


class EvaluatedCoordinate(AtomsCoordinate):
    """A CV whose value is the energy of its `force`, on frames of the whole system.

    The context is never on a GPU, since a GPU in exclusive mode allows only that of the simulation.
    """

    needs_all_atoms = True
    _context: openmm.Context | None = None

    def values(self, frames: Frames) -> Floats:
        return np.array([arrays.energy(state) for state in self._states(frames, forces=False)])

    def slopes(self, frames: Frames) -> Floats:
        return -np.array([arrays.forces(state) for state in self._states(frames, forces=True)])

    def _new_context(self) -> openmm.Context:
        system = openmm.System()
        for mass in self._molecules.masses:
            system.addParticle(mass)
        system.setDefaultPeriodicBoxVectors(*self._molecules.box)
        system.addForce(self.force())
        name = "CPU" if system.getNumParticles() > _REFERENCE_LIMIT else "Reference"
        try:
            platform = openmm.Platform.getPlatformByName(name)
            return openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
        except openmm.OpenMMException as error:
            raise InputError(
                f"OpenMM cannot evaluate the CV: {str(error).rstrip('.')}. Check its atoms.",
                f"cvs.{self.axis.name}",
            ) from None

    def _states(self, frames: Frames, forces: bool) -> Iterator[openmm.State]:
        """Yield the state of the CV's own context at each frame, with its forces or its energy."""
        context = self._context = self._context or self._new_context()
        for row, positions in enumerate(frames.positions):
            if self.needs_box and frames.boxes is not None:
                context.setPeriodicBoxVectors(*frames.boxes[row])
            context.setPositions(positions)
            yield context.getState(energy=not forces, forces=forces)
