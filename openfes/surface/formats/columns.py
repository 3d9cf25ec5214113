"""Text files of numbers in columns, which are read in chunks."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.surface.formats import lines
from openfes.surface.formats.headers import Header, header_in, units_in_row
from openfes.surface.formats.lines import JOINT, fields_in, is_number, without_comment

MAX_COLUMNS = 20_000
# Above the first row. Rows that the user has made into comments count too.
_MAX_HEADER_LINES = 200_000
_MAX_HEADER_LENGTH = 50_000_000  # characters
_MAX_TITLE_LINES = 100  # lines of text that are not comments
_MAX_TITLE_LENGTH = 400_000  # characters in those lines
_KEPT_COMMENTS = 1000  # the first so many, and the last
_MAX_NAME_LENGTH = 200  # characters for each column, in a comment that could be a header
_CHUNK_NUMBERS = 200_000  # it limits the memory that rows take as Python strings
_LABEL = re.compile(r"^\w+:")  # before the names in a comment, as in "columns: time phi"
_GRACE_COMMAND = re.compile(
    r"@\s*((sub)?title|[xy]axis|type|view|legend|world|with|target|[gs]\d+)\b", re.IGNORECASE
)
_SPECIAL = re.compile('[#@"(]')  # a line with none of these is split quickly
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
        text_above: The line number of each line of text above the numbers, also of the header.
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
        self._last_comment = 0  # the number of its line
        first = self._read_to_first_row()
        self._first_line = first.number
        self.text_above = {title.text.strip(): title.number for title in self.titles}
        self.first_row = fields_in(without_comment(first.text))
        self.width = len(self.first_row)
        separator = lines.separator_of(without_comment(first.text))
        self._separator = None if separator == "\t" else separator  # tabs and spaces may be mixed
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
            if len(header.names) == self.width and not all(map(is_number, header.names))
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
        rows, is_empty = self.rows(columns), True
        while chunk := dict(islice(rows, max(_CHUNK_NUMBERS // len(chosen), 1))):
            table, is_empty = lines.table_of(list(chunk.values())), False
            if table is None:
                raise self._cell_error(chunk, chosen)
            if finite and not np.isfinite(table).all():
                number = list(chunk)[int(np.isfinite(table).all(axis=1).argmin())]
                raise InputError(
                    f"{self.path}, line {number}: a number is not finite. "
                    "Remove the line, and check whether the simulation blew up."
                )
            yield table
        if is_empty:
            raise self._no_rows_error()

    def read(self, columns: Sequence[int] | None = None, *, finite: bool = True) -> Floats:
        """Return all the rows that `chunks` yields, with shape (rows, columns)."""
        return np.concatenate(list(self.chunks(columns, finite=finite)))

    def read_named(self, names: Sequence[str]) -> Floats:
        """Return the columns that have these names, with shape (rows, names)."""
        own = self.names or []
        for name in names:
            if name not in own:
                raise InputError(f"{self.path} has no column '{name}'. {suggest(name, own)}")
        return self.read([own.index(name) for name in names])

    def rows(self, columns: Sequence[int] | None, typed: bool = False) -> Iterator[tuple[int, str]]:
        """Yield the number of each line that is a whole row, and its `columns` joined by `JOINT`.

        In a file that people have `typed`, a short last number may well be whole.
        """
        endings: deque[str] = deque(maxlen=lines.COMPARED_ROWS)
        reads_last = columns is None or self.width - 1 in columns
        last_number, is_doubted = 0, False
        for number, line in islice(lines.numbered_lines(self.path), self._first_line - 1, None):
            fields, has_end = line.rstrip("\n").split(self._separator), line[-1:] == "\n"
            is_plain = has_end and len(fields) == self.width and fields[0].strip()
            if not is_plain or _SPECIAL.search(line):
                self._check_repeated_header(number, line)
                if without_comment(line).strip(lines.BLANK)[:1] in ("", "@"):
                    continue
                fields = _fields_of(line, self.width, self._separator)
                if self._separator != "," and is_number(line.strip()):
                    fields = [line.strip()]  # 5,4 is then one number, and not two
                has_end = has_end and not _COMMENT_IN_A_NUMBER.match(line)
            if fields == self.names or (self.text_above and line.strip() in self.text_above):
                continue
            if not has_end and self._is_cut(line, fields, endings, typed):
                self.cut_off = True
                lines.warn_of_cut(self.path, number)
                continue
            if len(fields) != self.width:
                raise self._width_error(number, line, fields)
            is_doubted = not has_end and not lines.has_all_digits(fields[-1], endings)
            if is_doubted and reads_last and not line[-1].isspace():
                lines.warn_of_possible_cut(self.path, number, fields[-1])
            endings.append(fields[-1].strip())
            last_number = number
            chosen = fields if columns is None else [fields[n] for n in columns]
            yield number, JOINT.join(chosen)
        # An editor adds a line end to a file that was cut off.
        if reads_last and len(endings) == endings.maxlen and not is_doubted:
            *above, last = endings
            if lines.has_lost_digits(last, above) and len({len(end) for end in above}) <= 2:
                lines.warn_of_possible_cut(self.path, last_number, last)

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
            if not line.strip(lines.BLANK) or self._take_comment(number, line):
                continue
            if undecided and any(line == title.text for title in self.titles):
                continue  # a header that is repeated after one row
            current = TextLine(number, line)
            if (count := len(fields_in(without_comment(line)))) > MAX_COLUMNS:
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

    def _take_comment(self, number: int, line: str) -> bool:
        """Keep what a line says if it is a comment, and return whether it is one."""
        text = line.strip()
        words = text.split() if text.startswith("#!") else []
        if words[:2] == ["#!", "FIELDS"]:
            self.names, self.from_plumed = words[2:], True
        elif words[:2] == ["#!", "SET"] and len(words) > 3:
            self.settings[words[2]] = words[3]
        elif _GRACE_COMMAND.match(text):
            self.grace_commands.append(text[1:].strip())
        elif text[0] == "@" or not without_comment(text).strip(lines.BLANK):
            self.comments.append(text.lstrip('"#@').strip())
            self._last_comment = number
            del self.comments[_KEPT_COMMENTS:-_KEPT_COMMENTS]
        else:
            return False
        return True

    def _numeric(self, line: str) -> list[bool]:
        """Return whether each field of a line is a number. The line above may show its split."""
        above = self.titles[-1].text if self.titles else ""
        fields = _fields_of(line, len(header_in(above).names), lines.separator_of(above))
        own = fields_in(without_comment(line))
        return max(list(map(is_number, fields)), list(map(is_number, own)), key=sum)

    def _is_row(self, numeric: list[bool], following: list[bool]) -> bool:
        """Return whether a line with some text in it is a row, and not a title or a header.

        The arguments say which fields are numbers, in that line and in the next.
        """
        if not any(numeric) or not any(following):
            return False
        above = header_in(self.titles[-1].text).names if self.titles else []
        under_names = len(above) == len(numeric) and not any(map(is_number, above))
        is_like_next = sum(numeric) == sum(following) > 1
        is_prose = numeric != following and (True, True) not in pairwise(numeric)
        return numeric[0] or under_names or (is_like_next and not is_prose)

    def _find_header(self, first: TextLine) -> None:
        """Take the names, and any row of units under them, from the lines above the first row."""
        stated_units = units_in_row(self.titles[-1].text) if len(self.titles) > 1 else None
        above = self.titles[:-1] if stated_units else self.titles
        if not above:
            return
        text = without_comment(above[-1].text)
        header, separator = header_in(text), lines.separator_of(text)
        if len(header.names) != self.width and separator == "\t":  # tabs and spaces may be mixed
            spaced = header_in(text.replace("\t", " "))
            header, separator = (spaced, None) if len(spaced[0]) == self.width else (header, "\t")
        fields = _fields_of(first.text, len(header.names), separator)
        is_title = len(fields) != self.width and self._last_comment > above[-1].number
        if len(fields) == len(header.names) and not (is_title and self.commented_headers()):
            self.first_row, self.width = fields, len(fields)
            self._separator = separator or self._separator
            self.titles = above[:-1]
            self.adopt(header)
            if stated_units:
                self.units = (stated_units + [""] * self.width)[: self.width]

    def _is_cut(self, line: str, fields: list[str], endings: Sequence[str], typed: bool) -> bool:
        """Return whether a line without a line end has evidently lost its end."""
        if len(fields) != self.width:
            return len(fields) < self.width
        is_closed = without_comment(line)[-1] in (" ", "\t", '"', self._separator)
        if is_closed or not all(map(is_number, endings)):
            return False
        if typed and not any(ending.startswith(fields[-1]) for ending in endings):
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

    def _cell_error(self, chunk: dict[int, str], columns: Sequence[int]) -> InputError:
        """Return the error for the first cell that is no number, in rows by their line numbers."""
        plain_rows = lines.with_plain_numbers("\n".join(chunk.values())).split("\n")
        number, column, cell = next(
            (number, columns[n], row.split(JOINT)[n].strip())
            for (number, row), plain in zip(chunk.items(), plain_rows, strict=True)
            for n, spelled in enumerate(plain.split(JOINT))
            if not is_number(spelled.strip())
        )
        holds = f"holds {cell[:40]!r}" if cell else "is empty"
        return InputError(
            f"{self.path}, line {number}: this is not a row of numbers, since column "
            f"{self.names[column] if self.names else column + 1} {holds}. Write a plain number "
            "such as -1234.5 there, or start the line with # to make it a comment."
        )


def _fields_of(line: str, width: int, separator: str | None) -> list[str]:
    """Split a row into `width` fields if it can be, and otherwise into as many as it has.

    The `separator` of the header is tried first, since a cell of text may hold any other.
    """
    if separator:
        cells = lines.cells_in(line, separator)
        if len(cells) >= width > 0 and not any(cells[width:]):
            return [*cells[: width - 1], without_comment(cells[width - 1]).strip()]
    fields = fields_in(without_comment(line))
    could_be_note = len(fields) > width > 1 and not separator and fields[width - 1][:1].isalpha()
    if could_be_note and any(map(is_number, fields[:width])):
        return [*fields[: width - 1], " ".join(fields[width - 1 :])]  # a note in several words
    return fields
