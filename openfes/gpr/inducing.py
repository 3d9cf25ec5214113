"""The sparse solver of Mones et al. (2016), section 3.3, and ways to place its inducing points."""

import hashlib
import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import torch
from scipy.cluster.vq import kmeans2
from torch import Tensor

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh
from openfes.gpr.basis import BasisPosterior, BasisSolver, NormalEquations, PriorRoot
from openfes.gpr.devices import CPU, cholesky, row_chunks, solve_lower, tensor
from openfes.gpr.hyperparameters import maximise
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations, Sums

_JITTER = 1e-9  # a smooth kernel makes K(U, U) singular to machine precision
_ROUNDING = 1e-15  # the rounding error of the summed normal matrix, as a share of its trace


def grid_inducing_points(axes: Sequence[Axis], per_axis: int) -> Floats:
    """Return inducing points on an even grid over the axes.

    Args:
        axes: The d axes.
        per_axis: The number of points along each axis.

    Returns:
        The points, as an array with shape (per_axisᵈ, d), in the units of the axes.

    Examples:
        >>> grid_inducing_points([Axis("x", 0, 1), Axis("y", 0, 2)], per_axis=2).tolist()
        [[0.0, 0.0], [0.0, 2.0], [1.0, 0.0], [1.0, 2.0]]
    """
    return mesh([axis.points(per_axis) for axis in axes]).reshape(-1, len(axes))


def kmeans_inducing_points(axes: Sequence[Axis], samples: Floats, count: int) -> Floats:
    """Return inducing points that follow the samples, as the centres of k-means clusters.

    Distances are measured in shares of each axis's span. A periodic axis is treated as a circle, so
    a cluster may cross its ends. The same samples always give the same points.

    Args:
        axes: The d axes.
        samples: The observed points, as a numpy array with shape (n, d), in the units of the axes.
        count: The number of inducing points. There are fewer if fewer samples are distinct.

    Returns:
        The points, as an array with shape (at most count, d), in the units of the axes.

    Examples:
        >>> samples = np.random.default_rng(0).uniform(0, 1, size=(500, 2))
        >>> kmeans_inducing_points([Axis("x", 0, 1), Axis("y", 0, 1)], samples, 20).shape
        (20, 2)
    """
    fractions = (samples - [axis.lower for axis in axes]) / [axis.span for axis in axes]
    periodic = np.array([axis.periodic for axis in axes])
    turns = math.tau * fractions[:, periodic]
    circles = np.hstack([np.cos(turns), np.sin(turns)]) / math.tau
    embedded = np.unique(np.hstack([fractions[:, ~periodic], circles]), axis=0)
    first = np.random.default_rng(0).permutation(embedded)[:count]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")  # it keeps its place
        centres, _ = kmeans2(embedded, first, iter=8, minit="matrix")
    straight, circles = np.hsplit(centres, [np.count_nonzero(~periodic)])
    cosines, sines = np.hsplit(circles, 2)
    fractions = np.empty((len(centres), len(axes)))
    fractions[:, ~periodic] = straight
    fractions[:, periodic] = np.arctan2(sines, cosines) / math.tau % 1
    points: Floats = fractions * [axis.span for axis in axes] + [axis.lower for axis in axes]
    return points


