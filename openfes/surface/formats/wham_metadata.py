"""The metadata file of Grossfield's WHAM, with the time series that it lists."""

import math
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.windows import Umbrellas
from openfes.surface.formats import lines
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import pairs_a_force
from openfes.surface.formats.headers import Header, check_cv_unit, factor_per_cv, header_in
from openfes.surface.formats.lines import fields_in, is_number, numbers_in
from openfes.surface.formats.options import FileUnits, TableOptions, into_ranges, turns_of
from openfes.surface.formats.window_series import SeriesReader, Window

_MAX_WINDOWS = 20_000
_MAX_LINES = 10 * _MAX_WINDOWS  # with comments and blank lines
_MAX_LINE_LENGTH = 5000  # characters
_MAX_TITLE_LINES = 20
_HEADER_LINES = 200  # a header in a comment is looked for this far
_BLANK = ' \t\r\n,;"'  # a line of only these characters is empty
_FILE_NAME = re.compile(r"[^\s,;]*[^\s,;.]\.[A-Za-z]\w*")  # with an ending, as in pullx.xvg
_NAMES_A_SPRING = re.compile(r"k(appa|[xy\d]|_\w+)?$|spring|force.?const|stiff", re.IGNORECASE)
_NAMES_A_CENTRE = re.compile(r"cent|loc|[rxyz]0$", re.IGNORECASE)


class _Entry(NamedTuple):
    """One line of the metadata, which describes one window.

    The numbers are the centre along each CV, and then the spring constant along each CV. A
    correlation time and a temperature may follow.
    """

    file_name: str
    numbers: list[float]
    ending: str  # the last number, as it is written


def is_metadata(path: Path) -> bool:
    """Return whether a file's first row, under any title, is a file name followed by numbers.

    A bare list of files, as `gmx wham` takes, raises `InputError`.
    """
    texts: list[str] = []
    for number, line in islice(lines.numbered_lines(path), _MAX_LINES):
        if line.startswith("#! FIELDS") or len(line) > _MAX_LINE_LENGTH:
            return False
        text = lines.without_comment(line).strip(_BLANK)
        is_comment = text[:1] in ("", "@")
        could_be_header = not is_comment or number <= _HEADER_LINES
        if could_be_header and pairs_a_force(header_in(line.lstrip("#@ ")).names):
            return False
        if is_comment:
            continue
        if _entry_in(line):
            return True
        if len(texts) == _MAX_TITLE_LINES or numbers_in(fields_in(text)[:2]):
            break
        texts.append(text)
    if sum(bool(_FILE_NAME.fullmatch(text)) for text in texts) > len(texts) / 2 and (
        len(texts) > 1 or _find_series(path, texts[0])
    ):
        raise InputError(
            f"{path} is a list of files without their centres and spring constants, which gmx wham "
            "takes from the .tpr files. Make it WHAM's metadata: follow each pullx or pullf file "
            "by its window's centre and k, as in 'pullx1.xvg 0.35 1000'."
        )
    return False


