"""Text files of numbers in columns, which are read in chunks."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import open_text

logger = logging.getLogger(__name__)

_CHUNK_ROWS = 50_000  # limits the memory that rows take as Python lists
# What a header in a comment may hold besides the names: "columns:", "(kJ/mol)" or "[nm]".
_LABEL_OR_UNIT = re.compile(r"^\w+:|\([^()]*\)|\[[^][]*\]")
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")  # the D of 3.0D+01


def fields_in(line: str) -> list[str]:
    """Split a line into its fields, at semicolons, tabs, commas or spaces.

    Between semicolons or tabs, a comma is read as a decimal mark.
    """
    line = line.replace('"', "").replace("−", "-").strip()
    if ";" in line:
        return [field.strip().replace(",", ".") for field in line.rstrip(";").split(";")]
    if "\t" in line and not re.search(r",\s|\s,", line):
        return line.replace(",", ".").split()
    if "," in line:
        return [field.strip() for field in line.rstrip(",").split(",")]
    return line.split()


def numbers_in(fields: list[str]) -> list[float] | None:
    """Return the fields as numbers, or None if any field is not a number."""
    try:
        return [float(field) for field in fields]
    except ValueError:
        pass
    try:
        return [float(_FORTRAN_EXPONENT.sub("e", field)) for field in fields]
    except ValueError:
        return None


class ColumnFile:
    """A text file of numbers in columns, under an optional header.

    The header is a row of names, or PLUMED's `#! FIELDS` line. Making the object reads the file as
    far as the first row of numbers, and `chunks` reads the rows.

    Attributes:
        path: The file.
        names: The name of each column, or None if there is no header.
        from_plumed: Whether the names come from a `#! FIELDS` line.
        settings: The keys and values of PLUMED's `#! SET` lines.
        comments: The other comments above the numbers, without their leading `#` or `@`.
        width: The number of columns.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.names: list[str] | None = None
        self.from_plumed = False
        self.settings: dict[str, str] = {}
        self.comments: list[str] = []
        with open_text(path) as file:
            for number, line in self._numbered_lines(file):
                # A spreadsheet writes an empty row as separators, and may begin with "sep=,".
                if line.strip(",; \t\n").lower() in ("", "sep=") or not (words := line.split()):
                    continue
                if words[:2] == ["#!", "FIELDS"]:
                    self.names, self.from_plumed = words[2:], True
                elif words[:2] == ["#!", "SET"] and len(words) > 3:
                    self.settings[words[2]] = words[3]
                elif words[0][0] in "#@":
                    self.comments.append(line.strip().lstrip("#@").strip())
                elif (row := numbers_in(fields_in(line.partition("#")[0]))) is not None:
                    self.width, self._first_line = len(row), number
                    self._first_row_length = len(line.strip())
                    break
                elif self.names is None:
                    self.names = fields_in(line)
                elif fields_in(line) != self.names:
                    raise self._not_numbers_error(number, line)
            else:
                raise InputError(
                    f"{path} holds no rows of numbers. Check that it is the right file."
                )
        if self.names is not None and len(self.names) != self.width:
            raise InputError(
                f"{path}, line {self._first_line}: there are {self.width} numbers, but the header "
                f"names {len(self.names)} columns. Give each column one name without spaces."
            )

    def commented_headers(self) -> list[list[str]]:
        """Return the words of each comment that could be a header.

        Such a comment has one word for each column, apart from a leading label and any units.
        """
        rows = [fields_in(_LABEL_OR_UNIT.sub("", comment)) for comment in self.comments]
        return [row for row in rows if len(row) == self.width and numbers_in(row) is None]

    def chunks(self, *, finite: bool = True) -> Iterator[Floats]:
        """Yield the rows in chunks, each with shape (rows, width).

        If `finite` is true, a NaN or an infinity in the file raises `InputError`.
        """
        rows: list[list[float]] = []
        line_numbers: list[int] = []
        with open_text(self.path) as file:
            for number, line in self._numbered_lines(file):
                if number >= self._first_line and (row := self._row(number, line)) is not None:
                    rows.append(row)
                    line_numbers.append(number)
                if len(rows) == _CHUNK_ROWS:
                    yield self._as_array(rows, line_numbers, finite)
                    rows, line_numbers = [], []
        if rows:
            yield self._as_array(rows, line_numbers, finite)

    def _numbered_lines(self, file: IO[str]) -> Iterator[tuple[int, str]]:
        """Yield each line with its number, and without the null bytes that a crash can leave."""
        for number, line in enumerate(file, 1):
            if "#" in line and _SPREADSHEET_ERROR.search(line):  # it would pass for a comment
                raise InputError(
                    f"{self.path}, line {number}: a cell holds a spreadsheet's error. "
                    "Mend or remove the line."
                )
            yield number, line.replace("\0", "")

    def _row(self, number: int, line: str) -> list[float] | None:
        """Return a line's numbers, or None for a blank, a comment, a header or a cut-off end."""
        text = line.partition("#")[0].strip()
        if line.startswith("#! FIELDS") and line.split()[2:] != self.names:
            raise InputError(
                f"{self.path}, line {number}: the columns change here. Split the file."
            )
        fields = fields_in(text)
        if not any(fields) or text[0] == "@" or fields == self.names:
            return None
        row = numbers_in(fields)
        if row is not None and len(row) == self.width and not self._cut_in_a_number(line):
            return row
        if not line.endswith("\n") and len(fields) <= self.width:
            logger.warning(
                "%s, line %d: the last line is cut off, and is left out.", self.path, number
            )
            return None
        if row is None:
            raise self._not_numbers_error(number, line)
        raise InputError(
            f"{self.path}, line {number}: there are {len(row)} numbers, and other rows have "
            f"{self.width}. Mend or remove the line."
        )

    def _cut_in_a_number(self, line: str) -> bool:
        """Return whether a line may have lost digits: PLUMED ends every whole line in a newline."""
        if not self.from_plumed or line.endswith("\n"):
            return False
        return len(line.strip()) < self._first_row_length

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

    def _not_numbers_error(self, number: int, line: str) -> InputError:
        return InputError(
            f"{self.path}, line {number}: {line.strip()[:40]!r} is not a row of numbers. "
            "Mend it, or start it with # to make it a comment."
        )
