"""Langevin dynamics with the CVs constrained, all inside the OpenMM context.

OpenMM constrains only distances between atoms. Here each CV is the energy of a force in a force
group of its own, which the dynamics leave out, so the integrator can read the CV's value and
gradient. The gradients are first made tangent to OpenMM's own constraints. SHAKE along the
gradients then disturbs those constraints only to second order.

Checkpoints hold the integrator's variables, so their names and their order must not change.
"""

from itertools import combinations_with_replacement, product

from openfes.simulation.integrators.langevin import IntegratorInputs, LangevinSteps
from openfes.simulation.parameters import position_parameter, stretch_expression

_TOLERANCE = 2e-5  # nm or rad; single precision resolves little less
_MAX_ITERATIONS = 20  # of SHAKE in one step, so that an unstable step still ends


class ConstrainedIntegrator(LangevinSteps):
    """Langevin dynamics that holds each CV at the centre of the present window.

    CV k is the energy of the force group `cv_groups[k]`, and its centre is a parameter of the
    context.

    On a GPU platform, new positions wait in a buffer until the next constraint stage, and no energy
    sees them before. So each pass of SHAKE must end with that stage, while the other platforms need
    it only after the last pass.

    The integrator's variables are:

    - `w<k>`: the direction in which a force on CV k accelerates the atoms.
    - `g<k><n>`: the inverse of the CVs' metric wᵀmw. `pivot` and `factor` serve to invert it.
    - `gap<k>`: the error in CV k, or in its velocity, that is to be removed.
    - `amount<k>`: the multiple of `w<k>` that removes the gaps.
    - `misfit` and `iteration`: the sum of the gaps' sizes, and the number of SHAKE's pass.
    """

    def __init__(self, inputs: IntegratorInputs) -> None:
        super().__init__(inputs, inputs.dynamics.timestep)
        self._cvs = range(len(inputs.axes))
        self.setIntegrationForceGroups(set(range(32)) - set(inputs.cv_groups))
        names = ["pivot", "factor", "iteration", "misfit"]
        names += [f"{name}{k}" for name in ("gap", "amount") for k in self._cvs]
        for name in names + [f"g{k}{n}" for k, n in product(self._cvs, repeat=2)]:
            self.addGlobalVariable(name, 0.0)
        for k in self._cvs:
            self.addPerDofVariable(f"w{k}", 0.0)

        self.addUpdateContextState()
        self.addComputePerDof("origin", "v+dt*f/m")
        self._find_directions()
        for k in self._cvs:
            self.addComputeSum(f"gap{k}", f"m*w{k}*origin")
        self.addComputePerDof("v", f"origin-{self._correction()}")
        self._drift()
        self._shake(constrain_each_pass=self._constrained and inputs.on_gpu)
        if self._constrained and not inputs.on_gpu:
            self.addConstrainPositions()
        self._take_velocities()

    def _find_directions(self) -> None:
        """Add the stages that compute the directions wₖ and the inverse metric g = (wᵀmw)⁻¹."""
        for k, group in enumerate(self._cv_groups):
            self.addComputePerDof("v" if self._constrained else f"w{k}", f"-f{group}/m")
            if self._constrained:
                self.addConstrainVelocities()
                self.addComputePerDof(f"w{k}", "v")
        for k, n in combinations_with_replacement(self._cvs, 2):
            self.addComputeSum(f"g{k}{n}", f"m*w{k}*w{n}")
            self.addComputeGlobal(f"g{n}{k}", f"g{k}{n}")
        for k in self._cvs:  # Gauss–Jordan inversion, in place
            self.addComputeGlobal("pivot", f"1/g{k}{k}")
            for n in self._cvs:
                self.addComputeGlobal(f"g{k}{n}", "pivot" if n == k else f"g{k}{n}*pivot")
            for row in (row for row in self._cvs if row != k):
                self.addComputeGlobal("factor", f"g{row}{k}")
                for n in self._cvs:
                    kept = "0" if n == k else f"g{row}{n}"
                    self.addComputeGlobal(f"g{row}{n}", f"{kept}-factor*g{k}{n}")

    def _correction(self) -> str:
        """Add the stages that solve for the amounts, and return the expression of the correction.

        The correction is the motion along the wₖ that changes each CV by its gap.
        """
        for k in self._cvs:
            self.addComputeGlobal(f"amount{k}", "+".join(f"g{k}{n}*gap{n}" for n in self._cvs))
        return f"({'+'.join(f'amount{k}*w{k}' for k in self._cvs)})"

    def _shake(self, constrain_each_pass: bool) -> None:
        """Add the SHAKE loop, which moves the atoms until the CVs are back at their centres.

        Each pass shrinks the gaps about thirtyfold. So the loop ends after a pass that began within
        ten times the tolerance, without measuring the gaps again.
        """
        self.addComputeGlobal("iteration", "0")
        self.addComputeGlobal("misfit", "1")
        self.beginWhileBlock(f"misfit*step({_MAX_ITERATIONS}-iteration)>{10 * _TOLERANCE}")
        for k, (axis, group) in enumerate(zip(self._axes, self._cv_groups, strict=True)):
            gap = f"(energy{group}-{position_parameter(k)})"
            self.addComputeGlobal(f"gap{k}", stretch_expression(axis, gap))
        self.addComputePerDof("x", f"x-{self._correction()}")
        if constrain_each_pass:
            self.addConstrainPositions()
        self.addComputeGlobal("misfit", "+".join(f"abs(gap{k})" for k in self._cvs))
        self.addComputeGlobal("iteration", "iteration+1")
        self.endBlock()
