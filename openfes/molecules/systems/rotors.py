"""The dihedrals that may hide a slow motion: those about bonds that turn, and are no CV's."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from openfes.core.measurements.rotamers import Rotor
from openfes.molecules.systems.molecules import Molecules

_MOST = 48  # those nearest to the CVs
_HEAVY = 4.5  # dalton; a hydrogen is lighter, also with repartitioned mass
_LARGEST_RING = 7
_NAMES: dict[tuple[str, ...], str] = {
    ("C", "N", "CA", "C"): "phi",
    ("N", "CA", "C", "N"): "psi",
    ("N", "CA", "CB", "G"): "chi1",
    ("CA", "CB", "G", "D"): "chi2",
}


def hidden_rotors(
    molecules: Molecules, cv_atoms: Sequence[int], taken: Collection[set[int]]
) -> list[Rotor]:
    """Between heavy atoms, outside small rings, and about no bond in `taken`."""
    heavy, neighbours = molecules.masses > _HEAVY, molecules.bonds.neighbours
    inner = {a for a in np.flatnonzero(heavy).tolist() if heavy[list(neighbours[a])].sum() > 1}
    bonds = [(b, c) for b in sorted(inner) for c in sorted(neighbours[b] & inner) if b < c]
    if not bonds:
        return []
    anchors = molecules.positions[list(cv_atoms)[:: 1 + len(cv_atoms) // 100] or [bonds[0][0]]]
    middles = molecules.positions[np.array(bonds)].mean(axis=1)
    gaps = np.linalg.norm(middles[:, None] - anchors, axis=-1).min(axis=1)
    atoms, rotors = molecules.atoms, []
    for b, c in (bonds[n] for n in np.argsort(gaps, kind="stable")):
        if {b, c} in taken or _in_ring(molecules, b, c):
            continue
        ends = [[a for a in sorted(neighbours[one] - {b, c}) if heavy[a]] for one in (b, c)]
        choices = [(a, b, c, d) for a in ends[0] for d in ends[1]]
        named = [
            (f"{kind} {molecules.label(quartet[1]).partition(':')[0]}", quartet)
            for choice in choices
            for quartet in (choice, choice[::-1])
            if (kind := _NAMES.get(tuple(_place(atoms[atom].name) for atom in quartet)))
        ]
        name, quartet = (named or [("-".join(map(molecules.label, choices[0])), choices[0])])[0]
        symmetry = np.lcm(_symmetry(molecules, b, c), _symmetry(molecules, c, b))
        rotors.append(Rotor(name, quartet, int(symmetry)))
        if len(rotors) == _MOST:
            break
    names = Counter(rotor.name for rotor in rotors)  # chains may number their residues alike
    rotors = [
        replace(one, name=f"{one.name} at atom {one.atoms[1]}") if names[one.name] > 1 else one
        for one in rotors
    ]
    return sorted(rotors, key=lambda rotor: rotor.atoms)


def _place(name: str) -> str:
    """A side chain's γ or δ atom is G or D, whatever its element."""
    return name[1] if name[1:2] in ("G", "D") else name


def _shells(molecules: Molecules, start: int, barred: int, depth: int) -> Iterator[set[int]]:
    """The atoms one, two and more bonds from `start`, by paths that avoid `barred`."""
    seen, shell = {start, barred}, {start}
    for _ in range(depth):
        shell = {other for atom in shell for other in molecules.bonds.neighbours[atom]} - seen
        seen |= shell
        yield shell


def _in_ring(molecules: Molecules, first: int, second: int) -> bool:
    around = molecules.bonds.neighbours[second] - {first}
    return any(shell & around for shell in _shells(molecules, first, second, _LARGEST_RING - 2))


def _symmetry(molecules: Molecules, end: int, other: int) -> int:
    """The number of branches on `end`, if it is a plane or a tripod of like ones."""
    branches = molecules.bonds.neighbours[end] - {other}
    kinds = {
        tuple(
            tuple(sorted(molecules.masses[list(shell)].round(1)))
            for shell in ({atom}, *_shells(molecules, atom, end, 3))
        )
        for atom in branches
    }
    return len(branches) if len(kinds) == 1 else 1
