"""The lines of WHAM's metadata, each of which names a window's time series and its spring."""

import os
import re
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from openfes.core.errors import InputError
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import names_forces_anywhere
from openfes.surface.formats.headers import Header, header_in
from openfes.surface.formats.lines import JOINT, fields_in, is_number, numbered_lines, numbers_in

_MAX_WINDOWS = 20_000
_MAX_HEADER = 5000  # characters in a comment that could be a header
_TELLING_LINES = 20  # that show a file to be a list of files
_FILE_NAME = re.compile(r"[^\s,;]*[^\s,;.]\.[A-Za-z]\w*")  # with an ending, as in pullx.xvg
# How a header may name each kind of column.
_FILE = re.compile(r".*(file|path|series)", re.IGNORECASE)
_CENTRE = re.compile(r"cent|loc|[rxyz]0$", re.IGNORECASE)
_SPRING = re.compile(r"k(appa|[xy\d]|_\w+)?$|spring|force.?const|stiff", re.IGNORECASE)
_TEMPERATURE = re.compile(r"T$|[Tt]emp|TEMP")
_UNUSED = re.compile(r"$|corr|tau|index|window|id$|n$|note|remark|comment", re.IGNORECASE)


class Entry(NamedTuple):
    """One line of the metadata, which describes one window.

    Attributes:
        file_name: The path of the time series, as it is written.
        numbers: The centre along each CV, and then the spring constant along each CV. A
            correlation time and a temperature may follow.
        header: The names and units of the centres and the spring constants, if a header gives them.
    """

    file_name: str
    numbers: list[float]
    header: Header | None


class _Layout(NamedTuple):
    """The columns of the file and of the centres, springs and any temperature, by a header."""

    file: int
    numbers: list[int]
    header: Header


def is_metadata(file: ColumnFile) -> bool:
    """Return whether a file's rows name files and give numbers for them."""
    row = file.first_row
    if file.from_plumed or all(map(is_number, row)) or names_forces_anywhere(file):
        return False
    if not is_number(row[0]) and (file.names is None or any(map(_SPRING.match, file.names))):
        return True
    texts = [field for field in row if not is_number(field)]
    return any(_FILE_NAME.fullmatch(text) or find_series(file.path, text) for text in texts)


def refuse_list_of_files(path: Path) -> None:
    """Raise an `InputError` if a file without rows of numbers lists files, as for `gmx wham`."""
    rows = {n: fields_in(line) for n, line in islice(numbered_lines(path), _TELLING_LINES)}
    listed = {n: row for n, row in rows.items() if row and _FILE_NAME.fullmatch(row[0])}
    for number, row in listed.items():
        if len(row) > 1 and not numbers_in(row[1:]):
            raise _entry_error(path, number) from None
    if 2 * sum(len(row) == 1 for row in listed.values()) > sum(map(bool, rows.values())):
        raise InputError(
            f"{path} is a list of files without their centres and spring constants, which gmx wham "
            "takes from the .tpr files. Make it WHAM's metadata: follow each pullx or pullf file "
            "by its window's centre and k, as in 'pullx1.xvg 0.35 1000'."
        ) from None


def read_entries(file: ColumnFile) -> dict[int, Entry]:
    """Return the entries of a metadata file by line number."""
    for text, number in file.text_above.items():  # a faulty first entry looks like a title
        if _is_meant_as_entry(file.path, text):
            raise _entry_error(file.path, number)
    layout = _layout_of(file)
    entries: dict[int, Entry] = {}
    for number, row in file.rows(None, typed=True):
        cells = [cell.strip() for cell in row.split(JOINT)]
        if (entry := _by_name(cells, layout) if layout else _by_position(cells)) is None:
            raise _entry_error(file.path, number)
        if len(entries) == _MAX_WINDOWS:
            raise InputError(
                f"{file.path}, line {number}: the metadata is past the limit of {_MAX_WINDOWS:,} "
                "windows. List fewer."
            )
        entries[number] = entry
    return entries


def find_series(path: Path, name: str) -> Path | None:
    """Return the file that the metadata at `path` names, or None if there is none."""
    found = filter(os.path.isfile, [path.parent / name, Path(name)])
    return next((series for series in found if not series.samefile(path)), None)


def _is_meant_as_entry(path: Path, text: str) -> bool:
    """Return whether a line above the first row is shaped like an entry, or names a time series."""
    if _by_position(fields_in(text)):
        return True
    fields = re.split(r'[\s,;"]+', text.strip('"'))
    count = sum(map(is_number, fields))
    names = [name for name in fields[: 10 if count else 1] if not is_number(name)]
    if any(map(_FILE_NAME.fullmatch, names if count > 1 else fields[:count])):
        return True
    rejoined = "".join(fields[:2])  # a stray space or comma may have split the name
    return any(find_series(path, name) for name in [*names, rejoined])


def _layout_of(file: ColumnFile) -> _Layout | None:
    """Return the layout by the last header that names all the numbers, if there is one."""
    row, comments = file.first_row, [text for text in file.comments if len(text) < _MAX_HEADER]
    for header in map(header_in, reversed([*comments, *file.text_above])):
        centres, springs = _places(header, _CENTRE), _places(header, _SPRING)
        temperatures, name = _places(header, _TEMPERATURE)[:1], [*_places(header, _FILE), 0][0]
        used = [*centres, *springs, *temperatures]
        known = {*used, *_places(header, _UNUSED)}
        fits = len(centres) == len(springs) > 0 and name not in used and max(name, *used) < len(row)
        if fits and all(n in known for n, field in enumerate(row) if is_number(field)):
            names, units = ([part[place] for place in centres + springs] for part in header)
            return _Layout(name, used, Header(names, units))
    return None


def _by_name(cells: list[str], layout: _Layout) -> Entry | None:
    numbers = numbers_in([cells[place] for place in layout.numbers])
    if numbers and len(numbers) > len(layout.header.names):
        numbers.insert(-1, 0.0)  # the correlation time before the temperature, which is not used
    return Entry(cells[layout.file], numbers, layout.header) if numbers else None


def _by_position(cells: list[str]) -> Entry | None:
    """Return the entry of a name that is followed by two or more numbers, and perhaps by a note."""
    numbers = numbers_in(list(takewhile(is_number, cells[1:]))) or []
    note = "".join(cells[1 + len(numbers) :])
    is_entry = len(numbers) > 1 and (not note or note[0].isalpha())
    return Entry(cells[0], numbers, None) if is_entry else None


def _places(header: Header, kind: re.Pattern[str]) -> list[int]:
    return [place for place, name in enumerate(header.names) if kind.match(name)]


def _entry_error(path: Path, number: int) -> InputError:
    return InputError(
        f"{path}, line {number}: this is not a file, a centre and a spring constant, with as "
        "many numbers as the other lines. Mend it, or start it with #. A path with spaces needs "
        "quotes."
    )
