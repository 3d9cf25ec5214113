"""A model of how the noise in the gradients varies over the domain."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.gpr.basis import BasisSolver
from openfes.gpr.devices import cholesky, row_chunks, tensor

_MAX_ORDER = 4  # the highest total order of the harmonics in ln σ², up to four dimensions
# A penalty pulls the model towards uniform noise. For each harmonic, it weighs as much as this
# number of samples times the square of the harmonic's order.
_RIDGE = 30.0
_ITERATIONS = 8  # steps of Fisher scoring
# Where the noise is high the function tends to be sharp too, as at a steric clash. Giving
# such places the low weight that their noise alone calls for lets the prior smooth them away,
# so the weights follow only this power of the variance.
_VARIANCE_POWER = 0.35
_MAX_LOG_RATIO = 4.0  # ln σ² stays this close to ln `level`, also where there are no samples


@dataclass(frozen=True)
class NoiseModel:
    """The variance by which each gradient component is weighted, as a function of the point.

    The variance must be smooth. The noise of successive samples partly cancels, and weights that
    jump from one sample to the next would spoil the cancellation.
    """

    frequencies: Tensor  # (d, harmonics)
    coefficients: Tensor  # (2·harmonics, d): of ln σ² − ln `level`
    level: Tensor  # (d,): the overall variance along each axis

    @classmethod
    def fit(cls, axes: Sequence[Axis], points: Tensor, residuals: Tensor) -> "NoiseModel":
        """Fit the model to the `residuals` of the gradients at `points`, both with shape (n, d).

        The fit is a gamma regression of the squared residuals on low harmonics, by Fisher scoring.
        """
        harmonics = _low_harmonics(len(axes))
        scales = [math.tau / (axis.span * (1 if axis.periodic else 2)) for axis in axes]
        frequencies = (tensor(harmonics, points.device) * tensor(scales, points.device)).mT
        features = _features(points, frequencies)
        orders = [max(1e-2, sum(map(abs, harmonic))) ** 2 for harmonic in harmonics]
        penalty = _RIDGE * tensor(orders * 2, points.device)
        factor = cholesky(features.mT @ features + torch.diag(penalty))
        level = residuals.square().mean(dim=0) + 1e-200
        squares = residuals.square() / level
        coefficients = points.new_zeros(len(penalty), len(axes))
        for _ in range(_ITERATIONS):
            excess = (
                squares
                * torch.exp(-(features @ coefficients).clamp(-_MAX_LOG_RATIO, _MAX_LOG_RATIO))
                - 1
            )
            slope = features.mT @ excess - penalty.unsqueeze(1) * coefficients
            step = torch.cholesky_solve(slope, factor)
            coefficients = coefficients + step / (features @ step).abs().amax(dim=0).clamp(min=1)
        return cls(frequencies, coefficients, level)

    def variances(self, points: Tensor) -> Tensor:
        """Return the variance of each gradient component at some points, with shape (n, d).

        Any smooth weights are valid, so single precision is enough for the variation in space.
        """
        cosine, sine = self.coefficients.float().chunk(2)
        logs = []
        for rows in row_chunks(len(points), len(cosine), points.device):
            phases = (points[rows] @ self.frequencies).float()
            logs.append(torch.addmm(phases.cos() @ cosine, phases.sin(), sine))
        return (
            self.level
            * (_VARIANCE_POWER * torch.cat(logs).clamp(-_MAX_LOG_RATIO, _MAX_LOG_RATIO)).exp()
        )

    def score(self, solver: BasisSolver, draw: Tensor, points: Floats, gradients: Floats) -> Tensor:
        """Return b − Gθ for some samples, where θ is the `draw` of the coefficients."""
        places = tensor(points, solver.device)
        residuals = tensor(gradients, solver.device) - solver.gradient(draw, places)
        return solver.project_gradients(places, residuals / self.variances(places))

    def scaled(self, factors: Tensor) -> "NoiseModel":
        """Return the model with the variance along each axis multiplied by its factor."""
        return replace(self, level=self.level * factors)


def _low_harmonics(dimensions: int) -> list[list[int]]:
    """Return the constant and the low harmonics in at most two axes, with one of each pair ±n."""
    found = {(0,) * dimensions}
    order = _MAX_ORDER if dimensions <= 4 else 2
    for a, b in itertools.combinations_with_replacement(range(dimensions), 2):
        for first, second in itertools.product(range(1, order + 1), range(-order, order + 1)):
            if first + abs(second) <= order and (a != b or second == 0):
                harmonic = [0] * dimensions
                harmonic[a] += first
                harmonic[b] += second
                found.add(tuple(harmonic))
    return [list(harmonic) for harmonic in sorted(found)]


def _features(points: Tensor, frequencies: Tensor) -> Tensor:
    phases = points @ frequencies
    return torch.cat([phases.cos(), phases.sin()], dim=1)