def read_metadata(path: Path, options: TableOptions) -> Measurements:
    """Read the umbrella windows that a metadata file lists, in one or two CVs.

    Each line gives a window's time series, its centre, and the spring constant k of U = ½kΔ².
    """
    options.refuse(path, "bias", "widths")
    entries, headers = _read_entries(path)
    count = len(options.cvs) or _count_cvs(path, [len(entry.numbers) for entry in entries.values()])
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(count)]
    file_units = options.read_units(path, count)
    kT = options.kT(path)
    spring_factors = _spring_factors(path, headers, file_units)
    listed: dict[Path, tuple[Path, Window]] = {}
    for line_number, entry in entries.items():
        where = f"{path}, line {line_number}"
        series_path = _find_series(path, entry.file_name)
        if series_path is None:
            raise InputError(
                f"{where}: {entry.file_name} does not exist. Paths are relative to this file."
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


def _entry_in(line: str) -> _Entry | None:
    """Return a line's entry, or None if the line is not a name followed by two or more numbers."""
    name, *rest = fields_in(lines.without_comment(line)) or [""]
    numbers = numbers_in(rest)
    if numbers is None or len(numbers) < 2 or not name or is_number(name):
        return None
    return _Entry(name, numbers, rest[-1])


def _read_entries(path: Path) -> tuple[dict[int, _Entry], list[Header]]:
    """Return the entries by line number, and each line above them as if it were their header."""
    entries: dict[int, _Entry] = {}
    headers = []
    for number, line in lines.numbered_lines(path):
        text, entry = lines.without_comment(line).strip(_BLANK), _entry_in(line)
        if (entry and len(entries) == _MAX_WINDOWS) or number > _MAX_LINES:
            raise InputError(
                f"{path} lists more than the limit of {_MAX_WINDOWS:,} windows, or has more than "
                f"{_MAX_LINES:,} lines. List fewer windows."
            )
        if text and line[-1] not in _BLANK and "#" not in line and entries:
            if _is_cut(entry, list(entries.values())):
                lines.warn_of_cut(path, number)
                break
            endings = [above.ending for above in entries.values()]
            if entry and not lines.has_all_digits(entry.ending, endings):
                lines.warn_of_possible_cut(path, number, entry.ending)
        if entry:
            entries[number] = entry
        elif text and (entries or _is_damaged_entry(path, fields_in(text))):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:40]!r} is not a file, a centre and a "
                "spring constant. Mend it, or start it with #. A path with spaces needs quotes."
            )
        elif not entries and number <= _HEADER_LINES:
            headers.append(header_in(line.lstrip("#@ ")))
    return entries, headers


def _is_cut(last: _Entry | None, above: list[_Entry]) -> bool:
    """Return whether the entry of a last line without a line end has evidently lost its end."""
    if last is None or len(last.numbers) < min(len(entry.numbers) for entry in above):
        return True
    endings = [entry.ending for entry in above]
    is_start_of_another = any(ending.startswith(last.ending) for ending in endings)
    return is_start_of_another and lines.has_lost_digits(last.ending, endings)


def _is_damaged_entry(path: Path, fields: list[str]) -> bool:
    """Return whether a line above the entries is meant as one of them, and not as a title."""
    names_a_file = any(_find_series(path, field) for field in fields[:1])
    has_numbers = any(map(is_number, fields[1:]))
    return names_a_file or (has_numbers and any(map(_FILE_NAME.fullmatch, fields)))


def _find_series(path: Path, name: str) -> Path | None:
    """Return the file that the metadata at `path` names, or None if there is none.

    A path that was written on Windows may have backslashes, and letters in another case.
    """
    windows_path = PureWindowsPath(name)
    parts = windows_path.parts
    candidates = [path.parent / name, Path(name), path.parent.joinpath(*parts)]
    if windows_path.drive:  # the folder has been copied, so the start of its path is lost
        candidates += [path.parent.joinpath(*parts[start:]) for start in range(1, len(parts))]
    try:
        if found := next(filter(Path.is_file, candidates), None):
            return found
        found = path.parent
        for part in parts:
            inside = [found / "..", *found.iterdir()]
            (found,) = (entry for entry in inside if entry.name.lower() == part.lower())
        return found if found.is_file() else None
    except (OSError, ValueError):  # no name fits or several do, or the name cannot be a path
        return None


def _spring_factors(path: Path, headers: list[Header], file_units: FileUnits) -> Floats:
    """Return the unit of Δ² in each spring constant, in nm² or rad².

    It is the square of the CV's unit, unless a header states another. A header that contradicts the
    user's units or WHAM's order of the columns is refused.
    """
    count, factors = len(file_units.factors), file_units.factors**2
    for names, stated in headers:
        springs = [n for n, name in enumerate(names) if _NAMES_A_SPRING.match(name)]
        centres = [n for n, name in enumerate(names) if _NAMES_A_CENTRE.match(name)]
        columns = list(range(1, 2 * count + 1))
        if sorted(centres + springs) == columns and centres + springs != columns:
            raise InputError(
                f"the header of {path} names the columns {', '.join(names)}. Put them in WHAM's "
                "order: the file, each centre, and then each spring constant."
            )
        for n, dimension in enumerate(file_units.dimensions if springs == columns[count:] else []):
            check_cv_unit(path, names[1 + n], stated[1 + n], dimension, file_units.factors[n])
            name, unit = names[springs[n]], stated[springs[n]]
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
