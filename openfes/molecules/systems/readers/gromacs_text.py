"""The text of a GROMACS topology, read by the rules of `gmx grompp`.

Its macros, conditions and included files are carried out. What OpenMM drops is read here too: the
residue numbers, the names of the molecules, and the family of the force field.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from openfes.core.errors import InputError, shortened, suggest
from openfes.core.files import open_text
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.topology.names import AtomName, Names, number_and_code

_MAX_INCLUDE_DEPTH = 50
_MAX_INCLUDES = 5000
_UREY_BRADLEY = "5"  # the function type of CHARMM's angles
_CHAIN_IN_NAME = re.compile(r"_chain_([A-Za-z0-9])\d*$")  # pdb2gmx writes Protein_chain_A
_COMMAND = re.compile(r"#\s*(\S*)\s*(.*)")
_LONGEST_LINE = 100_000  # characters, with the macros put in
_OF_MOLECULES = """moleculetype atoms bonds exclusions pairs pairs_nb angles dihedrals constraints
    settles cmap virtual_sites1 virtual_sites2 virtual_sites3 virtual_sites4 virtual_sitesn
    polarization water_polarization thole_polarization position_restraints angle_restraints
    angle_restraints_z distance_restraints orientation_restraints dihedral_restraints
    """.split()  # noqa: SIM905
_OF_THE_SYSTEM = """defaults atomtypes bondtypes constrainttypes pairtypes angletypes dihedraltypes
    cmaptypes nonbond_params implicit_genborn_params implicit_surface_params system molecules
    intermolecular_interactions""".split()  # noqa: SIM905
# GROMACS ignores the case, the dashes and the underscores in the name of a section.
_SECTIONS = {name.replace("_", ""): name for name in _OF_MOLECULES + _OF_THE_SYSTEM}
_SECTIONS |= {f"dummies{kind}": f"virtual_sites{kind}" for kind in "1234n"}


class MissingIncludeError(InputError):
    """A topology includes a file that is in none of the directories that are searched."""


class Line(NamedTuple):
    """One line of a topology without its comment, with its section and its molecule type."""

    fields: list[str]
    path: Path
    number: int
    section: str = ""
    molecule: str = ""  # empty outside a molecule type

    def error(self, problem: str) -> InputError:
        """Return the error that quotes this line, and goes on with `problem`."""
        text = shortened(" ".join(self.fields))
        return InputError(
            f"{self.path.name}, line {self.number}: '{text}' {problem}", "system.topology"
        )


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
        section, molecule, is_between = "", "", False
        for line in _joined(self._read(path, 0)):
            if line.fields[0].startswith("["):
                section = _section(line)
                is_between |= section == "intermolecular_interactions"
            elif is_between:
                raise line.error(
                    "is under [ intermolecular_interactions ], which OpenMM cannot read. Remove "
                    "that section. Restraints belong in the config's section 'restraints'."
                )
            elif section:  # any text before the first section is a title
                molecule = line.fields[0] if section == "moleculetype" else molecule
                owner = molecule if section in _OF_MOLECULES else ""
                self.lines.append(Line(line.fields, line.path, line.number, section, owner))

    def section(self, name: str) -> list[Line]:
        """Return the lines of all sections with this name."""
        return [line for line in self.lines if line.section == name]

    @cached_property
    def molecules(self) -> list[tuple[str, int]]:
        """The name of each molecule type in the system and its number of copies, in order."""
        molecules = []
        for line in self.section("molecules"):
            name, count, *_ = *line.fields, ""
            alike = [own for own in self.atoms if own.lower() == name.lower()]
            if name not in alike and len(alike) != 1:
                raise line.error(f"names no [ moleculetype ]. {suggest(name, self.atoms)}")
            if not count.isdigit():
                raise line.error("needs the number of molecules after the name.")
            molecules.append((name if name in alike else alike[0], int(count)))
        if not molecules:
            raise InputError(
                f"{self._path.name} lists no [ molecules ]. Give the whole system's .top file.",
                "system.topology",
            )
        return molecules

    @cached_property
    def atoms(self) -> dict[str, list[list[str]]]:
        """The fields of each atom, by the name of its molecule type."""
        atoms: dict[str, list[list[str]]] = {}
        for line in self.lines:
            if line.section == "moleculetype":
                if line.molecule in atoms:
                    raise line.error("defines a molecule type again. Remove one of the two.")
                if not "".join(line.fields[1:2]).isdigit():
                    raise line.error("needs the number nrexcl after the name, such as 3.")
                atoms[line.molecule] = []
            elif line.section in _OF_MOLECULES and not line.molecule:
                raise line.error("comes before any [ moleculetype ]. Move its section.")
            elif line.section == "atoms":
                if len(line.fields) < 5:
                    raise line.error("is no atom with a number, a type, a residue and a name.")
                atoms[line.molecule].append(line.fields)
        return atoms

    def atom_count(self) -> int:
        """Return the number of atoms in the system."""
        return sum(len(self.atoms[name]) * count for name, count in self.molecules)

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

    def _read(self, path: Path, depth: int) -> Iterator[tuple[Path, int, str]]:
        """Yield the lines that the conditions leave, with their files and their numbers."""
        conditions: list[bool] = []
        with open_text(path) as file:
            for number, text in enumerate(map(str.strip, file), 1):
                if not (match := _COMMAND.fullmatch(text)):
                    if all(conditions):
                        yield path, number, self._expanded(text)
                    continue
                (command, rest), line = match.groups(), Line([text], path, number)
                if command in ("ifdef", "ifndef") and rest:
                    conditions.append((rest in self.defines) == (command == "ifdef"))
                elif command in ("else", "endif"):
                    if not conditions:
                        raise line.error("has no #ifdef. Remove it, or add that.")
                    held = conditions.pop()
                    conditions += [not held] if command == "else" else []
                elif not all(conditions):
                    continue
                elif command == "include" and (name := re.match(r'["<]?([^">;]+)', rest)):
                    yield from self._read(self._find(name[1].strip(), path, depth), depth + 1)
                elif command == "define" and rest:
                    macro, *value = rest.split(maxsplit=1)
                    self.defines[macro] = "".join(value)
                elif command == "undef":
                    self.defines.pop(rest, None)
                else:
                    raise line.error(
                        "is none of GROMACS's #include, #define, #undef, #ifdef, #ifndef, #else "
                        "and #endif. Start a comment with a semicolon."
                    )

    def _expanded(self, text: str) -> str:
        """Return a line with the value of each macro put in, in the order of their definitions."""
        if self.defines.keys().isdisjoint(re.findall(r"\w+", text) + text.split()):
            return text
        for macro, value in self.defines.items():
            if value and macro in text and len(text) < _LONGEST_LINE:
                text = value.join(re.split(rf"(?<!\w){re.escape(macro)}(?!\w)", text))
        return text

    def _find(self, name: str, includer: Path, depth: int) -> Path:
        self._included.append(name)
        if depth >= _MAX_INCLUDE_DEPTH or len(self._included) > _MAX_INCLUDES:
            raise InputError(
                f"{self._path.name} includes more than {_MAX_INCLUDES} files, or nests them more "
                f"than {_MAX_INCLUDE_DEPTH} deep. Check that {name} does not include itself.",
                "system.topology",
            )
        directories = (includer.parent, self._path.parent, self._include)
        for path in (directory / name for directory in directories):
            if path.is_file():
                check_size(path, "system.topology")
                return path
        raise MissingIncludeError(
            f"{includer} includes {name}, which is neither beside it nor in {self._include}. If a "
            "force field's files are not found, give their directory as system.include.",
            "system.topology",
        )


def _joined(texts: Iterator[tuple[Path, int, str]]) -> Iterator[Line]:
    """Yield the lines that are no comments. A final backslash continues a line."""
    for path, number, text in texts:
        pieces = [text]
        while pieces[-1].endswith("\\"):
            pieces[-1:] = pieces[-1][:-1], next(texts, (path, number, ""))[2]
        fields = " ".join(pieces).partition(";")[0].split()
        if fields and not fields[0].startswith("*"):
            yield Line(fields, path, number)


def _section(heading: Line) -> str:
    """Return the usual name of the section that a heading starts."""
    name = " ".join(heading.fields)[1:].partition("]")[0].strip().lower()
    if (key := name.replace("_", "").replace("-", "")) not in _SECTIONS:
        raise heading.error(f"is no section of GROMACS. {suggest(name, _SECTIONS.values())}")
    return _SECTIONS[key]
