"""The shape of a hill, and sums of hills, shared by the biases and by the estimators."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis

_CHUNK_ELEMENTS = 1 << 20


def hill_profile(
    axis: Axis, points: Floats, centre: float | Floats, width: float | Floats
) -> Floats:
    """A Gaussian of unit height along one axis, with its two nearest images.

    On a periodic axis the images are one period away. On a bounded one they are
    mirrored in the bounds, so that evenly spread hills add up to a constant right
    up to the walls. Several centres give one row each, and may have a column of widths.
    """
    if axis.periodic:
        images = (centre, centre - axis.span, centre + axis.span)
    else:
        images = (centre, 2 * axis.lower - centre, 2 * axis.upper - centre)
    offsets = points - np.array(images)[..., np.newaxis]
    profile: Floats = np.exp(offsets * offsets * (-0.5 / width**2)).sum(axis=0)
    return profile


@dataclass(frozen=True)
class Hills:
    """The hills of one group of CVs, with the heights that were added to the bias."""

    centres: Floats  # (hills, dimensions)
    heights: Floats  # (hills,), kJ/mol
    widths: tuple[float, ...]
    bias_factor: float | None  # None for plain metadynamics
    moments: Floats | None = None  # when each fell, as a share of the run; None if evenly spread

    def profiles(self, axis: Axis, index: int, points: Floats, rows: slice) -> Floats:
        """The shape of some hills along their axis number `index`, (hills, points)."""
        return hill_profile(axis, points, self.centres[rows, index], self.widths[index])

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        """The bias on a grid. A hill factorises over the axes, so the sum is a matrix product."""
        shape = [len(grid) for grid in grids]
        half = len(axes) // 2
        total = np.zeros((math.prod(shape[:half]), math.prod(shape[half:])))
        size = max(1, _CHUNK_ELEMENTS // max(total.shape))
        for start in range(0, len(self.heights), size):
            rows = slice(start, start + size)
            heights = self.heights[rows]
            sides = [heights[:, None], np.ones((len(heights), 1))]
            for index, axis in enumerate(axes):
                profile, side = self.profiles(axis, index, grids[index], rows), int(index >= half)
                product = sides[side][:, :, None] * profile[:, None, :]
                sides[side] = product.reshape(len(heights), -1)
            total += sides[0].T @ sides[1]
        return total.reshape(shape)

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """Their sum on a grid, averaged over each of `count` equal slices of the run."""
        earlier = np.zeros([len(grid) for grid in grids])
        for start, stop in pairwise(np.linspace(0, 1, count + 1)):
            new = self.between(start, stop)
            yield earlier + new.averaged(start, stop).summed(axes, grids)
            earlier += new.summed(axes, grids)

    def averaged(self, start: float, stop: float) -> Self:
        """Hills that sum to the mean bias between two moments."""
        shares = np.clip((stop - self.timing()) / (stop - start), 0, 1)
        return replace(self, heights=shares * self.heights)

    def between(self, start: float, stop: float) -> Self:
        """Those that fell after one moment, and no later than another."""
        return self.part(slice(*np.searchsorted(self.timing(), [start, stop], side="right")))

    def part(self, rows: slice) -> Self:
        centres, heights, moments = self.centres[rows], self.heights[rows], self.timing()[rows]
        return replace(self, centres=centres, heights=heights, moments=moments)

    def settled(self) -> float:
        """The moment since which their shape has stayed the same."""
        return 0.0

    def timing(self) -> Floats:
        count = len(self.heights)
        return np.linspace(0, 1, count + 1)[1:] if self.moments is None else self.moments


@dataclass(frozen=True, kw_only=True)
class FittedBias(Hills):
    """Hills whose sum has since been replaced by minus a fitted surface, which `bias` gives."""

    bias: Callable[[Sequence[Axis], Sequence[Floats]], Floats]

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        return self.bias(axes, grids)
