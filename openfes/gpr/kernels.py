"""Squared-exponential and Matérn kernels on periodic, bounded and mixed domains."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import torch
from torch import Tensor

from openfes.core.axis import Axis
from openfes.core.errors import InputError

Scalar = float | Tensor  # a tensor only while the marginal likelihood is being differentiated

# The Matérn correlation of order ν is this polynomial in t = √(2νq), times e^(−t).
_MATERN_POLYNOMIALS = {
    0.5: (1.0,),
    1.5: (1.0, 1.0),
    2.5: (1.0, 1.0, 1 / 3),
    3.5: (1.0, 1.0, 2 / 5, 1 / 15),
    4.5: (1.0, 1.0, 3 / 7, 2 / 21, 1 / 105),
}


@dataclass(frozen=True)
class Term:
    """One summand of a kernel: a function of some of the axes, with a length for each."""

    axes: tuple[int, ...]
    amplitude: Scalar
    lengths: tuple[Scalar, ...]
    least_amplitude: float = 0.0  # learning stops here


@dataclass(frozen=True)
class Kernel:
    """k(x, y) = Σ σ² g(q) over the terms, with q = Σ (Δ/l)² over a term's axes.

    On a periodic axis Δ is the chord, 2 sin((x − y)/2) for a period of 2π. The profile g
    is exp(−q/2) for infinite `smoothness`, and the Matérn function of that order otherwise.
    """

    axes: tuple[Axis, ...]
    terms: tuple[Term, ...]
    smoothness: float = 3.5

    def __post_init__(self) -> None:
        if self.smoothness not in (2.5, 3.5, 4.5, math.inf):
            raise InputError("the smoothness of a kernel must be 2.5, 3.5, 4.5 or infinite.")

    @classmethod
    def additive(
        cls,
        axes: Sequence[Axis],
        amplitudes: dict[int, float],
        lengths: Sequence[float],
        smoothness: float = 3.5,
    ) -> "Kernel":
        """A term on every set of n axes, for each order n in `amplitudes`."""
        terms = tuple(
            Term(subset, amplitude, tuple(lengths[axis] for axis in subset))
            for order, amplitude in amplitudes.items()
            for subset in combinations(range(len(axes)), order)
        )
        return cls(tuple(axes), terms, smoothness)

    @property
    def variance(self) -> float:
        return sum(float(term.amplitude) ** 2 for term in self.terms)

    def describe(self) -> str:
        def term_text(term: Term) -> str:
            lengths = zip(term.axes, term.lengths, strict=True)
            shown = ", ".join(f"{self.axes[axis].name} {length:.3g}" for axis, length in lengths)
            return f"amplitude {term.amplitude:.3g} with lengths ({shown})"

        return " + ".join(map(term_text, self.terms))

    def log_parameters(self) -> list[float]:
        """The logarithm of each term's amplitude and then its lengths."""
        return [math.log(value) for term in self.terms for value in (term.amplitude, *term.lengths)]

    def with_parameters(self, values: Sequence[Scalar]) -> "Kernel":
        """The inverse of `log_parameters`, apart from the logarithm."""
        remaining = iter(values)
        terms = tuple(
            replace(
                term, amplitude=next(remaining), lengths=tuple(next(remaining) for _ in term.axes)
            )
            for term in self.terms
        )
        return replace(self, terms=terms)

    def covariance(self, left: Tensor, right: Tensor) -> Tensor:
        """Cov[f(x), f(y)], with shape (n, m), for points of shape (n, d) and (m, d)."""
        total = left.new_zeros(len(left), len(right))
        for term, q, _, _ in self._geometry(left, right, order=0):
            total = total + term.amplitude**2 * self._profile(q, 0)
        return total

    def gradient_covariance(self, left: Tensor, right: Tensor) -> Tensor:
        """Cov[∇f(x), f(y)], with shape (n, d, m)."""
        total = left.new_zeros(len(left), len(self.axes), len(right))
        for term, q, slopes, _ in self._geometry(left, right, order=1):
            profile = term.amplitude**2 * self._profile(q, 1)
            for axis, slope in slopes.items():
                total.select(1, axis).addcmul_(profile, slope)
        return total

    def gradient_gradient_covariance(self, left: Tensor, right: Tensor) -> Tensor:
        """Cov[∇f(x), ∇f(y)], with shape (n, d, m, d)."""
        count = len(self.axes)
        blocks = [[left.new_zeros(len(left), len(right))] * count for _ in range(count)]
        for term, q, slopes, curvatures in self._geometry(left, right, order=2):
            first, second = (term.amplitude**2 * self._profile(q, order) for order in (1, 2))
            for a in term.axes:
                blocks[a][a] = blocks[a][a] - first * curvatures[a]
                for b in term.axes:
                    blocks[a][b] = blocks[a][b] - second * slopes[a] * slopes[b]
        return torch.stack([torch.stack(row, dim=-1) for row in blocks], dim=1)

    def _geometry(
        self, left: Tensor, right: Tensor, order: int
    ) -> Iterator[tuple[Term, Tensor, dict[int, Tensor], dict[int, Tensor]]]:
        """Each term with q and, up to `order`, its first and second derivatives in x by axis."""
        squares = [
            _squared_distance(axis, left.select(1, index), right.select(1, index), order)
            for index, axis in enumerate(self.axes)
        ]
        for term in self.terms:
            scaled = [
                {
                    a: squares[a][n] / length**2
                    for a, length in zip(term.axes, term.lengths, strict=True)
                }
                if n <= order
                else {}
                for n in range(3)
            ]
            first, *rest = scaled[0].values()
            yield term, sum(rest, first), scaled[1], scaled[2]

    def _profile(self, q: Tensor, derivative: int) -> Tensor:
        """g(q), or a derivative of it. That of a Matérn function is one of lower order."""
        nu = self.smoothness
        if math.isinf(nu):
            return (-0.5) ** derivative * torch.exp(-0.5 * q)
        factor = math.prod(-nu / (2 * (nu - n)) for n in range(1, derivative + 1))
        t = torch.sqrt(2 * nu * q + 1e-30)  # the root has no slope at exactly 0
        polynomial: Scalar = 0.0
        for coefficient in reversed(_MATERN_POLYNOMIALS[nu - derivative]):
            polynomial = polynomial * t + factor * coefficient
        return polynomial * torch.exp(-t)


def _squared_distance(axis: Axis, left: Tensor, right: Tensor, order: int) -> list[Tensor]:
    """Δ² between all pairs, and its derivatives in the left point up to `order`."""
    delta = left.unsqueeze(1) - right.unsqueeze(0)
    if not axis.periodic:
        return [delta * delta, 2 * delta, delta.new_full((1, 1), 2.0)]
    radius = axis.span / math.tau
    angle = delta / radius
    results = [(2 * radius * torch.sin(angle / 2)) ** 2]
    if order >= 1:
        results.append(2 * radius * torch.sin(angle))
    if order >= 2:
        results.append(2 * torch.cos(angle))
    return results
