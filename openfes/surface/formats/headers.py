"""The names and units that head the columns of a text file."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.files import UNREADABLE
from openfes.surface.formats.lines import cells_in, fields_in, separator_of

logger = logging.getLogger(__name__)

CV_DIMENSIONS = (units.LENGTH, units.ANGLE, units.NUMBER)

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^][]*)\]")  # (nm), [nm], (kJ/(mol nm))
_FINAL_BRACKETS = re.compile(f"(?:{_BRACKETS.pattern})$")
_ENERGY = re.compile(r"kj|kilojoule|kcal|kilocalorie", re.IGNORECASE)
# Units that simulations use, but that openfes does not convert.
_FOREIGN_UNIT = re.compile(
    r"\b([pn]?N|m?eV|Ha|[Hh]artrees?|Eh|Ry|[Bb]ohrs?|a\.?u|k_?[Bb]?T|RT|[pμu]?m|J|cal)\b"
)
_SPACE_IN_BRACKETS = "\x01"  # stands in for such a space while a line is split at its spaces
_MAX_NAME_LENGTH = 200  # characters; a longer field is not searched for a unit


class Header(NamedTuple):
    """The name of each column, and its unit as the file spells it, or "" if it states none."""

    names: list[str]
    units: list[str]


def header_in(line: str) -> Header:
    """Split a line into the names of columns, each of which may have a unit in brackets."""
    separator = separator_of(line)
    if separator is None or (separator == "\t" and "\t\t" in line):
        fields: list[str] = []
        joined = _BRACKETS.sub(lambda found: found[0].replace(" ", _SPACE_IN_BRACKETS), line)
        for word in fields_in(joined):
            word = word.replace(_SPACE_IN_BRACKETS, " ")
            if fields and _BRACKETS.fullmatch(word) and not _BRACKETS.fullmatch(fields[-1]):
                fields[-1] += f" {word}"
            else:
                fields.append(word)
    else:
        fields = cells_in(line.strip("\t") if separator == "\t" else line, separator)
    while fields and not fields[-1]:
        fields.pop()
    return header_of(fields)


def header_of(fields: Sequence[str]) -> Header:
    """Take the units off the names of columns. The brackets of a name such as `x[0]` stay."""
    header, written = Header([], []), set(fields)
    for field in fields:
        name, unit = field, ""
        if len(field) <= _MAX_NAME_LENGTH and (found := _FINAL_BRACKETS.search(field)):
            before, inside = field[: found.start()], (found[1] or found[2] or "").strip()
            is_paired = bool(written & {f"force_{field}", field.removeprefix("force_")} - {field})
            if before.endswith(" ") or (inside != "1" and _is_unit(inside) and not is_paired):
                name, unit = before.strip(), inside
        header.names.append(name)
        header.units.append(unit)
    return header


def units_in_row(line: str) -> list[str] | None:
    """Return the unit of each column if a line under the names holds only units, or else None."""
    header = header_in(line)
    cells = [unit or name for name, unit in zip(*header, strict=True)]
    bare = [cell.strip("()[] ") for cell in cells]
    if all(
        cell != unit or unit in ("", "-") or _is_unit(unit)
        for cell, unit in zip(cells, bare, strict=True)
    ):
        return ["" if unit == "-" else unit for unit in bare]
    return None


def energy_in(unit: str) -> str | None:
    """Return the unit of energy within a unit such as kcal/mol/Å, or None if it holds none."""
    if (found := _ENERGY.search(unit)) is None:
        return None
    return "kcal/mol" if "cal" in found[0].lower() else "kJ/mol"


def check_cv_unit(
    path: Path, name: str, stated: str, dimension: units.Dimension, factor: float
) -> None:
    """Refuse the unit that the user gave for a CV if the header states another.

    The user's unit has the `dimension`, and is `factor` nm or rad. It may always be 1, which takes
    the numbers as they are.
    """
    if stated in ("", "-", "1") or dimension is units.NUMBER:
        return
    if UNREADABLE in stated or not _is_unit(stated):
        _unknown_unit(path, name, stated)
    elif not math.isclose(dimension.factor(stated) or 0, factor):
        raise InputError(
            f"the header of {path} gives {name} in {stated}, and --units gives another unit. "
            "Mend whichever is wrong, in nm, angstrom, rad or deg."
        )


def factor_per_cv(
    path: Path, name: str, stated: str, energy: float, dimension: units.Dimension, power: int = 1
) -> float | None:
    """Return the size of the unit that a header states for a force, or None if it states none.

    The size is in kJ/mol per nm or rad, to the given `power`, which is 2 for a spring constant.
    `energy` is the user's unit of energy in kJ/mol, and the header must not contradict it.
    """
    stated_energy = energy_in(stated)
    if stated_energy and units.ENERGY.factor(stated_energy) != energy:
        raise InputError(
            f"the header of {path} gives {name} in {stated}, and --units gives another unit of "
            "energy. Mend whichever is wrong."
        )
    if stated in ("", "-") or (dimension is units.NUMBER and stated_energy):
        return None
    own = f"kJ/mol/{dimension.unit}^{power}"
    factor = units.Compound("", own, "", {}).factor(stated) if dimension.unit else None
    if factor is None:
        _unknown_unit(path, name, stated)
    return factor


def _is_unit(text: str) -> bool:
    known = any(dimension.factor(text) for dimension in (*CV_DIMENSIONS, units.TIME))
    return known or UNREADABLE in text or bool(energy_in(text) or _FOREIGN_UNIT.search(text))


def _unknown_unit(path: Path, name: str, stated: str) -> None:
    """Refuse a unit that cannot be converted. Other words in brackets get a warning."""
    if UNREADABLE in stated:
        raise InputError(f"the unit of {name} in {path} is not in UTF-8. Save the file as UTF-8.")
    if _FOREIGN_UNIT.search(stated):
        raise InputError(
            f"the header of {path} gives {name} in {stated}, which openfes cannot convert. Convert "
            "the column to kJ/mol or kcal/mol, and to nm, angstrom, rad or deg."
        )
    logger.warning(
        "The header of %s gives %s in '%s', which is not a known unit for it, so --units applies.",
        path,
        name,
        stated,
    )
