"""The lines of a text file of numbers: their fields, and whether the last line was cut off."""

import csv
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from openfes.core.errors import InputError
from openfes.core.files import open_text

logger = logging.getLogger(__name__)

MAX_LINE_LENGTH = 2_000_000  # characters
COMPARED_ROWS = 50  # rows whose last numbers show how the next row's is written
VECTOR = "(vector)"  # the one field that stands for a vector of Colvars, such as "( 1 , 2 , 3 )"

_ERRORS = r"DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!"
SPREADSHEET_ERROR = re.compile(f"#({_ERRORS})")
_COMMENT = re.compile(f"#(?!{_ERRORS})")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")  # the D of 3.0D+01
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eEdD][+-]?\d+)?")
_THOUSANDS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_COLVARS_VECTOR = re.compile(r"\( [^(),]* , [^()]*\)")
_FRACTION_AND_EXPONENT = re.compile(r"[.eEdD].*")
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
            # A table that was copied from a README may have its code fence.
            yield number, "\n" if line.startswith("```") else line.replace("\0", "")


def without_comment(line: str) -> str:
    """Return a line up to its first `#`. A spreadsheet's error, such as `#N/A`, is no comment."""
    return _COMMENT.split(line, maxsplit=1)[0] if "#" in line else line


def separator_of(line: str) -> str | None:
    """Return the semicolon, tab or comma between a line's fields, or None for spaces."""
    if '"' in line:
        line = re.sub(r'"[^"]*"', "_", line)
    if ";" in line:
        return ";"
    if "," not in line:
        return "\t" if "\t" in line.strip() else None
    if "\t" in line and not re.search(r",\s|\s,", line):
        return "\t"
    words = line.split()
    decimal_commas = all(_DECIMAL_COMMA.fullmatch(word) for word in words if "," in word)
    return None if decimal_commas and len(words) > 1 else ","


def fields_in(line: str) -> list[str]:
    """Split a line into its fields, at semicolons, tabs, commas or spaces.

    Any run of tabs and spaces is one separator. Empty fields at the end are left out.
    """
    if "(" in line:
        line = _COLVARS_VECTOR.sub(f" {VECTOR} ", line)
    separator = separator_of(line)
    if separator in (None, "\t"):
        fields = cells_in(" ".join(line.split()), " ") if line.strip() else []
    else:
        fields = cells_in(line, separator or "")
    while fields and not fields[-1]:
        fields.pop()
    return fields


def cells_in(line: str, separator: str) -> list[str]:
    """Split a line at every separator outside quotes, and turn decimal commas into points.

    Beside a number with a decimal point, the comma of 1,234 may mark thousands. Such a cell is left
    as it is, so that it is not taken for a number.
    """
    line = line.replace("−", "-").rstrip("\r\n")
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    if "," not in line or (separator == "," and '"' not in line):
        return cells
    has_points = "." in line and any("." in cell and is_number(cell) for cell in cells)
    return [
        cell.replace(",", ".")
        if _DECIMAL_COMMA.fullmatch(cell) and not (has_points and _THOUSANDS_COMMA.fullmatch(cell))
        else cell
        for cell in cells
    ]


def numbers_in(fields: Sequence[str]) -> list[float] | None:
    """Return the fields as numbers, or None if any field is not a number."""
    try:
        return [float(field) for field in fields]
    except ValueError:
        pass
    try:
        return [float(_FORTRAN_EXPONENT.sub("e", field)) for field in fields]
    except ValueError:
        return None


def is_number(field: str) -> bool:
    """Return whether a field is a number."""
    could_be = not field[:1].isalpha() or field[0] in "nNiI"  # for speed; nan and inf are numbers
    return could_be and numbers_in([field]) is not None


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
