"""The metadata file of Grossfield's WHAM, with the time series that it lists."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import open_text
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.windows import Umbrellas
from openfes.surface.formats.columns import ColumnFile, fields_in, numbers_in
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of

_BLANK = " \t\r\n,;"  # a line of only these characters is empty


class _Entry(NamedTuple):
    """One line of the metadata, which describes one window.

    The numbers are the centre along each CV, and then the spring constant along each CV. A
    correlation time and a temperature may follow.
    """

    file_name: str
    numbers: list[float]


def is_metadata(path: Path) -> bool:
    """Return whether a file's first line, comments aside, is a file name followed by numbers."""
    with open_text(path) as file:
        lines = (line for line in file if line.strip(_BLANK) and line.lstrip()[0] not in "#@")
        return _entry_in(next(lines, "")) is not None


def read_metadata(path: Path, options: TableOptions) -> Measurements:
    """Read the umbrella windows that a metadata file lists, in one or two CVs.

    Each line gives a window's time series, its centre, and the spring constant k of U = ½kΔ².
    """
    options.refuse(path, "bias", "widths")
    entries = _read_entries(path)
    count = len(options.cvs) or _count_cvs(path, [len(entry.numbers) for entry in entries.values()])
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(count)]
    file_units = options.read_units(path, count)
    options.kT(path)  # refuses to go on without a temperature
    centres, stiffnesses, samples = [], [], []
    already_listed = set()
    for line_number, entry in entries.items():
        where = f"{path}, line {line_number}"
        candidates = (path.parent / entry.file_name, Path(entry.file_name))
        series_path = next((candidate for candidate in candidates if candidate.is_file()), None)
        if series_path is None:
            raise InputError(
                f"{where}: {entry.file_name} does not exist. Paths are relative to this file."
            )
        if series_path.resolve() in already_listed:
            raise InputError(f"{where}: {entry.file_name} is listed twice. Keep one of the lines.")
        already_listed.add(series_path.resolve())
        _check_numbers(where, entry.numbers, count, options.temperature)
        centre, spring = np.reshape(entry.numbers[: 2 * count], (2, count))
        centres.append(centre * file_units.factors)
        stiffnesses.append(tuple(spring * file_units.energy / file_units.factors**2))
        samples.append(_read_series(series_path, count) * file_units.factors)
    axes = options.axes(path, names, file_units, np.concatenate(samples))
    turns = turns_of(axes, file_units, {})
    samples = [into_ranges(values, axes, turns) for values in samples]
    # The windows may have different springs, so each is a set of umbrellas with one member.
    umbrellas = tuple(
        Umbrellas(centre[None], stiffness, [values].__getitem__)
        for centre, stiffness, values in zip(centres, stiffnesses, samples, strict=True)
    )
    series = tuple(ForceSeries.in_memory(values, values[:, :0]) for values in samples)
    return Measurements(axes, options.temperature, series, umbrellas=umbrellas, source="none")


def _entry_in(line: str) -> _Entry | None:
    """Return a line's entry, or None if the line is not a name followed by two or more numbers."""
    name, *rest = fields_in(line.partition("#")[0].strip()) or [""]
    numbers = numbers_in(rest)
    if numbers is None or len(numbers) < 2 or numbers_in([name]):
        return None
    return _Entry(name, numbers)


def _read_entries(path: Path) -> dict[int, _Entry]:
    """Return the entries of a metadata file by line number."""
    entries = {}
    with open_text(path) as file:
        for number, line in enumerate(file, 1):
            if entry := _entry_in(line):
                entries[number] = entry
            elif line.partition("#")[0].strip(_BLANK):
                raise InputError(
                    f"{path}, line {number}: {line.strip()[:40]!r} is not a file, a centre and a "
                    "spring constant. Mend it, or start it with #."
                )
    return entries


def _check_numbers(where: str, numbers: list[float], count: int, temperature: float | None) -> None:
    """Check that an entry has a centre and a spring for `count` CVs, at the right temperature."""
    if len(numbers) < 2 * count or min(numbers[count : 2 * count]) < 0:
        raise InputError(
            f"{where}: the window needs a centre and a positive spring constant for each of "
            f"{count} CVs. Mend the line."
        )
    temperature_index = 2 * count + 1  # after the correlation time
    if len(numbers) > temperature_index and numbers[temperature_index] != temperature:
        raise InputError(
            f"{where}: this window is at {numbers[temperature_index]:g} K. List only the windows "
            "that are at --temperature."
        )


def _count_cvs(path: Path, numbers_per_line: list[int]) -> int:
    """Tell the number of CVs from the lines: one CV takes 2 to 4 numbers, and two take 4 to 6."""
    if max(numbers_per_line) < 4:
        return 1
    if min(numbers_per_line) > 4:
        return 2
    raise InputError(
        f"the lines of {path} could be in two CVs, or in one with a correlation time and a "
        "temperature. Name the CVs, as in --cvs phi,psi."
    )


def _read_series(path: Path, count: int) -> Floats:
    """Return the values of `count` CVs from a time series, whose first column is the time."""
    file = ColumnFile(path)
    if file.width <= count:
        raise InputError(f"{path} has too few columns. It needs the time, and then {count} CVs.")
    return np.concatenate([chunk[:, 1 : 1 + count] for chunk in file.chunks()])
