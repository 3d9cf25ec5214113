"""What a selection or a named dihedral meant in openfes 0.1.

A run that was made then goes on with those atoms, and a config that now means others gets a notice.
"""

import copy
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from openmm import app

from openfes.molecules.selection.atom_table import AtomTable
from openfes.molecules.selection.grammar import evaluate
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import AtomName, FileNames

_NAME_KEYWORDS = re.compile(r"\b(name|resname|resn)\b")
# With these words, the standard names won over those in the file.
_NEEDS_STANDARD_NAMES = re.compile(
    r"\b(is_)?(protein|backbone|sidechain|waters?|code|rescode|not)\b|!"
)
_LONGEST_FOR_MDTRAJ = 200  # characters; its parser takes about a millisecond for each


def earlier_atoms(expression: str, molecules: Molecules) -> tuple[int, ...] | None:
    """Return the atoms that a selection meant, or None if it was refused."""

    def selected(as_in_file: bool) -> tuple[int, ...]:
        if len(expression) > _LONGEST_FOR_MDTRAJ:
            mask = evaluate(expression, AtomTable(_earlier_molecules(molecules, as_in_file)))
            return tuple(np.flatnonzero(mask).tolist())
        return tuple(_earlier_topology(molecules, as_in_file).select(expression).tolist())

    try:
        found = selected(as_in_file=False)
        if molecules.file_names.earlier_names and _NAME_KEYWORDS.search(expression):
            keep_standard = found and _NEEDS_STANDARD_NAMES.search(expression)
            return found if keep_standard else selected(as_in_file=True) or found
    except Exception:  # the parser raises several types
        return None
    return found


def earlier_dihedrals(
    quartets: Sequence[tuple[int, ...]], residue: str, molecules: Molecules
) -> list[tuple[int, ...]]:
    """Return those of the dihedrals `quartets` that were in a residue such as `ALA2`."""
    names, numbers = molecules.file_names.earlier_names, molecules.file_names.earlier_numbers

    def is_in(atom: int, as_in_file: bool) -> bool:
        own: app.Residue = molecules.atoms[atom].residue
        name = names[atom].residue if as_in_file and atom < len(names) else own.name
        return f"{name}{numbers[own.index]}".upper() == "".join(residue.upper().split())

    standard = [atoms for atoms in quartets if is_in(atoms[1], as_in_file=False)]
    return standard or [atoms for atoms in quartets if is_in(atoms[1], as_in_file=True)]


def _earlier_molecules(molecules: Molecules, as_in_file: bool) -> Molecules:
    """Return a copy of a system whose atoms have only the earlier names and residue numbers."""
    known, earlier = molecules.file_names, copy.copy(molecules)
    names = [
        AtomName(atom.residue.name, atom.name, known.earlier_numbers[atom.residue.index])
        for atom in molecules.atoms
    ]
    for index, name in enumerate(known.earlier_names if as_in_file else ()):
        names[index] = AtomName(name.residue, name.atom, names[index].number)
    earlier.file_names = FileNames(names, [], [])
    return earlier


@lru_cache(maxsize=2)
def _earlier_topology(molecules: Molecules, as_in_file: bool) -> Any:
    """Return the system's MDTraj topology, with the standard names or the names in the file."""
    import mdtraj  # slow to import, and not needed for plain indices

    topology, names = mdtraj.Topology.from_openmm(molecules.topology), molecules.file_names
    for residue, number in zip(topology.residues, names.earlier_numbers, strict=True):
        residue.resSeq = number
    if as_in_file:
        for atom, name in zip(topology.atoms, names.earlier_names, strict=False):
            atom.residue.name, atom.name = name.residue, name.atom
    return topology
