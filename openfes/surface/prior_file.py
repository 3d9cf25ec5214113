"""Taking a surface as the prior of a run, and the file in which the run keeps it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.files import unless_written
from openfes.core.grid import regridded
from openfes.core.measurements.prior import Prior
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

FILE_NAME = "prior.dat"  # in the run directory; it is a surface file along the run's axes

_BOUND_TOLERANCE = 1e-4  # of a CV's range; a file may have rounded its bounds by so much


def check_prior(surface: Surface, axes: Sequence[Axis]) -> None:
    """Refuse a surface that does not lie along these CVs, or does not cover their ranges."""
    own = {axis.name: axis for axis in surface.axes}
    if own.keys() != {axis.name for axis in axes}:
        raise InputError(
            f"the prior lies along {', '.join(own)}, and the run along "
            f"{', '.join(axis.name for axis in axes)}. Give a surface along the same CVs, by the "
            "same names."
        )
    for axis in axes:
        given, slack = own[axis.name], _BOUND_TOLERANCE * axis.span
        if given.periodic:
            covers = abs(given.span - (axis.turn or axis.span)) <= slack
        else:
            covers = given.lower <= axis.lower + slack and axis.upper - slack <= given.upper
        if not covers or given.unit not in ("", axis.unit):
            raise InputError(
                f"the prior's {axis.name} runs from {given.lower:g} to {given.upper:g}, which does "
                f"not cover that CV's range, {axis.lower:g} to {axis.upper:g} {axis.unit}. Give a "
                "surface over the whole range, in nm and rad."
            )


def along(surface: Surface, axes: Sequence[Axis], temperature: float) -> Surface:
    """Return a checked surface along the axes of a run, with an error at every point.

    Args:
        surface: The prior, with its CVs in any order and over at least their ranges.
        axes: The axes of the run.
        temperature: The run's temperature in K, for a surface that states none.
    """
    surface = with_jacobians(replace(surface, temperature=surface.temperature or temperature))
    by_name, names = {axis.name: axis for axis in axes}, [axis.name for axis in surface.axes]
    grids = []
    for own, count in zip(surface.axes, surface.free_energy.shape, strict=True):
        points = by_name[own.name].points(count)
        grids.append(own.wrap(points) if own.periodic else points.clip(own.lower, own.upper))

    def on_run_axes(values: Floats) -> Floats:
        order = [names.index(axis.name) for axis in axes]
        return regridded(surface.axes, values, grids).transpose(order)

    # Without an error bar, a point that was never visited may be off by the whole surface's size.
    fallback = np.where(surface.visited, 0.0, surface.free_energy[surface.visited].std())
    error = on_run_axes(np.where(np.isfinite(surface.error), surface.error, fallback)).clip(min=0)
    energy = on_run_axes(surface.free_energy)
    return Surface.levelled(axes, energy, np.ones(energy.shape, bool), error, surface.temperature)


def store_prior(run: Path, prior: Surface) -> None:
    """Write a surface along a run's axes as its prior, unless another walker has written one."""
    with unless_written(run / FILE_NAME) as whole:
        prior.save(whole)


def stored_prior(run: Path, axes: Sequence[Axis]) -> Prior | None:
    """Return the prior in a run directory, or None if the run has none. `axes` are the run's."""
    if not (run / FILE_NAME).is_file():
        return None
    surface = Surface.load(run / FILE_NAME)
    same = len(surface.axes) == len(axes) and all(map(Axis.matches, surface.axes, axes))
    if not same:
        raise InputError(
            f"{run / FILE_NAME} does not lie along the CVs of its run. Restore it from a backup."
        )
    return Prior(tuple(axes), surface.free_energy, np.nan_to_num(surface.error))
