"""Finding the minima of a surface."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage, optimize

from openfes.core.arrays import Floats
from openfes.surface.gridded import GriddedSurface
from openfes.surface.quadrature import filter_modes

GridIndex = tuple[int, ...]  # of one grid point, with an entry for each CV


@dataclass(frozen=True)
class Minimum:
    """A local minimum of a surface, as `Surface.minima` returns it.

    Attributes:
        position: The value of each CV, by name, in nm or rad.
        free_energy: The height above the lowest minimum, in kJ/mol.
        error: One standard deviation of that height, in kJ/mol. It is 0 for the lowest minimum, an
            upper bound if the surface has no `deviations`, and NaN if it has no error bars.

    Examples:
        >>> import numpy as np, openfes
        >>> axis = openfes.Axis("d", 0.0, 2.0, unit="nm")
        >>> energy = 10 * (axis.points(5) - 1.2) ** 2
        >>> (minimum,) = openfes.Surface.levelled([axis], energy, np.ones(5, bool)).minima()
        >>> round(minimum.position["d"], 3), minimum.free_energy
        (1.2, 0.0)
    """

    position: dict[str, float]
    free_energy: float
    error: float


class _SplineMinimum(NamedTuple):
    energy: float  # kJ/mol
    point: Floats
    start: GridIndex  # the grid point from which the search began


def find_minima(surface: GriddedSurface, below: float) -> list[Minimum]:
    """Return the visited local minima, lowest first, up to `below` kJ/mol above the lowest."""
    energy, modes = surface.free_energy, filter_modes(surface.axes)
    # Unvisited neighbours count, so a slope that runs down into an unvisited region has no minimum.
    is_minimum = (energy == ndimage.minimum_filter(energy, size=3, mode=modes)) & surface.visited
    is_minimum &= energy < ndimage.maximum_filter(energy, size=3, mode=modes)  # not on a plateau
    is_minimum &= energy <= energy[surface.visited].min() + below
    found: list[_SplineMinimum] = []
    for index in np.argwhere(is_minimum):
        minimum = _spline_minimum(surface, tuple(index))
        if not any(_within_half_a_cell(surface, minimum.point, other.point) for other in found):
            found.append(minimum)
    if not found:
        return []
    found.sort(key=lambda minimum: minimum.energy)
    lowest, names = found[0], [axis.name for axis in surface.axes]
    return [
        Minimum(
            position=dict(zip(names, minimum.point.tolist(), strict=True)),
            free_energy=minimum.energy - lowest.energy,
            error=error_between(surface, minimum.start, lowest.start),
        )
        for minimum in found
        if minimum.energy - lowest.energy <= below
    ]


def error_between(surface: GriddedSurface, first: GridIndex, second: GridIndex) -> float:
    """Return the standard deviation of the difference between two grid points, in kJ/mol.

    Without `deviations` the correlation of the points is not known, so this is an upper bound.
    """
    if surface.deviations is not None:
        changes = [draw[first] - draw[second] for draw in surface.deviations]
        return float(np.sqrt(np.mean(np.square(changes))))
    bound = float(surface.error[first] + surface.error[second])
    if first != second:
        return bound
    return 0.0 if np.isfinite(bound) else np.nan  # a surface without error bars gives none here


def grid_point(surface: GriddedSurface, index: GridIndex) -> Floats:
    """Return the values of the CVs at a grid point."""
    return np.array([grid[n] for grid, n in zip(surface.grids, index, strict=True)])


def grid_spacings(surface: GriddedSurface) -> Floats:
    """Return the distance between neighbouring grid points along each axis."""
    sizes = zip(surface.axes, surface.free_energy.shape, strict=True)
    return np.array([axis.spacing(count) for axis, count in sizes])


def _spline_minimum(surface: GriddedSurface, index: GridIndex) -> _SplineMinimum:
    """Find the minimum of the interpolated surface within one spacing of a grid point."""
    start = grid_point(surface, index)
    bounds = []
    for axis, value, spacing in zip(surface.axes, start, grid_spacings(surface), strict=True):
        lower, upper = value - spacing, value + spacing
        if not axis.periodic:
            lower, upper = max(lower, axis.lower), min(upper, axis.upper)
        bounds.append((lower, upper))
    result = optimize.minimize(
        lambda point: float(surface.evaluate(point[None])[0]),
        start,
        jac=lambda point: surface.gradient(point[None])[0],
        bounds=bounds,
    )
    point = [float(axis.wrap(value)) for axis, value in zip(surface.axes, result.x, strict=True)]
    return _SplineMinimum(float(result.fun), np.array(point), index)


def _within_half_a_cell(surface: GriddedSurface, first: Floats, second: Floats) -> bool:
    by_axis = zip(surface.axes, first, second, grid_spacings(surface), strict=True)
    return all(abs(axis.difference(a, b)) < spacing / 2 for axis, a, b, spacing in by_axis)
