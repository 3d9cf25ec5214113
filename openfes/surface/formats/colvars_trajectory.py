"""The trajectories of Colvars, with total forces (`ft_`) or extended variables (`r_`)."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, suggest
from openfes.core.measurements.data import ForceSeries, Measurements, SpringSeries
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import FileUnits, TableOptions, into_ranges, turns_of

# Colvars names a column by one of these prefixes and the name of a CV or bias: the total force,
# the applied force, the extended variable, and the energy of a bias.
_COLUMN_PREFIXES = ("ft_", "fa_", "r_", "E_")

_Table = dict[str, Floats]  # the columns of one file, by name


def fields_of(file: ColumnFile) -> list[str] | None:
    """Return the names of the columns if the file is a Colvars trajectory, and otherwise None."""
    for names in file.commented_headers():
        if names[0] == "step" and any(name.startswith(_COLUMN_PREFIXES) for name in names):
            return names
    return None


def read_trajectories(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read Colvars trajectories, each as one series of samples.

    If the CVs have extended variables, the forces are those of their springs. Otherwise the forces
    are the total forces, from which `--bias fa` subtracts the applied forces.
    """
    path, fields = files[0].path, fields_of(files[0]) or []
    for file in files[1:]:
        if fields_of(file) != fields:
            raise InputError(
                f"{file.path} and {path} have different columns. Give one run's files."
            )
    usable = [name for name in fields if f"ft_{name}" in fields or f"r_{name}" in fields]
    cvs = list(options.cvs) or usable
    for name in cvs:
        if name not in usable:
            raise InputError(f"{path} has no forces for a CV '{name}'. {suggest(name, usable)}")
    extended = [f"r_{name}" in fields for name in cvs]
    if not cvs or any(extended) != all(extended):
        raise InputError(
            f"{path} must hold a total force (outputTotalForce) for every CV, or an extended "
            "variable for every CV. Give the run's .grad file instead."
        )
    file_units = options.read_units(path, len(cvs))
    tables = [
        dict(zip(fields, np.concatenate(list(file.chunks())).T, strict=True)) for file in files
    ]
    values = [_columns(table, "", cvs) * file_units.factors for table in tables]
    axes = options.axes(path, cvs, file_units, np.concatenate(values))
    turns = turns_of(axes, file_units, {})
    values = [into_ranges(part, axes, turns) for part in values]
    if not all(extended):
        options.refuse(path, "widths")
        _check_bias_option(path, options, all(f"fa_{name}" in fields for name in cvs))
        series = []
        for table, cv_values in zip(tables, values, strict=True):
            forces = _columns(table, "ft_", cvs)
            if "fa" in options.bias:
                forces = forces - _applied_before(table["step"], _columns(table, "fa_", cvs))
            forces = forces * file_units.energy / file_units.factors
            # The first row of a run has no force yet.
            series.append(ForceSeries.in_memory(cv_values[1:], forces[1:]))
        return Measurements(axes, options.temperature, tuple(series))
    options.refuse(path, "bias")
    stiffness = _spring_constants(path, options, file_units)
    springs = []
    for table, cv_values in zip(tables, values, strict=True):
        positions = into_ranges(_columns(table, "r_", cvs) * file_units.factors, axes, turns)
        pulls = stiffness * _stretches(axes, positions, cv_values)
        springs.append(SpringSeries.in_memory(cv_values, positions, pulls, stiffness))
    on_lambda = tuple(spring.on_lambda() for spring in springs)
    return Measurements(
        axes, options.temperature, on_lambda, springs=tuple(springs), source="springs"
    )


def _columns(table: _Table, prefix: str, cvs: Sequence[str]) -> Floats:
    """Return the column with a given prefix for each CV, with shape (rows, CVs)."""
    return np.column_stack([table[prefix + name] for name in cvs])


def _check_bias_option(path: Path, options: TableOptions, has_applied_forces: bool) -> None:
    """Require the user to say whether the total forces include a bias."""
    allowed = [["none"], ["fa"]] if has_applied_forces else [["none"]]
    if list(options.bias) not in allowed:
        raise InputError(
            f"{path} does not say whether its total forces hold a bias. Give --bias fa to "
            "subtract the applied forces, which needs their fa_ columns. Give --bias none if "
            "no force was applied, or if subtractAppliedForce was on."
        )


def _applied_before(steps: Floats, applied: Floats) -> Floats:
    """Return the applied force that each row's total force includes, that of the step before.

    A row whose previous step is not in the file uses its own applied force.
    """
    successive = np.diff(steps, prepend=np.nan) == 1
    return np.where(successive[:, None], np.roll(applied, 1, axis=0), applied)


def _spring_constants(path: Path, options: TableOptions, file_units: FileUnits) -> Floats:
    """Return κ = kT/width² for each extended variable, from the widths that the user gave."""
    count = len(file_units.dimensions)
    if len(options.widths) not in (1, count):
        raise InputError(
            f"{path} has extended variables, and does not state their springs. Give each one's "
            "extendedFluctuation, as in --widths 0.2angstrom."
        )
    given = [options.widths[0]] * count if len(options.widths) == 1 else options.widths
    widths = np.array(
        [
            dimension.parse(width, bare=not dimension.unit)
            for dimension, width in zip(file_units.dimensions, given, strict=True)
        ]
    )
    if widths.min() <= 0:
        raise InputError("--widths must be positive, as in --widths 0.2angstrom.")
    return np.asarray(options.kT(path) / widths**2)


def _stretches(axes: Sequence[Axis], positions: Floats, cv_values: Floats) -> Floats:
    """Return λ − z, the stretch of each spring from its CV z to its extended variable λ."""
    by_axis = zip(axes, positions.T, cv_values.T, strict=True)
    return np.column_stack([axis.stretch(position, value) for axis, position, value in by_axis])
