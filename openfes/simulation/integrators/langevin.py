"""Langevin dynamics of the atoms and their extended variables, all inside the OpenMM context.

Each λ is a global parameter of the bias force, and its velocity a variable of the integrator.
It is no particle, so barostats, trajectories and the reported temperature never see it.
"""

import math
from collections.abc import Sequence

import openmm
from openmm import unit

from openfes.core.axis import Axis
from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN
from openfes.simulation.icf.probe import SWITCH, Probe
from openfes.simulation.parameters import position_parameter, shift_parameter
from openfes.simulation.settings import Dynamics

_SMALL = 500  # particles


class LangevinSteps(openmm.CustomIntegrator):  # type: ignore[misc]
    """The parts of `LangevinMiddleIntegrator`'s scheme, for a drift of `step` ps.

    If it is `probed`, what is added runs only while the probe is off, and `add_probe` ends it.
    """

    def __init__(self, dynamics: Dynamics, step: float, probed: bool) -> None:
        super().__init__(dynamics.timestep)
        self._dynamics, self._step = dynamics, step
        self.probe: Probe | None = None
        self.addPerDofVariable("origin", 0.0)
        if probed:
            self.beginIfBlock(f"{SWITCH}<0.5")

    def add_probe(self, probe: Probe, bias_groups: Sequence[int]) -> None:
        """End the steps, and add the probe's sums, which leave out the force groups of the bias."""
        self.probe = probe
        self.endBlock()
        self.addGlobalVariable(SWITCH, 0.0)
        probe.add_to(self, bias_groups)

    def getTemperature(self) -> unit.Quantity:
        """That of the atoms' bath."""
        return self._dynamics.temperature * unit.kelvin

    def _drift(self, constrained: bool) -> None:
        """Half a drift, the bath and half a drift, in the fewest passes over the atoms.

        `origin` is where a whole drift at the new velocity would have had to start.
        """
        step = self._step
        kept = math.exp(-self._dynamics.friction * step)
        spread = math.sqrt((1 - kept**2) * self._dynamics.kT)
        if constrained:
            self.addConstrainVelocities()
        self.addComputePerDof("origin", f"x+{step / 2}*({1 - kept}*v+{spread}*gaussian/sqrt(m))")
        self.addComputePerDof("x", f"x+(x-origin)+{step}*v")
        if constrained:
            self.addConstrainPositions()

    def _take_velocities(self) -> None:
        """From where the drift and the constraints have left the atoms."""
        self.addComputePerDof("v", f"(x-origin)*{1 / self._step}")


class ProbedIntegrator(LangevinSteps):
    """The scheme as it is, for a probe to be added to."""

    def __init__(self, dynamics: Dynamics, constrained: bool) -> None:
        super().__init__(dynamics, dynamics.timestep, probed=True)
        self.addUpdateContextState()
        self.addComputePerDof("v", "v+dt*f/m")
        self._drift(constrained)
        self._take_velocities()


class ExtendedIntegrator(LangevinSteps):
    """The same scheme for the atoms and for the λ, each with its own bath.

    With inner steps, the forces outside the bias's force `group` kick once in a time step,
    and all else is done in each inner step. A bounded λ bounces off its bounds.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        axes: Sequence[Axis],
        springs: Springs,
        group: int,
        system: openmm.System,
        probed: bool = False,
    ) -> None:
        super().__init__(dynamics, dynamics.timestep / springs.inner_steps, probed)
        self._springs = springs
        self._parameters = [position_parameter(index) for index in springs.extended]
        for index in springs.extended:
            self.addGlobalVariable(f"speed{index}", 0.0)
        for name in ("work", "kick", "drawn", "moved", "inner"):
            self.addGlobalVariable(name, 0.0)
        self.addGlobalVariable("free", 1.0)

        self.addUpdateContextState()
        self.addComputePerDof("v", "v+dt*f/m")
        # A derivative of the whole energy needs that energy; one of the bias's, the bias again.
        apart = springs.inner_steps > 1 or system.getNumParticles() > _SMALL
        energy = f"energy{group}" if apart else "energy"
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "0")
            self.beginWhileBlock(f"inner<{springs.inner_steps - 0.5}")
            # The first inner step takes back the bias's share of the whole kick.
            self.addComputePerDof("v", f"v+({self._step}-dt*delta(inner))*f{group}/m")
        for index in springs.extended:
            self._kick(index, energy)
        self._drift(system.getNumConstraints() > 0)
        self._take_velocities()
        for index in springs.extended:
            self._move(index, axes[index])
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "inner+1")
            self.endBlock()

    def freeze(self) -> None:
        """Stop each λ for good, which turns the springs into umbrellas."""
        self.setGlobalVariableByName("free", 0.0)
        for index in range(len(self._parameters)):
            self.setGlobalVariable(index, 0.0)

    def variables(self, context: openmm.Context) -> list[float]:
        """Each λ, then their velocities, then the work that they have done on the springs."""
        own = map(self.getGlobalVariable, range(len(self._parameters) + 1))
        return [*map(context.getParameter, self._parameters), *own]

    def set_variables(self, context: openmm.Context, values: Sequence[float]) -> None:
        for parameter, value in zip(self._parameters, values, strict=False):
            context.setParameter(parameter, value)
        for index, value in enumerate(values[len(self._parameters) :]):
            self.setGlobalVariable(index, value)

    def _kick(self, index: int, energy: str) -> None:
        speed, share = f"speed{index}", self._step / self._springs.masses[index]
        # OpenMM takes two derivatives in one expression for the same, so each has its own.
        self.addComputeGlobal("kick", f"free*{share}*deriv({energy},{position_parameter(index)})")
        spring = f"deriv({energy},{shift_parameter(index)})"
        self.addComputeGlobal("work", f"work+{self._step}*{spring}*({speed}-0.5*kick)")
        self.addComputeGlobal(speed, f"{speed}-kick")

    def _move(self, index: int, axis: Axis) -> None:
        springs, speed, position = self._springs, f"speed{index}", position_parameter(index)
        kept = math.exp(-springs.friction * self._step)
        spread = math.sqrt((1 - kept**2) * BOLTZMANN * springs.temperature / springs.masses[index])
        self.addComputeGlobal("drawn", f"{kept}*{speed}+free*{spread}*gaussian")
        self.addComputeGlobal("moved", f"{position}+{self._step / 2}*({speed}+drawn)")
        if axis.periodic:
            turns = f"floor((moved-({axis.lower}))*{1 / axis.span})"
            self.addComputeGlobal(speed, "drawn")
            self.addComputeGlobal(position, f"moved-{axis.span}*{turns}")
        else:
            nearest = f"max({axis.lower},min({axis.upper},moved))"
            self.addComputeGlobal(speed, f"select(moved-{nearest},-drawn,drawn)")
            self.addComputeGlobal(position, f"2*{nearest}-moved")
