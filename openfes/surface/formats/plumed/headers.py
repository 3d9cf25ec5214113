"""The headers of PLUMED's files, which a restart writes again in the middle of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from openfes.core.errors import InputError
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.lines import numbered_lines

# PLUMED aborts on a `#! SET` line that it does not know, so openfes's own settings are comments.
_NOTE = re.compile(r"openfes: (\S+) (\S+)")


@dataclass
class Block:
    """One header of a PLUMED file, and the rows under it.

    Attributes:
        line: The number of the header's first line.
        settings: The keys and values of the header's `#! SET` lines.
        rows: The number of rows between this header and the next.
    """

    line: int
    settings: dict[str, str] = field(default_factory=dict)
    rows: int = 0


def blocks_in(file: ColumnFile) -> list[Block]:
    """Return every header of a file that has rows under it."""
    blocks = [Block(1)]
    for number, line in numbered_lines(file.path):
        if "#" not in line:
            blocks[-1].rows += bool(line.strip())
            continue
        row, _, comment = line.partition("#")
        words = comment.split()
        if words[:2] == ["!", "FIELDS"]:
            blocks.append(Block(number))
        elif words[:2] == ["!", "SET"] and len(words) > 3:
            if blocks[-1].rows:
                blocks.append(Block(number, dict(blocks[-1].settings)))
            blocks[-1].settings[words[2]] = words[3]
        else:
            blocks[-1].rows += bool(row.strip())
    return [block for block in blocks if block.rows]


def check_unchanged(files: Sequence[ColumnFile], defaults: dict[str, str | None]) -> None:
    """Refuse files in which one of some settings differs from one header to another.

    `defaults` maps each key to the value that a header without the key implies. If that value is
    None, such a header agrees with any other.
    """
    first: dict[str, tuple[str, str]] = {}
    for file in files:
        for count, block in enumerate(blocks_in(file)):
            if count and not block.settings:  # only the names of the columns are repeated
                continue
            for key, default in defaults.items():
                if (value := block.settings.get(key, default)) is None:
                    continue
                place = f"{file.path}, line {block.line}"
                earlier, earlier_place = first.setdefault(key, (value, place))
                if not _same(value, earlier):
                    raise InputError(
                        f"{place}: the header's {key} is {value}, but it is {earlier} in "
                        f"{earlier_place}, so the rows do not mean the same. Reconstruct the "
                        "parts separately."
                    )


def _same(first: str, second: str) -> bool:
    """Return whether two values of a setting agree, to the digits that PLUMED prints."""
    try:
        return first == second or abs(float(first) - float(second)) <= 1e-5 * abs(float(first))
    except ValueError:
        return first.lower() == second.lower()


def period_keys(cvs: Sequence[str]) -> dict[str, str | None]:
    """Return the keys that state the periods of some CVs, for `check_unchanged`."""
    return {f"{end}_{name}": "not set" for name in cvs for end in ("min", "max")}


def note(key: str, value: object) -> str:
    """Return a header line that PLUMED skips, and that `settings_of` reads as a setting."""
    return f"# openfes: {key} {value}"


def settings_of(file: ColumnFile) -> dict[str, str]:
    """Return the settings in a file's first header: its `#! SET` lines, and openfes's notes."""
    notes = filter(None, map(_NOTE.fullmatch, file.comments))
    return {found[1]: found[2] for found in notes} | file.settings
