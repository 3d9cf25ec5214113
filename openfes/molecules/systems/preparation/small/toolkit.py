"""What the modules on small molecules ask of RDKit again and again."""

import logging
import logging.handlers
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import shortened
from openfes.molecules.libraries import library

_MAX_MATCHES = 10_000


@contextmanager
def complaints() -> Iterator[Callable[[], str]]:
    """Hold back RDKit's log inside the block, and yield a function that returns its first line."""
    library("rdkit.rdBase").LogToPythonLogger()
    logger, held = logging.getLogger("rdkit"), logging.handlers.BufferingHandler(1000)

    def first() -> str:
        lines = (re.sub(r"^\[[\d:]+\]", "", one.getMessage()).strip(" \n.") for one in held.buffer)
        return shortened(next(filter(None, lines), "nothing"))

    handlers, logger.handlers = logger.handlers, [held]
    try:
        yield first
    finally:
        logger.handlers = handlers


def matches(molecule: Any, smarts: str) -> list[tuple[int, ...]]:
    """Return the atoms of each match of a pattern."""
    pattern = library("rdkit.Chem").MolFromSmarts(smarts)
    return list(molecule.GetSubstructMatches(pattern, maxMatches=_MAX_MATCHES))


def smiles_of(molecule: Any) -> str:
    """Return a molecule's SMILES string, without the hydrogens that go without saying."""
    chem = library("rdkit.Chem")
    with complaints():
        return str(chem.MolToSmiles(chem.RemoveHs(molecule, sanitize=False)))


def atom_label(atom: Any) -> str:
    """Return an atom's index and element, for a message."""
    return f"atom {atom.GetIdx()} ({atom.GetSymbol()})"


def bonds_of(molecule: Any) -> list[tuple[int, int]]:
    """Return the two atoms of each bond."""
    return [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in molecule.GetBonds()]


def skeleton(numbers: Sequence[int], bonds: Sequence[Sequence[int]]) -> Any:
    """Return a molecule of atoms with these atomic numbers, in which every bond is single."""
    chem = library("rdkit.Chem")
    molecule = chem.RWMol()
    for number in numbers:
        molecule.AddAtom(chem.Atom(number))
    for first, second in bonds:
        molecule.AddBond(first, second, chem.BondType.SINGLE)
    return molecule.GetMol()


def positions_of(molecule: Any) -> Floats:
    """Return a molecule's positions in nm."""
    return np.asarray(molecule.GetConformer().GetPositions() / 10)


def heavy_positions(molecule: Any) -> Floats:
    """Return the positions of a molecule's heavy atoms in nm."""
    return positions_of(molecule)[[atom.GetAtomicNum() > 1 for atom in molecule.GetAtoms()]]


def at_positions(molecule: Any, positions: Floats) -> Any:
    """Return a copy of a molecule at some positions in nm."""
    chem = library("rdkit.Chem")
    placed, conformer = chem.Mol(molecule), chem.Conformer(len(positions))
    conformer.SetPositions(np.ascontiguousarray(10 * positions))
    placed.RemoveAllConformers()
    placed.AddConformer(conformer)
    return placed
