"""The lines of WHAM's metadata, each of which names a window's time series and its spring."""

import re
from itertools import islice, takewhile
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from openfes.core.errors import InputError
from openfes.surface.formats import lines
from openfes.surface.formats.force_table import pairs_a_force
from openfes.surface.formats.headers import Header, header_in
from openfes.surface.formats.lines import fields_in, is_number, numbers_in

_MAX_WINDOWS = 20_000
_MAX_LINES = 10 * _MAX_WINDOWS  # with comments and blank lines
_MAX_LINE_LENGTH = 5000  # characters
_MAX_TITLE_LINES = 20
_HEADER_LINES = 200  # a header in a comment is looked for this far
_BLANK = ' \t\r\n,;"'  # a line of only these characters is empty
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
        ending: The last field of the line, as it is written.
        header: The names and units of the centres and the spring constants, if a header gives them.
    """

    file_name: str
    numbers: list[float]
    ending: str
    header: Header | None = None


def is_metadata(path: Path) -> bool:
    """Return whether a file's rows, under any title, name files and give numbers for them.

    A bare list of files, as `gmx wham` takes, raises `InputError`.
    """
    rows: list[list[str]] = []
    for number, line in islice(lines.numbered_lines(path), _MAX_LINES):
        if line.startswith("#! FIELDS") or len(line) > _MAX_LINE_LENGTH:
            return False
        fields = _fields(line)
        if (fields or number <= _HEADER_LINES) and pairs_a_force(_as_header(line).names):
            return False
        if fields and (numbers_in(fields) or fields[1:2] == ["x:"]):
            return False  # what stands above a row of numbers is its title
        rows += [fields] if fields else []
        if len(rows) > _MAX_TITLE_LINES:
            break
    if any(_by_position(row) or (len(row) > 1 and _lists_a_file(path, row)) for row in rows):
        return True
    names = [row[0] for row in rows if len(row) == 1 and _FILE_NAME.fullmatch(row[0])]
    if len(names) > len(rows) / 2:
        raise InputError(
            f"{path} is a list of files without their centres and spring constants, which gmx wham "
            "takes from the .tpr files. Make it WHAM's metadata: follow each pullx or pullf file "
            "by its window's centre and k, as in 'pullx1.xvg 0.35 1000'."
        )
    return False


def read_entries(path: Path) -> dict[int, Entry]:
    """Return the entries of a metadata file by line number."""
    entries: dict[int, Entry] = {}
    headers: list[Header] = []
    for number, line in lines.numbered_lines(path):
        is_full = len(entries) == _MAX_WINDOWS and bool(_fields(line))
        if is_full or number > _MAX_LINES or len(line) > _MAX_LINE_LENGTH:
            raise InputError(
                f"{path}, line {number}: the metadata is past the limit of {_MAX_WINDOWS:,} "
                f"windows, {_MAX_LINES:,} lines or {_MAX_LINE_LENGTH:,} characters in a line. "
                "List fewer windows, each on its own line."
            )
        fields = _fields(line)
        named = (_by_name(fields, header) for header in reversed(headers) if fields)
        entry = next(filter(None, named), None) or _by_position(fields)
        if fields and entries and line[-1] not in _BLANK and "#" not in line:
            if _is_cut(entry, list(entries.values())):
                lines.warn_of_cut(path, number)
                break
            endings = [above.ending for above in entries.values()]
            if (
                entry
                and is_number(entry.ending)
                and not lines.has_all_digits(entry.ending, endings)
            ):
                lines.warn_of_possible_cut(path, number, entry.ending)
        if entry:
            entries[number] = entry
        elif fields and (entries or _lists_a_file(path, fields)):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:40]!r} is not a file, a centre and a "
                "spring constant. Mend it, or start it with #. A path with spaces needs quotes."
            )
        elif not entries and number <= _HEADER_LINES:
            header = _as_header(line)
            headers += [header] if _places(header, _SPRING) else []
    return entries


def find_series(path: Path, name: str) -> Path | None:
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


def _fields(line: str) -> list[str]:
    """Return the fields of a line, of which a comment has none."""
    text = lines.without_comment(line)
    return [] if text.strip(_BLANK)[:1] in ("", "@") else fields_in(text)


def _as_header(line: str) -> Header:
    return header_in(line.lstrip("#@ "))


def _places(header: Header, kind: re.Pattern[str]) -> list[int]:
    return [place for place, name in enumerate(header.names) if kind.match(name)]


def _by_position(fields: list[str]) -> Entry | None:
    """Return the entry of a name that is followed by two or more numbers, and perhaps by a note."""
    name, *rest = fields or [""]
    numbers = numbers_in(list(takewhile(is_number, rest))) or []
    if len(numbers) < 2 or not name or is_number(name):
        return None
    note = rest[len(numbers) :]
    if note and not (note[0][:1].isalpha() and _FILE_NAME.fullmatch(name)):
        return None
    return Entry(name, numbers, fields[-1])


def _by_name(fields: list[str], header: Header) -> Entry | None:
    """Return the entry of a line whose numbers the header all names, and otherwise None."""
    centres, springs = _places(header, _CENTRE), _places(header, _SPRING)
    temperatures, file = _places(header, _TEMPERATURE)[:1], [*_places(header, _FILE), 0][0]
    used = [*centres, *springs, *temperatures]
    if len(centres) != len(springs) or file in used or max(file, *used) >= len(fields):
        return None
    known = {*used, *_places(header, _UNUSED)}
    numbers = numbers_in([fields[place] for place in used])
    if not numbers or any(is_number(text) and n not in known for n, text in enumerate(fields)):
        return None
    if temperatures:
        numbers.insert(-1, 0.0)  # the correlation time, which is not used
    names, units = ([part[place] for place in centres + springs] for part in header)
    return Entry(fields[file], numbers, fields[-1], Header(names, units))


def _lists_a_file(path: Path, fields: list[str]) -> bool:
    """Return whether a line that is no entry is meant as one, and not as a title."""
    has_numbers = any(map(is_number, fields))
    if has_numbers and _FILE_NAME.fullmatch(fields[0]):
        return True
    names = [name for name in fields[: 10 if has_numbers else 1] if not is_number(name)]
    return any(find_series(path, name) for name in names if name != path.name)


def _is_cut(last: Entry | None, above: list[Entry]) -> bool:
    """Return whether the entry of a last line without a line end has evidently lost its end."""
    if last is None or len(last.numbers) < min(len(entry.numbers) for entry in above):
        return True
    endings = [entry.ending for entry in above]
    is_start_of_another = any(ending.startswith(last.ending) for ending in endings)
    return (
        is_start_of_another
        and is_number(last.ending)
        and lines.has_lost_digits(last.ending, endings)
    )
