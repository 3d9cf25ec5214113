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
_SPEAKS_OF_GRADIENTS = re.compile(r"grad|deriv|\bder_|\bd\w+/d\w", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    names: list[str]  # of the CVs
    columns: list[int]  # the CVs, their forces and, if there are any, the forces' errors
    signs: list[int]


def read_force_tables(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Each file is one series. A CV in rad or deg is periodic unless it is given a range."""
    paths = [file.path for file in files]
    options.refuse(paths[0], "cvs", "bias", "widths")
    layouts = [_layout(file) for file in files]
    names = layouts[0].names
    for path, layout in zip(paths, layouts, strict=True):
        if layout.names != names:
            raise InputError(
                f"{path} has the CVs {', '.join(layout.names)}, and {paths[0]} has "
                f"{', '.join(names)}. Give tables with the same CVs in the same order."
            )
    stated = units_in(files[0], names) if "energy_unit" in files[0].settings else ()
    scales = options.read_units(paths[0], len(names), stated)
    energy, factors = scales.energy, scales.factors
    series, extremes = [], []
    for file, layout in zip(files, layouts, strict=True):
        per_cv = energy / factors
        scale = np.concatenate([factors, layout.signs * per_cv, per_cv])[: len(layout.columns)]
        one, ends = _spool(file, layout, scale)
        series.append(one)
        extremes += ends
    periods = periods_in(files[0], names) if stated else None
    axes = options.axes(paths[0], names, scales, np.array(extremes), periods)
    return Measurements(axes, options.temperature, tuple(series))


def has_forces(file: ColumnFile) -> bool:
    names = [name.lower() for name in file.names or []]
    return any(prefix + name in names for name in names for prefix in _FORCE_PREFIXES)


def _layout(file: ColumnFile) -> _Layout:
    file.names = file.names or _header_in_comments(file)
    if file.names is None:
        return _layout_by_position(file)
    lowered = [name.lower() for name in file.names]
    found = [
        (column, lowered.index(prefix + name), sign)
        for column, name in enumerate(lowered)
        for prefix, sign in _FORCE_PREFIXES.items()
        if prefix + name in lowered
    ]
    cvs, forces, signs = ([entry[part] for entry in found] for part in range(3))
    orphans = [
        n for i, n in enumerate(lowered) if n.startswith(tuple(_FORCE_PREFIXES)) and i not in forces
    ]
    if not found or orphans or len(set(cvs)) < len(cvs) or len(set(lowered)) < len(lowered):
        raise InputError(
            f"the columns of {file.path} ({', '.join(file.names)}) do not pair each CV with one "
            "force. Beside a CV phi, name the column force_phi, or gradient_phi for dA/dphi."
        )
    errors = [lowered.index(name) for cv in cvs if (name := f"error_{lowered[cv]}") in lowered]
    if 0 < len(errors) < len(cvs):
        raise InputError(f"{file.path} has an error column for some CVs only. Give all or none.")
    return _Layout([file.names[cv] for cv in cvs], cvs + forces + errors, signs)


def _header_in_comments(file: ColumnFile) -> list[str] | None:
    headers = file.commented_headers()
    with_forces = [
        names
        for names in headers
        if any(name.lower().startswith(tuple(_FORCE_PREFIXES)) for name in names)
    ]
    return (with_forces or headers)[-1] if headers else None


def _layout_by_position(file: ColumnFile) -> _Layout:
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


def _spool(file: ColumnFile, layout: _Layout, scale: Floats) -> tuple[ForceSeries, list[Floats]]:
    """Parse the text once into a temporary binary file, which is then read in pieces."""
    count, width = len(layout.names), len(layout.columns)
    spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the series)

    def rows_between(start: int, stop: int) -> Floats:
        spool.seek(8 * width * start)
        return np.frombuffer(spool.read(8 * width * (stop - start))).reshape(-1, width)

    def read(start: int, stop: int) -> tuple[Floats, Floats]:
        rows = rows_between(start, stop)
        return rows[:, :count], rows[:, count : 2 * count]

    weakref.finalize(read, spool.close)
    total, extremes = 0, []
    for chunk in file.chunks():
        rows = chunk[:, layout.columns] * scale
        spool.write(rows.tobytes())
        total += len(rows)
        extremes += [rows[:, :count].min(axis=0), rows[:, :count].max(axis=0)]
    errors = rows_between(0, total)[:, 2 * count :] if width > 2 * count else None
    if errors is not None and errors.min() < 0:
        raise InputError(f"{file.path} has a negative error. Give standard deviations.")
    return ForceSeries(total, read, errors), extremes
