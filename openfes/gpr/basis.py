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

from openfes.gpr.devices import cholesky, row_chunks, solve_lower, standard_normal
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations, Sums
from openfes.gpr.solver import Posterior, Solver, grid_points


@dataclass(frozen=True)
class NormalEquations:
    """The matrix G and the vector b, through which observations act on the coefficients."""

    gram: Tensor  # G, (size, size)
    projection: Tensor  # b, (size,)

    def scaled(self, factor: float) -> "NormalEquations":
        """Return the equations of the same observations with all weights times `factor`."""
        return NormalEquations(factor * self.gram, factor * self.projection)


@dataclass(frozen=True)
class PriorRoot:
    """A square root R of the prior covariance RRᵀ of the coefficients.

    `root` is the matrix R, or only its diagonal if R is diagonal.
    """

    root: Tensor

    def times(self, columns: Tensor) -> Tensor:
        """Return R times `columns`, which has shape (size, count)."""
        return self.root.unsqueeze(1) * columns if self.root.ndim == 1 else self.root @ columns

    def transposed_times(self, columns: Tensor) -> Tensor:
        """Return Rᵀ times `columns`, which has shape (size, count)."""
        return self.root.unsqueeze(1) * columns if self.root.ndim == 1 else self.root.mT @ columns


class BasisSolver(Solver):
    """A solver that writes the function as Σ θⱼφⱼ(x), with a fixed set of basis functions φⱼ.

    Observations enter only through sums of a fixed size, so memory does not grow with their number.
    Most users need only `fit`. The other methods are its steps, and take float64 tensors on the
    solver's device.

    Attributes:
        size: The number of basis functions.
        functions: What the basis functions are, in a few words for a log.
    """

    size: int
    functions: str

    @abstractmethod
    def sums(self, observations: Observations) -> Sums:
        """Return the sums that stand for one batch of observations.

        Args:
            observations: The batch, in float64 on the solver's device.
        """

    @abstractmethod
    def normal_equations(self, sums: Sums) -> NormalEquations:
        """Return G = ΦᵀWΦ and b = ΦᵀWy for the observations y, with weights W = 1/variance.

        Args:
            sums: The sums of the observations, from `sums` or `accumulate`.
        """

    @abstractmethod
    def prior_root(self, kernel: Kernel) -> PriorRoot:
        """Return a square root of the prior covariance of the coefficients θ.

        Args:
            kernel: The kernel of the prior. Its amplitudes and lengths may differ from those of the
                solver's own kernel.
        """

    @abstractmethod
    def learn(self, kernel: Kernel, equations: NormalEquations) -> "BasisPosterior":
        """Return the posterior whose amplitudes and lengths maximise the marginal likelihood.

        Args:
            kernel: The kernel at which the search starts.
            equations: The normal equations of the observations.
        """

    @abstractmethod
    def features(self, points: Tensor) -> Tensor:
        """Return the basis functions φⱼ(x) at some points, with shape (n, size).

        Args:
            points: The points x, with shape (n, d), in the units of the axes.
        """

    @abstractmethod
    def gradient(self, coefficients: Tensor, points: Tensor) -> Tensor:
        """Return the gradient Σⱼ θⱼ∇φⱼ(x) at some points, with shape (n, d).

        Args:
            coefficients: The coefficients θ, with shape (size,).
            points: The points x, with shape (n, d), in the units of the axes.
        """

    @abstractmethod
    def project_gradients(self, points: Tensor, weighted: Tensor) -> Tensor:
        """Return Σₙ ∇φⱼ(xₙ)·gₙ, with shape (size,). This is the adjoint of `gradient`.

        Args:
            points: The points xₙ, with shape (n, d), in the units of the axes.
            weighted: The vectors gₙ, with shape (n, d), such as gradients over their variances.
        """

    @abstractmethod
    def differentiated(self, columns: Tensor, axis: int) -> Tensor:
        """Turn sums Σₙ yₙφⱼ(xₙ) into the sums Σₙ yₙ∂φⱼ(xₙ), as nearly as the basis allows.

        Args:
            columns: One set of sums in each column, with shape (size, count).
            axis: The index of the axis along which to differentiate.
        """

    @abstractmethod
    def missing_variance(self, kernel: Kernel, points: Tensor) -> Tensor:
        """Return the part of the prior variance that the basis cannot represent, with shape (n,).

        Args:
            kernel: The kernel of the prior.
            points: The points, with shape (n, d), in the units of the axes.
        """

    def values(self, columns: Tensor, points: Tensor) -> Tensor:
        """Return Σⱼ θⱼφⱼ(x) for several sets of coefficients, with shape (n, count).

        Args:
            columns: One set of coefficients θ in each column, with shape (size, count).
            points: The points x, with shape (n, d), in the units of the axes.
        """
        chunks = row_chunks(len(points), self.size, self.device)
        return torch.cat([self.features(points[rows]) @ columns for rows in chunks])

    def values_on_grid(self, columns: Tensor, grids: Sequence[Tensor]) -> Tensor:
        """Return Σⱼ θⱼφⱼ(x) on a grid, with shape (count, *grid sizes).

        Args:
            columns: One set of coefficients θ in each column, with shape (size, count).
            grids: The points along each of the d axes. The grid is every combination of them.
        """
        values = self.values(columns, grid_points(grids))
        return values.mT.reshape(-1, *(len(grid) for grid in grids))

    def accumulate(self, observations: Iterable[Observations]) -> Sums:
        """Return the sums that stand for several batches of observations together.

        Args:
            observations: One or more batches, on any device.
        """
        return reduce(Sums.__add__, (self.sums(chunk.to(self.device)) for chunk in observations))

    def fit(self, observations: Iterable[Observations], *, learn: bool = False) -> "BasisPosterior":
        equations = self.normal_equations(self.accumulate(observations))
        return self.solve(self.kernel, equations, learn=learn)

    def solve(self, kernel: Kernel, equations: NormalEquations, *, learn: bool) -> "BasisPosterior":
        """Return the posterior, given the normal equations of some observations.

        Args:
            kernel: The kernel of the prior.
            equations: The normal equations.
            learn: Whether the kernel is only where the search of `learn` starts.
        """
        return self.learn(kernel, equations) if learn else BasisPosterior(self, kernel, equations)


