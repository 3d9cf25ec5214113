"""Exact regression from gradients and values, which Stecher et al. call GPR(d)."""

from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor

from openfes.core.errors import InputError
from openfes.gpr.devices import CPU, cholesky, row_chunks, solve_lower, standard_normal
from openfes.gpr.hyperparameters import maximise
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations
from openfes.gpr.solver import Posterior, Solver, grid_points

MAX_NUMBERS = 12_000  # observed numbers; their covariance matrix then takes 1.2 GB
_JOINT_POINTS = 2500  # at most so many grid points are drawn with their exact correlations


class ExactSolver(Solver):
    """A solver that makes no approximation, for small sets of observations.

    It keeps all observations, and its cost grows as the cube of their number. It takes at most
    12,000 observed numbers, where a gradient in d dimensions counts as d numbers.

    Args:
        kernel: The kernel of the prior.
        device: The torch device on which to work. The default is the CPU.

    Examples:
        Recover sin x from 20 of its slopes.

        >>> from openfes import Axis
        >>> x = torch.linspace(-3, 3, 20, dtype=torch.float64).unsqueeze(1)
        >>> slopes = Observations(x, x.cos(), torch.full_like(x, 0.01**2))
        >>> kernel = Kernel.additive([Axis.angle("x")], amplitudes={1: 1.0}, lengths=[1.0])
        >>> posterior = ExactSolver(kernel).fit([slopes])
        >>> low, high = posterior.mean(torch.tensor([[-1.57], [1.57]], dtype=torch.float64))
        >>> round(float(high - low), 2)
        2.0
    """

    def __init__(self, kernel: Kernel, device: torch.device = CPU) -> None:
        self.kernel, self.device = kernel, device

    def fit(self, observations: Iterable[Observations], *, learn: bool = False) -> "ExactPosterior":
        batches: list[Observations] = []
        for batch in observations:
            batches.append(batch.to(self.device))
            if sum(kept.measured.numel() for kept in batches) > MAX_NUMBERS:
                raise InputError(
                    f"the exact solver takes at most {MAX_NUMBERS:,} observed numbers. "
                    "Use the solver 'fourier' or 'inducing'."
                )
        kernel = self.kernel
        if learn:
            kernel = maximise(lambda trial: ExactPosterior(trial, batches).log_evidence(), kernel)
        return ExactPosterior(kernel, batches)


class ExactPosterior(Posterior):
    """The posterior that `ExactSolver` returns.

    Args:
        kernel: The kernel of the prior.
        batches: All observations, in float64 on one device.
    """

    def __init__(self, kernel: Kernel, batches: Sequence[Observations]) -> None:
        self.kernel, self._batches = kernel, batches
        matrix = torch.cat([self._with_observed(b.points, b.are_gradients) for b in batches])
        noise = torch.cat([batch.variances.flatten() for batch in batches])
        self._factor = cholesky(matrix.diagonal_scatter(matrix.diagonal() + noise))
        measured = torch.cat([batch.measured.flatten() for batch in batches]).unsqueeze(1)
        self._whitened = solve_lower(self._factor, measured)
        self._alpha = torch.linalg.solve_triangular(self._factor.mT, self._whitened, upper=True)

    def describe(self) -> str:
        return f"exact, on {len(self._alpha)} numbers"

    def log_evidence(self) -> Tensor:
        """Return the log marginal likelihood, up to a constant."""
        return -0.5 * self._whitened.square().sum() - self._factor.diagonal().log().sum()

    def mean(self, points: Tensor) -> Tensor:
        return self._predict(points, gradients=False).squeeze(1)

    def gradient(self, points: Tensor) -> Tensor:
        return self._predict(points, gradients=True).reshape(points.shape)

    def covariance(self, points: Tensor) -> Tensor:
        explained = self._explained(points)
        return self.kernel.covariance(points, points) - explained.mT @ explained

    def deviations(self, grids: Sequence[Tensor], count: int, rng: np.random.Generator) -> Tensor:
        """Draw random functions from the posterior on a grid, and return them minus the mean.

        Up to 2500 grid points, chosen at random, are drawn jointly. Each other point is drawn given
        those points, but independently of the rest.

        Args:
            grids: The points along each of the d axes. The grid is every combination of them.
            count: The number of draws.
            rng: The source of the random numbers.

        Returns:
            The deviations, with shape (count, *grid sizes), in the function's unit.
        """
        points = grid_points(grids)
        chosen = torch.from_numpy(rng.permutation(len(points))[:_JOINT_POINTS])
        anchors = points.index_select(0, chosen.to(points.device))
        joint = self.covariance(anchors)
        factor = cholesky(joint.diagonal_scatter(joint.diagonal() + 1e-11 * self.kernel.variance))
        at_anchors = self._explained(anchors)
        noise, pieces = standard_normal((count, len(anchors)), rng, points), []
        for rows in row_chunks(len(points), len(anchors), points.device):
            chunk = points[rows]
            explained = self._explained(chunk)
            root = solve_lower(
                factor, self.kernel.covariance(anchors, chunk) - at_anchors.mT @ explained
            )
            rest = self.kernel.variance - explained.square().sum(dim=0) - root.square().sum(dim=0)
            own = standard_normal((count, len(chunk)), rng, points)
            pieces.append(noise @ root + rest.clamp(min=0).sqrt() * own)
        return torch.cat(pieces, dim=1).reshape(count, *(len(grid) for grid in grids))

    def _explained(self, points: Tensor) -> Tensor:
        """Return E, such that the observations lower the covariance at `points` by EᵀE."""
        return solve_lower(self._factor, self._with_observed(points, gradients=False).mT)

    def _predict(self, points: Tensor, gradients: bool) -> Tensor:
        chunks = row_chunks(len(points), len(self._alpha) * points.shape[1], points.device)
        return torch.cat(
            [self._with_observed(points[rows], gradients) @ self._alpha for rows in chunks]
        )

    def _with_observed(self, points: Tensor, gradients: bool) -> Tensor:
        """Return the prior covariance of values or gradients at `points` with the observations."""
        kernel, blocks = self.kernel, []
        for batch in self._batches:
            if gradients and batch.are_gradients:
                block = kernel.gradient_gradient_covariance(points, batch.points)
            elif gradients:
                block = kernel.gradient_covariance(points, batch.points)
            elif batch.are_gradients:
                block = kernel.gradient_covariance(batch.points, points).permute(2, 0, 1)
            else:
                block = kernel.covariance(points, batch.points)
            blocks.append(block.reshape(-1, batch.measured.numel()))
        return torch.cat(blocks, dim=1)
