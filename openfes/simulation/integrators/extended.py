"""Langevin dynamics of the atoms and their extended variables, all inside the OpenMM context.

Each extended variable λ is a global parameter of the bias force, and its velocity is a variable of
the integrator. λ is not a particle, so barostats, trajectories and the reported temperature never
see it.
"""

import math
from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN
from openfes.simulation.integrators.langevin import LangevinSteps, is_constrained
from openfes.simulation.parameters import position_parameter, shift_parameter
from openfes.simulation.settings import Dynamics

# Up to this size, the whole energy costs less than evaluating the bias a second time on its own.
_SMALL_SYSTEM = 500  # particles


class ExtendedSteps(LangevinSteps):
    """The base of the integrators that move extended variables λ, which have a bath of their own.

    With inner steps, the forces outside the bias act once in a time step, and everything else is
    done in each inner step. A bounded λ bounces off its bounds.

    The integrator's first global variables are, in this order:

    - `speed<index>`: the velocity of the λ of each extended CV.
    - `work`: the work that all λ have done on the springs, in kJ/mol.
    - `kick`, `drawn` and `moved`: one λ's loss of velocity to the forces, its velocity after the
      thermostat, and its new position before the bounds are applied.
    - `inner`: the number of the inner step.
    - `free`: 1 while the λ move, and 0 once they are frozen.
    """

    def __init__(self, dynamics: Dynamics, springs: Springs, probed: bool) -> None:
        super().__init__(dynamics, dynamics.timestep / springs.inner_steps, probed)
        self._springs = springs
        self._parameters = [position_parameter(index) for index in springs.extended]
        for index in springs.extended:
            self.addGlobalVariable(f"speed{index}", 0.0)
        for name in ("work", "kick", "drawn", "moved", "inner"):
            self.addGlobalVariable(name, 0.0)
        self.addGlobalVariable("free", 1.0)

    def freeze(self) -> None:
        """Stop each λ for good, which turns the springs into umbrellas."""
        self.setGlobalVariableByName("free", 0.0)
        for index in range(len(self._parameters)):
            self.setGlobalVariable(index, 0.0)

    def variables(self, context: openmm.Context) -> list[float]:
        """Return each λ, then the velocity of each λ, then the work done on the springs."""
        speeds_and_work = map(self.getGlobalVariable, range(len(self._parameters) + 1))
        return [*map(context.getParameter, self._parameters), *speeds_and_work]

    def set_variables(self, context: openmm.Context, values: Sequence[float]) -> None:
        """Set the values that `variables` returns. A shorter list sets only the first of them."""
        for parameter, value in zip(self._parameters, values, strict=False):
            context.setParameter(parameter, value)
        for index, value in enumerate(values[len(self._parameters) :]):
            self.setGlobalVariable(index, value)

    def slopes(self, context: openmm.Context) -> Floats:
        """Return the derivatives by each λ of the bias and of its spring, as a step uses them."""
        raise NotImplementedError

    def _drawn(self, index: int, speed: str, noise: str) -> str:
        """Return a λ's velocity after the thermostat. `noise` is a standard normal number."""
        springs = self._springs
        damping = math.exp(-springs.friction * self._step)
        noise_size = math.sqrt(
            (1 - damping**2) * BOLTZMANN * springs.temperature / springs.masses[index]
        )
        return f"{damping}*{speed}+{noise_size}*{noise}"


def bounded(axis: Axis, moved: str, drawn: str) -> tuple[str, str]:
    """Return the position and the velocity of a λ that has drifted, once it is in its range."""
    if axis.periodic:
        return f"{moved}-{axis.span}*floor(({moved}-({axis.lower}))*{1 / axis.span})", drawn
    nearest = f"max({axis.lower},min({axis.upper},{moved}))"
    return f"2*{nearest}-{moved}", f"select({moved}-{nearest},-{drawn},{drawn})"


class ExtendedIntegrator(ExtendedSteps):
    """The integrator that moves the extended variables on the host.

    `group` is the force group of the bias.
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
        super().__init__(dynamics, springs, probed)
        self.addUpdateContextState()
        self.addComputePerDof("v", "v+dt*f/m")
        # The force on λ is a derivative of either the whole energy or the bias's energy. The first
        # makes OpenMM compute the whole energy, and the second makes it evaluate the bias again.
        bias_alone = springs.inner_steps > 1 or system.getNumParticles() > _SMALL_SYSTEM
        energy = f"energy{group}" if bias_alone else "energy"
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "0")
            self.beginWhileBlock(f"inner<{springs.inner_steps - 0.5}")
            # The first inner step takes back the bias's share of the whole kick.
            self.addComputePerDof("v", f"v+({self._step}-dt*delta(inner))*f{group}/m")
        for index in springs.extended:
            self._kick(index, energy)
        self._drift(is_constrained(system))
        self._take_velocities()
        for index in springs.extended:
            self._move(index, axes[index])
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "inner+1")
            self.endBlock()

    def slopes(self, context: openmm.Context) -> Floats:
        found = context.getState(parameterDerivatives=True).getEnergyParameterDerivatives()
        names = (position_parameter, shift_parameter)
        return np.array([[found[name(n)] for name in names] for n in self._springs.extended])

    def _kick(self, index: int, energy: str) -> None:
        """Add the stage in which `energy` accelerates the λ of the CV `index`, and sum its work."""
        speed, step_per_mass = f"speed{index}", self._step / self._springs.masses[index]
        # OpenMM confuses two derivatives in one expression, so each gets an expression of its own.
        self.addComputeGlobal(
            "kick", f"free*{step_per_mass}*deriv({energy},{position_parameter(index)})"
        )
        spring = f"deriv({energy},{shift_parameter(index)})"
        self.addComputeGlobal("work", f"work+{self._step}*{spring}*({speed}-0.5*kick)")
        self.addComputeGlobal(speed, f"{speed}-kick")

    def _move(self, index: int, axis: Axis) -> None:
        """Add the thermostat and the drift of the λ of the CV `index`, and keep λ in its range."""
        speed, position = f"speed{index}", position_parameter(index)
        self.addComputeGlobal("drawn", self._drawn(index, speed, "free*gaussian"))
        self.addComputeGlobal("moved", f"{position}+{self._step / 2}*({speed}+drawn)")
        new_position, new_speed = bounded(axis, "moved", "drawn")
        self.addComputeGlobal(speed, new_speed)
        self.addComputeGlobal(position, new_position)
