"""Equal cells that tile the CVs' ranges. Every histogram and table of bins sorts points here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.interpolate import make_interp_spline

from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError

_COUNTS = {1: 100, 2: 48, 3: 20, 4: 12, 5: 8, 6: 6}  # cells along an axis, by dimension
_MOST_CELLS = 200_000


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

    def nearest(self, points: Floats) -> Indices:
        """Return the flat index of each point's cell. Beyond a bound it is the outermost cell."""
        flat = np.zeros(len(points), dtype=np.intp)
        for axis, count, column in zip(self.axes, self.shape, points.T, strict=True):
            fractions = (column - axis.lower) / axis.span
            if axis.periodic:
                fractions = fractions % 1
            flat = flat * count + (fractions * count).astype(np.intp).clip(0, count - 1)
        return flat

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
