"""Text files of numbers in columns, read in pieces."""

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

_ROWS = 50_000
_REMARK = re.compile(r"^\w+:|\([^()]*\)|\[[^][]*\]")
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")


def fields_in(line: str) -> list[str]:
    """Split at semicolons or tabs (a comma is then a decimal mark), at commas, or at spaces."""
    line = line.replace('"', "").replace("−", "-").strip()
    if ";" in line:
        return [field.strip().replace(",", ".") for field in line.rstrip(";").split(";")]
    if "\t" in line and not re.search(r",\s|\s,", line):
        return line.replace(",", ".").split()
    if "," in line:
        return [field.strip() for field in line.rstrip(",").split(",")]
    return line.split()


def numbers_in(fields: list[str]) -> list[float] | None:
    try:
        return [float(field) for field in fields]
    except ValueError:
        pass
    try:
        return [float(_FORTRAN_EXPONENT.sub("e", field)) for field in fields]
    except ValueError:
        return None


class ColumnFile:
    """Numbers under an optional header: a row of names, or PLUMED's `#! FIELDS`.

    `names` is None if there is no header. `settings` holds PLUMED's `#! SET` lines, and
    `comments` the other comments above the numbers.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.names: list[str] | None = None
        self.from_plumed = False
        self.settings: dict[str, str] = {}
        self.comments: list[str] = []
        with open_text(path) as file:
            for number, line in self._lines(file):
                words = line.split() if line.strip(",; \t\n").lower() not in ("", "sep=") else []
                if words[:2] == ["#!", "FIELDS"]:
                    self.names, self.from_plumed = words[2:], True
                elif words[:2] == ["#!", "SET"] and len(words) > 3:
                    self.settings[words[2]] = words[3]
                elif words and words[0][0] in "#@":
                    self.comments.append(line.strip().lstrip("#@").strip())
                elif words and (row := numbers_in(fields_in(line.partition("#")[0]))) is not None:
                    self.width, self._first_line = len(row), number
                    self._length = len(line.strip())
                    break
                elif words and self.names is None:
                    self.names = fields_in(line)
                elif words and fields_in(line) != self.names:
                    raise self._not_numbers(number, line)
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
        """The comments that have one word for each column, apart from a label and any units."""
        rows = [fields_in(_REMARK.sub("", comment)) for comment in self.comments]
        return [row for row in rows if len(row) == self.width and numbers_in(row) is None]

    def chunks(self, *, finite: bool = True) -> Iterator[Floats]:
        """The rows, with shape (rows, width). With `finite`, NaN and infinity are errors."""
        rows: list[list[float]] = []
        numbers: list[int] = []
        with open_text(self.path) as file:
            for number, line in self._lines(file):
                if number >= self._first_line and (row := self._row(number, line)) is not None:
                    rows.append(row)
                    numbers.append(number)
                if len(rows) == _ROWS:
                    yield self._checked(rows, numbers, finite)
                    rows, numbers = [], []
        if rows:
            yield self._checked(rows, numbers, finite)

    def _lines(self, file: IO[str]) -> Iterator[tuple[int, str]]:
        """Numbered, and without the zeros that a crash leaves."""
        for number, line in enumerate(file, 1):
            if "#" in line and _SPREADSHEET_ERROR.search(line):  # it would pass for a comment
                raise InputError(
                    f"{self.path}, line {number}: a cell holds a spreadsheet's error. "
                    "Mend or remove the line."
                )
            yield number, line.replace("\0", "")

    def _row(self, number: int, line: str) -> list[float] | None:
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
            raise self._not_numbers(number, line)
        raise InputError(
            f"{self.path}, line {number}: there are {len(row)} numbers, and other rows have "
            f"{self.width}. Mend or remove the line."
        )

    def _cut_in_a_number(self, line: str) -> bool:
        """PLUMED ends every line, so a last one without an end may have lost digits."""
        return self.from_plumed and not line.endswith("\n") and len(line.strip()) < self._length

    def _checked(self, rows: list[list[float]], numbers: list[int], finite: bool) -> Floats:
        array = np.array(rows)
        sound = np.isfinite(array).all(axis=1)
        if finite and not sound.all():
            raise InputError(
                f"{self.path}, line {numbers[int(sound.argmin())]}: a number is not finite. "
                "Remove the line, and check whether the simulation blew up."
            )
        return array

    def _not_numbers(self, number: int, line: str) -> InputError:
        return InputError(
            f"{self.path}, line {number}: {line.strip()[:40]!r} is not a row of numbers. "
            "Mend it, or start it with # to make it a comment."
        )
