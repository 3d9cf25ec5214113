"""Finding atoms by index, by a selection in MDTraj's language, or by the name of a dihedral."""

import logging
import numbers
import re
from collections.abc import Sequence

import numpy as np

from openfes.core.errors import InputError, shortened
from openfes.molecules.selection.atom_table import AtomTable, mdtraj_topology
from openfes.molecules.selection.chemical import chemical_atoms
from openfes.molecules.selection.grammar import evaluate
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import backbone_dihedrals, omega_dihedrals

logger = logging.getLogger(__name__)

Selection = int | str | Sequence[int]  # an atom's index, an MDTraj selection, or several indices

# A kind of dihedral and a residue, such as "psi ALA2", "psi ALA52A" or "psi B/ALA2".
_NAMED_DIHEDRAL = re.compile(r"(phi|psi|omega|chi[1-5])\s+(\S.*)", re.IGNORECASE | re.DOTALL)
_INDEX = re.compile(r"\d{1,18}")
_NAMES_SHOWN = 8


def select(selection: Selection, molecules: Molecules, *, whole: bool = False) -> tuple[int, ...]:
    """Return the atoms that an index, a list of indices or a selection stands for.

    Virtual sites are left out, since they have no mass and add nothing to a centre of mass. With
    `whole`, they are refused instead.
    """
    if isinstance(selection, str):
        given: Sequence[object] = _by_expression(selection, molecules)
    else:
        given = list(selection) if hasattr(selection, "__iter__") else [selection]
    if not given:
        advice = _advice(str(selection), molecules)
        raise InputError(f"'{shortened(selection)}' selects no atom. {advice}")
    atoms = tuple(dict.fromkeys(_checked_index(atom, molecules) for atom in given))
    real = tuple(atom for atom in atoms if atom not in molecules.virtual)
    if whole or not real:
        return _without_sites(atoms, molecules)
    if real != atoms:
        logger.info("The virtual sites in '%s' are left out.", shortened(selection))
    return real


def select_one(selection: Selection, molecules: Molecules) -> int:
    """Return the atom that an index or a selection stands for, and refuse several atoms."""
    atoms = select(selection, molecules)
    if len(atoms) > 1:
        shown = ", ".join(molecules.label(atom) for atom in atoms[:4])
        raise InputError(
            f"'{shortened(selection)}' selects {len(atoms)} atoms (such as {shown}), and must "
            "select one. Narrow it, as in 'resSeq 2 and name CA'."
        )
    return atoms[0]


def select_dihedral(text: str, molecules: Molecules) -> tuple[int, ...]:
    """Return the atoms of a named dihedral, such as `psi ALA2`, or else of a selection.

    The atoms of a selection come in the order of their indices.
    """
    match = _NAMED_DIHEDRAL.fullmatch(text.strip())
    if match is None:
        return select(text, molecules, whole=True)
    kind, residue = match[1].lower(), "".join(match[2].split())
    quartets = _named_quartets(kind, molecules)
    found = _dihedrals_in(quartets, residue, molecules)
    labels = [molecules.label(atoms[1]).partition(":")[0] for atoms in found or quartets]
    if len(found) > 1:
        choices = [str(list(atoms)) for atoms in found]
        if len(set(labels)) == len(labels):
            choices = [
                f"{atoms} ('{kind} {name}')" for atoms, name in zip(choices, labels, strict=True)
            ]
        raise InputError(
            f"{len(found)} residues are called {residue.upper()}. Give the atoms of the one you "
            f"mean: {' or '.join(choices[:4])}."
        )
    if not found:
        raise InputError(
            f"there is no {kind} in a residue {residue.upper()[:80]}. "
            f"Residues that have one: {_some(labels)}."
        )
    return _without_sites(found[0], molecules)


