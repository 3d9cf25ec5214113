"""Orthonormal functions on a CV's domain, and the deposits that are made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from scipy.special import erf, eval_legendre

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.hills import Hills

_FEWEST_PER_CELL = 20  # deposits, in the late histogram

Walls = tuple[float, float]  # their thickness at the lower and the upper bound; 0 if there is none


def basis_size(axis: Axis, order: int) -> int:
    """The number of functions up to `order`, the constant included."""
    return 2 * order + 1 if axis.periodic else order + 1


def basis(axis: Axis, walls: Walls, points: Floats, order: int) -> Floats:
    """Fourier terms on a circle, and Legendre polynomials on an interval: (points, functions).

    Each has a mean square of 1. The constant comes first, and a higher order only appends.

    The interval runs on into the soft walls, squeezed by their Boltzmann factor. A flat
    histogram on it is then just what a bias of −A gives, so the bias need not cancel the walls,
    and cannot trap the CV in one.
    """
    lengths, whole = points.clip(axis.lower, axis.upper) - axis.lower, axis.span
    for thickness, depth, sign in zip(
        walls, (axis.lower - points, points - axis.upper), (-1, 1), strict=True
    ):
        if thickness:
            margin = math.sqrt(math.pi / 2) * thickness
            entered = erf(depth.clip(min=0) / (math.sqrt(2) * thickness))
            lengths, whole = lengths + margin * ((sign < 0) + sign * entered), whole + margin
    fractions = (points - axis.lower) / axis.span if axis.periodic else lengths / whole
    if not axis.periodic:
        orders, scaled = np.arange(order + 1), 2 * fractions - 1
        few = len(points) == 1  # the recurrence loops in Python, which pays only for many
        values = (
            eval_legendre(orders, scaled[:, None]) if few else legendre.legvander(scaled, order)
        )
        return np.asarray(values * np.sqrt(2 * orders + 1))
    phases = math.tau * np.outer(fractions, np.arange(1, order + 1))
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=-1).reshape(len(points), 2 * order)
    return np.column_stack([np.ones(len(points)), math.sqrt(2) * waves])


@dataclass(frozen=True, kw_only=True)
class Deposits(Hills):
    """Hills whose shape along each axis is Σₙ φₙ(z)φₙ(centre), over the number of functions.

    They sum to the bias of Green's function sampling, plus a constant.
    """

    orders: Floats  # of each deposit
    walls: Sequence[Walls]  # by CV

    def profiles(self, axis: Axis, index: int, points: Floats, rows: slice) -> Floats:
        orders = self.orders[rows].astype(int)
        highest = int(orders.max(initial=0))
        sizes = np.array([basis_size(axis, order) for order in range(highest + 1)])[orders, None]
        at_centres = basis(axis, self.walls[index], self.centres[rows, index], highest)
        at_centres *= (np.arange(at_centres.shape[1]) < sizes) / sizes
        return at_centres @ basis(axis, self.walls[index], points, highest).T

    def part(self, rows: slice) -> Self:
        return replace(super().part(rows), orders=self.orders[rows])

    def settled(self) -> float:
        return float(self.timing()[self.orders.argmax()]) if len(self.heights) else 0

    def roughness(self, axes: Sequence[Axis], kT: float) -> float:
        """The RMS of −kT ln of the late histogram, without its noise: what the order misses.

        The late deposits are those of the second half since the order last rose. Two halves of
        those share their deviation from a flat histogram, but not their noise.
        """
        late = self.between((1 + self.settled()) / 2, math.inf)
        if len(late.heights) < _FEWEST_PER_CELL * 2 ** len(axes):
            return math.nan
        finest = 2 * basis_size(axes[0], int(late.orders[-1]))
        affordable = int((len(late.heights) / _FEWEST_PER_CELL) ** (1 / len(axes)))
        bounds = [(axis.lower, axis.upper) for axis in axes]
        first, second = (
            np.log(np.histogramdd(half, min(finest, affordable), bounds)[0].ravel() + 0.5)
            for half in np.array_split(late.centres, 2)
        )
        return kT * math.sqrt(max(0.0, float(np.cov(first, second)[0, 1])))
