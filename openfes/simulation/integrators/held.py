"""Moving the extended variables λ on a GPU, so that the host does not wait for it in each step.

OpenMM computes an integrator's global variables on the host. So during a call of `step`, each λ
lives in the variables of an atom, its holder, as `openfes.simulation.holders` explains. The
first step of the call loads the λ from the host, and the last step returns them. Between two calls,
everything else finds the λ where `ExtendedIntegrator` keeps them.
"""

from collections.abc import Callable, Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.springs import Springs
from openfes.molecules.frames import UNIT_VECTORS
from openfes.simulation.holders import KEY
from openfes.simulation.icf.probe import Probe
from openfes.simulation.integrators.extended import ExtendedSteps, bounded
from openfes.simulation.integrators.langevin import is_constrained
from openfes.simulation.parameters import position_parameter
from openfes.simulation.settings import Dynamics


class HeldIntegrator(ExtendedSteps):
    """The scheme of `ExtendedIntegrator`, with each λ in the variables of its holder.

    `group` is the force group of the bias, and `holders` has an atom for each CV. The variables of
    each atom are:

    - `holder`: 1 plus the index of the CV whose λ the atom holds, or 0.
    - `held`: λ, its velocity, and the work that it has done on its spring during this call.
    - `loose`: a copy of `free`. A stage that read a global variable would make the host upload it.
    - `tug` and `first_tug`: the force of the bias, and that force at the start of the last call.
    """

    kind = "held"

    def __init__(
        self,
        dynamics: Dynamics,
        axes: Sequence[Axis],
        springs: Springs,
        group: int,
        system: openmm.System,
        probed: bool,
        holders: Sequence[int],
    ) -> None:
        super().__init__(dynamics, springs, probed)
        self._axes, self._holders = axes, [holders[index] for index in springs.extended]
        self.setIntegrationForceGroups(set(range(32)) - {group})
        for name in ("loading", "returning", "new_work"):
            self.addGlobalVariable(name, 0.0)
        for name in ("holder", "held", "loose", "tug", "first_tug"):
            self.addPerDofVariable(name, 0.0)
        numbers = np.zeros((system.getNumParticles(), 3))
        numbers[self._holders] = 1 + np.array(springs.extended)[:, None]
        self.setPerDofVariableByName("holder", numbers)

        self.addUpdateContextState()
        self.addComputePerDof("v", "v+dt*f/m")
        # On a GPU, OpenMM hides from the forces any change of x that stands before the constraints.
        # So each inner step evaluates the bias for the next, and a call starts with only that part.
        self.addComputeGlobal("inner", "-loading")
        self.beginWhileBlock(f"inner<{springs.inner_steps - 0.5}")
        self._advance(is_constrained(system))
        self._load()
        self._evaluate_bias(group)
        self.addComputeGlobal("inner", "inner+1")
        self.endBlock()
        self._return()

    def step(self, steps: int) -> None:
        """Take time steps, and then leave the λ on the host."""
        if steps > 0:
            self.setGlobalVariableByName("loading", 1.0)
            super().step(steps - 1)
            self.setGlobalVariableByName("returning", 1.0)
            super().step(1)
            self.setGlobalVariableByName("returning", 0.0)

    def add_probe(self, probe: Probe, bias_groups: Sequence[int]) -> None:
        super().add_probe(probe, ())  # this integrator's `f` leaves out the bias already

    def slopes(self, context: openmm.Context) -> Floats:
        saved = context.createCheckpoint()
        self.step(1)
        forces = np.array(self.getPerDofVariableByName("first_tug"))
        context.loadCheckpoint(saved)
        return -forces[self._holders, :2]

    def _advance(self, constrained: bool) -> None:
        self.beginIfBlock("loading<0.5")
        self.addComputePerDof("v", f"v+{self._step}*select(holder,0,tug)/m")
        self.addComputePerDof("held", self._by_holder(self._kicked))
        self.addComputePerDof("held", self._by_holder(self._drifted))
        self._drift(constrained)
        self._take_velocities()
        self.endBlock()

    def _load(self) -> None:
        self.beginIfBlock("loading>0.5")
        state = self._by_holder(lambda n: f"vector({position_parameter(n)},speed{n},0)")
        self.addComputePerDof("held", state)
        self.addComputePerDof("loose", "free")
        self.endBlock()

    def _evaluate_bias(self, group: int) -> None:
        self.addComputePerDof("origin", "x")
        self.addComputePerDof("x", f"select(holder,vector(_x(held),0,{KEY}),x)")
        self.addComputePerDof("tug", f"f{group}")
        self.addComputePerDof("x", "origin")
        self.beginIfBlock("loading>0.5")
        self.addComputePerDof("first_tug", "tug")
        self.addComputeGlobal("loading", "0")
        self.endBlock()

    def _return(self) -> None:
        self.beginIfBlock("returning>0.5")
        for index in self._springs.extended:
            names = (position_parameter(index), f"speed{index}")
            for name, unit in zip(names, UNIT_VECTORS, strict=False):
                self.addComputeSum(name, f"delta(holder-{index + 1})*held*{unit}")
        self.addComputeSum("new_work", f"held*{UNIT_VECTORS[2]}")
        self.addComputeGlobal("work", "work+new_work")
        self.endBlock()

    def _by_holder(self, expression: Callable[[int], str]) -> str:
        """Return an expression that is `expression(index)` for each holder, and 0 elsewhere."""
        chosen = "0"
        for index in self._springs.extended:
            chosen = f"select(holder-{index + 1},{chosen},{expression(index)})"
        return chosen

    def _kicked(self, index: int) -> str:
        """Return `held` after the forces have accelerated λ."""
        gain = f"loose*{self._step / self._springs.masses[index]}*_x(tug)"
        return f"held+vector(0,{gain},-{self._step}*_y(tug)*(_y(held)+0.5*{gain}))"

    def _drifted(self, index: int) -> str:
        """Return `held` after the thermostat and the drift of λ."""
        drawn = f"({self._drawn(index, '_y(held)', 'loose*_x(gaussian)')})"
        moved = f"(_x(held)+{self._step / 2}*(_y(held)+{drawn}))"
        return f"vector({','.join(bounded(self._axes[index], moved, drawn))},_z(held))"