def _dihedrals_in(
    quartets: Sequence[tuple[int, ...]], residue: str, molecules: Molecules
) -> list[tuple[int, ...]]:
    """Return those of the dihedrals `quartets` that are in a residue such as `B/ALA52A`.

    The residue may have its name in the file or its standard name. Its insertion code may be left
    out if no residue has the same name and number without one.
    """
    home, _, label = residue.replace(":", "/").rpartition("/")
    exact, loose = [], []
    for atoms in quartets:
        name = molecules.file_names.atoms[atoms[1]]
        if home not in ("", name.chain, name.segment):
            continue
        for residue_name in dict.fromkeys((name.residue, molecules.atoms[atoms[1]].residue.name)):
            if label.upper() == f"{residue_name}{name.number}{name.code}".upper():
                exact.append(atoms)
            elif label.upper() == f"{residue_name}{name.number}".upper():
                loose.append(atoms)
    has_plain = any(
        name.residue_label.upper() == label.upper() for name in molecules.file_names.atoms
    )
    return exact if exact or has_plain else loose


def _named_quartets(kind: str, molecules: Molecules) -> Sequence[tuple[int, ...]]:
    """Return the four atoms of every dihedral of one kind, such as "phi"."""
    if kind == "omega":  # MDTraj leaves out the bonds to caps
        return omega_dihedrals(molecules)
    if kind in ("phi", "psi"):  # MDTraj goes by the order of the residues, which a ring lacks
        return backbone_dihedrals(kind, molecules)
    from mdtraj.geometry import dihedral

    rows = getattr(dihedral, f"indices_{kind}")(
        mdtraj_topology(molecules.topology, len(molecules.atoms))
    )
    return [tuple(row) for row in rows.tolist()]


def _by_expression(expression: str, molecules: Molecules) -> tuple[int, ...]:
    """Return the atoms of a selection in the order of their indices, or of a SMARTS in its own."""
    if _INDEX.fullmatch(expression.strip()):
        return (int(expression),)
    if (found := chemical_atoms(expression, molecules)) is not None:
        return found
    try:
        mask = evaluate(expression, AtomTable(molecules))
        if not mask.any():
            mask = evaluate(expression, AtomTable(molecules, either_name=True))
    except SyntaxError as error:
        raise InputError(
            f"'{shortened(expression)}' is neither an MDTraj selection, such as 'resSeq 2 and "
            f"name CA', nor a named dihedral, such as 'psi ALA2': {error.msg[:200]}."
        ) from None
    return tuple(np.flatnonzero(mask).tolist())


def _advice(expression: str, molecules: Molecules) -> str:
    """Return what to check in a selection that finds no atom."""
    names, advice = molecules.file_names.atoms, "Check the names and residue numbers."
    if re.search(r"\b(chain|seg)", expression):
        chains = _some(list(dict.fromkeys(name.chain for name in names if name.chain)))
        segments = _some(list(dict.fromkeys(name.segment for name in names if name.segment)))
        advice += f" The chains (chainid) are: {chains}. The segments (segname) are: {segments}."
    return advice


def _some(names: Sequence[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN]) or "none"
    return f"{shown}, ..." if len(names) > _NAMES_SHOWN else shown


def _without_sites(atoms: tuple[int, ...], molecules: Molecules) -> tuple[int, ...]:
    """Return the atoms, after checking that none is a virtual site."""
    for atom in atoms:
        if atom in molecules.virtual:
            raise InputError(f"{molecules.label(atom)} is a virtual site. Use a real atom.")
    return atoms


def _checked_index(atom: object, molecules: Molecules) -> int:
    """Return an atom's index as an int, after checking that it is in range."""
    count = len(molecules.atoms)
    if isinstance(atom, bool) or not isinstance(atom, numbers.Integral):
        raise InputError(f"{atom!r} is not an atom index. Use whole numbers from 0 to {count - 1}.")
    index = int(atom)
    if not 0 <= index < count:
        raise InputError(
            f"atom {index} is out of range: the system has {count} atoms. "
            f"Indices start at 0, so use 0 to {count - 1}."
        )
    return index
