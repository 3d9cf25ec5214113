"""Langevin dynamics as a `CustomIntegrator`, on which the other integrators build.

Checkpoints hold the integrators' variables, so their names and their order must not change.
"""

import math
from collections.abc import Sequence

import openmm
from openmm import unit

from openfes.simulation.icf.probe import SWITCH, Probe
from openfes.simulation.settings import Dynamics


def is_constrained(system: openmm.System) -> bool:
    """Return whether an integrator needs OpenMM's constraint stages for this system.

    Virtual sites count as constraints, because the GPU platforms move them in no other stage.
    """
    particles = range(system.getNumParticles())
    return system.getNumConstraints() > 0 or any(map(system.isVirtualSite, particles))


class LangevinSteps(openmm.CustomIntegrator):  # type: ignore[misc]
    """The base of the integrators, with the stages of `LangevinMiddleIntegrator`'s scheme.

    A subclass adds its stages in its constructor. Each drift lasts `step` ps, which is the time
    step unless there are inner steps.

    If `probed` is true, a probe will sum the ICFs inside the integrator. The stages then lie in an
    `if` block that is skipped while the probe measures, and `add_probe` must close that block.
    """

    kind = ""  # a checkpoint of OpenMM loads only with the same kind of integrator
    _noise_factor = ""  # what the thermostat's noise is multiplied by, in OpenMM's syntax

    def __init__(self, dynamics: Dynamics, step: float, probed: bool) -> None:
        super().__init__(dynamics.timestep)
        self._dynamics, self._step = dynamics, step
        self.probe: Probe | None = None
        self.addPerDofVariable("origin", 0.0)
        if probed:
            self.beginIfBlock(f"{SWITCH}<0.5")

    def add_probe(self, probe: Probe, bias_groups: Sequence[int]) -> None:
        """Close the block of the dynamics, and add the probe's sums after it.

        The sums leave out the forces in `bias_groups`.
        """
        self.probe = probe
        self.endBlock()
        self.addGlobalVariable(SWITCH, 0.0)
        probe.add_to(self, bias_groups)

    def getTemperature(self) -> unit.Quantity:
        """Return the temperature of the atoms' heat bath, as OpenMM's own integrators do."""
        return self._dynamics.temperature * unit.kelvin

    def _drift(self, constrained: bool) -> None:
        """Add half a drift, the thermostat and another half drift, in two passes over the atoms.

        The variable `origin` becomes the point from which a whole drift at the new velocity would
        have reached the new position. `constrained` is what `is_constrained` returns.
        """
        step = self._step
        damping = math.exp(-self._dynamics.friction * step)
        noise_size = math.sqrt((1 - damping**2) * self._dynamics.kT)
        noise = f"{noise_size}{self._noise_factor}"
        if constrained:
            self.addConstrainVelocities()
        self.addComputePerDof("origin", f"x+{step / 2}*({1 - damping}*v+{noise}*gaussian/sqrt(m))")
        self.addComputePerDof("x", f"x+(x-origin)+{step}*v")
        if constrained:
            self.addConstrainPositions()

    def _take_velocities(self) -> None:
        """Add the stage that sets the velocities from the displacement, constraints included."""
        self.addComputePerDof("v", f"(x-origin)*{1 / self._step}")


class ProbedIntegrator(LangevinSteps):
    """Plain Langevin dynamics as a `CustomIntegrator`, to which a probe can be added."""

    def __init__(self, dynamics: Dynamics, constrained: bool) -> None:
        super().__init__(dynamics, dynamics.timestep, probed=True)
        self.addUpdateContextState()
        self.addComputePerDof("v", "v+dt*f/m")
        self._drift(constrained)
        self._take_velocities()


class HeatedIntegrator(ProbedIntegrator):
    """A `ProbedIntegrator` whose temperature can change, as it does on a tempering ladder."""

    _noise_factor = "*noise_factor"

    def __init__(self, dynamics: Dynamics, constrained: bool) -> None:
        super().__init__(dynamics, constrained)
        self._temperature = dynamics.temperature
        self.addGlobalVariable("noise_factor", 1.0)

    def getTemperature(self) -> unit.Quantity:
        """Return the present temperature of the heat bath."""
        return self._temperature * unit.kelvin

    def setTemperature(self, temperature: float) -> None:
        """Set the temperature of the heat bath, in K."""
        self._temperature = temperature
        factor = math.sqrt(temperature / self._dynamics.temperature)
        self.setGlobalVariableByName("noise_factor", factor)
