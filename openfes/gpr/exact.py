"""Exact regression from gradients and values: GPR(d) of Stecher et al."""

from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor

from openfes.core.errors import InputError
from openfes.gpr.devices import CPU, cholesky, row_chunks, solve_lower, standard_normal, take
from openfes.gpr.hyperparameters import maximise
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations
from openfes.gpr.solver import Posterior, Solver, grid_points

MAX_NUMBERS = 12_000  # observed; their covariance matrix then takes 1.2 GB
_JOINT_POINTS = 2500  # grid points whose draws are exactly correlated


class ExactSolver(Solver):
    """Its cost grows as the cube of the number of observations, and it keeps them all."""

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
        """The log marginal likelihood, up to a constant."""
        return -0.5 * self._whitened.square().sum() - self._factor.diagonal().log().sum()

    def mean(self, points: Tensor) -> Tensor:
        return self._predict(points, gradients=False).squeeze(1)

    def gradient(self, points: Tensor) -> Tensor:
        return self._predict(points, gradients=True).reshape(points.shape)

    def covariance(self, points: Tensor) -> Tensor:
        explained = self._explained(points)
        return self.kernel.covariance(points, points) - explained.mT @ explained

    def deviations(self, grids: Sequence[Tensor], count: int, rng: np.random.Generator) -> Tensor:
        """Draw jointly at some of the points, and give the others their conditional spread."""
        points = grid_points(grids)
        chosen = torch.from_numpy(rng.permutation(len(points))[:_JOINT_POINTS])
        anchors = points.index_select(0, chosen.to(points.device))
        joint = self.covariance(anchors)
        factor = cholesky(joint.diagonal_scatter(joint.diagonal() + 1e-11 * self.kernel.variance))
        at_anchors = self._explained(anchors)
        noise, pieces = standard_normal((count, len(anchors)), rng, points), []
        for rows in row_chunks(len(points), len(anchors), points.device):
            chunk = take(points, rows)
            explained = self._explained(chunk)
            root = solve_lower(
                factor, self.kernel.covariance(anchors, chunk) - at_anchors.mT @ explained
            )
            rest = self.kernel.variance - explained.square().sum(dim=0) - root.square().sum(dim=0)
            own = standard_normal((count, len(chunk)), rng, points)
            pieces.append(noise @ root + rest.clamp(min=0).sqrt() * own)
        return torch.cat(pieces, dim=1).reshape(count, *(len(grid) for grid in grids))

    def _explained(self, points: Tensor) -> Tensor:
        return solve_lower(self._factor, self._with_observed(points, gradients=False).mT)

    def _predict(self, points: Tensor, gradients: bool) -> Tensor:
        chunks = row_chunks(len(points), len(self._alpha) * points.shape[1], points.device)
        return torch.cat(
            [self._with_observed(take(points, rows), gradients) @ self._alpha for rows in chunks]
        )

    def _with_observed(self, points: Tensor, gradients: bool) -> Tensor:
        """The prior covariance of the values or gradients at `points` with the observations."""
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
