"""Solvers that write the function as Σ θⱼφⱼ(x) in a finite basis, with a Gaussian prior on θ.

Observations y with weights W = 1/variance enter only through the normal equations,
G = ΦᵀWΦ and b = ΦᵀWy. With the prior covariance RRᵀ, the posterior of R⁻¹θ has the
precision I + RᵀGR.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import torch
from torch import Tensor

from openfes.gpr.devices import cholesky, row_chunks, solve_lower, standard_normal, take
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations, Sums
from openfes.gpr.solver import Posterior, Solver, grid_points


@dataclass(frozen=True)
class NormalEquations:
    gram: Tensor  # G, (size, size)
    projection: Tensor  # b, (size,)

    def scaled(self, factor: float) -> "NormalEquations":
        """Those of the same observations with all weights multiplied by `factor`."""
        return NormalEquations(factor * self.gram, factor * self.projection)


@dataclass(frozen=True)
class PriorRoot:
    """R, as a matrix or, where it is diagonal, as a vector."""

    root: Tensor

    def times(self, columns: Tensor) -> Tensor:
        return self.root.unsqueeze(1) * columns if self.root.ndim == 1 else self.root @ columns

    def transposed_times(self, columns: Tensor) -> Tensor:
        return self.root.unsqueeze(1) * columns if self.root.ndim == 1 else self.root.mT @ columns


class BasisSolver(Solver):
    size: int  # the number of basis functions
    functions: str  # what they are, for the log

    @abstractmethod
    def sums(self, observations: Observations) -> Sums:
        """The contribution of one chunk of observations."""

    @abstractmethod
    def normal_equations(self, sums: Sums) -> NormalEquations: ...

    @abstractmethod
    def prior_root(self, kernel: Kernel) -> PriorRoot: ...

    @abstractmethod
    def learn(self, kernel: Kernel, equations: NormalEquations) -> "BasisPosterior":
        """The posterior with the most likely hyperparameters, starting from those of `kernel`."""

    @abstractmethod
    def features(self, points: Tensor) -> Tensor:
        """φⱼ(x), with shape (n, size)."""

    @abstractmethod
    def gradient(self, coefficients: Tensor, points: Tensor) -> Tensor:
        """Σⱼ θⱼ∇φⱼ(x), with shape (n, d)."""

    @abstractmethod
    def project_gradients(self, points: Tensor, weighted: Tensor) -> Tensor:
        """Σₙ ∇φⱼ(xₙ)·gₙ, with shape (size,): the adjoint of `gradient`."""

    @abstractmethod
    def missing_variance(self, kernel: Kernel, points: Tensor) -> Tensor:
        """The part of the prior variance that the basis cannot represent, with shape (n,)."""

    def values(self, columns: Tensor, points: Tensor) -> Tensor:
        """Σⱼ θⱼφⱼ(x) for each column of coefficients, with shape (n, columns)."""
        chunks = row_chunks(len(points), self.size, self.device)
        return torch.cat([self.features(take(points, rows)) @ columns for rows in chunks])

    def values_on_grid(self, columns: Tensor, grids: Sequence[Tensor]) -> Tensor:
        """Likewise on a product of grids, with shape (columns, *grid sizes)."""
        values = self.values(columns, grid_points(grids))
        return values.mT.reshape(-1, *(len(grid) for grid in grids))

    def accumulate(self, observations: Iterable[Observations]) -> Sums:
        return reduce(Sums.__add__, (self.sums(chunk.to(self.device)) for chunk in observations))

    def fit(self, observations: Iterable[Observations], *, learn: bool = False) -> "BasisPosterior":
        equations = self.normal_equations(self.accumulate(observations))
        if learn:
            return self.learn(self.kernel, equations)
        return BasisPosterior(self, self.kernel, equations)


class BasisPosterior(Posterior):
    """The posterior of the coefficients θ.

    Its covariance is H⁻¹(Λ⁻¹ + C)H⁻¹, with H = Λ⁻¹ + G, Λ the prior covariance and C the
    covariance of the noise in b. For independent noise of the stated variances C = G, and
    this is H⁻¹. `use_scores` brings in an estimate of C that needs no such assumption.
    """

    def __init__(self, solver: BasisSolver, kernel: Kernel, equations: NormalEquations) -> None:
        self.solver, self.kernel = solver, kernel
        self.prior = solver.prior_root(kernel)
        precision = self.prior.transposed_times(self.prior.transposed_times(equations.gram).mT)
        self.factor = cholesky(precision.diagonal_scatter(precision.diagonal() + 1))
        self._whitened = solve_lower(
            self.factor, self.prior.transposed_times(equations.projection.unsqueeze(1))
        )
        self.coefficients = self._unwhiten(self._whitened).squeeze(1)
        self._scores: Tensor | None = None
        self._margin = 0.0

    def describe(self) -> str:
        return f"{self.solver.size} {self.solver.functions}"

    def log_evidence(self) -> Tensor:
        """The log marginal likelihood, up to terms that do not depend on the kernel."""
        return 0.5 * self._whitened.square().sum() - self.factor.diagonal().log().sum()

    def sample(self, count: int, rng: np.random.Generator) -> Tensor:
        """Random coefficients for independent noise, with shape (size, count)."""
        noise = standard_normal((self.solver.size, count), rng, self.factor)
        return self.coefficients.unsqueeze(1) + self._unwhiten(noise)

    def covariance_times(self, columns: Tensor) -> Tensor:
        """H⁻¹ times columns of shape (size, count)."""
        return self._unwhiten(solve_lower(self.factor, self.prior.transposed_times(columns)))

    def use_scores(self, scores: Tensor, margin: float) -> None:
        """Take C = SSᵀ, each column of S being an independent part of the noise; add margin·H⁻¹."""
        self._scores, self._margin = self.prior.transposed_times(scores), margin

    def mean(self, points: Tensor) -> Tensor:
        return self.solver.values(self.coefficients.unsqueeze(1), points).squeeze(1)

    def mean_on_grid(self, grids: Sequence[Tensor]) -> Tensor:
        return self.solver.values_on_grid(self.coefficients.unsqueeze(1), grids).squeeze(0)

    def gradient(self, points: Tensor) -> Tensor:
        return self.solver.gradient(self.coefficients, points)

    def covariance(self, points: Tensor) -> Tensor:
        identity = torch.eye(self._noise_size(), dtype=torch.float64, device=self.solver.device)
        root = self.solver.values(self._spread(identity), points)
        return root @ root.mT + torch.diag(self.solver.missing_variance(self.kernel, points))

    def deviations(self, grids: Sequence[Tensor], count: int, rng: np.random.Generator) -> Tensor:
        noise = standard_normal((self._noise_size(), count), rng, self.factor)
        draws = self.solver.values_on_grid(self._spread(noise), grids)
        missing = self.solver.missing_variance(self.kernel, grid_points(grids)).sqrt()
        rest = missing * standard_normal((count, len(missing)), rng, missing)
        return draws + rest.reshape(draws.shape)

    def _noise_size(self) -> int:
        size = self.solver.size
        return size if self._scores is None else 2 * size + self._scores.shape[1]

    def _spread(self, noise: Tensor) -> Tensor:
        """Turn columns of standard normal numbers into deviations of the coefficients."""
        if self._scores is None:
            return self._unwhiten(noise)
        size = self.solver.size
        plain, of_prior, of_scores = noise.split([size, size, self._scores.shape[1]])
        robust = solve_lower(self.factor, of_prior + self._scores @ of_scores)
        return self._unwhiten(robust + self._margin**0.5 * plain)

    def _unwhiten(self, columns: Tensor) -> Tensor:
        return self.prior.times(torch.linalg.solve_triangular(self.factor.mT, columns, upper=True))
