"""One figure for how well a surface is known, in the region that matters."""

import numpy as np
from scipy import ndimage

from openfes.core.arrays import Mask
from openfes.surface.surface import Surface

FEW = 0.02  # of the region of interest; so much may stay unvisited
_BASIN = 0.05  # of each range; the least half-width of a basin


def region_of_interest(surface: Surface, below: float | None) -> Mask:
    """The points that are, or within two error bars may be, at most that high."""
    lowest = surface.free_energy - 2 * np.nan_to_num(surface.error)
    return np.asarray(lowest <= (np.inf if below is None else below))


def unvisited_share(surface: Surface, below: float | None) -> float:
    """Of the region of interest."""
    return float(np.mean(~surface.visited[region_of_interest(surface, below)]))


def unexplored(surface: Surface) -> Mask:
    """The points so far from all visited ones that a basin may lie there unseen.

    The slopes around such ground say only that a barrier begins, and not that it ends.
    """
    sizes = [1 + 2 * max(1, round(_BASIN * count)) for count in surface.visited.shape]
    modes = ["wrap" if axis.periodic else "nearest" for axis in surface.axes]
    return np.asarray(~ndimage.maximum_filter(surface.visited, sizes, mode=modes))


def error_bar(surface: Surface, below: float | None) -> float:
    """The RMS there, relative to the mean there. Points that were never visited count too."""
    region = region_of_interest(surface, below)
    if surface.deviations is None:
        return float(np.sqrt(np.mean(surface.error[region] ** 2)))
    return float(np.sqrt(np.mean([draw[region].var() for draw in surface.deviations])))
