"""The terms of a GROMACS topology, written out so that OpenMM reads them as `gmx grompp` does.

OpenMM has other rules for choosing among the types of a term, and for finding the 1-4 pairs and the
exclusions. So each term gets its parameters in its own line, and each exclusion is listed.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from openfes.molecules.systems.readers.gromacs_text import GromacsText, Line
from openfes.molecules.topology.molecules import Graph

# The number of atoms in each kind of term, and the section that holds the types of that kind.
_TERMS = {
    "bonds": (2, "bondtypes"),
    "constraints": (2, "constrainttypes"),
    "pairs": (2, "pairtypes"),
    "angles": (3, "angletypes"),
    "dihedrals": (4, "dihedraltypes"),
}
# The function types that OpenMM reads.
_FUNCTIONS = {
    "bonds": "12",
    "constraints": "12",
    "pairs": "1",
    "angles": "125",
    "dihedrals": "123459",
}
_AS_THEY_ARE = ("moleculetype", "atoms", "exclusions", "settles")
# The virtual sites that OpenMM reads: the place of the function type in a line, and its values.
_READABLE_SITES = {"virtual_sites2": (3, ("1",)), "virtual_sites3": (4, ("1", "3", "4"))}
_SAME_DIHEDRALS = {"9": "1", "5": "3"}  # these function types share their parameters
_CMAP_ATOMS = 5
_OTHER_WAY = "Build the system in another way, and give it as a serialised .xml file."

_Row = list[str]
_Pairs = set[frozenset[int]]


class GromacsTerms:
    """Writes out the molecules that a topology's system holds."""

    def __init__(self, text: GromacsText) -> None:
        self._text = text
        self._used = {name for name, count in text.molecules if count > 0}
        given = next((line.fields for line in text.section("defaults")), None)
        if given is None or len(given) < 2:
            raise ValueError("it has no [ defaults ]; include its force field's forcefield.itp")
        self._defaults = [*given, *["", "", "no", "1.0", "1.0"][len(given) :]]
        self._defaults[2] = "yes" if self._defaults[2][0] in "yY" else "no"
        self._atom_types = {one.fields[0]: _atom_type(one) for one in text.section("atomtypes")}
        self._types = {kind: self._table(kind) for kind in _TERMS}
        self._found: dict[tuple[str, ...], list[_Row]] = {}
        present = {row[1] for name in self._used for row in text.atoms[name]}
        self._overrides = {
            frozenset(line.fields[:2]): line.fields
            for line in text.section("nonbond_params")
            if present.issuperset(line.fields[:2])
        }
        self._maps = [line.fields for line in text.section("cmaptypes")]

    def for_openmm(self) -> str:
        """Return the text of the whole topology."""
        sections: list[tuple[str, Iterable[Sequence[str]]]] = [
            ("defaults", [self._defaults]),
            ("atomtypes", self._atom_types.values()),
            ("nonbond_params", self._overrides.values()),
            ("cmaptypes", self._maps),
        ]
        for name, group in groupby(self._text.lines, lambda line: line.molecule):
            if name in self._used:
                lines = list(group)
                sections += [(line.section, self._written_out(line)) for line in lines]
                sections += self._nonbonded(lines)
        listed = [(name, str(count)) for name, count in self._text.molecules if count > 0]
        return "\n".join(
            f"[ {section} ]\n" + "\n".join(map(" ".join, rows))
            for section, rows in (*sections, ("molecules", listed))
        )

    def _table(self, kind: str) -> dict[tuple[str, ...], list[_Row]]:
        """Return the function type and the parameters of each type, by function and atom types."""
        (count, section), table = _TERMS[kind], dict[tuple[str, ...], list[_Row]]()
        for line in self._text.section(section):
            row = line.fields
            if kind == "dihedrals" and len(row) > 2 and len(row[2]) == 1 and row[2].isdigit():
                ends = [row[0], "X", "X", row[1]] if row[2] == "2" else ["X", *row[:2], "X"]
                row = [*ends, *row[2:]]
            if len(row) < count + 2:
                raise line.error("has too few numbers. Complete it.")
            key, entry = _key(kind, row[count], row[:count]), row[count:]
            if kind != "dihedrals" or entry[0] != "9" or key not in table:
                table[key] = [entry]
            elif entry not in table[key]:
                table[key].append(entry)
        return table

    def _written_out(self, line: Line) -> list[_Row]:
        """Return the rows that stand for a line of a molecule."""
        section, row = line.section, line.fields
        if section == "atoms" and row[1] not in self._atom_types:
            raise line.error(f"has the atom type {row[1]}, which [ atomtypes ] lacks. Add it.")
        if section == "atoms" and not all(map(_is_number, row[6:8])):
            raise line.error("has a charge or a mass that is no number. Correct it.")
        if section in _AS_THEY_ARE:
            return [row]
        if section == "cmap":
            return [self._with_map(line)]
        if section.startswith("virtual_sites"):
            place, readable = _READABLE_SITES.get(section, (0, ()))
            if "".join(row[place : place + 1]) in readable and row[place + 1 :]:
                return [row]
            raise line.error(
                f"is one of {line.molecule}'s virtual sites that OpenMM cannot read. If they come "
                "from pdb2gmx -vsite, make the topology without that option; system.hydrogen_mass "
                "allows a time step of 4 fs instead."
            )
        if section not in _TERMS:
            raise line.error(
                f"is under [ {section} ], which OpenMM would leave out. Remove that section, or "
                "put it under an #ifdef. Restraints belong in the config's section 'restraints'."
            )
        count = _TERMS[section][0]
        atoms, (function, *parameters) = row[:count], row[count:] or ["1"]
        types = [atom[1] for atom in self._atoms(line, count)]
        if function not in list(_FUNCTIONS[section]):
            raise line.error(
                f"has the function type {function} under [ {section} ], which OpenMM's reader "
                f"lacks. {_OTHER_WAY}"
            )
        if parameters and _is_number(parameters[0]):  # GROMACS passes over any other text
            return [row]
        if section != "pairs":
            types = [_bonded_type(self._atom_types[name]) for name in types]
        if entries := self._entries(section, function, types):
            return [[*atoms, *entry] for entry in entries]
        if section == "pairs" and self._defaults[2] == "yes":
            return [[*atoms, function]]
        raise line.error(
            f"has no parameters, and [ {_TERMS[section][1]} ] has none of the function type "
            f"{function} for {'-'.join(types)}. Add them."
        )

    def _atoms(self, line: Line, count: int) -> list[_Row]:
        """Return the rows under `atoms` of the first atoms in a line."""
        rows, numbers = self._text.atoms[line.molecule], line.fields[:count]
        if len(numbers) < count or not all(
            n.isdigit() and 0 < int(n) <= len(rows) for n in numbers
        ):
            raise line.error(
                f"must start with {count} of the {len(rows)} atoms of {line.molecule}."
            )
        return [rows[int(number) - 1] for number in numbers]

    def _entries(self, kind: str, function: str, types: Sequence[str]) -> list[_Row]:
        """Return the parameters of a term. A dihedral takes the first with the fewest wildcards."""
        key, table = _key(kind, function, types), self._types[kind]
        if key in table or kind != "dihedrals":
            return table.get(key, [])
        if key not in self._found:
            fitting = [
                own
                for own in table
                for order in (types, types[::-1])
                if all(a in (b, "X") for a, b in zip(own, [key[0], *order], strict=True))
            ]
            best = min(fitting, key=lambda own: own.count("X"), default=key)
            self._found[key] = table.get(best, [])
        return self._found[key]

    def _with_map(self, line: Line) -> _Row:
        """Return a CMAP's row, with the map if that is specific to residues.

        Since GROMACS 2026 a map's type may name residues, as in `C-* N-ALA XC-ALA C-ALA N-*`.
        """
        atoms = self._atoms(line, _CMAP_ATOMS)
        for entry in self._maps:
            pairs = zip(entry, atoms, strict=False)
            if all(name in (f"{row[1]}-{row[3]}", f"{row[1]}-*") for name, row in pairs):
                return line.fields[:_CMAP_ATOMS] + entry[_CMAP_ATOMS:]
        return line.fields

    def _nonbonded(self, lines: Sequence[Line]) -> Iterator[tuple[str, list[_Row]]]:
        """Yield the exclusions and the pairs of a molecule that OpenMM would get wrong alone."""
        head, of = lines[0], defaultdict[str, list[Line]](list)
        for line in lines:
            of[line.section].append(line)
        count, depth = len(of["atoms"]) + 1, int(head.fields[1])
        bonds = [_ends(line) for line in of["bonds"]]
        links = bonds + [_ends(one) for one in of["constraints"] if one.fields[2:3] != ["2"]]
        waters = [int(line.fields[0]) for line in of["settles"]]
        links += [frozenset((oxygen, oxygen + n)) for oxygen in waters for n in (1, 2)]
        given = {
            frozenset((int(line.fields[0]), int(other)))
            for line in of["exclusions"]
            for other in line.fields[1:]
        }
        excluded, pairs = given | _within(depth, count, links), _Pairs()
        for line in of["pairs"]:
            if _ends(line) in pairs or _ends(line) not in excluded:
                raise line.error(
                    "is a pair that GROMACS counts twice, and OpenMM only once. Remove a repeated "
                    "line, or add the two atoms under [ exclusions ]."
                )
            pairs.add(_ends(line))
        # With [ nonbond_params ], OpenMM makes pairs of the dihedrals' ends, and else from bonds.
        ends = {_ends(line, 3) for line in of["dihedrals"]}
        changed = ends | _within(2, count, bonds) if self._overrides else _within(3, count, links)
        if not changed <= excluded:
            raise head.error(
                "lets atoms within three bonds of each other interact in full, which OpenMM's "
                f"reader cannot do. {_OTHER_WAY}"
            )
        zeroed = _within(min(depth, 2) if self._defaults[2] == "yes" else depth, count, bonds)
        zeroed |= given if self._overrides else given | _within(2, count, links)
        yield (
            "exclusions",
            [list(map(str, n)) for n in sorted(map(sorted, excluded - pairs - zeroed))],
        )
        for line in of["pairs"] if self._overrides else ():
            is_right = self._defaults[1] == "2" and _ends(line) in ends
            if not is_right and len(self._written_out(line)[0]) == 3:
                yield "pairs", [[*line.fields[:2], "1", *map(repr, self._generated_pair(line))]]

    def _generated_pair(self, line: Line) -> tuple[float, float]:
        """Return the Lennard-Jones parameters that `gen-pairs` gives to a pair."""
        names = [atom[1] for atom in self._atoms(line, 2)]
        rule, scale = self._defaults[1], float(self._defaults[3])
        if override := self._overrides.get(frozenset(names)):
            first, second = map(float, override[3:5])
        else:
            (a, b), (c, d) = (map(float, self._atom_types[name][-2:]) for name in names)
            first, second = (a + c) / 2 if rule == "2" else math.sqrt(a * c), math.sqrt(b * d)
        return first * scale if rule == "1" else first, second * scale


