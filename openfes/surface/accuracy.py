"""Measures of how well a surface is known in its region of interest."""

import numpy as np
from scipy import ndimage

from openfes.core.arrays import Mask
from openfes.surface.gridded import GriddedSurface
from openfes.surface.quadrature import filter_modes

# The share of a region that may stay unvisited without counting against a run.
FEW = 0.02
# The half-width of the narrowest basin that is looked for, as a share of each CV's range.
_MIN_BASIN_HALF_WIDTH = 0.05


def region_of_interest(surface: GriddedSurface, below: float | None) -> Mask:
    """Return which grid points lie under `below` kJ/mol, or may do so within two error bars.

    If `below` is None, the region of interest is the whole grid.
    """
    lowest = surface.free_energy - 2 * np.nan_to_num(surface.error)
    return np.asarray(lowest <= (np.inf if below is None else below))


def unvisited_share(surface: GriddedSurface, below: float | None) -> float:
    """Return the unvisited share of the region of interest, which lies under `below` kJ/mol."""
    return float(np.mean(~surface.visited[region_of_interest(surface, below)]))


def unexplored(surface: GriddedSurface) -> Mask:
    """Return which grid points are so far from any visited point that a basin may lie there unseen.

    The slopes around such a region show that a barrier begins, but not where the barrier ends.
    """
    sizes = [1 + 2 * max(1, round(_MIN_BASIN_HALF_WIDTH * n)) for n in surface.visited.shape]
    near_visited = ndimage.maximum_filter(surface.visited, sizes, mode=filter_modes(surface.axes))
    return np.asarray(~near_visited)


def visited_error_bar(surface: GriddedSurface) -> float:
    """Return the RMS error bar in kJ/mol over the visited points, or NaN if there is none."""
    return float(np.sqrt(np.mean(surface.error[surface.visited] ** 2)))


def error_bar(surface: GriddedSurface, below: float | None) -> float:
    """Return the RMS error bar in kJ/mol over the region of interest, under `below` kJ/mol.

    Unvisited points in the region count too. If the surface has `deviations`, the errors are taken
    relative to their mean over the region.
    """
    region = region_of_interest(surface, below)
    if surface.deviations is None:
        return float(np.sqrt(np.mean(surface.error[region] ** 2)))
    return float(np.sqrt(np.mean([draw[region].var() for draw in surface.deviations])))
