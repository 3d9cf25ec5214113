"""Langevin dynamics of the atoms and their extended variables, all inside the OpenMM context.

Each extended variable λ is a global parameter of the bias force, and its velocity is a variable of
the integrator. λ is not a particle, so barostats, trajectories and the reported temperature never
see it.
"""

import math
import weakref
from collections.abc import Callable, Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN
from openfes.molecules import state as arrays
from openfes.simulation.integrators.langevin import IntegratorInputs, LangevinSteps
from openfes.simulation.parameters import position_parameter, shift_parameter, stretch_expression

# Up to this size, the whole energy costs less than evaluating the bias a second time on its own.
_SMALL_SYSTEM = 500  # particles


class ExtendedIntegrator(LangevinSteps):
    """The integrator that moves extended variables λ, which have a bath of their own.

    The derivatives of the bias give the force on each λ.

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

    def __init__(self, inputs: IntegratorInputs, springs: Springs) -> None:
        super().__init__(inputs, inputs.dynamics.timestep / springs.inner_steps)
        self._springs, (group,) = springs, inputs.bias_groups
        self._parameters = [position_parameter(index) for index in springs.extended]
        for index in springs.extended:
            self.addGlobalVariable(f"speed{index}", 0.0)
        for name in ("work", "kick", "drawn", "moved", "inner"):
            self.addGlobalVariable(name, 0.0)
        self.addGlobalVariable("free", 1.0)
        # The force on λ is a derivative of either the whole energy or the bias's energy. The first
        # makes OpenMM compute the whole energy, and the second makes it evaluate the bias again.
        bias_alone = springs.inner_steps > 1 or inputs.system.getNumParticles() > _SMALL_SYSTEM
        self._energy = f"energy{group}" if bias_alone else "energy"

        self.addUpdateContextState()
        self._prepare()
        self.addComputePerDof("v", "v+dt*f/m")
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "0")
            self.beginWhileBlock(f"inner<{springs.inner_steps - 0.5}")
            # The first inner step takes back the bias's share of the whole kick.
            self.addComputePerDof("v", f"v+({self._step}-dt*delta(inner))*f{group}/m")
        for index in springs.extended:
            self._kick(index)
        self._drift()
        self._take_velocities()
        for index in springs.extended:
            self._move(index)
        if springs.inner_steps > 1:
            self.addComputeGlobal("inner", "inner+1")
            self.endBlock()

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
        found = context.getState(parameterDerivatives=True).getEnergyParameterDerivatives()
        names = (position_parameter, shift_parameter)
        return np.array([[found[name(n)] for name in names] for n in self._springs.extended])

    def _prepare(self) -> None:
        """Add any stages that must come before the forces on the atoms are computed."""

    def _slope_expressions(self, index: int) -> tuple[str, str]:
        """Return the derivatives of the bias and of its spring by the λ of the CV `index`."""
        whole, spring = position_parameter(index), shift_parameter(index)
        return f"deriv({self._energy},{whole})", f"deriv({self._energy},{spring})"

    def _kick(self, index: int) -> None:
        """Add the stage in which the bias accelerates the λ of the CV `index`, and sum its work."""
        speed, step_per_mass = f"speed{index}", self._step / self._springs.masses[index]
        # OpenMM confuses two derivatives in one expression, so each gets an expression of its own.
        whole, spring = self._slope_expressions(index)
        self.addComputeGlobal("kick", f"free*{step_per_mass}*{whole}")
        self.addComputeGlobal("work", f"work+{self._step}*{spring}*({speed}-0.5*kick)")
        self.addComputeGlobal(speed, f"{speed}-kick")

    def _move(self, index: int) -> None:
        """Add the thermostat and the drift of the λ of the CV `index`, and keep λ in its range."""
        speed, position, axis = f"speed{index}", position_parameter(index), self._axes[index]
        springs = self._springs
        damping = math.exp(-springs.friction * self._step)
        noise = math.sqrt(
            (1 - damping**2) * BOLTZMANN * springs.temperature / springs.masses[index]
        )
        self.addComputeGlobal("drawn", f"{damping}*{speed}+{noise}*free*gaussian")
        self.addComputeGlobal("moved", f"{position}+{self._step / 2}*({speed}+drawn)")
        if axis.periodic:
            turns = f"floor((moved-({axis.lower}))*{1 / axis.span})"
            self.addComputeGlobal(speed, "drawn")
            self.addComputeGlobal(position, f"moved-{axis.span}*{turns}")
        else:
            nearest = f"max({axis.lower},min({axis.upper},moved))"
            self.addComputeGlobal(speed, f"select(moved-{nearest},-drawn,drawn)")
            self.addComputeGlobal(position, f"2*{nearest}-moved")


class DerivativeFreeIntegrator(ExtendedIntegrator):
    """The `ExtendedIntegrator` of the GPU platforms, which takes no derivative from the bias.

    On a GPU, one such derivative makes every evaluation of the forces download megabytes. Here the
    CV z is the energy of a force group in `cv_groups`, and the spring's force is κ(z − λ). The host
    gives the slope of the tables before each step, and with inner steps it acts in the first.

    `bias_slopes` takes each CV and then each λ, and returns the derivatives of the bias by them.
    The further variables of the integrator are the slopes `spring<index>` and `table<index>`.
    """

    def __init__(
        self,
        inputs: IntegratorInputs,
        springs: Springs,
        bias_slopes: Callable[[Sequence[float]], list[float]],
    ) -> None:
        super().__init__(inputs, springs)
        self._bias_slopes = bias_slopes
        self.setIntegrationForceGroups(set(range(32)) - set(inputs.cv_groups))
        self._tables = [self.addGlobalVariable(f"table{n}", 0.0) for n in springs.extended]
        for index in springs.extended:
            self.addGlobalVariable(f"spring{index}", 0.0)

    def bind(self, context: openmm.Context) -> None:
        """Remember the context of this integrator. That must precede the first step."""
        self._context = weakref.proxy(context)  # the context holds this integrator

    def step(self, steps: int) -> None:
        """Take time steps, each with the present slope of the tables."""
        for _ in range(steps):
            for variable, slope in zip(self._tables, self._table_slopes(), strict=True):
                self.setGlobalVariable(variable, slope)
            super().step(1)

    def slopes(self, context: openmm.Context) -> Floats:
        springs = [
            self._springs.stiffness[index]
            * self._axes[index].stretch(anchor, self._cv_value(index))
            for index, anchor in self._anchors().items()
        ]
        return np.column_stack([np.add(springs, self._table_slopes()), springs])

    def _anchors(self) -> dict[int, float]:
        """Return each λ, by the index of its CV."""
        values = map(self._context.getParameter, self._parameters)
        return dict(zip(self._springs.extended, values, strict=True))

    def _table_slopes(self) -> list[float]:
        """Return the slope of the bias along each λ, with each spring at rest."""
        anchors = self._anchors()
        values = [anchors[n] if n in anchors else self._cv_value(n) for n in range(len(self._axes))]
        return self._bias_slopes([*values, *anchors.values()])[len(values) :]

    def _cv_value(self, index: int) -> float:
        return arrays.energy(
            self._context.getState(energy=True, groups=1 << self._cv_groups[index])
        )

    def _prepare(self) -> None:
        # The host waits for each CV. If that comes first, the GPU has all the forces to compute
        # while the host prepares the next step.
        if self._springs.inner_steps == 1:
            for index in self._springs.extended:
                self._read_spring(index)

    def _slope_expressions(self, index: int) -> tuple[str, str]:
        if (count := self._springs.inner_steps) > 1:
            self._read_spring(index)
        return f"(spring{index}+{count}*delta(inner)*table{index})", f"spring{index}"

    def _read_spring(self, index: int) -> None:
        gap = f"({position_parameter(index)}-energy{self._cv_groups[index]})"
        stretch = stretch_expression(self._axes[index], gap)
        self.addComputeGlobal(f"spring{index}", f"{self._springs.stiffness[index]}*{stretch}")
