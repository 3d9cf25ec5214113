"""A regression that follows a growing series of gradients, in bounded memory and time."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from openfes.core.arrays import Arrays, Floats
from openfes.gpr.basis import BasisPosterior
from openfes.gpr.devices import CPU, standard_normal, tensor
from openfes.gpr.fourier import FourierSolver
from openfes.gpr.noise import NoiseModel, statistical_inefficiency
from openfes.gpr.observations import Observations, Sums

_RECENT = 20_000  # samples that are kept, and weighted anew by each fit
_FOR_NOISE = 6000  # of those, that fit the shape of the noise
_QUIETEST = 1e-3  # of the prior's variance in a gradient; less makes the equations singular


class RunningRegression:
    """The kernel is fixed. The noise is measured at each fit, against the fit before."""

    def __init__(self, solver: FourierSolver) -> None:
        self._solver, axes = solver, solver.kernel.axes
        self._older = Sums(solver.fingerprint, {})
        self._recent = np.empty((0, 2 * len(axes)))
        self._coefficients = np.empty(0)
        self._least = tensor([_QUIETEST * solver.kernel.variance / a.span**2 for a in axes], CPU)

    def fit(self, rows: Floats) -> BasisPosterior:
        """Take in more rows of points and gradients, in time order."""
        solver, rows = self._solver, np.concatenate([self._recent, rows])
        points, gradients = (tensor(part, CPU) for part in np.hsplit(rows, 2))
        if len(self._coefficients):
            coefficients = tensor(self._coefficients, CPU)
        else:  # successive samples share their signal, so their differences are mostly noise
            jitter = (gradients.diff(dim=0).square().mean(dim=0) / 2).maximum(self._least)
            batch = Observations(points, gradients, jitter.expand_as(gradients))
            coefficients = solver.fit([batch]).coefficients
        variances = self._variances(points, gradients - solver.gradient(coefficients, points))

        def sums(part: slice) -> Sums:
            return solver.sums(Observations(points[part], gradients[part], variances[part]))

        if len(rows) > _RECENT:
            self._older += sums(slice(-_RECENT))
        equations = solver.normal_equations(self._older + sums(slice(-_RECENT, None)))
        posterior = BasisPosterior(solver, solver.kernel, equations)
        self._recent, self._coefficients = rows[-_RECENT:].copy(), posterior.coefficients.numpy()
        return posterior

    def lasting_misfit(self, count: int) -> Floats:
        """The RMS of the last fit's residuals along each axis, in means of `count` recent rows."""
        points, gradients = (tensor(part, CPU) for part in np.hsplit(self._recent, 2))
        residuals = gradients - self._solver.gradient(tensor(self._coefficients, CPU), points)
        means = residuals.unfold(0, min(count, len(residuals)), max(1, count // 4)).mean(dim=-1)
        return np.asarray(means.square().mean(dim=0).sqrt())

    def state(self) -> Arrays:
        sums = {f"sums.{name}": part.numpy() for name, part in self._older.parts.items()}
        return {"recent": self._recent, "coefficients": self._coefficients, **sums}

    def restore(self, state: Arrays) -> None:
        self._recent, self._coefficients = state["recent"], state["coefficients"]
        for key in (key for key in state if key.startswith("sums.")):
            self._older.parts[key.removeprefix("sums.")] = torch.tensor(state[key])

    def _variances(self, points: Tensor, residuals: Tensor) -> Tensor:
        every = math.ceil(len(points) / _FOR_NOISE)
        noise = NoiseModel.fit(self._solver.kernel.axes, points[::every], residuals[::every])
        shape = noise.variances(points)
        standardised = residuals * shape.rsqrt()
        scale = standardised.square().mean(dim=0) * statistical_inefficiency([standardised])
        return (shape * scale).maximum(self._least)


def influences(
    posterior: BasisPosterior, grids: Sequence[Floats], places: Floats, count: int, seed: int
) -> Floats:
    """Draws u(z) on a grid, whose mean square is Σₓ cov(A(z), A(x) − Ā)² over the `places` x.

    The square of their slope is how much a gradient at z tells of the function there.
    """
    solver = posterior.solver
    features = solver.features(tensor(places, CPU))
    noise = standard_normal((len(places), count), np.random.default_rng(seed), features)
    columns = posterior.covariance_times((features - features.mean(dim=0)).mT @ noise)
    return np.asarray(solver.values_on_grid(columns, [tensor(grid, CPU) for grid in grids]))
