"""The grid on which a surface is given, and functions tabulated on it."""

import functools
import math
import numbers
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.axis import Axis, within
from openfes.core.errors import InputError

Bins = int | Sequence[int] | None  # points along every axis, along each axis, or the default

MAX_POINTS = 2_000_000  # a grid of this size needs about 2 GB
_MAX_AXES = 10  # with 4 points along each, more would exceed `MAX_POINTS`
_MAX_POINTS_PER_AXIS = 100_000
# The weights of `cardinal_spline` take memory as the square of the number of points.
_FEW_POINTS, _MAX_CARDINAL_POINTS = 1000, 10_000
_DEFAULT_BINS = {1: 100, 2: 48, 3: 24, 4: 24, 5: 10, 6: 7, 7: 5}  # along an axis, by dimension
_BYTES_PER_POINT = 1000  # including the random draws that give the error bars


def grid_shape(axes: Sequence[Axis], bins: Bins) -> tuple[int, ...]:
    """Return the number of grid points along each axis, and refuse a grid that is too large."""
    if len(axes) > _MAX_AXES:
        raise InputError(
            f"there are {len(axes)} CVs, and the grid of a surface holds at most {_MAX_AXES}. Keep "
            "the slowest ones, and move the others to monitor.",
            "cvs",
        )
    if bins is None:
        bins = _DEFAULT_BINS.get(len(axes), 4)
    counts = list(bins) if isinstance(bins, Sequence) else [bins] * len(axes)
    if len(counts) != len(axes) or not all(
        isinstance(n, numbers.Integral) and n >= 4 for n in counts
    ):
        raise InputError(
            f"{bins} bins do not make a grid. Give a whole number of at least 4, "
            f"or one such number for each of the {len(axes)} CVs."
        )
    shape = tuple(int(count) for count in counts)
    if max(shape, default=0) > _MAX_POINTS_PER_AXIS:
        raise InputError(
            f"the limit for a grid is {_MAX_POINTS_PER_AXIS:,} points along one CV. Use fewer bins."
        )
    if (points := math.prod(shape)) > MAX_POINTS:
        raise InputError(
            f"a grid of {points:,} points needs about {points * _BYTES_PER_POINT / 1e9:,.0f} GB, "
            f"and the limit is {MAX_POINTS:,} points. Use fewer bins."
        )
    return shape


@functools.lru_cache(maxsize=16)  # a periodic spline takes a linear solve for each point
def cardinal_spline(axis: Axis, count: int) -> NdBSpline:
    """Return a vector-valued spline whose component i is 1 at grid point i and 0 at the others.

    The grid is `axis.points(count)`. The components are the weights that interpolate any values on
    that grid.
    """
    if count > _MAX_CARDINAL_POINTS:
        raise InputError(
            f"the grid has {count:,} points along {axis.name}, and the limit for this is "
            f"{_MAX_CARDINAL_POINTS:,}. Make the surface with fewer bins."
        )
    return _spline_through(axis, np.eye(count))


def _spline_through(axis: Axis, values: Floats) -> NdBSpline:
    """Return the spline through `values`, whose first index runs over an even grid on the axis."""
    count = len(values)
    points = axis.points(count)
    if axis.periodic:
        points, values = np.append(points, axis.upper), np.concatenate([values, values[:1]])
    ends = "periodic" if axis.periodic else None
    return make_interp_spline(points, values, k=min(3, count - 1), bc_type=ends)


def interpolant(axes: Sequence[Axis], values: Floats) -> NdBSpline:
    """Return the cubic spline through `values`, which lie on an even grid over the axes."""
    splines = []
    for axis, count in zip(axes, values.shape, strict=True):
        if count <= _FEW_POINTS:
            splines.append(cardinal_spline(axis, count))
            values = np.tensordot(values, splines[-1].c, axes=(0, 1))
        else:
            splines.append(_spline_through(axis, values))
            values = np.moveaxis(splines[-1].c, 0, -1)
    return NdBSpline(tuple(s.t for s in splines), values, tuple(s.k for s in splines))


def regridded(axes: Sequence[Axis], values: Floats, grids: Sequence[Floats]) -> Floats:
    """Interpolate `values` from an even grid over the axes onto the product of `grids`."""
    for axis, count, grid in zip(axes, values.shape, grids, strict=True):
        values = np.tensordot(values, cardinal_spline(axis, count)(grid), axes=(0, 1))
    return values


def volume_element(axis: Axis, points: Floats) -> Floats:
    """Return the Jacobian at some points: r² for a distance, and sin θ for an angle."""
    return points**2 if axis.unit == "nm" else np.sin(points)


def cell_shares(axis: Axis, count: int, bounds: tuple[float, float] | None = None) -> Floats:
    """Return the share of each grid point's cell that lies within `bounds` and on the axis.

    The grid is `axis.points(count)`, and each cell is centred on its point. On a periodic axis the
    interval runs upwards from the first bound, and may cross the ends of the axis.
    """
    spacing, points = axis.spacing(count), axis.points(count)
    lower, upper = bounds or (axis.lower, axis.upper)
    shifts = [0.0]
    if axis.periodic:
        length = axis.span if upper - lower >= axis.span else (upper - lower) % axis.span
        lower = float(axis.wrap(lower))
        upper, shifts = lower + length, [0.0, axis.span, 2 * axis.span]
    else:
        lower, upper = max(lower, axis.lower), min(upper, axis.upper)
    centres = points + np.array(shifts)[:, None]
    overlaps = np.minimum(centres + spacing / 2, upper) - np.maximum(centres - spacing / 2, lower)
    shares: Floats = overlaps.clip(min=0).sum(axis=0) / spacing
    return shares


def nearest_points(
    axes: Sequence[Axis], shape: Sequence[int], points: Floats
) -> tuple[Indices, Mask]:
    """Return the flat index of the grid point nearest to each point, and which are in bounds."""
    flat = np.zeros(len(points), dtype=np.intp)
    for axis, count, column in zip(axes, shape, points.T, strict=True):
        places = np.rint((column - axis.lower) / axis.spacing(count)).astype(np.intp)
        flat = flat * count + (places % count if axis.periodic else places.clip(0, count - 1))
    return flat, within(axes, points)
