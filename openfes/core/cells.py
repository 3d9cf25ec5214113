"""Equal cells that tile the CVs' ranges. Every histogram and table of bins sorts points here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError

_DEFAULT_COUNTS = {1: 100, 2: 48, 3: 20, 4: 12, 5: 8, 6: 6}  # cells along an axis, by dimension
_MAX_CELLS = 200_000  # an estimator needs about 3 kB for each cell
MAX_CELLS_PER_AXIS = 10_000  # the time to integrate along an axis grows as the square of this


@dataclass(frozen=True)
class Cells:
    """Equal cells that tile the axes, with `shape[i]` cells along axis i.

    A cell is named by its flat index, in which the last axis changes fastest. Arrays of points have
    the shape (points, axes).
    """

    axes: tuple[Axis, ...]
    shape: tuple[int, ...]

    @classmethod
    def over(cls, axes: Sequence[Axis], counts: int | Sequence[int] | None = None) -> "Cells":
        """Return the cells that a user asked for, and refuse too many of them.

        `counts` is the number of cells along every axis, or one number for each axis. The default
        depends on the number of axes.
        """
        counts = _DEFAULT_COUNTS.get(len(axes), 4) if counts is None else counts
        shape = (counts,) * len(axes) if isinstance(counts, int) else tuple(counts)
        if len(shape) != len(axes):
            raise InputError(f"give one number of cells, or one for each of the {len(axes)} CVs.")
        if max(shape) > MAX_CELLS_PER_AXIS:
            raise InputError(
                f"there may be at most {MAX_CELLS_PER_AXIS:,} cells along a CV. Use fewer cells."
            )
        if math.prod(shape) > _MAX_CELLS:
            raise InputError(
                f"these settings make {math.prod(shape):,} cells, which need about "
                f"{math.prod(shape) * 3e-6:,.1f} GB, and the limit is {_MAX_CELLS:,} cells. "
                "Use fewer cells, or the estimator gpr."
            )
        return cls(tuple(axes), shape)

    @property
    def size(self) -> int:
        """The number of cells in all."""
        return math.prod(self.shape)

    @property
    def widths(self) -> Floats:
        """The width of a cell along each axis."""
        widths: Floats = np.array([axis.span for axis in self.axes]) / self.shape
        return widths

    @property
    def centres(self) -> list[Floats]:
        """The centres of the cells along each axis."""
        return [
            axis.lower + width * (np.arange(count) + 0.5)
            for axis, width, count in zip(self.axes, self.widths, self.shape, strict=True)
        ]

    def locate(self, points: Floats, edge: int | None = None) -> tuple[Indices, Mask]:
        """Find the cell of each point. A point beyond a bound has no cell.

        Args:
            points: The points, with shape (points, axes).
            edge: The index of an axis along which to shift the cells up by half a cell. A shifted
                cell joins the centres of two neighbouring cells, and has the index of the lower
                neighbour.

        Returns:
            The flat index of the cell of each point that has a cell, and a mask of those points.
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

    def nearest(self, points: Floats) -> Indices:
        """Return the flat index of each point's cell, or beyond a bound of the outermost cell."""
        flat = np.zeros(len(points), dtype=np.intp)
        for axis, count, column in zip(self.axes, self.shape, points.T, strict=True):
            fractions = (column - axis.lower) / axis.span
            if axis.periodic:
                fractions = fractions % 1
            flat = flat * count + (fractions * count).astype(np.intp).clip(0, count - 1)
        return flat

    def totals(self, points: Floats, amounts: Floats, edge: int | None = None) -> Floats:
        """Count the points in each cell, and sum their `amounts`, which has a row for each point.

        The result has shape (1 + columns, cells): first the counts, and then the sum of each column
        of `amounts`. `edge` shifts the cells as in `locate`.
        """
        cells, inside = self.locate(points, edge)
        columns = [None, *amounts[inside].T]
        return np.array([np.bincount(cells, column, self.size) for column in columns], np.float64)

    def filled(self, values: Floats, known: Mask) -> Floats:
        """Return `values`, in which each cell that is not `known` copies the nearest known cell."""
        from scipy import ndimage  # slow to import, and `openfes status` does not need it

        nearest = ndimage.distance_transform_edt(
            ~known.reshape(self.shape), return_distances=False, return_indices=True
        )
        filled: Floats = values.reshape(self.shape)[tuple(nearest)].ravel()
        return filled

    def along(self, cv: int, values: Floats, grid: Floats, degree: int = 3) -> Floats:
        """Interpolate from the cells' centres along one axis onto `grid`, by a spline.

        `cv` is the index of that axis, which is the first dimension of `values` and of the result.
        The `degree` of the spline is 1 or 3.
        """
        from scipy.interpolate import CubicSpline, make_interp_spline  # slow to import

        axis, centres = self.axes[cv], self.centres[cv]
        if axis.periodic:
            grid = centres[0] + (grid - centres[0]) % axis.span
            centres = np.append(centres, centres[0] + axis.span)
            values = np.concatenate([values, values[:1]])
        if degree == 1:
            return np.asarray(make_interp_spline(centres, values, 1, check_finite=False)(grid))
        if not np.isfinite(values).all():  # SciPy would raise, where the caller has a message
            return np.full((len(grid), *values.shape[1:]), np.nan)
        ends = "periodic" if axis.periodic else "not-a-knot"
        return np.asarray(CubicSpline(centres, values, bc_type=ends)(grid))

    def on_grids(self, values: Floats, grids: Sequence[Floats]) -> Floats:
        """Interpolate `values` at the cells' centres onto the product of `grids`, by a spline."""
        values = values.reshape(self.shape)
        for cv, grid in enumerate(grids):
            values = np.moveaxis(self.along(cv, values, grid), 0, -1)
        return values

    def known_on_grids(self, known: Mask, grids: Sequence[Floats]) -> Mask:
        """Return which points of the product of `grids` lie among cells that are `known`.

        A point beyond the outermost centre needs the two outermost cells, which give the slope.
        """
        coverage = known.reshape(self.shape).astype(np.float64)
        for cv, grid in enumerate(grids):
            # The line through a known and an unknown cell rises above 1 beyond the known one.
            coverage = 1 - np.abs(1 - np.moveaxis(self.along(cv, coverage, grid, 1), 0, -1))
        return coverage > 0.9
