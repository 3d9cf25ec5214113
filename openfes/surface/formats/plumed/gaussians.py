"""Sums of Gaussians that are cut off as PLUMED cuts them off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Self

import numpy as np

from openfes.core.arrays import Floats, Indices
from openfes.core.axis import Axis
from openfes.core.measurements.hills import Hills

# PLUMED cuts a hill exp(−r²/2) off where r²/2 reaches this value, with r measured in widths.
CUTOFF = 6.25
CUTOFF_RADIUS = math.sqrt(2 * CUTOFF)  # widths


@dataclass(frozen=True, kw_only=True)
class PlumedHills(Hills):
    """Hills as PLUMED defines them: Gaussians of any covariance, cut off at about 3.5 widths.

    Attributes:
        roots: The lower Cholesky factor of each hill's covariance, with shape (hills, CVs, CVs).
        times: The time of each hill, as the file gives it.
        stretched: Whether each hill is lowered to reach 0 at the cutoff, and scaled to keep its
            height. Otherwise a hill drops to 0 in a step there.
        radius: The distance from its centre at which a hill is cut off, in widths.
        interval: The bounds of METAD's INTERVAL along a lone CV, beyond which the sum is constant.
    """

    roots: Floats
    times: Floats
    stretched: bool = True
    radius: float = CUTOFF_RADIUS
    interval: tuple[float, float] = (-math.inf, math.inf)

    def part(self, rows: slice) -> Self:
        return replace(super().part(rows), roots=self.roots[rows], times=self.times[rows])

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        """Return the sum of the hills on a grid, in kJ/mol.

        Each hill is added only to the patch of the grid that it reaches. A periodic axis is laid
        out over two periods, so that every patch is in one piece, and is folded back at the end.
        """
        grids = [grid.clip(*self.interval) for grid in grids]
        at_cutoff = math.exp(-0.5 * self.radius**2)
        unrolled_grids = [
            np.concatenate([grid, grid + axis.span]) if axis.periodic else grid
            for axis, grid in zip(axes, grids, strict=True)
        ]
        centres, reaches = self.centres.copy(), self.reaches()
        starts, stops = np.empty((2, *centres.shape), dtype=np.intp)
        for n, (axis, grid, unrolled) in enumerate(zip(axes, grids, unrolled_grids, strict=True)):
            if axis.periodic:
                reaches[:, n] = reaches[:, n].clip(max=axis.span / 2)  # the nearest image alone
                # Move each hill by whole periods, so that its patch starts in the first period.
                centres[:, n] = (
                    grid[0] + reaches[:, n] + (centres[:, n] - reaches[:, n] - grid[0]) % axis.span
                )
            starts[:, n] = np.searchsorted(unrolled, centres[:, n] - reaches[:, n])
            stops[:, n] = np.minimum(
                np.searchsorted(unrolled, centres[:, n] + reaches[:, n]), starts[:, n] + len(grid)
            )
        total = np.zeros([len(unrolled) for unrolled in unrolled_grids])
        inverse_roots = np.linalg.inv(self.roots)
        diagonal = not np.tril(self.roots, -1).any()
        heights = self.heights / (1 - at_cutoff) if self.stretched else self.heights
        for hill in np.flatnonzero(heights):
            patch = tuple(map(slice, starts[hill].tolist(), stops[hill].tolist()))
            offsets = [
                points[part] - centre
                for points, part, centre in zip(unrolled_grids, patch, centres[hill], strict=True)
            ]
            values = _gaussian(offsets, inverse_roots[hill], diagonal)
            # The steps below work in place, since they run once for every hill.
            if self.stretched:
                values -= at_cutoff
                np.maximum(values, 0, out=values)
            else:
                values *= values > at_cutoff
            values *= heights[hill]
            total[patch] += values
        for n, axis in enumerate(axes):
            if axis.periodic:
                first_period, second_period = np.split(total, 2, axis=n)
                total = first_period + second_period
        return total

    def reaches(self) -> Floats:
        """Return how far each hill extends along each CV, with shape (hills, CVs)."""
        return np.asarray(self.radius * np.linalg.norm(self.roots, axis=2))

    def at(self, axes: Sequence[Axis], points: Floats, counts: Indices | None = None) -> Floats:
        """Return the sum of the hills at each of some points, which have shape (points, CVs).

        If `counts` is given, only so many of the first hills count at each point.
        """
        at_cutoff, inverse_roots = math.exp(-0.5 * self.radius**2), np.linalg.inv(self.roots)
        totals = np.empty(len(points))
        for row, point in enumerate(points.clip(*self.interval)):
            offsets = [axis.difference(point[n], self.centres[:, n]) for n, axis in enumerate(axes)]
            scaled = np.einsum("hij,jh->ih", inverse_roots, offsets)
            values = np.exp(-0.5 * (scaled**2).sum(axis=0))
            shapes = (values - at_cutoff) / (1 - at_cutoff) if self.stretched else values
            terms = self.heights * np.where(values > at_cutoff, shapes, 0)
            totals[row] = terms[: None if counts is None else counts[row]].sum()
        return totals

    def with_images(self, turns: Floats) -> Self:
        """Add a copy of each hill one period to either side, along each CV that has a turn.

        A periodic CV that was given a range still feels these images. `turns` is from `turns_of`.
        """
        shifts = np.array(list(product(*([-turn, 0, turn] if turn else [0] for turn in turns))))
        heights, roots, times = (
            part.repeat(len(shifts), 0) for part in (self.heights, self.roots, self.times)
        )
        centres = (self.centres[:, None] + shifts).reshape(len(heights), -1)
        return replace(self, centres=centres, heights=heights, roots=roots, times=times)


def _gaussian(offsets: Sequence[Floats], inverse_root: Floats, diagonal: bool) -> Floats:
    """Return exp(−|L⁻¹x|²/2) on the grid of the `offsets` x, where `inverse_root` is L⁻¹.

    If L is `diagonal`, the Gaussian is a product of one profile for each axis, which is faster.
    """
    if diagonal:
        profiles = [np.exp(-0.5 * (x * inverse_root[n, n]) ** 2) for n, x in enumerate(offsets)]
        return np.asarray(reduce(np.multiply.outer, profiles))
    coordinates = np.meshgrid(*offsets, indexing="ij", sparse=True)
    squares = sum(
        sum(entry * x for entry, x in zip(row, coordinates, strict=True)) ** 2
        for row in inverse_root
    )
    return np.asarray(np.exp(-0.5 * squares))
