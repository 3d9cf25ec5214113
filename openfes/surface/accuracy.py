"""One figure for how well a surface is known, in the region that matters."""

import numpy as np

from openfes.arrays import Mask
from openfes.surface.surface import Surface


def region_of_interest(surface: Surface, below: float | None) -> Mask:
    """The points that are, or within two error bars may be, at most that high."""
    lowest = surface.free_energy - 2 * np.nan_to_num(surface.error)
    return np.asarray(lowest <= (np.inf if below is None else below))


def error_bar(surface: Surface, below: float | None) -> float:
    """The RMS there, relative to the mean there. Points that were never visited count too."""
    region = region_of_interest(surface, below)
    if surface.deviations is None:
        return float(np.sqrt(np.mean(surface.error[region] ** 2)))
    return float(np.sqrt(np.mean([draw[region].var() for draw in surface.deviations])))
