"""Noise that varies over the domain and is correlated in time."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from openfes.core.axis import Axis
from openfes.gpr.devices import cholesky, row_chunks, take, tensor

_ORDER = 4  # the highest total order of the harmonics in ln σ²
_RIDGE = 30.0  # samples' worth of belief, per squared order, that the noise is uniform
_ITERATIONS = 8
# Where the noise is high the function tends to be sharp too, as at a steric clash. Giving
# such places the low weight that their noise alone calls for lets the prior smooth them away,
# so the weights follow only this power of the variance.
_TRUST = 0.35
_REACH = 4.0  # ln σ² stays this close to its mean, also where there are no samples


@dataclass(frozen=True)
class NoiseModel:
    """The variance by which each gradient component is weighted, as a function of the point.

    It must be smooth: the noise of successive samples partly cancels, and weights that
    jump from one sample to the next would spoil that.
    """

    frequencies: Tensor  # (d, harmonics)
    coefficients: Tensor  # (2·harmonics, d): of ln σ² − ln `level`
    level: Tensor  # (d,)

    @classmethod
    def fit(cls, axes: Sequence[Axis], points: Tensor, residuals: Tensor) -> "NoiseModel":
        """A gamma regression of the squared residuals, by Fisher scoring."""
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
            excess = squares * torch.exp(-(features @ coefficients).clamp(-_REACH, _REACH)) - 1
            slope = features.mT @ excess - penalty.unsqueeze(1) * coefficients
            step = torch.cholesky_solve(slope, factor)
            coefficients = coefficients + step / (features @ step).abs().amax(dim=0).clamp(min=1)
        return cls(frequencies, coefficients, level)

    def variances(self, points: Tensor) -> Tensor:
        """Shape (n, d). Any smooth weights are valid, so single precision does for their shape."""
        cosine, sine = self.coefficients.float().chunk(2)
        logs = []
        for rows in row_chunks(len(points), len(cosine), points.device):
            phases = (take(points, rows) @ self.frequencies).float()
            logs.append(torch.addmm(phases.cos() @ cosine, phases.sin(), sine))
        return self.level * (_TRUST * torch.cat(logs).clamp(-_REACH, _REACH)).exp()

    def scaled(self, factors: Tensor) -> "NoiseModel":
        return replace(self, level=self.level * factors)


def _low_harmonics(dimensions: int) -> list[list[int]]:
    """Those that involve at most two axes, one of each pair ±n, and the constant."""
    found = {(0,) * dimensions}
    order = _ORDER if dimensions <= 4 else 2
    for a, b in itertools.combinations_with_replacement(range(dimensions), 2):
        for first, second in itertools.product(range(1, order + 1), range(-order, order + 1)):
            if first + abs(second) <= order and (a != b or second == 0):
                found.add(tuple(first * (i == a) + second * (i == b) for i in range(dimensions)))
    return [list(harmonic) for harmonic in sorted(found)]


def _features(points: Tensor, frequencies: Tensor) -> Tensor:
    phases = points @ frequencies
    return torch.cat([phases.cos(), phases.sin()], dim=1)


def statistical_inefficiency(pieces: Sequence[Tensor]) -> Tensor:
    """How many samples are worth one independent one, for each column of zero-mean series.

    It compares the variance of sums over all windows of √n samples with that of single
    samples. Noise that oscillates partly cancels, and then the result is below 1.
    """
    count = sum(len(piece) for piece in pieces)
    length = max(1, min(math.isqrt(count), max(len(piece) for piece in pieces) // 4))
    windows = []
    for piece in (piece for piece in pieces if len(piece) >= length):
        totals = torch.cat([piece.new_zeros(1, piece.shape[1]), piece.cumsum(dim=0)])
        fitting = len(totals) - length
        windows.append(totals.narrow(0, length, fitting) - totals.narrow(0, 0, fitting))
    single = torch.cat(list(pieces)).square().mean(dim=0)
    ratio = (torch.cat(windows).square().mean(dim=0) / length + 1e-200) / (single + 1e-200)
    # A short series cannot show that its noise cancels.
    return ratio.clamp(min=1 / length)
