"""Langevin dynamics as a `CustomIntegrator`, on which the other integrators build.

Checkpoints hold the integrators' variables, so their names and their order must not change.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import openmm
from openmm import unit

from openfes.core.axis import Axis
from openfes.simulation.settings import Dynamics


@dataclass(frozen=True)
class IntegratorInputs:
    """What an integrator needs to know of the biased system."""

    dynamics: Dynamics
    axes: Sequence[Axis]
    system: openmm.System
    bias_groups: Sequence[int]  # the force groups of the bias, and of any bias on torsions
    cv_groups: Sequence[int]  # the force groups whose energies are the CVs; they do not act
    on_gpu: bool  # whether the context will be on one of OpenMM's GPU platforms
    seed: int


class LangevinSteps(openmm.CustomIntegrator):  # type: ignore[misc]
    """The base of the integrators, with the stages of `LangevinMiddleIntegrator`'s scheme.

    A subclass adds its stages in its constructor. Each drift lasts `step` ps, which is the time
    step unless there are inner steps.
    """

    def __init__(self, inputs: IntegratorInputs, step: float) -> None:
        super().__init__(inputs.dynamics.timestep)
        self._dynamics, self._step = inputs.dynamics, step
        self._axes, self._cv_groups = inputs.axes, inputs.cv_groups
        # Virtual sites count as constraints, because the GPU platforms move them in no other stage.
        sites = map(inputs.system.isVirtualSite, range(inputs.system.getNumParticles()))
        self._constrained = inputs.system.getNumConstraints() > 0 or any(sites)
        self.setRandomNumberSeed(inputs.seed)
        self.addPerDofVariable("origin", 0.0)

    def getTemperature(self) -> unit.Quantity:
        """Return the temperature of the atoms' heat bath, as OpenMM's own integrators do."""
        return self._dynamics.temperature * unit.kelvin

    def _drift(self) -> None:
        """Add half a drift, the thermostat and another half drift, in two passes over the atoms.

        The variable `origin` becomes the point from which a whole drift at the new velocity would
        have reached the new position.
        """
        step = self._step
        damping = math.exp(-self._dynamics.friction * step)
        noise = math.sqrt((1 - damping**2) * self._dynamics.kT)
        if self._constrained:
            self.addConstrainVelocities()
        self.addComputePerDof("origin", f"x+{step / 2}*({1 - damping}*v+{noise}*gaussian/sqrt(m))")
        self.addComputePerDof("x", f"x+(x-origin)+{step}*v")
        if self._constrained:
            self.addConstrainPositions()

    def _take_velocities(self) -> None:
        """Add the stage that sets the velocities from the displacement, constraints included."""
        self.addComputePerDof("v", f"(x-origin)*{1 / self._step}")
