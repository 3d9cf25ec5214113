"""PLUMED's HILLS files, and the sum of their hills as `plumed sum_hills` computes it."""

import logging
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.hills import Hills
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.opes import is_opes, read_opes
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed_gaussians import CUTOFF_RADIUS, PlumedHills
from openfes.surface.formats.plumed_grid import period_lines, periods_in, units_in

logger = logging.getLogger(__name__)


def is_hills(file: ColumnFile) -> bool:
    """Return whether a file has the columns of a HILLS file."""
    names = file.names or []
    return "height" in names and any(name.startswith("sigma_") for name in names)


def read_hills(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read HILLS files. Several files are the walkers or restarts of one run, and add up."""
    if kernels := [file for file in files if is_opes(file)]:
        return read_opes([*kernels, *(file for file in files if file not in kernels)], options)
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    first_sigma = next(n for n, name in enumerate(fields) if name.startswith("sigma_"))
    cvs = fields[1:first_sigma]  # the time comes first
    for file in files[1:]:
        if file.names != fields or periods_in(file, cvs) != periods_in(first, cvs):
            raise InputError(
                f"{file.path} and {first.path} have different CVs. Give one run's files."
            )
    if len(files) > 1:
        logger.warning(
            "The %d files of hills are added up, as those of one run's walkers or restarts. "
            "Reconstruct independent runs separately.",
            len(files),
        )
    kernel = first.settings.get("kerneltype", "stretched-gaussian")
    if kernel not in ("gaussian", "stretched-gaussian") or not cvs:
        raise InputError(
            f"{first.path} holds hills of the type '{kernel}'. Only Gaussians can be read."
        )
    file_units = options.read_units(first.path, len(cvs), units_in(first, cvs))
    periods = periods_in(first, cvs)
    rows = np.concatenate([chunk for file in files for chunk in file.chunks()])
    if len(files) > 1:
        rows = rows[np.lexsort(rows.T[::-1])]  # by time, whatever the order of the files
    columns = dict(zip(fields, rows.T, strict=True))
    centres = rows[:, 1 : 1 + len(cvs)] * file_units.factors
    roots = _covariance_roots(first, cvs, columns) * file_units.factors[:, None]
    reaches = CUTOFF_RADIUS * np.linalg.norm(roots, axis=2)
    extremes = np.vstack([centres - reaches, centres + reaches])
    axes = options.axes(first.path, cvs, file_units, extremes, periods)
    stated_factor = float(columns["biasf"][-1]) if "biasf" in columns else 1.0
    bias_factor = stated_factor if stated_factor > 1 else None
    heights = file_units.energy * columns["height"] * _deposited_share(bias_factor)
    turns = turns_of(axes, file_units, periods)
    centres = into_ranges(centres, axes, turns)
    visited_points = ForceSeries.in_memory(centres, centres[:, :0])
    # A periodic CV that was given a range still feels the periodic images of its hills.
    shifts_by_cv = [[-turn, 0, turn] if turn else [0] for turn in turns]
    shifts = np.array(list(product(*shifts_by_cv)))
    heights, roots, times = (part.repeat(len(shifts), 0) for part in (heights, roots, rows[:, 0]))
    centres = (centres[:, None] + shifts).reshape(len(heights), -1)
    hills = PlumedHills(
        centres, heights, (), bias_factor, roots=roots, times=times, stretched=kernel != "gaussian"
    )
    return Measurements(axes, options.temperature, (visited_points,), (hills,), source="none")


def _deposited_share(bias_factor: float | None) -> float:
    """Return the height that a hill adds to the bias, as a share of its height in a HILLS file.

    In well-tempered metadynamics, PLUMED writes each height multiplied by γ/(γ − 1).
    """
    return 1 - 1 / bias_factor if bias_factor else 1.0


def _covariance_roots(file: ColumnFile, cvs: Sequence[str], columns: dict[str, Floats]) -> Floats:
    """Return the lower Cholesky factor of each hill's covariance, from the `sigma_` columns."""
    multivariate = file.settings.get("multivariate") == "true" or f"sigma_{cvs[0]}" not in columns
    roots = np.zeros((len(columns["height"]), len(cvs), len(cvs)))
    for row, column in np.transpose(np.tril_indices(len(cvs))).tolist():
        if multivariate or row == column:
            name = f"sigma_{cvs[row]}_{cvs[column]}" if multivariate else f"sigma_{cvs[row]}"
            if name not in columns:
                raise InputError(f"{file.path} has no column {name}. Check its '#! FIELDS' line.")
            roots[:, row, column] = columns[name]
    if not (np.diagonal(roots, axis1=1, axis2=2) > 0).all():
        raise InputError(f"a hill in {file.path} has a width of 0 or less. Remove its line.")
    return roots


def write_hills(
    path: Path, axes: Sequence[Axis], hills: Hills, times: Floats, energy: float, unit: str
) -> None:
    """Write hills as a HILLS file, with the time of each hill from `times`, in ps.

    The heights are in `unit`, where `energy` is the size of that unit in kJ/mol. openfes mirrors
    its hills in the bounds of a CV and PLUMED does not, so the mirror images are written as well.
    """
    rows = np.column_stack([times, hills.centres, hills.heights])
    for column, (axis, width) in enumerate(zip(axes, hills.widths, strict=True), start=1):
        if axis.periodic:
            continue
        parts = [rows]
        for bound in (axis.lower, axis.upper):
            images = rows[np.abs(rows[:, column] - bound) < CUTOFF_RADIUS * width]
            images[:, column] = 2 * bound - images[:, column]
            parts.append(images)
        rows = np.concatenate(parts)
    rows = rows[rows[:, 0].argsort(kind="stable")]
    widths = np.tile(hills.widths, (len(rows), 1))
    heights = rows[:, -1] / energy / _deposited_share(hills.bias_factor)
    bias_factors = np.full(len(rows), hills.bias_factor or -1)  # −1 marks plain metadynamics
    table = np.column_stack([rows[:, :-1], widths, heights, bias_factors])
    names = [axis.name for axis in axes]
    header = [
        " ".join(["#! FIELDS time", *names, *(f"sigma_{name}" for name in names), "height biasf"]),
        "#! SET multivariate false",
        "#! SET kerneltype gaussian",
        *period_lines(axes),
    ]
    if energy != 1:
        header.append(f"#! SET energy_unit {unit}")
    with writing_result(path) as file:
        np.savetxt(file, table, "%16.9f", header="\n".join(header), comments="")
