"""Telling the format of a structure or a topology by its content, since endings often mislead.

Amber's topologies are called `.top` as often as GROMACS's are, and NAMD's `.coor` may be a PDB file
or binary.
"""

import gzip
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from openfes.core.errors import InputError
from openfes.core.files import open_text

MAX_FILE_SIZE = 10**9  # bytes, once unzipped; a PDB file of this size has 12 million atoms
_HEAD = 2**18  # characters; this much of a file is searched for the signs of a format

_COUNT = r"\A.*\n *\d+"  # a title, and then the number of atoms
# The signs of each format. The first that is found decides.
_STRUCTURE_SIGNS = {
    "amber": _COUNT + r"(?: +\S+){0,2} *\n(?:[ \d-]{4}\.\d{7}){3}",
    "gro": _COUNT + r" *\n[ \d-]{5}.{10}[ \d]{5}(?:[ \d-]{4}\.\d+){3}",
    "mmcif": r"\A(?:[ \t]*(?:#.*)?\n)*+data_|^_atom_site\.",
    "pdb": r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.\d{3}){3}",
    "charmm": r"\A(?:\*.*\n)++ *\d+(?: +EXT)? *\n",
}
_TOPOLOGY_SIGNS = {
    "amber": r"\A\s*%(?:VERSION|FLAG)",
    "psf": r"\APSF\b",
    "xml": r"\A\s*<",
    "gromacs": r"^[ \t]*(?:#[ \t]*include\b|\[[ \t]*(?i:defaults|molecule[-_]?type)\b)",
    "rtf": r"^(?:MASS +-?\d|RESI )",
}


def check_size(path: Path, key: str) -> None:
    """Refuse a file that is too large to be a system's. `key` is the setting that names it."""
    size = 0
    with suppress(OSError, EOFError, zlib.error):  # not gzipped, or the reader will say what
        size = path.stat().st_size
        with gzip.open(path) as file:
            size = file.seek(MAX_FILE_SIZE + 1)
    if size > MAX_FILE_SIZE:
        raise InputError(
            f"{path} holds more than {MAX_FILE_SIZE / 1e9:g} GB, the limit for a file of a system. "
            "Give one frame, and not a trajectory.",
            key,
        )


def structure_format(path: Path) -> str | None:
    """Return the format of a file of coordinates, or None if its content does not show it."""
    with suppress(OSError), path.open("rb") as file:
        if file.read(4) in (b"CDF\x01", b"CDF\x02"):
            return "amber"
    return "namd" if namd_byte_order(path) else _first_sign(path, _STRUCTURE_SIGNS)


def topology_format(path: Path) -> str | None:
    """Return the format of a topology file, or None if its content does not show it."""
    return _first_sign(path, _TOPOLOGY_SIGNS)


def namd_byte_order(path: Path) -> Literal["little", "big"] | None:
    """Return the byte order of NAMD's binary coordinates, or None for any other file.

    Such a file holds the number of atoms in 4 bytes, and then x, y and z of each in 8 bytes apiece.
    """
    with suppress(OSError), path.open("rb") as file:
        start, size = file.read(4), path.stat().st_size
        if size == 4 + 24 * int.from_bytes(start, "little"):
            return "little"
        if size == 4 + 24 * int.from_bytes(start, "big"):
            return "big"
    return None


def _first_sign(path: Path, signs: dict[str, str]) -> str | None:
    with open_text(path) as file:
        head = file.read(_HEAD)
    if not head.strip():
        raise InputError(f"{path} holds no atoms, since it is empty. Check that the file is whole.")
    return next((name for name, sign in signs.items() if re.search(sign, head, re.MULTILINE)), None)
