"""Langevin dynamics with the CVs constrained, all inside the OpenMM context.

OpenMM constrains only distances between atoms. Here each CV is the energy of a force in a
group of its own, which the dynamics leave out, so the integrator can read its value and
gradient. The gradients are first made tangent to OpenMM's own constraints. SHAKE along them
then disturbs those only to second order.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product

from openfes.core.axis import Axis
from openfes.simulation.integrators.langevin import LangevinSteps
from openfes.simulation.parameters import position_parameter, stretch_expression
from openfes.simulation.settings import Dynamics

_TOLERANCE = 2e-5  # nm or rad; single precision resolves little less
_MOST_ITERATIONS = 20


class ConstrainedIntegrator(LangevinSteps):
    """Holds CV k, the energy of the force group `groups[k]`, at its Context parameter."""

    def __init__(
        self,
        dynamics: Dynamics,
        axes: Sequence[Axis],
        groups: Sequence[int],
        constrained: bool,
        probed: bool = False,
    ) -> None:
        super().__init__(dynamics, dynamics.timestep, probed)
        self._axes, self._groups, self._cvs = axes, groups, range(len(axes))
        self.setIntegrationForceGroups(set(range(32)) - set(groups))
        names = ["pivot", "factor", "iteration", "misfit"]
        names += [f"{name}{k}" for name in ("gap", "amount") for k in self._cvs]
        for name in names + [f"g{k}{n}" for k, n in product(self._cvs, repeat=2)]:
            self.addGlobalVariable(name, 0.0)
        for k in self._cvs:
            self.addPerDofVariable(f"w{k}", 0.0)

        self.addUpdateContextState()
        self.addComputePerDof("origin", "v+dt*f/m")
        self._find_directions(constrained)
        for k in self._cvs:
            self.addComputeSum(f"gap{k}", f"m*w{k}*origin")
        self.addComputePerDof("v", f"origin-{self._correction()}")
        self._drift(constrained)
        self._shake()
        if constrained:
            self.addConstrainPositions()
        self._take_velocities()

    def _find_directions(self, constrained: bool) -> None:
        """wₖ, the way in which a force on CV k accelerates the atoms, and g = (wᵀmw)⁻¹."""
        for k, group in enumerate(self._groups):
            self.addComputePerDof("v" if constrained else f"w{k}", f"-f{group}/m")
            if constrained:
                self.addConstrainVelocities()
                self.addComputePerDof(f"w{k}", "v")
        for k, n in combinations_with_replacement(self._cvs, 2):
            self.addComputeSum(f"g{k}{n}", f"m*w{k}*w{n}")
            self.addComputeGlobal(f"g{n}{k}", f"g{k}{n}")
        for k in self._cvs:  # Gauss–Jordan, in place
            self.addComputeGlobal("pivot", f"1/g{k}{k}")
            for n in self._cvs:
                self.addComputeGlobal(f"g{k}{n}", "pivot" if n == k else f"g{k}{n}*pivot")
            for row in (row for row in self._cvs if row != k):
                self.addComputeGlobal("factor", f"g{row}{k}")
                for n in self._cvs:
                    kept = "0" if n == k else f"g{row}{n}"
                    self.addComputeGlobal(f"g{row}{n}", f"{kept}-factor*g{k}{n}")

    def _correction(self) -> str:
        """The motion along the wₖ that changes each CV by its gap."""
        for k in self._cvs:
            self.addComputeGlobal(f"amount{k}", "+".join(f"g{k}{n}*gap{n}" for n in self._cvs))
        return f"({'+'.join(f'amount{k}*w{k}' for k in self._cvs)})"

    def _shake(self) -> None:
        """Each pass shrinks the gaps about thirtyfold, so the last needs no check."""
        self.addComputeGlobal("iteration", "0")
        self.addComputeGlobal("misfit", "1")
        self.beginWhileBlock(f"misfit*step({_MOST_ITERATIONS}-iteration)>{10 * _TOLERANCE}")
        for k, (axis, group) in enumerate(zip(self._axes, self._groups, strict=True)):
            gap = f"(energy{group}-{position_parameter(k)})"
            self.addComputeGlobal(f"gap{k}", stretch_expression(axis, gap))
        self.addComputePerDof("x", f"x-{self._correction()}")
        self.addComputeGlobal("misfit", "+".join(f"abs(gap{k})" for k in self._cvs))
        self.addComputeGlobal("iteration", "iteration+1")
        self.endBlock()
