"""What the lengths of a small molecule's bonds say of it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.toolkit import bonds_of, positions_of

_BOND_SLACK = 0.04  # nm; a bond is as long as the covalent radii of its atoms, within so much
_SINGLE_BONDS = {"C": 0.152, "N": 0.147, "O": 0.142}  # nm; from a saturated carbon
# A saturated carbon has no bond that is shorter than a single bond by the first length, in nm. An
# unsaturated carbon has a multiple bond that is shorter by the second.
_NEVER_SINGLE, _NEVER_MULTIPLE = 0.01, 0.003
_ROUNDING = 1e-4  # nm


def bonds_by_distance(numbers: Sequence[int], positions: Floats) -> list[list[int]]:
    """Return the pairs of atoms that are near enough to be bonded, given their atomic numbers."""
    radii = _radii(numbers)
    gaps = np.linalg.norm(positions[:, None] - positions, axis=-1) - radii[:, None] - radii
    return list(np.argwhere(np.triu(gaps < _BOND_SLACK, 1)).tolist())


def impossible_bonds(molecule: Any) -> Iterator[tuple[int, int, float]]:
    """Yield the atoms and the length in nm of each bond that is far too long or too short."""
    radii = _radii([atom.GetAtomicNum() for atom in molecule.GetAtoms()])
    for (first, second), length in zip(bonds_of(molecule), _lengths(molecule), strict=True):
        if not abs(length - radii[first] - radii[second]) < _BOND_SLACK:
            yield first, second, length


def is_drawn(molecule: Any) -> bool:
    """Return whether a molecule's coordinates are a drawing, whatever its file calls them."""
    if np.ptp(positions_of(molecule)[:, 2]) > _ROUNDING:
        return False
    return bool(
        not molecule.GetConformer().Is3D()
        or any(atom.GetTotalDegree() > 3 for atom in molecule.GetAtoms())
        or any(impossible_bonds(molecule))
        or len(set(np.round(_lengths(molecule), 3))) <= 1
    )


def misfit_carbons(molecule: Any, positions: Floats) -> Iterator[tuple[Any, str]]:
    """Yield each carbon whose bond lengths contradict its bond orders, and words that say so.

    Only carbons are judged, so the user is free to choose another charge, or a tautomer that moves
    a proton between other atoms.
    """
    for atom in (one for one in molecule.GetAtoms() if one.GetSymbol() == "C"):
        own, is_saturated = positions[atom.GetIdx()], atom.GetTotalDegree() == 4
        others = [
            bond.GetOtherAtom(atom)
            for bond in atom.GetBonds()
            if is_saturated or bond.GetBondTypeAsDouble() > 1
        ]
        shortenings = [
            _SINGLE_BONDS[one.GetSymbol()] - np.linalg.norm(positions[one.GetIdx()] - own)
            for one in others
            if one.GetSymbol() in _SINGLE_BONDS
        ]
        limit = _NEVER_SINGLE if is_saturated else _NEVER_MULTIPLE
        if shortenings and (max(shortenings) > limit) == is_saturated:
            found, given = ("an un", "") if is_saturated else ("a ", "un")
            yield atom, f"is {found}saturated carbon, but it is {given}saturated"


def _radii(numbers: Sequence[int]) -> Floats:
    table = library("rdkit.Chem").GetPeriodicTable()
    return np.array([table.GetRcovalent(number) / 10 for number in numbers])


def _lengths(molecule: Any) -> list[float]:
    positions = positions_of(molecule)
    return [float(np.linalg.norm(positions[a] - positions[b])) for a, b in bonds_of(molecule)]
