"""From measurements to a surface."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from openfes.analysis.estimators import ESTIMATORS, default_estimator, require_supply
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.estimators.visits import visited
from openfes.analysis.inputs import read_inputs
from openfes.core.axis import Axis, within
from openfes.core.errors import InputError, OpenFESError, require, require_list
from openfes.core.files import PathLike
from openfes.core.grid import Bins, grid_shape
from openfes.core.measurements.data import ForceSeries, Measurements, Supply
from openfes.core.units import TEMPERATURE
from openfes.core.validation import validated_choice
from openfes.surface.folding import folded
from openfes.surface.formats.options import TableOptions
from openfes.surface.jacobian import jacobians_to_remove, without_jacobians
from openfes.surface.sharpening import sharpened
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

FEWEST_SAMPLES = 4

EstimatorChoice = str | Mapping[str, object] | Estimator


def reconstruct(
    inputs: PathLike | Sequence[PathLike],
    *,
    estimator: EstimatorChoice | None = None,
    bins: Bins = None,
    device: str = "cpu",
    jacobian: str = "keep",
    units: Sequence[str] = (),
    ranges: Mapping[str, Sequence[object]] | None = None,
    temperature: object = None,
    cvs: Sequence[str] = (),
    bias: Sequence[str] = (),
    widths: Sequence[object] = (),
) -> Surface:
    """The surface from run directories, or from the files of PLUMED, Colvars, WHAM or any engine.

    `estimator` is a name, or settings such as `GPR(solver="exact")` or
    `{"name": "czar", "cells": 36}`; by default it is `gpr` wherever there are forces.
    `jacobian="remove"` takes the Jacobian terms of distances and angles out of the surface.

    The other arguments say what a file does not: its `units` as in `["kcal/mol", "deg"]`,
    the `ranges` of bounded CVs, the `temperature`, the columns of the `cvs` and of the `bias`,
    and the `widths` of extended variables.
    """
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else [Path(p) for p in inputs]
    lists = (_listed(units), ranges or {}, _kelvin(temperature), _listed(cvs), _listed(bias))
    chosen = None if estimator is None else _find(estimator, plain_cvs="1" in _listed(units))
    data = read_inputs(paths, TableOptions(*lists, _listed(widths)))
    removed = jacobians_to_remove(jacobian, data.projected().axes, data.jacobians)
    if bins is None and data.bins:
        bins = [n + (not axis.periodic) for axis, n in zip(data.axes, data.bins, strict=True)]
    chosen = chosen or default_estimator(data.supplies(), data.bins is not None)
    logger.info("Reconstructing by %s.", chosen.name)
    return without_jacobians(surface_from(data, chosen, bins, device), removed)


def _listed(given: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(map(str.strip, given.split(",")) if isinstance(given, str) else given)


def reconstruct_from_forces(
    axes: Sequence[Axis],
    values: ArrayLike,
    forces: ArrayLike,
    *,
    errors: ArrayLike | None = None,
    temperature: object = None,
    estimator: EstimatorChoice = "gpr",
    bins: Bins = None,
    device: str = "cpu",
) -> Surface:
    """The surface from arrays of shape (samples, CVs), with forces whose mean is −∇A.

    The rows are a trajectory in time order, unless `errors` gives the standard deviation
    of each force; then they are independent. Energies are in kJ/mol.
    """
    require_list("axes", axes, Axis, "[Axis.angle('phi')]")
    arrays = [np.asarray(part, dtype=np.float64) for part in (values, forces)]
    arrays = [part[:, None] if part.ndim == 1 else part for part in arrays]
    shape = arrays[0].shape
    if shape[1:] != (len(axes),) or arrays[1].shape != shape:
        raise InputError(
            f"the values have shape {shape} and the forces {arrays[1].shape}. "
            f"Give both as (samples, {len(axes)})."
        )
    if errors is not None:
        spread = np.asarray(errors, dtype=np.float64)
        spread = spread[:, None] if spread.shape == shape[:1] else spread
        if spread.shape not in ((), shape, (shape[0], 1)) or np.any(spread < 0):
            raise InputError(f"give the errors as standard deviations of shape {shape}, or as one.")
        arrays.append(np.broadcast_to(spread, shape))
    if not all(np.isfinite(part).all() for part in arrays):
        raise InputError("some of the numbers are not finite. Remove those rows.")
    for axis, column in zip(axes, arrays[0].T, strict=True):
        axis.check_radians(column)
    data = Measurements(tuple(axes), _kelvin(temperature), (ForceSeries.in_memory(*arrays),))
    return surface_from(data, _find(estimator), bins, device)


def surface_from(data: Measurements, estimator: Estimator, bins: Bins, device: str) -> Surface:
    """`estimated`, with its warnings logged."""
    surface = estimated(data, estimator, bins, device)
    for warning in surface.warnings:
        logger.warning("%s", warning)
    return surface


def estimated(data: Measurements, estimator: Estimator, bins: Bins, device: str) -> Surface:
    require_supply(estimator, data.supplies())
    if data.projection is not None and estimator.supply() in (Supply.FORCES, Supply.SAMPLES):
        shape = grid_shape(data.projection.axes, bins)
        measured = estimated(replace(data, projection=None), estimator, None, device)
        return folded(measured, data.projection, shape)
    data = data.window_means() if estimator.supply() is Supply.WINDOWS else data.projected()
    estimator.check(data.axes)
    data = data.with_angles_in_range()
    from_hills = estimator.supply() is Supply.HILLS and data.source == "none"
    if not (from_hills or data.bins):  # a single hill or bin makes a surface
        _check_samples(data)
    shape = grid_shape(data.axes, bins)
    grids = [axis.points(count) for axis, count in zip(data.axes, shape, strict=True)]
    chunks = (values for series in data.forces for values, _ in series.chunks())
    near = visited(data.axes, chunks, grids)
    if not near.any():
        raise InputError("no grid point lies near a sample. Use more bins, or run for longer.")
    estimate = estimator.estimate(data, grids, device)
    if estimate.known is not None and not (near := near & estimate.known).any():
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
    if data.source == "springs" and estimator.supply() in (Supply.FORCES, Supply.SAMPLES):
        surface = sharpened(surface, data.springs[0].stiffness)
    return surface


def _find(estimator: EstimatorChoice, plain_cvs: bool = False) -> Estimator:
    if isinstance(estimator, Estimator):
        return estimator
    require("estimator", estimator, str | Mapping, "'gpr' or GPR()")
    return validated_choice(ESTIMATORS, estimator, "estimator", plain_cvs)


def _kelvin(temperature: object) -> float | None:
    kelvin = None if temperature is None else TEMPERATURE.parse(temperature)
    if kelvin is not None and kelvin <= 0:
        raise InputError(f"the temperature is {temperature}. Give a positive one, such as 300 K.")
    return kelvin


def _check_samples(data: Measurements) -> None:
    usable = 0
    for values, _ in (chunk for series in data.forces for chunk in series.chunks()):
        usable += int(within(data.axes, values).sum())
        if usable >= FEWEST_SAMPLES:
            break
    else:
        raise InputError(
            f"only {usable} samples lie within the CVs' ranges, too few for a surface. "
            "Run for longer, or check the ranges and their units."
        )
