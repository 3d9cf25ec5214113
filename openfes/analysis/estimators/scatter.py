"""Widening a surface's error bars to the scatter between independent replicas.

The error bars of one fit miss an error that lasts for a whole replica, such as a hidden state in
which it is trapped. The jackknife sees it: the surface is made again with each replica left out.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from openfes.core.errors import OpenFESError
from openfes.core.measurements.data import Measurements
from openfes.surface.surface import Surface

_MAX_GROUPS = 8  # more replicas are left out in groups, since each group takes another fit
_DRAW_SEED = 2  # fixed, so that the same samples always give the same error bars
_MIN_DRAWS = 64  # an estimator's draws are repeated up to so many, to carry the new noise


def with_scatter(
    surface: Surface, data: Measurements, estimate: Callable[[Measurements], Surface]
) -> Surface:
    """Return the surface with error bars that are, as an RMS, at least the replicas' scatter.

    The scatter holds the noise that the error bars know already, so only its excess is added.

    Args:
        surface: The surface from all replicas together. One without draws of its error is returned
            as it is.
        data: The measurements, in which each trajectory is a replica.
        estimate: Makes a surface from some measurements, in the same way and on the same grid.
    """
    if surface.deviations is None:
        return surface
    replicas, count = range(len(data.forces)), min(_MAX_GROUPS, len(data.forces))
    kept = ([n for n in replicas if n % count != left] for left in range(count))
    try:
        parts = [estimate(data.of_trajectories(group)) for group in kept]
    except OpenFESError:
        warning = (
            "Some replicas are too short for a surface, so the error bars leave out the scatter "
            "between the replicas. Run for longer."
        )
        return replace(surface, warnings=(*surface.warnings, warning))
    # Where a part has no samples, it says nothing about the scatter.
    shared = np.logical_and.reduce([part.visited for part in parts])
    region = shared if shared.any() else surface.visited
    energies = np.array([part.free_energy - part.free_energy[region].mean() for part in parts])
    offsets = (energies - energies.mean(axis=0)) * math.sqrt((count - 1) / count)
    between = float(np.sum(offsets[:, region] ** 2, axis=0).mean())
    within = float(surface.deviations[:, region].var(axis=1).mean())
    if between <= within:
        return surface
    own = surface.deviations.repeat(math.ceil(_MIN_DRAWS / len(surface.deviations)), axis=0)
    # Orthogonal columns of unit mean square give the added draws exactly the jackknife's variance.
    noise = np.random.default_rng(_DRAW_SEED).standard_normal((len(own), count))
    mixing = np.linalg.qr(noise)[0] * math.sqrt(len(own) * (1 - within / between))
    draws = own + np.tensordot(mixing, offsets, axes=1)
    widened = Surface.levelled(surface.axes, surface.free_energy, surface.visited, draws)
    return replace(surface, error=widened.error, deviations=widened.deviations)
