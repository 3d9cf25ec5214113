"""Finding the rotatable bonds that no CV follows, whose dihedrals may hide a slow motion."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.measurements.rotamers import Rotor
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet

_MAX_ROTORS = 48  # only the rotors nearest to the CVs are watched, which bounds the cost
_MIN_HEAVY_MASS = 4.5  # Da; a hydrogen is lighter, also with repartitioned mass
_LARGEST_RING = 7  # atoms; a bond in a ring up to this size cannot turn
_MAX_ANCHORS = 100  # this many of the CVs' atoms are enough to find the nearest bonds
# The usual name of a dihedral, by the names of its atoms.
_DIHEDRAL_NAMES: dict[tuple[str, ...], str] = {
    ("C", "N", "CA", "C"): "phi",
    ("N", "CA", "C", "N"): "psi",
    ("N", "CA", "CB", "G"): "chi1",
    ("CA", "CB", "G", "D"): "chi2",
}


def hidden_rotors(
    molecules: Molecules, cv_atoms: Sequence[int], taken: Collection[set[int]]
) -> list[Rotor]:
    """Return a dihedral for each rotatable bond near the CVs that no CV follows.

    A bond counts as rotatable if it is in no small ring, and joins two heavy atoms that each have
    another heavy neighbour.

    Args:
        molecules: The system.
        cv_atoms: The atoms of the CVs. If there are too many bonds, the nearest to these are kept.
        taken: The bonds that the CVs turn about, each as a set of two atoms.
    """
    rotors = []
    for b, c in _inner_bonds_nearest_first(molecules, cv_atoms):
        if {b, c} in taken or in_small_ring(molecules, b, c):
            continue
        rotors.append(rotor_of(molecules, _dihedral_about(molecules, b, c)))
        if len(rotors) == _MAX_ROTORS:
            break
    uses = Counter(rotor.name for rotor in rotors)
    for index, rotor in enumerate(rotors):
        if uses[rotor.name] > 1:  # two chains may give their residues the same numbers
            rotors[index] = replace(rotor, name=f"{rotor.name} at atom {rotor.atoms[1]}")
    return sorted(rotors, key=lambda rotor: rotor.atoms)


def rotor_of(molecules: Molecules, atoms: Quartet) -> Rotor:
    """Return the rotor of four atoms that are bonded in a row.

    It has its usual name, such as `psi ALA2`, if there is one. Otherwise its atoms name it.
    """
    _, b, c, _ = atoms
    name = "-".join(map(molecules.label, atoms))
    if kind := _usual_kind(molecules, atoms):
        name = f"{kind} {molecules.label(b).partition(':')[0]}"
    return Rotor(name, atoms, int(np.lcm(_symmetry(molecules, b, c), _symmetry(molecules, c, b))))


def turning_side(molecules: Molecules, b: int, c: int) -> tuple[int, int, tuple[int, ...]] | None:
    """Return the smaller side of the bond b-c that can turn rigidly, or None if neither can.

    The result is the bond's atom that stays, its other atom, and all atoms on the side of that one.
    """
    graph, sides = molecules.bonds, []
    for tail, head in ((b, c), (c, b)):
        side = graph.reach([head], barred=[tail])
        atoms = molecules.movable(side)
        if atoms and graph.neighbours[tail] & side == {head}:
            sides.append((tail, head, atoms))
    return min(sides, key=lambda side: len(side[2]), default=None)


def distances_to(
    molecules: Molecules, cv_atoms: Sequence[int], bonds: Sequence[tuple[int, int]]
) -> Floats:
    """Return the distance in nm from the middle of each bond to the nearest of the CVs' atoms."""
    if not bonds:
        return np.empty(0)
    stride = 1 + len(cv_atoms) // _MAX_ANCHORS
    anchors = list(cv_atoms)[::stride] or [bonds[0][0]]  # a custom CV lists no atoms
    middles = molecules.positions[np.array(bonds)].mean(axis=1)
    gaps = np.linalg.norm(middles[:, None] - molecules.positions[anchors], axis=-1)
    return np.asarray(gaps.min(axis=1))


def _inner_bonds_nearest_first(
    molecules: Molecules, cv_atoms: Sequence[int]
) -> list[tuple[int, int]]:
    """Return the middle bonds of all chains of four heavy atoms, the nearest to the CVs first."""
    heavy, neighbours = molecules.masses > _MIN_HEAVY_MASS, molecules.bonds.neighbours
    inner = {
        atom for atom in np.flatnonzero(heavy).tolist() if heavy[list(neighbours[atom])].sum() > 1
    }
    bonds = [(b, c) for b in sorted(inner) for c in sorted(neighbours[b] & inner) if b < c]
    gaps = distances_to(molecules, cv_atoms, bonds)
    return [bonds[index] for index in np.argsort(gaps, kind="stable")]


def _dihedral_about(molecules: Molecules, b: int, c: int) -> Quartet:
    """Return a dihedral a-b-c-d of heavy atoms, if possible one with a usual name such as psi."""

    def heavy_neighbours(atom: int) -> list[int]:
        others = sorted(molecules.bonds.neighbours[atom] - {b, c})
        return [other for other in others if molecules.masses[other] > _MIN_HEAVY_MASS]

    choices = [(a, b, c, d) for a in heavy_neighbours(b) for d in heavy_neighbours(c)]
    for choice in choices:
        for quartet in (choice, choice[::-1]):
            if _usual_kind(molecules, quartet):
                return quartet
    return choices[0]


def _usual_kind(molecules: Molecules, atoms: Quartet) -> str | None:
    """Return the usual name of a dihedral without its residue, such as `psi`, if it has one."""
    return _DIHEDRAL_NAMES.get(tuple(_generic_name(molecules.atoms[atom].name) for atom in atoms))


def _generic_name(name: str) -> str:
    """Return an atom's name, but G or D for a side chain's γ or δ atom of any element."""
    return name[1] if name[1:2] in ("G", "D") else name


def _shells(molecules: Molecules, start: int, barred: int, depth: int) -> Iterator[set[int]]:
    """Yield the atoms at 1, 2, ... `depth` bonds from `start`, by paths that avoid `barred`."""
    seen, shell = {start, barred}, {start}
    for _ in range(depth):
        shell = {other for atom in shell for other in molecules.bonds.neighbours[atom]} - seen
        seen |= shell
        yield shell


def in_small_ring(molecules: Molecules, first: int, second: int) -> bool:
    """Return whether the bond between two atoms is part of a small ring."""
    around = molecules.bonds.neighbours[second] - {first}
    return any(shell & around for shell in _shells(molecules, first, second, _LARGEST_RING - 2))


def _symmetry(molecules: Molecules, end: int, other: int) -> int:
    """Return the order of the rotational symmetry of the atom `end` about its bond to `other`.

    The order is the number of other branches on `end` if they are all alike, as the two of a phenyl
    ring or the three of a methyl group are, and else 1. Branches are compared by their atoms'
    masses.
    """
    branches = molecules.bonds.neighbours[end] - {other}
    distinct_branches = {
        tuple(
            tuple(sorted(molecules.masses[list(shell)].round(1)))
            for shell in ({atom}, *_shells(molecules, atom, end, 3))
        )
        for atom in branches
    }
    return len(branches) if len(distinct_branches) == 1 else 1
