"""The shape of a hill, and sums of hills, shared by the biases and by the estimators."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis

_CHUNK_ELEMENTS = 1 << 20  # numbers in a temporary array, 8 MB, while hills are summed


def hill_profile(
    axis: Axis, points: Floats, centre: float | Floats, width: float | Floats
) -> Floats:
    """Return a Gaussian of unit height along one axis, plus its two nearest images.

    On a periodic axis the images are one period away. On a bounded axis they are mirrored in the
    bounds, so that evenly spread hills add up to a constant right up to the walls.

    `width` is the standard deviation. An array of centres gives a row for each centre, and `width`
    may then be a column with a width for each centre.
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
    """The hills of one group of CVs, in time order, with the heights that were added to the bias.

    A moment is a time as a share of the run, from 0 at its start to 1 at its end.
    """

    centres: Floats  # (hills, dimensions)
    heights: Floats  # (hills,), kJ/mol
    widths: tuple[float, ...]  # the standard deviation along each CV
    bias_factor: float | None  # None for plain metadynamics
    moments: Floats | None = None  # when each hill was added; None if they are evenly spread

    def profiles(self, axis: Axis, index: int, points: Floats, rows: slice) -> Floats:
        """Return the shape of the hills in `rows` along one CV, with shape (hills, points).

        `axis` is the axis of that CV, and `index` is its place within the group.
        """
        return hill_profile(axis, points, self.centres[rows, index], self.widths[index])

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        """Return the sum of the hills on the product of `grids`, in kJ/mol.

        A hill is a product of one profile for each axis. With the axes split into two halves, the
        sum over the hills is therefore one matrix product.
        """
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
        """Yield the bias on a grid, averaged over each of `count` equal spans of the run."""
        earlier = np.zeros([len(grid) for grid in grids])
        for start, stop in pairwise(np.linspace(0, 1, count + 1)):
            new = self.between(start, stop)
            yield earlier + new.averaged(start, stop).summed(axes, grids)
            earlier += new.summed(axes, grids)

    def averaged(self, start: float, stop: float) -> Self:
        """Return the hills, scaled so that they sum to the mean bias between two moments."""
        shares = np.clip((stop - self.timing()) / (stop - start), 0, 1)
        return replace(self, heights=shares * self.heights)

    def between(self, start: float, stop: float) -> Self:
        """Return the hills that were added after the moment `start`, and no later than `stop`."""
        return self.part(slice(*np.searchsorted(self.timing(), [start, stop], side="right")))

    def part(self, rows: slice) -> Self:
        """Return the hills in `rows`, which keep their moments."""
        centres, heights, moments = self.centres[rows], self.heights[rows], self.timing()[rows]
        return replace(self, centres=centres, heights=heights, moments=moments)

    def settled(self) -> float:
        """Return the moment since which all new hills have had the same shape."""
        return 0.0

    def timing(self) -> Floats:
        """Return the moment at which each hill was added."""
        count = len(self.heights)
        return np.linspace(0, 1, count + 1)[1:] if self.moments is None else self.moments


@dataclass(frozen=True, kw_only=True)
class FittedBias(Hills):
    """Hills whose sum was later replaced by minus a fitted surface.

    `bias(axes, grids)` returns that later bias on a grid, in kJ/mol.
    """

    bias: Callable[[Sequence[Axis], Sequence[Floats]], Floats]

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        return self.bias(axes, grids)
