"""Reconstructing a surface from run directories, from files, or from arrays of forces."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from openfes.analysis.diagnostics.stored import further_warnings
from openfes.analysis.estimation import estimated, logged, reconstructed
from openfes.analysis.estimators import ESTIMATORS, default_estimator
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.inputs import open_runs, read_inputs
from openfes.analysis.reweighting.monitored import chosen_axes, surface_along
from openfes.core.arrays import Floats, as_floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, require, require_list
from openfes.core.files import PathLike, as_paths
from openfes.core.grid import Bins, grid_shape
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.units import TEMPERATURE
from openfes.core.validation import validated_choice
from openfes.surface.folding import folded
from openfes.surface.formats.options import TableOptions
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

# An estimator's name, a mapping of its name and its settings, or the settings themselves.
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
    checks: bool | None = None,
) -> Surface:
    """Reconstruct the free-energy surface from stored runs, or from the files of other programs.

    This is `openfes reconstruct`. It reads PLUMED's HILLS and COLVAR files, Colvars' grids and
    trajectories, WHAM's metadata, and tables of forces from any engine. A file is recognised by its
    content. The arguments from `units` on say what a file does not state. A run directory states
    all of it, and takes only `cvs` with their `ranges`.

    Args:
        inputs: A path or a list of paths, which are all run directories or all files. Runs that are
            merged need different seeds, and the same system, CVs, temperature and pressure.
        estimator: The name of an estimator, or its settings, such as `GPR(solver="exact")` or
            `{"name": "czar", "cells": 36}`. The default is `gpr` wherever there are raw forces, and
            `mean-force` for a grid of forces. Otherwise it is the first of `wham`, `histogram` and
            `hills` that the input can feed. Settings without a `name` apply to that default.
        bins: The number of grid points along each CV, as one number or a list. The default is 100
            for one CV, 48 for two, 24 for three or four, and fewer for more. A grid of forces gives
            the surface at the corners of its own bins.
        device: The torch device for the regression: `cpu`, `cuda` or `cuda:N`.
        jacobian: `keep`, or `remove` to take the Jacobian terms −2kT ln r and −kT ln sin θ of
            distances and angles out of the surface. Only a run directory allows `remove`.
        units: The files' unit of energy, and then one unit for all CVs or one for each, as in
            `["kcal/mol", "deg"]`. The unit `"1"` marks a CV without a unit.
        ranges: The lower and the upper bound of each bounded CV, by its name, as numbers in nm or
            rad, or as text with a unit. Without a range, a CV that is not periodic spans its
            samples.
        temperature: The temperature, as a number in K or as text such as `"300 K"`.
        cvs: The columns that hold the CVs, or names for the CVs of a grid or of WHAM's metadata.
            For a run directory, they are any of its monitored or biased CVs, and the surface along
            them is found by reweighting.
        bias: The columns that sum to a fixed or settled bias, or `["none"]`.
        widths: The width √(kT/κ) of the spring of each extended variable, which Colvars calls
            `extendedFluctuation`, as text with a unit.
        checks: Whether to make the checks of `diagnose` on run directories, and add their warnings
            to the surface. By default they are made if `run` makes them for one of these runs.

    Returns:
        The surface, in kJ/mol. Its `warnings` are also logged.

    Examples:
        >>> import openfes
        >>> phi = np.linspace(-np.pi, np.pi, 30, endpoint=False)
        >>> table = np.column_stack([phi, 10 * np.sin(phi)])  # the mean force of A = 10 cos φ
        >>> np.savetxt("forces.txt", table, header="phi force_phi")
        >>> surface = openfes.reconstruct("forces.txt", units=["kJ/mol", "rad"], bins=36)
        >>> round(float(surface.free_energy.max()), 1)
        20.0
    """
    paths = as_paths(inputs, "inputs")
    require("ranges", ranges or {}, Mapping, "{'d': ('1 nm', '3 nm')}")
    options = TableOptions(
        units=_as_tuple(units, "units"),
        ranges=ranges or {},
        temperature=_kelvin(temperature),
        cvs=_as_tuple(cvs, "cvs"),
        bias=_as_tuple(bias, "bias"),
        widths=_as_tuple(widths, "widths"),
    )
    plain_cvs = "1" in options.units
    chosen, settings = None, {}
    if isinstance(estimator, Mapping) and "name" not in estimator:
        settings = dict(estimator)  # of the default estimator, which depends on the input
    elif estimator is not None:
        chosen = _find_estimator(estimator, plain_cvs)
    are_runs = all(path.is_dir() for path in paths)
    reweights = options.cvs and are_runs
    data = read_inputs(paths, replace(options, cvs=(), ranges={}) if reweights else options)
    if chosen is None:
        default = default_estimator(data.supplies(), binned=data.bins is not None)
        chosen = _with_settings(default, settings, plain_cvs)
    if reweights:
        runs = open_runs(paths)
        axes = chosen_axes(runs[0].manifest, options.cvs, options.ranges)
        if jacobian != "keep":
            raise InputError(
                "a reweighted surface keeps its Jacobian terms. Leave this out.", "jacobian"
            )
        logger.info(
            "Reconstructing by %s, and reweighting onto %s.", chosen.name, ", ".join(options.cvs)
        )
        measured = estimated(data.as_measured(), chosen, None, device)
        surface = logged(surface_along(runs, measured, axes, bins))
        if data.projection:  # the checks are of the surface along the functions of these CVs
            measured = folded(measured, data.projection, grid_shape(data.projection.axes, None))
        return _doubted(surface, further_warnings(paths, measured, chosen.name, checks))
    if bins is None and data.bins:
        # The corners of the input's own bins. A bounded axis has one more corner than bins.
        by_axis = zip(data.axes, data.bins, strict=True)
        bins = [count if axis.periodic else count + 1 for axis, count in by_axis]
    surface = reconstructed(data, chosen, bins, jacobian, device)
    if not are_runs:
        return surface
    return _doubted(surface, further_warnings(paths, surface, chosen.name, checks))


def _doubted(surface: Surface, warnings: Sequence[str]) -> Surface:
    """Log further warnings, and return the surface with them."""
    for warning in warnings:
        logger.warning("%s", warning)
    return replace(surface, warnings=(*surface.warnings, *warnings))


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
    """Reconstruct the free-energy surface A from arrays of CV values and forces.

    Args:
        axes: The name, range and unit of each CV.
        values: The CVs of each sample, in nm or rad, with shape (samples, CVs). For one CV, the
            shape may be (samples,).
        forces: The force along each CV, in kJ/mol per nm or rad, with the shape of `values`. Its
            mean at a point must be −∇A, without the force of any bias.
        errors: The standard deviation of the forces, in their unit: one for each force, one for
            each sample, or one for all. With errors, the samples count as independent. Without,
            they are a trajectory in time order, whose noise is measured.
        temperature: The temperature, as a number in K or as text such as `"300 K"`. The fit does
            not need it, but the surface's marginals and free-energy differences do.
        estimator: The name of an estimator that works from forces alone, or its settings, such as
            `GPR(solver="exact")` or `{"name": "mean-force", "cells": 36}`.
        bins: The number of grid points along each CV, as one number or a list. The default is 100
            for one CV, 48 for two, 24 for three or four, and fewer for more.
        device: The torch device for the regression: `cpu`, `cuda` or `cuda:N`.

    Returns:
        The surface, in kJ/mol.

    Examples:
        >>> import openfes
        >>> phi = np.linspace(-np.pi, np.pi, 30, endpoint=False)
        >>> forces = 10 * np.sin(phi)  # the mean force of A = 10 cos φ
        >>> surface = openfes.reconstruct_from_forces(
        ...     [openfes.Axis.angle("phi")], phi, forces, errors=0.1, temperature="300 K"
        ... )
        >>> round(float(surface.free_energy.max()), 1)
        20.0
    """
    require_list("axes", axes, Axis, "[Axis.angle('phi')]")
    points, force_rows = _as_rows(values, "values"), _as_rows(forces, "forces")
    if points.shape[1:] != (len(axes),) or force_rows.shape != points.shape:
        raise InputError(
            f"the values have shape {points.shape} and the forces {force_rows.shape}. "
            f"Give both as (samples, {len(axes)})."
        )
    arrays = [points, force_rows]
    if errors is not None:
        arrays.append(_error_of_each_force(errors, points.shape))
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("some values, forces or errors are not finite. Remove their rows.")
    for axis, column in zip(axes, points.T, strict=True):
        axis.check_radians(column)
    data = Measurements(tuple(axes), _kelvin(temperature), (ForceSeries.in_memory(*arrays),))
    return logged(estimated(data, _find_estimator(estimator), bins, device))


def _find_estimator(choice: EstimatorChoice, plain_cvs: bool = False) -> Estimator:
    """Return the chosen estimator. With `plain_cvs`, its lengths may lack a unit, as a CV does."""
    if isinstance(choice, Estimator):
        return choice
    require("estimator", choice, str | Mapping, "'gpr' or GPR()")
    return validated_choice(ESTIMATORS, choice, "estimator", plain_cvs)


def _with_settings(
    default: Estimator, settings: Mapping[str, object], plain_cvs: bool
) -> Estimator:
    """Return an input's default estimator with some settings. An error names that estimator."""
    try:
        return _find_estimator({**settings, "name": default.name}, plain_cvs)
    except InputError as error:
        raise InputError(
            f"{error.problem} The settings are those of '{default.name}', the default estimator "
            "for this input. Name the estimator to use another.",
            error.key,
        ) from None