class BasisPosterior(Posterior):
    """The posterior that `FourierSolver` and `InducingSolver` return.

    It is a Gaussian distribution of the coefficients θ of the basis, with the covariance H⁻¹(Λ⁻¹ +
    C)H⁻¹. Here Λ is the prior covariance, H = Λ⁻¹ + G, and C is the covariance of the noise in b.
    For independent noise of the stated variances C = G, and the covariance is H⁻¹. `use_scores`
    brings in an estimate of C that does not assume such noise.

    Args:
        solver: The solver that defines the basis.
        kernel: The kernel of the prior.
        equations: The normal equations G and b of the observations.

    Attributes:
        coefficients: The posterior mean of θ, with shape (size,).
        prior: The square root R of Λ.
        factor: The lower Cholesky factor of I + RᵀGR, with shape (size, size).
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
        """Return the log marginal likelihood, up to terms that do not depend on the kernel."""
        return 0.5 * self._whitened.square().sum() - self.factor.diagonal().log().sum()

    def sample(self, count: int, rng: np.random.Generator) -> Tensor:
        """Draw random coefficients, with shape (size, count), taking the noise as independent.

        Args:
            count: The number of draws.
            rng: The source of the random numbers.
        """
        noise = standard_normal((self.solver.size, count), rng, self.factor)
        return self.coefficients.unsqueeze(1) + self._unwhiten(noise)

    def covariance_times(self, columns: Tensor) -> Tensor:
        """Return H⁻¹, the covariance of the coefficients for independent noise, times a matrix.

        Args:
            columns: The matrix, with shape (size, count).
        """
        return self._unwhiten(solve_lower(self.factor, self.prior.transposed_times(columns)))

    def use_scores(self, scores: Tensor, margin: float) -> None:
        """Make `covariance` and `deviations` allow for correlated noise, by taking C = SSᵀ.

        Args:
            scores: The matrix S, with shape (size, blocks). Each column is the noise in b from one
                independent block of the observations.
            margin: The multiple of H⁻¹ to add to the covariance, as a guard where blocks are few.
        """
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
        """Return how many standard normal numbers `_spread` needs for one draw."""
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
        """Return R·L⁻ᵀ times `columns`, with L the Cholesky factor. H⁻¹ is RL⁻ᵀ(RL⁻ᵀ)ᵀ."""
        return self.prior.times(torch.linalg.solve_triangular(self.factor.mT, columns, upper=True))
