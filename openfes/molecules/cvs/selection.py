"""Finding atoms by index, by MDTraj selection, or by the name of a dihedral."""

import numbers
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from openfes.core.errors import InputError
from openfes.molecules.systems.molecules import Molecules
from openfes.molecules.systems.peptides import omega_dihedrals

Selection = int | str | Sequence[int]  # an atom's index, an MDTraj selection, or several indices

# A kind of dihedral and a residue, such as "psi ALA2".
_NAMED_DIHEDRAL = re.compile(r"\s*(phi|psi|omega|chi[1-5])\s+(\S.*?)\s*", re.IGNORECASE)
# The words of a selection that ask for an atom's or a residue's name.
_NAME_KEYWORDS = re.compile(r"\b(name|resname|resn)\b")
# The words that MDTraj decides by the standard names, and would get wrong by the file's names.
_NEEDS_STANDARD_NAMES = re.compile(
    r"\b(is_)?(protein|backbone|sidechain|waters?|code|rescode|not)\b|!"
)


def select(selection: Selection, molecules: Molecules) -> tuple[int, ...]:
    """Return the atoms that an index, a list of indices or an MDTraj selection stands for."""
    if isinstance(selection, str):
        atoms: Sequence[object] = _by_expression(selection, molecules)
    else:
        atoms = list(selection) if hasattr(selection, "__iter__") else [selection]
    if not atoms:
        raise InputError(f"'{selection}' selects no atom. Check the names and residue numbers.")
    return tuple(dict.fromkeys(_checked_index(atom, molecules) for atom in atoms))


def select_one(selection: Selection, molecules: Molecules) -> int:
    """Return the atom that an index or a selection stands for, and refuse several atoms."""
    atoms = select(selection, molecules)
    if len(atoms) > 1:
        shown = ", ".join(molecules.label(atom) for atom in atoms[:4])
        raise InputError(
            f"'{selection}' selects {len(atoms)} atoms (such as {shown}), and must select one. "
            "Narrow it, as in 'resSeq 2 and name CA'."
        )
    return atoms[0]


def select_dihedral(text: str, molecules: Molecules) -> tuple[int, ...]:
    """Return the atoms of a named dihedral, such as `psi ALA2`, or else of a selection.

    The atoms of a selection come in the order of their indices.
    """
    match = _NAMED_DIHEDRAL.fullmatch(text)
    if match is None:
        return select(text, molecules)
    kind, residue = match[1].lower(), "".join(match[2].upper().split())
    quartets = _named_quartets(kind, molecules)
    labels = [molecules.label(quartet[1]).partition(":")[0] for quartet in quartets]
    found = [
        atoms for atoms, label in zip(quartets, labels, strict=True) if label.upper() == residue
    ]
    if not found:
        found = [atoms for atoms in quartets if _residue_in_file(atoms[1], molecules) == residue]
    if len(found) > 1:
        raise InputError(
            f"{len(found)} residues are called {residue}. Give the atoms of the one you mean: "
            f"{' or '.join(str(list(quartet)) for quartet in found[:4])}."
        )
    if not found:
        known = ", ".join(labels[:8]) + (", ..." if len(labels) > 8 else "")
        raise InputError(
            f"there is no {kind} in a residue {residue}. Residues that have one: {known or 'none'}."
        )
    return tuple(_checked_index(atom, molecules) for atom in found[0])


def _residue_in_file(atom: int, molecules: Molecules) -> str:
    """Return the name and number of an atom's residue as the user's file has them, as in HID5."""
    name = molecules.file_names[atom][0] if atom < len(molecules.file_names) else ""
    return f"{name}{molecules.atoms[atom].residue.id}".upper()


def _named_quartets(kind: str, molecules: Molecules) -> Sequence[tuple[int, ...]]:
    """Return the four atoms of every dihedral of one kind, such as "phi"."""
    if kind == "omega":  # MDTraj leaves out the bonds to caps
        return omega_dihedrals(molecules)
    from mdtraj.geometry import dihedral

    rows = getattr(dihedral, f"indices_{kind}")(_mdtraj_topology(molecules))
    return [tuple(row) for row in rows.tolist()]


@lru_cache(maxsize=2)
def _mdtraj_topology(molecules: Molecules, as_in_file: bool = False) -> Any:
    """Return the system's MDTraj topology, with the standard names or the names in the file."""
    import mdtraj  # slow to import, and not needed for plain indices

    topology = mdtraj.Topology.from_openmm(molecules.topology)
    if as_in_file:
        for atom, names in zip(topology.atoms, molecules.file_names, strict=False):
            atom.residue.name, atom.name = names
    return topology


def _by_expression(expression: str, molecules: Molecules) -> list[int]:
    """Return the atoms of an MDTraj selection, by the standard names or the file's names."""
    if expression.strip().isdecimal():
        return [int(expression)]
    try:
        found = _mdtraj_topology(molecules).select(expression).tolist()
        if molecules.file_names and _NAME_KEYWORDS.search(expression):
            # The names in the user's file win: a file's HB2 may be the standard HB3.
            by_file = _mdtraj_topology(molecules, as_in_file=True).select(expression).tolist()
            keep_standard = found and _NEEDS_STANDARD_NAMES.search(expression)
            if by_file and not keep_standard:
                found = by_file
        return list(found)
    except Exception:  # the parser raises several types, with pages of text
        raise InputError(
            f"'{expression}' is neither an MDTraj selection, such as 'resSeq 2 and name CA', "
            "nor a named dihedral, such as 'psi ALA2'."
        ) from None


def _checked_index(atom: object, molecules: Molecules) -> int:
    """Return an atom's index as an int, after checking that it is the index of a real atom."""
    count = len(molecules.atoms)
    if isinstance(atom, bool) or not isinstance(atom, numbers.Integral):
        raise InputError(f"{atom!r} is not an atom index. Use whole numbers from 0 to {count - 1}.")
    index = int(atom)
    if not 0 <= index < count:
        raise InputError(
            f"atom {index} is out of range: the system has {count} atoms. "
            f"Indices start at 0, so use 0 to {count - 1}."
        )
    if index in molecules.virtual:
        raise InputError(f"{molecules.label(index)} is a virtual site. Use a real atom.")
    return index