def _as_tuple(given: Sequence[Any], name: str) -> tuple[Any, ...]:
    """Return the items of a list, or of a text that separates them by commas."""
    if isinstance(given, str):
        return tuple(item.strip() for item in given.split(","))
    require(name, given, Iterable, "a list")
    return tuple(given)


def _as_rows(given: ArrayLike, name: str) -> Floats:
    """Return an array with a row for each sample. A flat array becomes one column."""
    array = as_floats(given, name)
    return array[:, None] if array.ndim == 1 else array


def _error_of_each_force(errors: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Spread errors that are given for all forces, or for each sample, to the forces' shape."""
    sample_count = shape[0]
    array = as_floats(errors, "errors")
    if array.shape == (sample_count,):
        array = array[:, None]
    if array.shape not in ((), shape, (sample_count, 1)) or np.any(array < 0):
        raise InputError(
            "the errors are negative, or do not match the forces. Give the errors as standard "
            f"deviations of shape {shape}, or as one number for all forces."
        )
    return np.broadcast_to(array, shape)


def _kelvin(temperature: object) -> float | None:
    kelvin = None if temperature is None else TEMPERATURE.parse(temperature)
    if kelvin is not None and kelvin <= 0:
        raise InputError(f"the temperature is {temperature}. Give a positive one, such as 300 K.")
    return kelvin
