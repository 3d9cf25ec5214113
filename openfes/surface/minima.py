"""Finding the minima of a surface."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize

from openfes.core.arrays import Floats
from openfes.surface.gridded import GriddedSurface


@dataclass(frozen=True)
class Minimum:
    """`free_energy` and its `error` are relative to the lowest minimum, in kJ/mol."""

    position: dict[str, float]  # by CV, in nm and rad
    free_energy: float
    error: float


def find_minima(surface: GriddedSurface, below: float) -> list[Minimum]:
    energy = surface.free_energy
    modes = ["wrap" if axis.periodic else "nearest" for axis in surface.axes]
    # A slope that runs down into unvisited ground ends in no minimum.
    lowest = (energy == ndimage.minimum_filter(energy, size=3, mode=modes)) & surface.visited
    lowest &= energy < ndimage.maximum_filter(energy, size=3, mode=modes)
    found: list[tuple[float, Floats, tuple[int, ...]]] = []
    spacings = np.array([a.spacing(n) for a, n in zip(surface.axes, energy.shape, strict=True)])
    for index in map(
        tuple, np.argwhere(lowest & (energy <= energy[surface.visited].min() + below))
    ):
        value, point = _refine(surface, index, spacings)
        if not any(_same_cell(surface, point, other, spacings) for _, other, _ in found):
            found.append((value, point, index))
    found.sort(key=lambda entry: entry[0])
    names = [axis.name for axis in surface.axes]
    return [
        Minimum(
            dict(zip(names, point.tolist(), strict=True)),
            value - found[0][0],
            error_between(surface, index, found[0][2]),
        )
        for value, point, index in found
        if value - found[0][0] <= below
    ]


def _refine(
    surface: GriddedSurface, index: tuple[int, ...], spacings: Floats
) -> tuple[float, Floats]:
    """The spline's minimum within a cell of a grid point."""
    start = np.array([grid[i] for grid, i in zip(surface.grids, index, strict=True)])
    bounds = [
        (x - h, x + h) if axis.periodic else (max(x - h, axis.lower), min(x + h, axis.upper))
        for axis, x, h in zip(surface.axes, start, spacings, strict=True)
    ]
    result = optimize.minimize(
        lambda x: float(surface.evaluate(x[None])[0]),
        start,
        jac=lambda x: surface.gradient(x[None])[0],
        bounds=bounds,
    )
    point = [float(axis.wrap(x)) for axis, x in zip(surface.axes, result.x, strict=True)]
    return float(result.fun), np.array(point)


def _same_cell(surface: GriddedSurface, first: Floats, second: Floats, spacings: Floats) -> bool:
    pairs = zip(surface.axes, first, second, spacings, strict=True)
    return all(abs(axis.difference(a, b)) < spacing / 2 for axis, a, b, spacing in pairs)


def error_between(
    surface: GriddedSurface, first: tuple[int, ...], second: tuple[int, ...]
) -> float:
    if surface.deviations is None:
        return float(surface.error[first] + surface.error[second]) * (first != second)
    changes = [draw[first] - draw[second] for draw in surface.deviations]
    return float(np.sqrt(np.mean(np.square(changes))))
