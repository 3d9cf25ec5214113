"""Making a surface of some measurements with one estimator."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np

from openfes.analysis.estimators import default_estimator, fallback, require_supply
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.estimators.cv_limits import beyond, continued
from openfes.analysis.estimators.gpr import GPR
from openfes.analysis.estimators.scatter import with_scatter
from openfes.analysis.estimators.visits import visited
from openfes.core.axis import within
from openfes.core.errors import InputError, OpenFESError
from openfes.core.grid import Bins, grid_shape
from openfes.core.measurements.data import Measurements, Supply, points_of
from openfes.surface.folding import folded
from openfes.surface.jacobian import jacobians_to_remove, without_jacobians
from openfes.surface.sharpening import sharpened
from openfes.surface.summary import shown_value
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

FEWEST_SAMPLES = 4  # within the CVs' ranges; fewer give no surface


def logged(surface: Surface) -> Surface:
    """Log the warnings of a surface, and return the surface."""
    for warning in surface.warnings:
        logger.warning("%s", warning)
    return surface


def default_surface(data: Measurements) -> Surface:
    """Return the surface by the default estimator on the default grid, and log its warnings."""
    return logged(estimated(data, default_estimator(data.supplies()), None, "cpu"))


def reconstructed(
    data: Measurements, estimator: Estimator, bins: Bins, jacobian: str, device: str
) -> Surface:
    """Return the surface with or without its Jacobian terms, and log its warnings."""
    removed = jacobians_to_remove(jacobian, data.projected().axes, data.jacobians)
    logger.info("Reconstructing by %s.", estimator.name)
    return without_jacobians(logged(estimated(data, estimator, bins, device)), removed)


def estimated(data: Measurements, estimator: Estimator, bins: Bins, device: str) -> Surface:
    """Return the surface that an estimator makes of some measurements, without logging warnings."""
    if data.independent and len(data.forces) > 1:
        make = partial(estimated, estimator=estimator, bins=bins, device=device)
        return with_scatter(make(replace(data, independent=False)), data, make)
    require_supply(estimator, data.supplies())
    uses_forces = estimator.supply() in (Supply.FORCES, Supply.SAMPLES)
    if data.projection is not None and uses_forces:
        # Some CVs are functions of the measured CVs, and the forces lie along the measured CVs.
        shape = grid_shape(data.projection.axes, bins)
        forces = tuple(data.projection.without_sines(series, data.kT) for series in data.forces)
        measured = estimated(replace(data.as_measured(), forces=forces), estimator, None, device)
        return folded(measured, data.projection, shape)
    if estimator.supply() is not Supply.WINDOWS or data.umbrellas:
        data = data.projected()
    estimator.check(data.axes)
    data, limits = continued(data, estimator.supply())
    for limit in limits:
        axis = data.axes[limit.cv]
        logger.info(
            "The samples of %s end abruptly at %s. That is taken for a limit which the CV cannot "
            "pass, and the springs' forces near it are corrected.",
            axis.name,
            shown_value(axis, limit.position),
        )
    if estimator.supply() is Supply.WINDOWS:
        data = data.window_means()
    data = data.with_angles_in_range()
    from_hills_alone = estimator.supply() is Supply.HILLS and data.source == "none"
    if not (from_hills_alone or data.bins):  # a single hill or bin makes a surface
        _require_samples(data)
    shape = grid_shape(data.axes, bins)
    grids = [axis.points(count) for axis, count in zip(data.axes, shape, strict=True)]
    near = visited(data.axes, data.forces, grids)
    if not near.any():
        raise InputError("no grid point lies near a sample. Use more bins, or run for longer.")
    estimate = estimator.estimate(data, grids, device)
    if data.soft_icfs and isinstance(estimator, GPR) and estimator.fallback:
        estimate = fallback.checked(estimate, data, grids, near, device)
    if estimate.known is not None:
        near = near & estimate.known
    wall = None
    if limits:
        unreachable, wall = beyond(limits, grids, data.kT)
        near = near & ~unreachable
    if not near.any():
        raise InputError(
            f"the samples fill too few cells for the estimator '{estimator.name}'. "
            "Run for longer, or use gpr."
        )
    if not np.isfinite(estimate.free_energy).all():
        raise OpenFESError(
            f"the {estimator.name} estimate is not finite. Check the forces for absurd values."
        )
    if estimate.note:
        logger.info("%s", estimate.note, extra={"detail": True})
    warnings = (*data.warnings, *estimator.warnings(data), *estimate.warnings)
    surface = Surface.levelled(
        data.axes, estimate.free_energy, near, estimate.deviations, data.temperature, warnings
    )
    if data.source == "springs" and uses_forces:
        # The forces of springs give a surface that is blurred by the springs' width.
        surface = sharpened(surface, data.springs[0].stiffness)
    return surface if wall is None else replace(surface, free_energy=surface.free_energy + wall)


def _require_samples(data: Measurements) -> None:
    """Raise unless enough samples for a surface lie within the CVs' ranges."""
    usable = 0
    for values in points_of(data.forces):
        usable += int(within(data.axes, values).sum())
        if usable >= FEWEST_SAMPLES:
            return
    raise InputError(
        f"only {usable} samples lie within the CVs' ranges, too few for a surface. "
        "Run for longer, or check the ranges and their units."
    )
