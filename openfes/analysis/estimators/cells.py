"""Sorting samples into the cells of a grid, and from values in cells back to a surface."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np
from scipy import ndimage
from scipy.interpolate import make_interp_spline

from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.core.settings import Bins

BLOCKS = 16  # stretches of time; leaving out each in turn gives the error bars
_CHUNK = 1 << 16  # samples in memory at once
_COUNTS = {1: 100, 2: 48, 3: 20, 4: 12, 5: 8, 6: 6}  # cells along an axis, by dimension
_MOST_CELLS = 200_000
_FEWEST_SAMPLES = 50 * BLOCKS


class Counted(Protocol):
    @property
    def count(self) -> int: ...


Series = TypeVar("Series", bound=Counted)


@dataclass(frozen=True)
class Cells:
    """Equal cells that tile the axes."""

    axes: tuple[Axis, ...]
    shape: tuple[int, ...]

    @classmethod
    def over(cls, axes: Sequence[Axis], counts: int | Sequence[int] | None = None) -> "Cells":
        counts = _COUNTS.get(len(axes), 4) if counts is None else counts
        shape = (counts,) * len(axes) if isinstance(counts, int) else tuple(counts)
        if len(shape) != len(axes):
            raise InputError(f"give one number of cells, or one for each of the {len(axes)} CVs.")
        if math.prod(shape) > _MOST_CELLS:
            raise InputError(
                f"that makes {math.prod(shape):,} cells, or about "
                f"{math.prod(shape) * 3e-6:,.1f} GB, and the limit is {_MOST_CELLS:,}. "
                "Use fewer, or the estimator gpr."
            )
        return cls(tuple(axes), shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def widths(self) -> Floats:
        widths: Floats = np.array([axis.span for axis in self.axes]) / self.shape
        return widths

    @property
    def centres(self) -> list[Floats]:
        return [
            axis.lower + width * (np.arange(count) + 0.5)
            for axis, width, count in zip(self.axes, self.widths, self.shape, strict=True)
        ]

    def locate(self, points: Floats, edge: int | None = None) -> tuple[Indices, Mask]:
        """The flat index of each point's cell, for those points that have one, and which they are.

        With an `edge`, the cells are shifted up by half along that axis. Each then joins the
        centres of two neighbours, and has the index of the lower one.
        """
        inside, flat = np.ones(len(points), dtype=bool), np.zeros(len(points), dtype=np.intp)
        for index, (axis, count) in enumerate(zip(self.axes, self.shape, strict=True)):
            shifted = index == edge
            places = (points[:, index] - axis.lower) * (count / axis.span) - shifted / 2
            cells = np.floor(places).astype(np.intp)
            if not axis.periodic:
                inside &= (cells >= 0) & (cells < count - shifted)
            flat = flat * count + cells % count
        return flat[inside], inside

    def totals(self, points: Floats, amounts: Floats, edge: int | None = None) -> Floats:
        """The count and then the sum of each column of `amounts` by cell: (1 + columns, size)."""
        cells, inside = self.locate(points, edge)
        columns = [None, *amounts[inside].T]
        return np.array([np.bincount(cells, column, self.size) for column in columns], np.float64)

    def filled(self, values: Floats, known: Mask) -> Floats:
        """Give each cell without a value that of the nearest cell with one."""
        nearest = ndimage.distance_transform_edt(
            ~known.reshape(self.shape), return_distances=False, return_indices=True
        )
        filled: Floats = values.reshape(self.shape)[tuple(nearest)].ravel()
        return filled

    def on_grids(self, values: Floats, grids: Sequence[Floats], degree: int = 3) -> Floats:
        """The spline through values at the centres, on the product of `grids`."""
        values = values.reshape(self.shape)
        for axis, centres, grid in zip(self.axes, self.centres, grids, strict=True):
            identity = np.eye(len(centres))
            if axis.periodic:
                closed = np.append(centres, centres[0] + axis.span)
                spline = make_interp_spline(
                    closed, np.vstack([identity, identity[:1]]), degree, bc_type="periodic"
                )
                weights = spline(centres[0] + (grid - centres[0]) % axis.span)
            else:
                weights = make_interp_spline(centres, identity, degree)(grid)
            values = np.tensordot(values, weights, axes=(0, 1))
        return values

    def known_on_grids(self, known: Mask, grids: Sequence[Floats]) -> Mask:
        """The grid points whose surrounding cells have values."""
        return self.on_grids(known.astype(np.float64), grids, degree=1) > 0.9


class CellEstimator(Estimator):
    """An estimator that works on `cells` cells along each CV, whatever the surface's grid."""

    cells: Bins | tuple[Bins, ...] | None = None

    def check(self, axes: Sequence[Axis]) -> None:
        Cells.over(axes, self.cells)

    def warnings(self, data: Measurements) -> Iterator[str]:
        count = sum(series.count for series in data.forces)
        if count < _FEWEST_SAMPLES and data.bins is None:
            yield (
                f"{count} samples are too few for the cells of '{self.name}', and its error bars "
                "may be far too small. Run for longer, or use gpr."
            )


def stretches(
    series: Sequence[Series], parts: int = BLOCKS
) -> Iterator[tuple[Series, int, int, int]]:
    """Each series cut into equal `parts`, and those into chunks: (series, part, start, stop)."""
    for one in series:
        ends = np.linspace(0, one.count, parts + 1).astype(int).tolist()
        for part, (first, last) in enumerate(pairwise(ends)):
            for start in range(first, last, _CHUNK):
                yield one, part, start, min(start + _CHUNK, last)


def jackknife(estimate: Callable[[Mask], Floats]) -> Floats:
    """Draws of the error of a result, from what it is when one of the blocks is not kept."""
    results = np.array([estimate(kept) for kept in ~np.eye(BLOCKS, dtype=bool)])
    draws: Floats = math.sqrt(BLOCKS - 1) * (results - results.mean(axis=0))
    return draws


def from_blocks(
    cells: Cells,
    solve: Callable[[Mask], tuple[Floats, Mask]],
    grids: Sequence[Floats],
    error_bars: bool = True,
) -> GridEstimate:
    """`solve` gives the free energy of the cells and which have one, from the blocks it keeps."""
    energy, known = solve(np.ones(BLOCKS, dtype=bool))
    deviations = None
    if error_bars:
        deviations = jackknife(lambda kept: cells.on_grids(solve(kept)[0], grids))
    return GridEstimate(
        cells.on_grids(energy, grids), deviations, known=cells.known_on_grids(known, grids)
    )
