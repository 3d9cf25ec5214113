"""The text of a GROMACS topology, with its `#include` and `#ifdef` lines carried out.

OpenMM makes the forces from this text. What OpenMM drops is read here: the residue numbers, the
names of the molecules, and the family of the force field.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from openfes.core.errors import InputError
from openfes.core.files import open_text
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.topology.names import AtomName, Names, number_and_code

_MAX_INCLUDE_DEPTH = 50
_MAX_INCLUDES = 5000
_UREY_BRADLEY = "5"  # the function type of CHARMM's angles
_CHAIN_IN_NAME = re.compile(r"_chain_([A-Za-z0-9])\d*$")  # pdb2gmx writes Protein_chain_A


class MissingIncludeError(InputError):
    """A topology includes a file that is in none of the directories that are searched."""


class Line(NamedTuple):
    """One line of a topology without its comment, with its section and its molecule type."""

    text: str
    fields: list[str]
    section: str  # empty for a section's heading and for a `#define`
    molecule: str


class GromacsText:
    """A `.top` file together with the files that it includes.

    Args:
        path: The `.top` file.
        include: The directory of the force fields.

    Attributes:
        lines: The lines that count.
        defines: The value of each macro.
    """

    def __init__(self, path: Path, include: Path) -> None:
        self._path, self._include, self._included = path, include, list[str]()
        # OpenMM reads the flexible form of water, and then makes it rigid as asked.
        self.defines = {"FLEXIBLE": ""}
        self.lines: list[Line] = []
        section = molecule = ""
        for text in self._read(path, 0):
            if text.startswith("["):
                section = text.strip("[] \t")
            is_data = not text.startswith(("[", "#"))
            if is_data and section == "moleculetype":
                molecule = text.split()[0]
            self.lines.append(Line(text, text.split(), section if is_data else "", molecule))

    def section(self, name: str) -> list[Line]:
        """Return the lines of all sections with this name."""
        return [line for line in self.lines if line.section == name]

    @cached_property
    def molecules(self) -> list[tuple[str, int]]:
        """The name of each molecule type in the system and its number of copies, in order."""
        rows = (line.fields for line in self.section("molecules"))
        return [(name, int(self.defines.get(count, count))) for name, count, *_ in rows]

    @cached_property
    def atoms(self) -> dict[str, list[list[str]]]:
        """The fields of each atom, by the name of its molecule type."""
        atoms: dict[str, list[list[str]]] = {}
        for line in self.lines:
            if line.section == "moleculetype":
                atoms[line.molecule] = []
            elif line.section == "atoms":
                atoms.setdefault(line.molecule, []).append(line.fields)
        for name, _ in self.molecules:
            if name not in atoms:
                raise ValueError(f"[ molecules ] lists {name}, which no [ moleculetype ] defines")
        return atoms

    def atom_count(self) -> int:
        """Return the number of atoms in the system."""
        return sum(len(self.atoms[name]) * max(0, count) for name, count in self.molecules)

    def names(self) -> Names:
        """Return the names of all atoms. A molecule type's name is its segment.

        A molecule of one residue gets no number, since GROMACS counts those on from the one before.
        """
        names = []
        for molecule, count in self.molecules:
            rows, chain = self.atoms[molecule], _CHAIN_IN_NAME.search(molecule)
            is_polymer = len({row[2] for row in rows}) > 1
            names += count * [
                AtomName(
                    row[3],
                    row[4],
                    *(number_and_code(row[2]) if is_polymer else (None, "")),
                    chain=chain[1] if chain else "",
                    segment=molecule,
                )
                for row in rows
            ]
        return names

    def is_charmm(self) -> bool:
        """Return whether the force field is one of CHARMM's.

        CHARMM-GUI's files do not say so. They are known by Urey-Bradley angles, together with 1-4
        electrostatics at full strength.
        """
        if any(name.startswith("_FF_CHARMM") for name in self.defines) or any(
            re.search(r"charmm[^/]*\.ff/", name, re.IGNORECASE) for name in self._included
        ):
            return True
        scales = [value for line in self.section("defaults") for value in line.fields[4:5]]
        angles = self.section("angletypes") + self.section("angles")
        return all(float(scale) == 1 for scale in scales) and any(
            line.fields[3:4] == [_UREY_BRADLEY] for line in angles
        )

    def _read(self, path: Path, depth: int) -> Iterator[str]:
        """Yield the lines of a file that its conditions leave, and those of its included files."""
        conditions: list[bool] = []
        for text in _joined_lines(path):
            command, *words = text.split()
            if command in ("#ifdef", "#ifndef", "#define", "#undef") and not words:
                raise ValueError(f"{command} in {path.name} lacks a name")
            if command in ("#ifdef", "#ifndef"):
                conditions.append((words[0] in self.defines) == (command == "#ifdef"))
            elif command in ("#else", "#endif"):
                if not conditions:
                    raise ValueError(f"{command} in {path.name} has no #ifdef")
                held = conditions.pop()
                if command == "#else":
                    conditions.append(not held)
            elif not all(conditions):
                continue
            elif command == "#include":
                name = text.removeprefix(command).strip(' \t"<>')
                yield from self._read(self._find(name, path, depth), depth + 1)
            else:
                if command == "#define":
                    self.defines[words[0]] = " ".join(words[1:])
                elif command == "#undef":
                    self.defines.pop(words[0], None)
                yield text

    def _find(self, name: str, includer: Path, depth: int) -> Path:
        self._included.append(name)
        if depth >= _MAX_INCLUDE_DEPTH or len(self._included) > _MAX_INCLUDES:
            raise InputError(
                f"{self._path.name} includes more than {_MAX_INCLUDES} files, or nests them more "
                f"than {_MAX_INCLUDE_DEPTH} deep. Check that {name} does not include itself.",
                "system.topology",
            )
        directories: Sequence[Path] = (self._path.parent, self._include, includer.parent)
        for path in (directory / name for directory in directories):
            if path.is_file():
                check_size(path, "system.topology")
                return path
        raise MissingIncludeError(
            f"{includer} includes {name}, which is neither beside it nor in {self._include}. If a "
            "force field's files are not found, give their directory as system.include.",
            "system.topology",
        )


def _joined_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file that are no comments. A final backslash continues a line."""
    with open_text(path) as file:
        pieces = []
        for piece in map(str.strip, file):
            pieces.append(piece.removesuffix("\\"))
            if not piece.endswith("\\"):
                text, pieces = " ".join(pieces).partition(";")[0].strip(), []
                if text and not text.startswith("*"):
                    yield text
