"""Plain tables of CV values and forces, from any engine."""

import logging
import re
import tempfile
import weakref
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import using_temporary_directory
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.gromacs_xvg import labels_of
from openfes.surface.formats.headers import check_cv_unit, energy_in, factor_per_cv, header_in
from openfes.surface.formats.options import FileUnits, TableOptions
from openfes.surface.formats.plumed.grid import periods_in, units_in
from openfes.surface.formats.plumed.headers import settings_of

logger = logging.getLogger(__name__)

# The prefixes of a CV's force column, each with the sign that makes it a force.
_FORCE_PREFIXES = {"force_": 1, "f_": 1, "icf_": 1, "gradient_": -1, "grad_": -1, "der_": -1}
# Words such as "gradient" or "dA/dz", in the name or the comments of a file without a header.
_SPEAKS_OF_GRADIENTS = re.compile(r"grad|deriv|\bder_|\bd\w+/d\w", re.IGNORECASE)
_BYTES_PER_NUMBER = 8  # float64
_MAX_CVS = 100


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
    exported = "energy_unit" in settings_of(files[0])
    stated_units = units_in(files[0], names) if exported else ()
    if not exported and len(options.units) < 2:
        stated_units = _units_in_header(files[0], layouts[0], options)
    file_units = options.read_units(paths[0], len(names), stated_units)
    all_series, extremes = [], []
    for file, layout in zip(files, layouts, strict=True):
        series, own_extremes = _spooled_series(file, layout, _factors(file, layout, file_units))
        all_series.append(series)
        extremes += own_extremes
    periods = periods_in(files[0], names) if exported else None
    axes = options.axes(paths[0], names, file_units, np.array(extremes), periods)
    return Measurements(axes, options.temperature, tuple(all_series))


def has_forces(file: ColumnFile) -> bool:
    """Return whether the header pairs a column, such as `phi`, with a force, as `force_phi`."""
    return pairs_a_force(file.names or [])


def names_forces_anywhere(file: ColumnFile) -> bool:
    """Return whether the header, or a comment that could be one, pairs a column with a force."""
    return has_forces(file) or any(pairs_a_force(names) for names, _ in file.commented_headers())


def pairs_a_force(names: Sequence[str]) -> bool:
    """Return whether one of the names is that of the force on another."""
    keys = set(map(_key, names))
    return any(prefix + key in keys for key in keys for prefix in _FORCE_PREFIXES)


def _key(name: str) -> str:
    """Return the spelling by which a column is looked up: `force_phi` for "Force Phi"."""
    return "_".join(name.lower().split())


def _names_a_force(name: str) -> bool:
    return _key(name).startswith(tuple(_FORCE_PREFIXES))


def _layout_of(file: ColumnFile) -> _Layout:
    """Pair each CV with its force and any error, by the names of the columns if there are any."""
    if not has_forces(file):
        _adopt_other_header(file)
    if file.names is None:
        return _layout_by_position(file)
    lowered = [_key(name) for name in file.names]
    places = {name: column for column, name in enumerate(lowered)}
    cvs, forces, signs = [], [], []
    for column, name in enumerate(lowered):
        for prefix, sign in _FORCE_PREFIXES.items():
            if prefix + name in places:
                cvs.append(column)
                forces.append(places[prefix + name])
                signs.append(sign)
    _check_cv_count(file, len(cvs))
    force_without_cv = any(
        _names_a_force(name) and column not in forces for column, name in enumerate(lowered)
    )
    error_names = [f"error_{lowered[cv]}" for cv in cvs]
    cv_with_two_forces = len(set(cvs)) < len(cvs)
    repeated_name = any(lowered.count(name) > 1 for name in [lowered[n] for n in cvs] + error_names)
    if not cvs or force_without_cv or cv_with_two_forces or repeated_name:
        raise InputError(
            f"the columns of {file.path} ({', '.join(file.names[:30])}) do not pair each CV with "
            "one force. Beside a CV phi, name the column force_phi, or gradient_phi for dA/dphi."
        )
    errors = [places[name] for name in error_names if name in places]
    if 0 < len(errors) < len(cvs):
        raise InputError(f"{file.path} has an error column for some CVs only. Give all or none.")
    return _Layout(["_".join(file.names[cv].split()) for cv in cvs], cvs + forces + errors, signs)


