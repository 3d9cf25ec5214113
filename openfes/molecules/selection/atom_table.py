"""The properties of a system's atoms that the keywords of a selection ask for."""

import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from openmm import app

from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import number_and_code

Mask = NDArray[np.bool_]  # whether each atom is selected

_SYNONYMS = {
    "all": ("everything",),
    "none": ("nothing",),
    **{flag: (f"is_{flag}",) for flag in ("backbone", "sidechain", "protein", "nucleic")},
    "water": ("waters", "is_water"),
    "code": ("rescode", "resc"),
    "resSeq": ("residue",),
    "resname": ("resn",),
    "resid": ("resi",),
    "segname": ("segment_id", "segid"),
    "element": ("type", "symbol"),
    **dict.fromkeys(("name", "index", "n_bonds", "chainid", "chain", "mass"), ()),
}
KEYWORDS = {word: keyword for keyword, words in _SYNONYMS.items() for word in (keyword, *words)}
_FLAGS = ("all", "none", "backbone", "sidechain", "protein", "nucleic", "water")
_NUMERIC = ("index", "n_bonds", "resSeq", "resid", "chainid", "mass")
# The columns that come from the user's files, and the attribute of `AtomName` for each.
_FROM_FILE = {
    "name": "atom",
    "resname": "residue",
    "resSeq": "number",
    "insertion": "code",
    "chain": "chain",
    "segname": "segment",
}
# The columns that MDTraj supplies, by the standard names, and its attribute for each.
_FROM_MDTRAJ = {
    "standard name": "name",
    "standard resname": "residue.name",
    "index": "index",
    "resid": "residue.index",
    "chainid": "residue.chain.index",
    "element": "element.symbol",
    "mass": "element.mass",
    "code": "residue.code",
    "backbone": "is_backbone",
    "sidechain": "is_sidechain",
    **{flag: f"residue.is_{flag}" for flag in ("protein", "nucleic", "water")},
}
_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Word(NamedTuple):
    """One word of a selection. A quoted word is never a keyword or an operator."""

    text: str
    quoted: bool = False


@lru_cache(maxsize=1)
def mdtraj_topology(topology: app.Topology, atom_count: int) -> Any:
    """Return MDTraj's form of a topology. `atom_count` keeps a grown one out of the cache."""
    import mdtraj  # slow to import, and not needed for plain indices

    return mdtraj.Topology.from_openmm(topology)


class AtomTable:
    """The properties of the atoms of a system, each as one array.

    A name of an atom or a residue is looked up in the user's files. Only if no atom has it there is
    it taken as one of OpenMM's standard names: a file's HB2 may be the standard HB3.

    Args:
        molecules: The system.
        either_name: Whether a standard name counts even if the files use it for other atoms.
    """

    def __init__(self, molecules: Molecules, *, either_name: bool = False) -> None:
        self._molecules, self._either_name = molecules, either_name
        self._columns: dict[str, NDArray[Any]] = {}
        self._distinct: dict[str, tuple[NDArray[Any], NDArray[np.intp]]] = {}

    def holds(self, keyword: str) -> Mask:
        """Return the atoms for which a keyword without a value holds, such as `protein`."""
        if KEYWORDS[keyword] not in _FLAGS:
            raise SyntaxError(f"{keyword} needs a value")
        return self._column(KEYWORDS[keyword])

    def among(self, keyword: str, values: Sequence[Word]) -> Mask:
        """Return the atoms whose property has one of these values."""
        key, mask = KEYWORDS[keyword], self._column("none")
        for value in dict.fromkeys(values):
            mask = mask | self._equal(key, value)
        return mask

    def compare(self, keyword: str, sign: str, value: Word) -> Mask:
        """Return the atoms whose property is `<`, `<=`, `>` or `>=` a value, or matches, `=~`."""
        key, order = KEYWORDS[keyword], _ORDERS.get(sign)
        if key == "chainid" and not _is_index(value):
            key = "chain"
        if key in _FLAGS or (order is None and key in _NUMERIC):
            raise SyntaxError(f"{sign} does not apply to {keyword}")
        if order is None:
            try:
                pattern = re.compile(value.text)
            except (re.error, OverflowError, RecursionError):
                raise SyntaxError(f"{value.text} is not a regular expression") from None
            return self._by_text(key, lambda texts: [bool(pattern.match(text)) for text in texts])
        if key not in _NUMERIC:
            return self._by_text(key, lambda texts: order(texts, value.text))
        number, code = number_and_code(value.text)
        if key == "resSeq" and code:
            numbers, codes = self._column(key), self._column("insertion")
            mask: Mask = np.where(numbers == number, order(codes, code), order(numbers, number))
            return mask
        return np.asarray(order(self._column(key), _number(key, value)))

    def _equal(self, key: str, value: Word) -> Mask:
        if key in _FLAGS:
            if value.text not in ("True", "False"):
                raise SyntaxError(f"'and' or 'or' must come before {value.text}")
            return np.asarray(self._column(key) == (value.text == "True"))
        if key == "chainid" and not _is_index(value):
            key = "chain"
        if key not in _NUMERIC:
            return self._by_text(key, lambda texts: texts == value.text)
        number, code = number_and_code(value.text)
        if key != "resSeq" or number is None:
            return np.asarray(self._column(key) == _number(key, value))
        # 52 is not 52A, unless the files have no plain 52.
        same_number = np.asarray(self._column(key) == number)
        exact = same_number & self._by_text("insertion", lambda texts: texts == code)
        return np.asarray(exact) if code or exact.any() else same_number

    def _by_text(self, key: str, test: Callable[[NDArray[Any]], Any]) -> Mask:
        """Return the atoms whose text in a column passes a test on an array of texts."""
        if key not in self._distinct:
            self._distinct[key] = np.unique(self._column(key), return_inverse=True)
        texts, places = self._distinct[key]
        mask: Mask = np.asarray(test(texts), dtype=np.bool_)[places]
        if key in ("name", "resname") and (self._either_name or not mask.any()):
            return mask | self._by_text(f"standard {key}", test)
        return mask

    def _column(self, key: str) -> NDArray[Any]:
        if key not in self._columns:
            self._columns[key] = np.array(self._values(key))
        return self._columns[key]

    def _values(self, key: str) -> Sequence[Any]:
        molecules, count = self._molecules, len(self._molecules.atoms)
        if key in ("all", "none"):
            return [key == "all"] * count
        if key == "n_bonds":
            ends = [atom.index for bond in molecules.topology.bonds() for atom in bond]
            return list(np.bincount(np.array(ends, dtype=np.intp), minlength=count))
        if key in _FROM_FILE:
            values = list(map(operator.attrgetter(_FROM_FILE[key]), molecules.file_names.atoms))
        else:
            atoms = mdtraj_topology(molecules.topology, count).atoms
            values = list(map(operator.attrgetter(_FROM_MDTRAJ[key]), atoms))
        missing = np.nan if key in _NUMERIC else ""
        return [missing if value is None else value for value in values]


def _is_index(value: Word) -> bool:
    """Return whether a value of `chainid` counts chains from 0, and does not name one."""
    return not value.quoted and value.text.isdecimal()


def _number(key: str, value: Word) -> float:
    if not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)", value.text):
        raise SyntaxError(f"{key} takes numbers, or a range such as 3 to 7, and not {value.text}")
    return float(value.text)
