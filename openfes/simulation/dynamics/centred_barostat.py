"""Settling a box around a solute that is held in place far from the origin."""

from collections.abc import Collection

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.simulation.planning.barostat import barostats

_HOLDING = ("OpenFESRestraint", "OpenFESBias")  # the names of the restraints and of the walls


class CentredBarostat:
    """A system's barostat, made to scale the box about a `centre` and not about the origin.

    Its trials leave out the forces that hold the solute, and the whole system is shifted back after
    each. That is not exact for a solute of several molecules, so it serves only to equilibrate.

    Args:
        system: The system, which is changed.
        dynamics: The integrator that moves the atoms.
        centre: The point that stays in place, in nm.
        holding: The indices of the user's own forces that hold the solute.

    Attributes:
        integrator: The integrator for the context.
    """

    def __init__(
        self,
        system: openmm.System,
        dynamics: openmm.Integrator,
        centre: Floats,
        holding: Collection[int],
    ) -> None:
        for index, force in enumerate(system.getForces()):
            force.setForceGroup(int(index in holding or force.getName() in _HOLDING))
            if isinstance(force, openmm.NonbondedForce):
                force.setReciprocalSpaceForceGroup(0)
        trial = openmm.CustomIntegrator(0)
        trial.setRandomNumberSeed(dynamics.getRandomNumberSeed())  # a GPU takes only one seed
        trial.addUpdateContextState()
        trial.setIntegrationForceGroups({0})
        self.integrator = openmm.CompoundIntegrator()
        self.integrator.addIntegrator(dynamics)
        self.integrator.addIntegrator(trial)
        self._barostat, self._centre, self._steps = barostats(system)[0], centre, 0
        self._interval = self._barostat.getFrequency()
        self._barostat.setFrequency(0)

    def step(self, context: openmm.Context, steps: int) -> None:
        """Take time steps, with as many trials of the volume as the barostat would make."""
        for _ in range(steps):
            self.integrator.step(1)
            self._steps += 1
            if self._interval and self._steps % self._interval == 0:
                self._try_volume(context)

    def _try_volume(self, context: openmm.Context) -> None:
        before = arrays.box(context.getState())
        self._barostat.setFrequency(1)
        self.integrator.setCurrentIntegrator(1)
        self.integrator.step(1)
        self.integrator.setCurrentIntegrator(0)
        self._barostat.setFrequency(0)
        state = context.getState(positions=True)
        drift = self._centre @ np.linalg.solve(before, arrays.box(state) - before)
        context.setPositions(arrays.positions(state) - drift)
