"""The heavy atoms of a new stretch of peptide, with trans bonds: a chain, a ring or a loop."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from openmm import app
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.frames import normalised
from openfes.molecules.systems.preparation.closing import Hinge, Span, closed
from openfes.molecules.systems.preparation.completion import end_oxygen, place
from openfes.molecules.systems.preparation.sequences import Peptide, Residue
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import CAPS, names_in
from openfes.molecules.topology.residues import indices, template

_FIRST_CAP, _LAST_CAPS = CAPS[0], CAPS[1:]
_PHI, _PROLINE_PHI, _PSI = -150.0, -65.0, 155.0  # degrees, of an L residue in an extended chain
_USUAL_PHI = -90.0  # degrees; a ring or a loop is drawn gently towards it
# The distances in nm across a trans peptide bond, from the atoms before it to those after it.
_ACROSS_PEPTIDE = {
    ("C", "N"): 0.133,
    ("CA", "N"): 0.242,
    ("O", "N"): 0.225,
    ("C", "CA"): 0.243,
    ("CA", "CA"): 0.380,
    ("O", "CA"): 0.277,
    ("C", "CD"): 0.250,  # of a proline, like the next
    ("O", "CD"): 0.360,
}
_ACROSS_DISULFIDE = {
    ("SG", "SG"): 0.204,
    ("CB", "SG"): 0.304,
    ("SG", "CB"): 0.304,
    ("CB", "CB"): 0.38,  # as for a right angle about the bond
}
_SIDE_CHAIN_BONDS = (("CA", "CB"), ("CB", "CG"), ("CB", "CG1"))
_PEPTIDE_STIFFNESS = 30.0  # of a hinge; a peptide bond gives way a little, as in a small ring


def heavy_atoms(peptide: Peptide) -> Structure:
    """Return a peptide without its hydrogens. Its residues are numbered from 1, counting a cap."""
    topology, positions = app.Topology(), list[Floats]()
    chain = topology.addChain("A")
    for given, atoms in zip(peptide.residues, _extended(peptide.residues), strict=True):
        residue = topology.addResidue(given.parent, chain)
        is_last = residue.index == len(peptide.residues) - 1
        if is_last and given.code not in CAPS and not peptide.is_ring:
            atoms["OXT"] = end_oxygen(atoms["O"], atoms["CA"], atoms["C"])
        for atom, position in atoms.items():
            topology.addAtom(atom, app.Element.getBySymbol(atom[0]), residue)
            positions.append(position)
    topology.createStandardBonds()
    names = [
        name._replace(residue=peptide.residues[atom.residue.index].name)
        for name, atom in zip(names_in(topology), topology.atoms(), strict=True)
    ]
    return Structure(_joined(peptide, topology, np.array(positions)), None, topology, names)


def peptide_loop(
    residues: Sequence[app.Residue], loop: Sequence[Residue], positions: Floats
) -> tuple[list[Hinge], list[Span]]:
    """Give a loop an extended shape in `positions`, and return what is needed to close it.

    `residues` are those of the `loop`, with the one before it and the one after it.
    """
    before, *own, after = residues
    alpha, carbon, oxygen = positions[[indices(before)[name] for name in ("CA", "C", "O")]]
    start = (alpha, carbon, place(oxygen, alpha, carbon, 0.133, 116, 180))
    for residue, atoms in zip(own, _extended(loop, start), strict=True):
        for atom in residue.atoms():
            positions[atom.index] = atoms[atom.name]
    hinges = [*_hinges(own, loop), *_peptide_hinges([before, *own])]
    return hinges, _spans(own[-1], after, _ACROSS_PEPTIDE)


def _joined(peptide: Peptide, topology: app.Topology, positions: Floats) -> Floats:
    """Add the bonds that close a peptide's rings to its topology, and return a shape for it."""
    residues, atoms = list(topology.residues()), list(topology.atoms())
    links = [_spans(residues[a], residues[b], _ACROSS_DISULFIDE) for a, b in peptide.disulfides]
    if peptide.is_ring:
        links.append(_spans(residues[-1], residues[0], _ACROSS_PEPTIDE))
    if not links:
        return positions
    bonds = [(first.index, second.index) for first, second in topology.bonds()]
    hinges = [*_hinges(residues, peptide.residues), *_peptide_hinges(residues)]
    found = closed(positions, bonds, hinges, [span for spans in links for span in spans])
    if found is None:
        raise InputError(
            "no shape with trans peptide bonds was found that closes this ring. Give a structure "
            "of it as system.structure, or a small one as system.smiles."
        )
    for bond, *_ in links:
        topology.addBond(atoms[bond.first], atoms[bond.second])
    return found