def _adopt_other_header(file: ColumnFile) -> None:
    """Name the columns by the last comment that could be a header, or by the labels of a plot.

    A header that names a force is preferred, even to a row of names, which is then a title.
    """
    headers = [*file.commented_headers(), *filter(None, [labels_of(file).header(file.width)])]
    with_forces = [header for header in headers if any(map(_names_a_force, header.names))]
    if file.names is None and file.titles and not with_forces:
        raise file.header_error(len(header_in(file.titles[-1].text).names))
    if with_forces or (headers and file.names is None):
        file.adopt((with_forces or headers)[-1])


def _check_cv_count(file: ColumnFile, count: int) -> None:
    if count > _MAX_CVS:
        raise InputError(
            f"{file.path} has {count:,} CVs, and the limit is {_MAX_CVS}. Keep only the columns of "
            "the CVs that the surface lies along."
        )


def _units_in_header(file: ColumnFile, layout: _Layout, options: TableOptions) -> list[str]:
    """Return the unit of energy and of each CV, or nothing unless the header states them all.

    The user may have given the unit of energy.
    """
    count = len(layout.names)
    stated = [file.units[column] for column in layout.columns]
    energy = options.units[0] if options.units else energy_in(stated[count])
    return [energy, *stated[:count]] if energy and all(stated[:count]) else []


def _factors(file: ColumnFile, layout: _Layout, file_units: FileUnits) -> Floats:
    """Return what converts each of the layout's columns to a CV, a force or an error.

    A force is in energy per unit of its CV, and an error in the unit of its force, unless the
    header states another unit.
    """
    count, energy, names = len(layout.names), file_units.energy, file.names or [""] * file.width
    factors = file_units.factors.tolist()
    for n, column in enumerate(layout.columns):
        name, stated = names[column], file.units[column]
        dimension = file_units.dimensions[n % count]
        if n < count:
            check_cv_unit(file.path, name, stated, dimension, factors[n])
            continue
        usual = energy / factors[n - count] if n < 2 * count else factors[n - count]
        factors.append(factor_per_cv(file.path, name, stated, energy, dimension) or usual)
    signs = [*[1] * count, *layout.signs, *[1] * count]
    return np.asarray(np.multiply(factors, signs[: len(factors)]))


def _layout_by_position(file: ColumnFile) -> _Layout:
    """Take the first half of the columns as the CVs, and the second half as their forces."""
    mend = "Add a header such as 'time phi force_phi', with gradient_phi for dA/dphi."
    if file.width % 2:
        raise InputError(
            f"{file.path} has {file.width} columns and no header, so they cannot be the CVs "
            f"followed by their forces. {mend}"
        )
    _check_cv_count(file, file.width // 2)
    if any(
        map(_SPEAKS_OF_GRADIENTS.search, [file.path.name, *file.comments, *file.grace_commands])
    ):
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
    with using_temporary_directory(file.path):
        spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the series)

    def rows_between(start: int, stop: int) -> Floats:
        spool.seek(row_bytes * start)
        return np.frombuffer(spool.read(row_bytes * (stop - start))).reshape(-1, width)

    def read(start: int, stop: int) -> tuple[Floats, Floats]:
        rows = rows_between(start, stop)
        return rows[:, :count], rows[:, count : 2 * count]

    weakref.finalize(read, _discard, spool)
    total, extremes = 0, []
    for chunk in file.chunks(layout.columns):
        rows = chunk * factors
        with using_temporary_directory(file.path):
            spool.write(rows.tobytes())
            spool.flush()
        total += len(rows)
        extremes += [rows[:, :count].min(axis=0), rows[:, :count].max(axis=0)]
    errors = rows_between(0, total)[:, 2 * count :] if width > 2 * count else None
    if errors is not None and errors.min() < 0:
        raise InputError(f"{file.path} has a negative error. Give standard deviations.")
    return ForceSeries(total, read, errors), extremes


def _discard(spool: IO[bytes]) -> None:
    with suppress(OSError):  # closing tries again to write what a full disk refused
        spool.close()
