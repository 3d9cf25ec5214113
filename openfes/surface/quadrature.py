"""Whether a Boltzmann sum over the grid can be trusted."""

import logging
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis

logger = logging.getLogger(__name__)

# In kT, from a populated point to its neighbours. A harmonic basin gets there when the spacing is
# 1.8 of its standard deviations; the sum is then 0.5 % off, and gets worse very quickly.
_LARGEST_STEP = 3.0
_LARGEST_SHARE_AT_EDGE = 0.25


def _modes(axes: Sequence[Axis]) -> list[str]:
    return ["wrap" if axis.periodic else "nearest" for axis in axes]


def warn_if_coarse(
    axes: Sequence[Axis], reduced: Floats, weights: Floats, along: Sequence[int]
) -> None:
    """`reduced` is the free energy in kT, and the sum runs over the axes `along`."""
    populations, modes = _populations(reduced, weights), _modes(axes)
    rises = {
        axes[index].name: ndimage.maximum_filter1d(reduced, 3, index, mode=modes[index]) - reduced
        for index in along
    }
    coarse = [name for name, rise in rises.items() if np.sum(populations * rise) > _LARGEST_STEP]
    if coarse:
        logger.warning(
            "The grid is too coarse along %s to sum over the basins, and the error bar does not "
            "cover that. Reconstruct with more bins.",
            ", ".join(coarse),
        )


def warn_if_cut_off(axes: Sequence[Axis], reduced: Floats, weights: Floats, visited: Mask) -> None:
    """`weights` covers a whole region, of which only the `visited` part is summed."""
    unknown = (weights > 0) & ~visited
    beside = np.zeros_like(unknown)
    for index, mode in enumerate(_modes(axes)):
        beside |= ndimage.maximum_filter1d(unknown, 3, index, mode=mode)
    if _populations(reduced, weights * visited)[beside].sum() > _LARGEST_SHARE_AT_EDGE:
        logger.warning(
            "Much of a region's weight lies at the edge of what the run visited, so the region may "
            "hold lower ground than ΔF and its error bar know of. Run for longer."
        )


def _populations(reduced: Floats, weights: Floats) -> Floats:
    inside = weights > 0
    populations: Floats = weights * np.exp(np.where(inside, reduced[inside].min() - reduced, 0))
    return populations / float(populations.sum())