class InducingSolver(BasisSolver):
    """A sparse solver for many observations in any number of dimensions.

    It represents the function by its values at some inducing points U. The basis is k(x, U)·L⁻ᵀ,
    where K(U, U) = LLᵀ. The cost of each observation grows as the square of the number of inducing
    points.

    The basis keeps the kernel that the solver was made with. Another kernel acts only through its
    covariance at U, so amplitudes and lengths can be learnt without summing the data again.

    Args:
        kernel: The kernel of the prior.
        points: The inducing points, as a numpy array with shape (size, d), in the units of the
            axes. `grid_inducing_points` and `kmeans_inducing_points` make such arrays.
        device: The torch device on which to work. The default is the CPU.

    Examples:
        Recover sin x from 500 of its slopes.

        >>> axes = [Axis.angle("x")]
        >>> x = torch.linspace(-3, 3, 500, dtype=torch.float64).unsqueeze(1)
        >>> slopes = Observations(x, x.cos(), torch.full_like(x, 0.1**2))
        >>> kernel = Kernel.additive(axes, amplitudes={1: 1.0}, lengths=[1.0])
        >>> posterior = InducingSolver(kernel, grid_inducing_points(axes, 16)).fit([slopes])
        >>> low, high = posterior.mean(torch.tensor([[-1.57], [1.57]], dtype=torch.float64))
        >>> round(float(high - low), 2)
        2.0
    """

    functions = "inducing points"

    def __init__(self, kernel: Kernel, points: Floats, device: torch.device = CPU) -> None:
        self.kernel, self.device = kernel, device
        self.size = len(points)
        self._inducing = tensor(points, device)
        self._factor = self._factorise(kernel)
        self._fingerprint = hashlib.sha256(repr(kernel).encode() + points.tobytes()).hexdigest()

    def sums(self, observations: Observations) -> Sums:
        gram = self._factor.new_zeros(self.size, self.size)
        projection = self._factor.new_zeros(self.size)
        for rows, design in self._designs(observations.points, observations.are_gradients):
            scale = observations.variances[rows].flatten().rsqrt()
            design = design.mul_(scale.unsqueeze(1))
            gram.addmm_(design.mT, design)
            projection.addmv_(design.mT, scale * observations.measured[rows].flatten())
        return Sums(self._fingerprint, {"gram": gram, "projection": projection})

    def normal_equations(self, sums: Sums) -> NormalEquations:
        # Whitening magnifies the rounding in the sums, so a ridge of that size goes in first.
        gram = sums.parts["gram"]
        gram = gram.diagonal_scatter(gram.diagonal() + _ROUNDING * gram.diagonal().sum())
        gram = solve_lower(self._factor, solve_lower(self._factor, gram).mT)
        return NormalEquations((gram + gram.mT) / 2, self._whiten(sums.parts["projection"]))

    def prior_root(self, kernel: Kernel) -> PriorRoot:
        return PriorRoot(solve_lower(self._factor, self._factorise(kernel)))

    def learn(self, kernel: Kernel, equations: NormalEquations) -> BasisPosterior:
        def evidence(trial: Kernel) -> Tensor:
            return BasisPosterior(self, trial, equations).log_evidence()

        return BasisPosterior(self, maximise(evidence, kernel, iterations=15), equations)

    def features(self, points: Tensor) -> Tensor:
        return solve_lower(self._factor, self.kernel.covariance(self._inducing, points)).mT

    def gradient(self, coefficients: Tensor, points: Tensor) -> Tensor:
        alpha = torch.linalg.solve_triangular(
            self._factor.mT, coefficients.unsqueeze(1), upper=True
        )
        pieces = [design @ alpha for _, design in self._designs(points, gradients=True)]
        return torch.cat(pieces).reshape(points.shape)

    def project_gradients(self, points: Tensor, weighted: Tensor) -> Tensor:
        total = points.new_zeros(self.size)
        for rows, design in self._designs(points, gradients=True):
            total.addmv_(design.mT, weighted[rows].flatten())
        return self._whiten(total)

    def differentiated(self, columns: Tensor, axis: int) -> Tensor:
        slopes = self.kernel.gradient_covariance(self._inducing, self._inducing).select(1, axis)
        return solve_lower(self._factor, solve_lower(self._factor, slopes).mT) @ columns

    def missing_variance(self, kernel: Kernel, points: Tensor) -> Tensor:
        factor, pieces = self._factorise(kernel), []
        for rows in row_chunks(len(points), self.size, self.device):
            explained = solve_lower(factor, kernel.covariance(self._inducing, points[rows]))
            pieces.append(kernel.variance - explained.square().sum(dim=0))
        return torch.cat(pieces).clamp(min=0)

    def _factorise(self, kernel: Kernel) -> Tensor:
        return cholesky(kernel.covariance(self._inducing, self._inducing), _JITTER)

    def _whiten(self, vector: Tensor) -> Tensor:
        return solve_lower(self._factor, vector.unsqueeze(1)).squeeze(1)

    def _designs(self, points: Tensor, gradients: bool) -> Iterator[tuple[slice, Tensor]]:
        """Yield chunks of rows, with the covariance of their values or gradients with f(U)."""
        covariance = self.kernel.gradient_covariance if gradients else self.kernel.covariance
        for rows in row_chunks(len(points), 2 * self.size * points.shape[1], self.device):
            yield rows, covariance(points[rows], self._inducing).reshape(-1, self.size)
