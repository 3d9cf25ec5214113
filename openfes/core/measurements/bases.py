"""Orthonormal functions along a CV, and the deposits of Green's function sampling."""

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

_FEWEST_PER_CELL = 20  # deposits in a cell of the late histogram, on average

# The thickness of the soft walls at the lower and the upper bound, in the unit of the CV. It is the
# standard deviation of a wall's Boltzmann factor, and 0 where there is no wall.
Walls = tuple[float, float]


def basis_size(axis: Axis, order: int) -> int:
    """Return the number of basis functions up to `order`, including the constant."""
    return 2 * order + 1 if axis.periodic else order + 1


def basis(axis: Axis, walls: Walls, points: Floats, order: int) -> Floats:
    """Return the basis functions up to `order` at some points, with shape (points, functions).

    They are Fourier terms on a periodic axis, and Legendre polynomials on a bounded axis. Each has
    a mean square of 1. The constant comes first, and a higher order only appends functions.

    The interval of the polynomials extends into the soft walls, where lengths are scaled by the
    wall's Boltzmann factor. A bias of −A, with A the free energy, then gives a flat histogram on
    the interval. So the bias need not cancel the walls, and cannot trap the CV inside a wall.
    """
    lengths, whole = points.clip(axis.lower, axis.upper) - axis.lower, axis.span
    for thickness, depth, sign in zip(
        walls, (axis.lower - points, points - axis.upper), (-1, 1), strict=True
    ):
        if thickness:
            margin = math.sqrt(math.pi / 2) * thickness
            entered = erf(depth.clip(min=0) / (math.sqrt(2) * thickness))
            lengths = lengths + margin * (1 - entered if sign < 0 else entered)
            whole = whole + margin
    fractions = (points - axis.lower) / axis.span if axis.periodic else lengths / whole
    if not axis.periodic:
        orders, scaled = np.arange(order + 1), 2 * fractions - 1
        if len(points) == 1:
            values = eval_legendre(orders, scaled[:, None])
        else:  # this recurrence loops in Python, which pays only for many points
            values = legendre.legvander(scaled, order)
        return np.asarray(values * np.sqrt(2 * orders + 1))
    phases = math.tau * np.outer(fractions, np.arange(1, order + 1))
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=-1).reshape(len(points), 2 * order)
    return np.column_stack([np.ones(len(points)), math.sqrt(2) * waves])


@dataclass(frozen=True, kw_only=True)
class Deposits(Hills):
    """The deposits of Green's function sampling, which are hills made of basis functions φₙ.

    The shape of a deposit along each axis is Σₙ φₙ(z)φₙ(centre), divided by the number of
    functions. The deposits sum to the bias, plus a constant.
    """

    orders: Floats  # the order of the basis when each deposit was made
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
        """Return the moment at which the order of the basis last rose, as a share of the run."""
        return float(self.timing()[self.orders.argmax()]) if len(self.heights) else 0

    def roughness(self, axes: Sequence[Axis], kT: float) -> float:
        """Return how much of the surface the basis misses, in the unit of `kT`.

        This is the RMS of −kT ln h about its mean, where h is the histogram of the late deposits:
        the second half of the time since the order last rose. The late deposits are split in two
        again. The two histograms share their deviation from flatness but not their noise, so their
        covariance leaves the noise out. The result is NaN while the deposits are too few.
        """
        late = self.between((1 + self.settled()) / 2, math.inf)
        if len(late.heights) < _FEWEST_PER_CELL * 2 ** len(axes):
            return math.nan
        finest = 2 * basis_size(axes[0], int(late.orders[-1]))
        affordable = int((len(late.heights) / _FEWEST_PER_CELL) ** (1 / len(axes)))
        bounds = [(axis.lower, axis.upper) for axis in axes]
        # A centre may be recorded a whole period away from the range of a periodic axis.
        centres = np.column_stack(list(map(Axis.wrap, axes, late.centres.T)))
        first, second = (
            np.log(np.histogramdd(half, min(finest, affordable), bounds)[0].ravel() + 0.5)
            for half in np.array_split(centres, 2)
        )
        return kT * math.sqrt(max(0.0, float(np.cov(first, second)[0, 1])))
