"""The lines of a text file of numbers: their fields, and whether the last line was cut off."""

import csv
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import open_text

logger = logging.getLogger(__name__)

MAX_LINE_LENGTH = 2_000_000  # characters
COMPARED_ROWS = 50  # rows whose last numbers show how the next row's is written
JOINT = "\0"  # between the cells of a row for `table_of`, since no line holds it
BLANK = ' \t\n,;"'  # a line of only these characters is empty, as a spreadsheet writes it
VECTOR = "(vector)"  # the one field that stands for a vector of Colvars, such as "( 1 , 2 , 3 )"

_COMMENT = re.compile(r"#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_NUMBER = re.compile(
    r"[+−-]?((\d+([.,]\d*)?|[.,]\d+)([ed][+−-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE | re.ASCII
)
_THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d{0,2}),(?=\d{3}\b)")
_COLVARS_VECTOR = re.compile(r"\( [^(),]* , [^()]*\)")
_FRACTION_AND_EXPONENT = re.compile(r"[.,eEdD].*")
# A short last number is taken as cut off only if the rows above are this many or this precise.
_TELLING_ROWS = 10
_TELLING_LENGTH = 4  # characters from the decimal point on


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, and without the null bytes that a crash can leave."""
    with open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise InputError(
                    f"{path}, line {number}: the line is longer than the limit of "
                    f"{MAX_LINE_LENGTH:,} characters. Check that this is a text file of numbers."
                )
            yield number, line.replace("\0", "")


def without_comment(line: str) -> str:
    """Return a line up to its first `#`. A spreadsheet's error, such as `#N/A`, is no comment."""
    return _COMMENT.split(line, maxsplit=1)[0] if "#" in line else line


def separator_of(line: str) -> str | None:
    """Return the semicolon, tab or comma between a line's fields, or None for spaces."""
    line = re.sub(r'"[^"]*"', "_", _COLVARS_VECTOR.sub(" _ ", line))
    if ";" in line:
        return ";"
    if "\t" in line.strip() and not re.search(r",\s|\s,", line):
        return "\t"
    words = line.split()
    with_commas = [word for word in words if "," in word]
    return "," if with_commas and not (words[1:] and all(map(is_number, with_commas))) else None


def cells_in(line: str, separator: str | None) -> list[str]:
    """Split a line at every separator outside quotes. None stands for any run of spaces."""
    if separator is None:
        line, separator = " ".join(_COLVARS_VECTOR.sub(f" {VECTOR} ", line).split()), " "
    if '"' not in line or len(line) >= csv.field_size_limit():
        return [cell.strip() for cell in line.split(separator)]
    cells = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def fields_in(line: str) -> list[str]:
    """Split a line into its fields, without any empty ones at the end or between tabs."""
    separator = separator_of(line)
    fields = cells_in(line, None if separator == "\t" else separator)
    while fields and not fields[-1]:
        fields.pop()
    return fields


def is_number(field: str) -> bool:
    """Return whether a field is a number, which may have a decimal comma or a Fortran exponent."""
    return _NUMBER.fullmatch(field) is not None


def with_plain_numbers(text: str) -> str:
    """Return the text of some numbers, spelled as NumPy reads them.

    Among numbers with a decimal point, the comma of 1,234 may mark thousands. That comma becomes a
    sign that no number has, so that the number is refused.
    """
    if "," in text and "." in text:
        text = _THOUSANDS.sub(r"\1?", text)
    return text.replace(",", ".").replace("−", "-").replace("D", "e").replace("d", "e")


def table_of(rows: Sequence[str]) -> Floats | None:
    """Return rows whose cells are joined by `JOINT` as an array, or None if one is no number."""
    plain = with_plain_numbers("\n".join(rows)).split("\n")
    try:  # NumPy would pass over an empty row
        return np.loadtxt(plain, delimiter=JOINT, comments=None, ndmin=2) if all(plain) else None
    except ValueError:
        return None


def numbers_in(fields: Sequence[str]) -> list[float] | None:
    """Return the fields as numbers, or None if there are none or if any is not a number."""
    table = table_of([JOINT.join(fields)])
    return None if table is None else list(map(float, table[0]))


def has_lost_digits(last: str, above: Sequence[str], *, by_program: bool = False) -> bool:
    """Return whether the number that ends a line without a line end was evidently cut short.

    Args:
        last: The number as it is written.
        above: The numbers that end the rows above it.
        by_program: Whether a program wrote all rows in one format, so that a few rows show it.
    """
    if not above or _precision(last) >= (least := min(map(_precision, above))):
        return False
    return by_program or len(above) >= _TELLING_ROWS or least[0] >= _TELLING_LENGTH


def has_all_digits(last: str, above: Sequence[str]) -> bool:
    """Return whether the number that ends a line is written as fully as those of the rows above."""
    precisions = set(map(_precision, above))
    telling = len(precisions) == 1 or len(above) >= _TELLING_ROWS
    return telling and _precision(last) >= max(precisions)


def warn_of_cut(path: Path, number: int) -> None:
    """Say that a line was cut off, and is not used."""
    logger.warning("%s, line %d: the last line is cut off, and is left out.", path, number)


def warn_of_possible_cut(path: Path, number: int, last: str) -> None:
    """Say that a line is used, although its last number may have lost digits."""
    logger.warning(
        "%s, line %d: the last line may be cut off in the number %s, but is used. Remove the line "
        "if it is cut off. A whole line has all its digits and a line end.",
        path,
        number,
        last,
    )


def _precision(number: str) -> tuple[int, int]:
    """Return the length of a number from its decimal point on, and the digits of a whole number."""
    if tail := _FRACTION_AND_EXPONENT.search(number):
        return len(tail[0]), 0
    return 0, len(number.lstrip("+-"))
