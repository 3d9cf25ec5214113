"""Text files of numbers in columns, which are read in chunks."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.surface.formats import lines
from openfes.surface.formats.headers import Header, header_in, units_in_row
from openfes.surface.formats.lines import fields_in, is_number, numbers_in

MAX_COLUMNS = 20_000
# Above the first row. Rows that the user has made into comments count too.
_MAX_HEADER_LINES = 200_000
_MAX_HEADER_LENGTH = 50_000_000  # characters
_MAX_TITLE_LINES = 100  # lines of text that are not comments
_MAX_TITLE_LENGTH = 400_000  # characters in those lines
_KEPT_COMMENTS = 1000  # the first so many, and the last
_MAX_NAME_LENGTH = 200  # characters for each column, in a comment that could be a header
_CHUNK_ROWS = 50_000  # these two limit the memory that rows take as Python lists
_CHUNK_NUMBERS = 1_000_000
_LABEL = re.compile(r"^\w+:")  # before the names in a comment, as in "columns: time phi"
_GRACE_COMMAND = re.compile(
    r"@\s*((sub)?title|[xy]axis|type|view|legend|world|with|target|[gs]\d+)\b", re.IGNORECASE
)
_SPECIAL = '#@,;"(−'  # a line with none of these but its separator is split quickly
_COMMENT_IN_A_NUMBER = re.compile(r"[^#]*[\d.eE+-]#[! ]")  # a restart's header after a cut line


class TextLine(NamedTuple):
    """A line that is neither blank nor a comment."""

    number: int
    text: str


class ColumnFile:
    """A text file of numbers in columns, under an optional title and header.

    The header is a row of names, or PLUMED's `#! FIELDS` line. Making the object reads the file as
    far as the first row of numbers, and `chunks` reads the rows. A column that is not read may
    hold anything.

    Attributes:
        path: The file.
        names: The name of each column, or None if there is no header.
        units: The unit that the header states for each column, or "".
        from_plumed: Whether the names come from a `#! FIELDS` line.
        settings: The keys and values of PLUMED's `#! SET` lines.
        comments: The other comments above the numbers, without their leading `#` or `@`.
        grace_commands: The lines above the numbers that lay out a plot, as in GROMACS's files.
        titles: The lines of text above the numbers that are not the header.
        first_row: The fields of the first row.
        width: The number of columns.
        cut_off: Whether `chunks` has left out a line that was cut off.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.names: list[str] | None = None
        self.from_plumed = False
        self.settings: dict[str, str] = {}
        self.comments: list[str] = []
        self.grace_commands: list[str] = []
        self.titles: list[TextLine] = []
        self.cut_off = False
        self._separator: str | None = None  # of the row of names
        self._header_lines: set[str] = set()  # which files that were joined may repeat
        first = self._read_to_first_row()
        self._first_line = first.number
        self.first_row = fields_in(lines.without_comment(first.text))
        self.width = len(self.first_row)
        self.units = [""] * self.width
        if self.names is None:
            self._find_header(first)
        elif len(self.names) != self.width:
            raise self.header_error(len(self.names))

    def commented_headers(self) -> list[Header]:
        """Return each comment that could be a header, since it has one name for each column."""
        longest = min(_MAX_NAME_LENGTH * self.width, _MAX_TITLE_LENGTH)
        short = (text for text in self.comments if 2 * self.width - 1 <= len(text) <= longest)
        headers = [header_in(_LABEL.sub("", comment)) for comment in short]
        return [
            header
            for header in headers
            if len(header.names) == self.width and numbers_in(header.names) is None
        ]

    def adopt(self, header: Header) -> None:
        """Name the columns by a header that was found elsewhere, such as in a comment."""
        self.names, self.units = header

    def header_error(self, count: int) -> InputError:
        """Return the error for a header with `count` names, which do not fit the rows."""
        header = f"line {self.titles[-1].number}" if self.titles else "the header"
        return InputError(
            f"{self.path}, line {self._first_line}: there are {self.width} numbers, but {header} "
            f"names {count} columns. Give each column one name without spaces, and start a title "
            "with #."
        )

    def chunks(
        self, columns: Sequence[int] | None = None, *, finite: bool = True
    ) -> Iterator[Floats]:
        """Yield the rows in chunks, each with shape (rows, columns).

        Args:
            columns: The indices of the columns to read, or None for all.
            finite: Whether a NaN or an infinity in those columns raises `InputError`.
        """
        chosen = range(self.width) if columns is None else columns
        most_rows = min(_CHUNK_ROWS, _CHUNK_NUMBERS // max(len(chosen), 1))
        rows: list[list[float]] = []
        line_numbers: list[int] = []
        is_empty = True
        for number, fields in self._rows(self.width - 1 in chosen):
            row = numbers_in(fields if columns is None else [fields[n] for n in columns])
            if row is None:
                raise self._cell_error(number, fields, chosen)
            rows.append(row)
            line_numbers.append(number)
            is_empty = False
            if len(rows) == most_rows:
                yield self._as_array(rows, line_numbers, finite)
                rows, line_numbers = [], []
        if is_empty:
            raise self._no_rows_error()
        if rows:
            yield self._as_array(rows, line_numbers, finite)

    def read(self, columns: Sequence[int] | None = None, *, finite: bool = True) -> Floats:
        """Return all the rows that `chunks` yields, with shape (rows, columns)."""
        return np.concatenate(list(self.chunks(columns, finite=finite)))

    def _read_to_first_row(self) -> TextLine:
        """Collect the comments and the lines of text above the first row, and return that row."""
        undecided = None  # a line with numbers and text is judged by the next line
        length = title_length = 0
        for number, line in lines.numbered_lines(self.path):
            length += len(line)
            too_many = number > _MAX_HEADER_LINES or len(self.titles) > _MAX_TITLE_LINES
            if too_many or length > _MAX_HEADER_LENGTH or title_length > _MAX_TITLE_LENGTH:
                raise InputError(
                    f"{self.path} holds no rows of numbers up to line {number - 1:,}. The limit "
                    f"above the first row is {_MAX_TITLE_LINES} lines or {_MAX_TITLE_LENGTH:,} "
                    f"characters of text, and with comments {_MAX_HEADER_LINES:,} lines or "
                    f"{_MAX_HEADER_LENGTH:,} characters. Check that it is the right file."
                )
            # A spreadsheet writes an empty row as separators, and may begin with "sep=,".
            if line.strip().strip(',; \t"').lower() in ("", "sep=") or self._take_comment(line):
                continue
            current = TextLine(number, line)
            if (count := len(fields_in(lines.without_comment(line)))) > MAX_COLUMNS:
                raise InputError(
                    f"{self.path}, line {number}: there are {count:,} columns, and the limit is "
                    f"{MAX_COLUMNS:,}. Keep only the columns that are needed."
                )
            if undecided and self._is_row(self._numeric(undecided.text), self._numeric(line)):
                return undecided
            if undecided:
                self.titles.append(undecided)
            numeric = self._numeric(line)
            if all(numeric) or (self.from_plumed and fields_in(line) != self.names):
                return current
            undecided = current if any(numeric) else None
            if not undecided:
                self.titles.append(current)
            title_length = sum(len(title.text) for title in self.titles)
        if undecided and self._is_row(*[self._numeric(undecided.text)] * 2):
            return undecided
        raise self._no_rows_error()

    def _take_comment(self, line: str) -> bool:
        """Keep what a line says if it is a comment, and return whether it is one."""
        text = line.strip()
        words = text.split() if text.startswith("#!") else []
        if words[:2] == ["#!", "FIELDS"]:
            self.names, self.from_plumed = words[2:], True
        elif words[:2] == ["#!", "SET"] and len(words) > 3:
            self.settings[words[2]] = words[3]
        elif _GRACE_COMMAND.match(text):
            self.grace_commands.append(text[1:].strip())
        elif text[0] == "@" or not lines.without_comment(text).strip('"'):
            self.comments.append(text.lstrip('"#@').strip())
            del self.comments[_KEPT_COMMENTS:-_KEPT_COMMENTS]
        else:
            return False
        return True

    def _numeric(self, line: str) -> list[bool]:
        """Return whether each field of a line is a number, splitting it like the line above."""
        above = self.titles[-1].text if self.titles else ""
        fields = _fields_of(line, len(header_in(above).names), lines.separator_of(above))
        return [is_number(field) for field in fields]

    def _is_row(self, numeric: list[bool], following: list[bool]) -> bool:
        """Return whether a line with some text in it is a row, and not a title or a header.

        The arguments say which fields are numbers, in that line and in the next.
        """
        if not any(numeric) or not any(following):
            return False
        above = header_in(self.titles[-1].text).names if self.titles else []
        under_names = len(above) == len(numeric) and not any(map(is_number, above))
        is_like_next = sum(numeric) > 1 and sum(numeric) == sum(following)
        return numeric[0] or under_names or is_like_next

    def _find_header(self, first: TextLine) -> None:
        """Take the names, and any row of units under them, from the lines above the first row."""
        self._header_lines = {title.text.strip() for title in self.titles}
        stated_units = units_in_row(self.titles[-1].text) if len(self.titles) > 1 else None
        above = self.titles[:-1] if stated_units else self.titles
        if not above:
            return
        text = lines.without_comment(above[-1].text)
        header, separator = header_in(text), lines.separator_of(text)
        if len(header.names) != self.width and separator == "\t":  # tabs and spaces may be mixed
            spaced = header_in(text.replace("\t", " "))
            header, separator = (spaced, None) if len(spaced[0]) == self.width else (header, "\t")
        fields = _fields_of(first.text, len(header.names), separator)
        if len(fields) == len(header.names):
            self.first_row, self.width, self._separator = fields, len(fields), separator
            self.titles = above[:-1]
            self.adopt(header)
            if stated_units:
                self.units = (stated_units + [""] * self.width)[: self.width]

    def _rows(self, reads_last_column: bool) -> Iterator[tuple[int, list[str]]]:
        """Yield the number and the fields of each line that is a whole row."""
        endings: deque[str] = deque(maxlen=lines.COMPARED_ROWS)
        last_number, is_doubted = 0, False
        separator = self._separator or " "
        special = re.compile(f"[{(_SPECIAL + ' ').replace(separator, '')}]")
        for number, line in lines.numbered_lines(self.path):
            if number < self._first_line:
                continue
            fields, has_end = line.replace(separator, " ").split(), line.endswith("\n")
            is_plain = separator == " " or line.count(separator) == len(fields) - 1
            if not is_plain or len(fields) != self.width or special.search(line):
                self._check_repeated_header(number, line)
                if lines.without_comment(line).strip().strip(',; \t"')[:1] in ("", "@"):
                    continue
                fields = _fields_of(line, self.width, self._separator)
                has_end = has_end and not _COMMENT_IN_A_NUMBER.match(line)
            if fields == self.names or (self._header_lines and line.strip() in self._header_lines):
                continue
            if not has_end and self._is_cut(line, fields, endings):
                self.cut_off = True
                lines.warn_of_cut(self.path, number)
                continue
            if len(fields) != self.width:
                raise self._width_error(number, line, fields)
            is_doubted = not has_end and not lines.has_all_digits(fields[-1], endings)
            if is_doubted and reads_last_column and not line[-1].isspace():
                lines.warn_of_possible_cut(self.path, number, fields[-1])
            endings.append(fields[-1])
            last_number = number
            yield number, fields
        # An editor adds a line end to a file that was cut off.
        if reads_last_column and len(endings) == endings.maxlen and not is_doubted:
            *above, last = endings
            if lines.has_lost_digits(last, above) and len({len(end) for end in above}) <= 2:
                lines.warn_of_possible_cut(self.path, last_number, last)

    def _is_cut(self, line: str, fields: list[str], endings: Sequence[str]) -> bool:
        """Return whether a line without a line end has evidently lost its end."""
        if len(fields) != self.width:
            return len(fields) < self.width
        if not all(map(is_number, endings)) or lines.without_comment(line)[-1].isspace():
            return False
        by_program = self.from_plumed or bool(self.grace_commands)
        return bool(endings) and (
            not is_number(fields[-1])
            or lines.has_lost_digits(fields[-1], endings, by_program=by_program)
        )

    def _check_repeated_header(self, number: int, line: str) -> None:
        """Refuse the header that PLUMED or Colvars writes at a restart, if it has other names."""
        words = line.partition("#")[2].split()
        if words[:2] == ["!", "FIELDS"]:
            names = words[2:]
        elif words[:1] == ["step"] == (self.names or [])[:1] and not any(map(is_number, words)):
            names = words
        else:
            return
        if names != self.names and line.endswith("\n"):
            raise InputError(
                f"{self.path}, line {number}: the columns change here. Split the file."
            )

    def _as_array(self, rows: list[list[float]], line_numbers: list[int], finite: bool) -> Floats:
        array = np.array(rows)
        is_finite = np.isfinite(array).all(axis=1)
        if finite and not is_finite.all():
            number = line_numbers[int(is_finite.argmin())]
            raise InputError(
                f"{self.path}, line {number}: a number is not finite. "
                "Remove the line, and check whether the simulation blew up."
            )
        return array

    def _no_rows_error(self) -> InputError:
        return InputError(f"{self.path} holds no rows of numbers. Check that it is the right file.")

    def _width_error(self, number: int, line: str, fields: list[str]) -> InputError:
        if not any(map(is_number, fields)):
            return InputError(
                f"{self.path}, line {number}: {line.strip()[:40]!r} is not a row of numbers. "
                "Mend it, or start it with # to make it a comment."
            )
        return InputError(
            f"{self.path}, line {number}: there are {len(fields)} numbers, and other rows have "
            f"{self.width}. Mend or remove the line."
        )

    def _cell_error(self, number: int, fields: list[str], columns: Sequence[int]) -> InputError:
        column = next(n for n in columns if not is_number(fields[n]))
        cell, name = fields[column], self.names[column] if self.names else column + 1
        if lines.SPREADSHEET_ERROR.search(cell):
            problem = f"a cell holds a spreadsheet's error, in column {name}"
        else:
            holds = f"holds {cell[:40]!r}" if cell else "is empty"
            problem = f"this is not a row of numbers, since column {name} {holds}"
        return InputError(
            f"{self.path}, line {number}: {problem}. Write a plain number such as -1234.5 there, "
            "or start the line with # to make it a comment."
        )


def _fields_of(line: str, width: int, separator: str | None) -> list[str]:
    """Split a row into `width` fields if it can be, and otherwise into as many as it has.

    The `separator` of the header is tried first, since a cell of text may hold any other.
    """
    if separator:
        cells = lines.cells_in(line, separator)
        if len(cells) >= width > 0 and not any(cells[width:]):
            return [*cells[: width - 1], lines.without_comment(cells[width - 1]).strip()]
    fields = fields_in(lines.without_comment(line))
    could_be_note = len(fields) > width > 1 and not separator and fields[width - 1][:1].isalpha()
    if could_be_note and any(map(is_number, fields[:width])):
        return [*fields[: width - 1], " ".join(fields[width - 1 :])]  # a note in several words
    return fields