def _atom_type(line: Line) -> _Row:
    """Return the row of an atom type, up to its two Lennard-Jones parameters."""
    row = list(line.fields)
    kinds = [n for n in (5, 3, 4) if len(row) > n + 2 and len(row[n]) == 1 and row[n].isalpha()]
    if not kinds:
        raise line.error("is no atom type with a mass, a charge, a kind and two parameters.")
    if row[3].isdigit():  # OpenMM would take one digit for the kind of particle
        row[3] += ".0"
    return row[: kinds[0] + 3]


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text))


def _bonded_type(row: _Row) -> str:
    return row[1] if len(row) == 8 or (len(row) == 7 and row[1][0].isalpha()) else row[0]


def _key(kind: str, function: str, types: Sequence[str]) -> tuple[str, ...]:
    shared = _SAME_DIHEDRALS.get(function, function) if kind == "dihedrals" else function
    return shared, *min(tuple(types), tuple(types[::-1]))


def _ends(line: Line, last: int = 1) -> frozenset[int]:
    return frozenset((int(line.fields[0]), int(line.fields[last])))


def _within(depth: int, count: int, links: Iterable[Iterable[int]]) -> _Pairs:
    """Return the pairs of atoms that are at most `depth` links apart."""
    graph = Graph(count, map(tuple, links))
    pairs = ((atom, other) for atom in range(count) for other in graph.within(atom, depth))
    return {frozenset(pair) for pair in pairs if pair[0] < pair[1]}
