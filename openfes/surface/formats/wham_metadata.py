"""The metadata file of Grossfield's WHAM, with the time series that it lists."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.windows import Umbrellas
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.headers import Header, check_cv_unit, factor_per_cv
from openfes.surface.formats.options import FileUnits, TableOptions, into_ranges, turns_of
from openfes.surface.formats.wham_entries import Entry, find_series, read_entries
from openfes.surface.formats.window_series import SeriesReader, Window


def read_metadata(file: ColumnFile, options: TableOptions) -> Measurements:
    """Read the umbrella windows that a metadata file lists, in one or two CVs.

    Each line gives a window's time series, its centre, and the spring constant k of U = ½kΔ².
    """
    path = file.path
    options.refuse(path, "bias", "widths")
    entries = read_entries(file)
    count = _count_cvs(path, list(entries.values()), len(options.cvs))
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(count)]
    file_units = options.read_units(path, count)
    kT = options.kT(path)
    spring_factors = _spring_factors(path, next(iter(entries.values())).header, file_units)
    listed: dict[Path, tuple[Path, Window]] = {}
    for line_number, entry in entries.items():
        where = f"{path}, line {line_number}"
        series_path = find_series(path, entry.file_name)
        if series_path is None:
            raise InputError(
                f"{where}: {entry.file_name} does not exist. Write its path relative to this file, "
                "with / between folders and with the case of its letters."
            )
        if series_path.resolve() in listed:
            raise InputError(f"{where}: {entry.file_name} is listed twice. Keep one of the lines.")
        _check_numbers(where, entry.numbers, count, options.temperature)
        centre, spring = np.reshape(entry.numbers[: 2 * count], (2, count))
        stiffness = spring * file_units.energy / spring_factors
        window = Window(where, centre * file_units.factors, stiffness, kT)
        listed[series_path.resolve()] = series_path, window
    reader = SeriesReader(options.cvs, file_units)
    samples = [reader.read(ColumnFile(series), window) for series, window in listed.values()]
    axes = options.axes(path, names, file_units, np.concatenate(samples))
    axes = tuple(
        replace(axis, lower=period[0], upper=period[1], periodic=True)
        if (period := reader.periods.get(n)) and not (axis.periodic or axis.name in options.ranges)
        else axis
        for n, axis in enumerate(axes)
    )
    turns = turns_of(axes, file_units, {})
    samples = [into_ranges(values, axes, turns) for values in samples]
    # The windows may have different springs, so each is a set of umbrellas with one member.
    umbrellas = tuple(
        Umbrellas(window.centre[None], tuple(window.stiffness), [values].__getitem__)
        for (_, window), values in zip(listed.values(), samples, strict=True)
    )
    series = tuple(ForceSeries.in_memory(values, values[:, :0]) for values in samples)
    return Measurements(axes, options.temperature, series, umbrellas=umbrellas, source="none")


def _spring_factors(path: Path, header: Header | None, file_units: FileUnits) -> Floats:
    """Return the unit of Δ² in each spring constant, in nm² or rad².

    It is the square of the CV's unit, unless the `header` of the centres and the spring constants
    states another. A header that contradicts the user's units is refused.
    """
    count, factors = len(file_units.factors), file_units.factors**2
    if header is None:
        return factors
    for n, dimension in enumerate(file_units.dimensions):
        check_cv_unit(path, header.names[n], header.units[n], dimension, file_units.factors[n])
        name, unit = header.names[count + n], header.units[count + n]
        if factor := factor_per_cv(path, name, unit, file_units.energy, dimension, power=2):
            factors[n] = file_units.energy / factor
    return factors


def _check_numbers(where: str, numbers: list[float], count: int, temperature: float | None) -> None:
    """Check that an entry has a centre and a spring for `count` CVs, at the right temperature."""
    needed = numbers[: 2 * count]
    if len(needed) < 2 * count or not all(map(math.isfinite, needed)) or min(needed[count:]) < 0:
        raise InputError(
            f"{where}: the window needs a finite centre and spring constant for each of {count} "
            "CVs. The spring constant is positive, or 0 for a run without a spring. Mend the line."
        )
    temperature_index = 2 * count + 1  # after the correlation time
    if len(numbers) > temperature_index and numbers[temperature_index] != temperature:
        raise InputError(
            f"{where}: this window is at {numbers[temperature_index]:g} K. List only the windows "
            "that are at --temperature."
        )


def _count_cvs(path: Path, entries: list[Entry], named: int) -> int:
    """Tell the number of CVs from the header, from how many the user `named`, or from the lines.

    One CV takes 2 to 4 numbers, and two take 4 to 6.
    """
    if not entries:
        raise InputError(f"{path} lists no windows. Give each a file, a centre and a spring.")
    if header := entries[0].header:
        count = len(header.names) // 2
        if named not in (0, count):
            raise InputError(f"{path} has centres for {count} CVs. Give --cvs a name for each.")
        return count
    if named:
        return named
    numbers_per_line = [len(entry.numbers) for entry in entries]
    if max(numbers_per_line) < 4:
        return 1
    if min(numbers_per_line) > 4:
        return 2
    raise InputError(
        f"the lines of {path} could be in two CVs, or in one with a correlation time and a "
        "temperature. Name the CVs, as in --cvs phi,psi."
    )