def _spans(
    first: app.Residue, second: app.Residue, lengths: Mapping[tuple[str, str], float]
) -> list[Span]:
    """Return the distances across a bond between two residues. The bond itself comes first."""
    one, other = indices(first), indices(second)
    return [
        Span(one[a], other[b], length)
        for (a, b), length in lengths.items()
        if b != "CD" or second.name == "PRO"
    ]


def _hinges(residues: Sequence[app.Residue], given: Sequence[Residue]) -> Iterator[Hinge]:
    """Yield the bonds of φ, ψ, χ₁ and χ₂."""
    for residue, own in zip(residues, given, strict=True):
        if own.code in CAPS:
            continue
        atoms = indices(residue)
        yield Hinge(atoms["CA"], atoms["C"])
        if residue.name != "PRO":
            rest = np.radians(_USUAL_PHI - _PHI) * _hand(own)
            yield Hinge(atoms["N"], atoms["CA"], float(residue.name != "GLY"), rest)
            yield from (Hinge(atoms[a], atoms[b]) for a, b in _SIDE_CHAIN_BONDS if b in atoms)


def _peptide_hinges(residues: Sequence[app.Residue]) -> Iterator[Hinge]:
    for before, after in pairwise(map(indices, residues)):
        yield Hinge(before["C"], after["N"], _PEPTIDE_STIFFNESS)


def _hand(residue: Residue) -> int:
    return -1 if residue.is_mirrored else 1


def _extended(
    residues: Sequence[Residue], start: tuple[Floats, Floats, Floats] | None = None
) -> list[dict[str, Floats]]:
    """Return the heavy atoms of each residue of an extended chain, without OXT.

    `start` has the atoms CA and C before the chain, and its first N.
    """
    backbone, chain = _backbone(residues, start), list[dict[str, Floats]]()
    for index, (residue, atoms) in enumerate(zip(residues, backbone, strict=True)):
        if residue.code not in CAPS:
            others = [at for one in (*chain, *backbone[index + 1 :]) for at in one.values()]
            atoms = _with_side_chain(residue, atoms, [*others, atoms["O"]])
        chain.append(atoms)
    return chain


def _with_side_chain(
    residue: Residue, backbone: dict[str, Floats], others: list[Floats]
) -> dict[str, Floats]:
    """Return a residue's heavy atoms, with the side chain of its template or of its mirror image.

    Of the three rotamers of χ₁, it takes the one that keeps farthest from the atoms `others`.
    """
    atoms = {name: _hand(residue) * one for name, one in template(residue.parent).items()}
    own, other = ([one[end] - one["CA"] for end in ("N", "C")] for one in (backbone, atoms))
    turn = Rotation.align_vectors(own, other)[0]
    atoms = {key: backbone["CA"] + turn.apply(one - atoms["CA"]) for key, one in atoms.items()}
    outer = [atom for atom in atoms if atom not in (*backbone, "CB")]
    if outer and residue.parent != "PRO":
        axis = 2 * np.pi / 3 * normalised(atoms["CB"] - atoms["CA"])
        arms = np.array([atoms[atom] for atom in outer]) - atoms["CB"]
        rotamers = [atoms["CB"] + Rotation.from_rotvec(n * axis).apply(arms) for n in range(3)]
        best = max(rotamers, key=lambda rotamer: cdist(rotamer, others).min())
        atoms |= dict(zip(outer, best, strict=True))
    return atoms | backbone


def _backbone(
    residues: Sequence[Residue], start: tuple[Floats, Floats, Floats] | None
) -> list[dict[str, Floats]]:
    """Return the heavy atoms of the backbone in each residue."""
    alpha, carbon = np.zeros(3), np.array([0.152, 0.0, 0.0])
    nitrogen = place(np.array([0.0, 1.0, 0.0]), alpha, carbon, 0.133, 116, 180)
    alpha, carbon, nitrogen = start or (alpha, carbon, nitrogen)
    chain = []
    for residue in residues:
        if residue.code == _FIRST_CAP:
            oxygen = place(nitrogen, alpha, carbon, 0.123, 121, 180)
            chain.append({"CH3": alpha, "C": carbon, "O": oxygen})
            continue
        frame = (carbon, nitrogen, alpha := place(alpha, carbon, nitrogen, 0.145, 122, 180))
        if residue.code in _LAST_CAPS:
            chain.append({"N": nitrogen} | ({"C": alpha} if residue.code == "NME" else {}))
            continue
        phi = _hand(residue) * (_PROLINE_PHI if residue.code == "PRO" else _PHI)
        psi = _hand(residue) * _PSI
        carbon = place(*frame, 0.152, 111, phi)
        oxygen = place(nitrogen, alpha, carbon, 0.123, 121, psi + 180)
        chain.append({"N": nitrogen, "CA": alpha, "C": carbon, "O": oxygen})
        nitrogen = place(nitrogen, alpha, carbon, 0.133, 116, psi)
    return chain
