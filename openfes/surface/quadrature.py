"""The weights of a Boltzmann sum over the grid, and checks of whether the sum can be trusted."""

import logging
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from scipy import ndimage

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.grid import cell_shares, volume_element
from openfes.core.quantities import check_names

logger = logging.getLogger(__name__)

# A part of a surface: two bounds for each of some CVs, by name, or a boolean array on the grid.
Region = Mapping[str, Sequence[object]] | Mask

# The largest mean rise of the free energy from a populated grid point to its higher neighbour. A
# harmonic basin reaches this rise when the spacing is 1.8 of its standard deviations. The sum is
# then 0.5 % off, and gets worse very quickly.
_MAX_STEP = 3.0  # kT
# If more of a region's population lies next to unvisited points, the basin may go on beyond them.
_MAX_SHARE_AT_EDGE = 0.25
_MAX_PERIODS = 1.02  # between two bounds; a little over one, for bounds such as ±3.2 rad


def region_weights(
    axes: Sequence[Axis],
    shape: tuple[int, ...],
    region: Region,
    along: tuple[int, ...],
    jacobian_removed: Sequence[str],
) -> Floats:
    """Return the weight of each grid point in an integral over a region.

    The integral runs over the array axes `along`. A weight is the share of the point's cell that
    lies in the region, times the volume element of each integrated CV in `jacobian_removed`.
    """
    if not isinstance(region, Mapping):
        if np.shape(region) != shape:
            raise InputError(f"a region needs bounds by CV, or a boolean array of shape {shape}.")
        whole_grid = region_weights(axes, shape, {}, along, jacobian_removed)
        return np.where(np.asarray(region, dtype=bool), whole_grid, 0.0)
    check_names(list(region), axes)
    factors = []
    for index, (axis, count) in enumerate(zip(axes, shape, strict=True)):
        bounds = _parsed_bounds(axis, region[axis.name]) if axis.name in region else None
        factor = cell_shares(axis, count, bounds) if index in along else np.ones(count)
        if index in along and axis.name in jacobian_removed:
            factor = factor * volume_element(axis, axis.points(count))
        factors.append(factor)
    return np.asarray(reduce(np.multiply.outer, factors))


def filter_modes(axes: Sequence[Axis]) -> list[str]:
    """Return the mode in which a `scipy.ndimage` filter continues each axis past its ends."""
    return ["wrap" if axis.periodic else "nearest" for axis in axes]


def warn_if_coarse(
    axes: Sequence[Axis], reduced_energy: Floats, weights: Floats, along: Sequence[int]
) -> None:
    """Log a warning if the grid is too coarse for a Boltzmann sum over the array axes `along`.

    `reduced_energy` is the free energy in kT, and `weights` are the weights of the sum.
    """
    populations, modes = _populations(reduced_energy, weights), filter_modes(axes)
    coarse = []
    for index in along:
        highest_near = ndimage.maximum_filter1d(reduced_energy, 3, index, mode=modes[index])
        if np.sum(populations * (highest_near - reduced_energy)) > _MAX_STEP:
            coarse.append(axes[index].name)
    if coarse:
        logger.warning(
            "The grid is too coarse along %s to sum over the basins, and the error bar does not "
            "include the error of the sum. Reconstruct with more bins.",
            ", ".join(coarse),
        )


def warn_if_cut_off(
    axes: Sequence[Axis], reduced_energy: Floats, weights: Floats, visited: Mask
) -> None:
    """Log a warning if much of a region's population lies next to its unvisited part.

    `reduced_energy` is the free energy in kT. `weights` covers the whole region, of which only the
    `visited` part is summed.
    """
    unvisited = (weights > 0) & ~visited
    at_edge = np.zeros_like(unvisited)
    for index, mode in enumerate(filter_modes(axes)):
        at_edge |= ndimage.maximum_filter1d(unvisited, 3, index, mode=mode)
    if _populations(reduced_energy, weights * visited)[at_edge].sum() > _MAX_SHARE_AT_EDGE:
        logger.warning(
            "Much of a region's population lies at the edge of what the run visited. The free "
            "energy may be lower beyond that edge, which neither ΔF nor its error bar includes. "
            "Run for longer."
        )


def _populations(reduced_energy: Floats, weights: Floats) -> Floats:
    """Return the share that each grid point has of a weighted Boltzmann sum."""
    inside = weights > 0
    exponents = np.where(inside, reduced_energy[inside].min() - reduced_energy, 0)
    populations: Floats = weights * np.exp(exponents)
    return populations / float(populations.sum())


def _parsed_bounds(axis: Axis, given: Sequence[object]) -> tuple[float, float]:
    """Convert a region's two bounds on one CV to nm or rad."""
    dimension = units.along(axis.unit)
    if not hasattr(given, "__len__") or isinstance(given, str) or len(given) != 2:
        raise InputError(f"give {axis.name} two bounds, such as (0, '{dimension.example}').")
    lower, upper = (dimension.parse(bound) for bound in given)
    if axis.periodic and abs(upper - lower) > _MAX_PERIODS * axis.span:
        raise InputError(
            f"the bounds of {axis.name}, {lower:g} and {upper:g} {axis.unit}, are more than a "
            f"period apart. Give their unit, as in '{dimension.example}'."
        )
    return lower, upper
