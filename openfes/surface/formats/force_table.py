"""Plain tables of CV values and forces, from any engine."""

import logging
import re
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.plumed_grid import periods_in, units_in

logger = logging.getLogger(__name__)

# The prefixes of a CV's force column, each with the sign that makes it a force.
_FORCE_PREFIXES = {"force_": 1, "f_": 1, "icf_": 1, "gradient_": -1, "grad_": -1, "der_": -1}
# Words such as "gradient" or "dA/dz", in the name or the comments of a file without a header.
_SPEAKS_OF_GRADIENTS = re.compile(r"grad|deriv|\bder_|\bd\w+/d\w", re.IGNORECASE)
_BYTES_PER_NUMBER = 8  # float64


@dataclass(frozen=True)
class _Layout:
    """Which columns of a table hold what."""

    names: list[str]  # of the CVs
    columns: list[int]  # the indices of the CVs, then of their forces, then of any errors
    signs: list[int]  # by CV: 1 if its column holds a force, and −1 if a gradient


def read_force_tables(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read tables of CV values and forces, each as one series of samples.

    A CV in rad or deg is periodic unless it is given a range. A table that openfes exported states
    its own units and periods.
    """
    paths = [file.path for file in files]
    options.refuse(paths[0], "cvs", "bias", "widths")
    layouts = [_layout_of(file) for file in files]
    names = layouts[0].names
    for path, layout in zip(paths, layouts, strict=True):
        if layout.names != names:
            raise InputError(
                f"{path} has the CVs {', '.join(layout.names)}, and {paths[0]} has "
                f"{', '.join(names)}. Give tables with the same CVs in the same order."
            )
    stated_units = units_in(files[0], names) if "energy_unit" in files[0].settings else ()
    file_units = options.read_units(paths[0], len(names), stated_units)
    force_factors = file_units.energy / file_units.factors
    all_series, extremes = [], []
    for file, layout in zip(files, layouts, strict=True):
        factors = np.concatenate([file_units.factors, layout.signs * force_factors, force_factors])
        series, own_extremes = _spooled_series(file, layout, factors[: len(layout.columns)])
        all_series.append(series)
        extremes += own_extremes
    periods = periods_in(files[0], names) if stated_units else None
    axes = options.axes(paths[0], names, file_units, np.array(extremes), periods)
    return Measurements(axes, options.temperature, tuple(all_series))


def has_forces(file: ColumnFile) -> bool:
    """Return whether the header pairs a column, such as `phi`, with a force, as `force_phi`."""
    names = [name.lower() for name in file.names or []]
    return any(prefix + name in names for name in names for prefix in _FORCE_PREFIXES)


def _names_a_force(name: str) -> bool:
    return name.lower().startswith(tuple(_FORCE_PREFIXES))


def _layout_of(file: ColumnFile) -> _Layout:
    """Pair each CV with its force and any error, by the names of the columns if there are any."""
    file.names = file.names or _header_in_comments(file)
    if file.names is None:
        return _layout_by_position(file)
    lowered = [name.lower() for name in file.names]
    cvs, forces, signs = [], [], []
    for column, name in enumerate(lowered):
        for prefix, sign in _FORCE_PREFIXES.items():
            if prefix + name in lowered:
                cvs.append(column)
                forces.append(lowered.index(prefix + name))
                signs.append(sign)
    force_without_cv = any(
        _names_a_force(name) and column not in forces for column, name in enumerate(lowered)
    )
    cv_with_two_forces = len(set(cvs)) < len(cvs)
    repeated_name = len(set(lowered)) < len(lowered)
    if not cvs or force_without_cv or cv_with_two_forces or repeated_name:
        raise InputError(
            f"the columns of {file.path} ({', '.join(file.names)}) do not pair each CV with one "
            "force. Beside a CV phi, name the column force_phi, or gradient_phi for dA/dphi."
        )
    error_names = [f"error_{lowered[cv]}" for cv in cvs]
    errors = [lowered.index(name) for name in error_names if name in lowered]
    if 0 < len(errors) < len(cvs):
        raise InputError(f"{file.path} has an error column for some CVs only. Give all or none.")
    return _Layout([file.names[cv] for cv in cvs], cvs + forces + errors, signs)


def _header_in_comments(file: ColumnFile) -> list[str] | None:
    """Return the last comment that could be a header, preferring any that names a force."""
    headers = file.commented_headers()
    with_forces = [names for names in headers if any(map(_names_a_force, names))]
    return (with_forces or headers)[-1] if headers else None


def _layout_by_position(file: ColumnFile) -> _Layout:
    """Take the first half of the columns as the CVs, and the second half as their forces."""
    mend = "Add a header such as 'time phi force_phi', with gradient_phi for dA/dphi."
    if file.width % 2:
        raise InputError(
            f"{file.path} has {file.width} columns and no header, so they cannot be the CVs "
            f"followed by their forces. {mend}"
        )
    if any(map(_SPEAKS_OF_GRADIENTS.search, [file.path.name, *file.comments])):
        raise InputError(
            f"{file.path} seems to hold gradients, but has no header, and reading them as forces "
            f"would turn the surface upside down. {mend}"
        )
    logger.warning(
        "%s has no header, so its columns are read as the CVs and then their forces, -dA/dz. %s",
        file.path,
        mend,
    )
    count = file.width // 2
    return _Layout([f"cv{n + 1}" for n in range(count)], list(range(file.width)), [1] * count)


def _spooled_series(
    file: ColumnFile, layout: _Layout, factors: Floats
) -> tuple[ForceSeries, list[Floats]]:
    """Parse a table once into a temporary binary file, from which the series reads on demand.

    `factors` converts each of the layout's columns to the internal units. The second result holds
    the lowest and the highest CV values of each chunk.
    """
    count, width = len(layout.names), len(layout.columns)
    row_bytes = _BYTES_PER_NUMBER * width
    spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the series)

    def rows_between(start: int, stop: int) -> Floats:
        spool.seek(row_bytes * start)
        return np.frombuffer(spool.read(row_bytes * (stop - start))).reshape(-1, width)

    def read(start: int, stop: int) -> tuple[Floats, Floats]:
        rows = rows_between(start, stop)
        return rows[:, :count], rows[:, count : 2 * count]

    weakref.finalize(read, spool.close)
    total, extremes = 0, []
    for chunk in file.chunks():
        rows = chunk[:, layout.columns] * factors
        spool.write(rows.tobytes())
        total += len(rows)
        extremes += [rows[:, :count].min(axis=0), rows[:, :count].max(axis=0)]
    errors = rows_between(0, total)[:, 2 * count :] if width > 2 * count else None
    if errors is not None and errors.min() < 0:
        raise InputError(f"{file.path} has a negative error. Give standard deviations.")
    return ForceSeries(total, read, errors), extremes
