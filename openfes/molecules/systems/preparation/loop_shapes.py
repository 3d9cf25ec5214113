"""Finding a shape for the loop in a gap of a chain."""

from collections.abc import Sequence
from itertools import pairwise

from openmm import app
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from openfes.core.arrays import Floats
from openfes.molecules.frames import normalised
from openfes.molecules.systems.preparation.chains import peptide_loop
from openfes.molecules.systems.preparation.closing import Hinge, Span, closed
from openfes.molecules.systems.preparation.comparison import named_hand
from openfes.molecules.systems.preparation.completion import place
from openfes.molecules.systems.preparation.sequences import Residue
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.chirality import hands
from openfes.molecules.topology.names import STANDARD_RESIDUES, Names
from openfes.molecules.topology.residues import indices, is_amino_acid, template

_STRAND = ("P", "O5'", "C5'", "C4'", "C3'", "O3'")
# The distances in nm across the bond between two nucleotides.
_ACROSS_PHOSPHATE = {
    ("O3'", "P"): 0.160,
    ("C3'", "P"): 0.262,
    ("O3'", "O5'"): 0.252,
    ("O3'", "OP1"): 0.251,
}
_ROOM = 0.25  # nm, between a loop and a water
_REACH = 0.7  # nm; no residue is longer
_MAX_MARGIN = 2  # residues on each side of a gap


def shape_loop(
    topology: app.Topology, positions: Floats, loop: range, names: Names
) -> range | None:
    """Give the residues with the indices `loop` a shape in `positions`.

    The residues beside a gap are often poorly resolved, and point away from it. If the loop cannot
    reach them, it takes them in.

    Returns:
        The indices of all residues that got a new shape, or None if no shape was found.
    """
    residues = list(topology.residues())
    for _ in range(1 + _MAX_MARGIN):
        own = residues[loop.start - 1 : loop.stop + 1]
        if is_amino_acid(own[1]):
            given = [Residue(one.name, named_hand(one, names) < 0) for one in own[1:-1]]
            hinges, spans = peptide_loop(own, given, positions)
        else:
            hinges, spans = _nucleotide_loop(own, positions)
        if _close(topology, positions, own, hinges, spans):
            return loop
        first, last = (_is_plain_link(residue, positions, names) for residue in (own[0], own[-1]))
        if not (first or last):
            break
        loop = range(loop.start - first, loop.stop + last)
    return None


def _is_plain_link(residue: app.Residue, positions: Floats, names: Names) -> bool:
    """Return whether a standard residue can be built again: it joins just its two neighbours."""
    beside = {atom.residue.index for bond in residue.external_bonds() for atom in bond}
    return (
        residue.name in STANDARD_RESIDUES
        and beside == {residue.index + step for step in (-1, 0, 1)}
        and indices(residue).keys() == template(residue.name).keys()
        and -named_hand(residue, names) not in hands(residue, positions).values()
    )


def _nucleotide_loop(
    residues: Sequence[app.Residue], positions: Floats
) -> tuple[list[Hinge], list[Span]]:
    """String the templates of a loop together in `positions`, and return what closes it.

    `residues` are those of the loop, with the one before it and the one after it.
    """
    hinges = []
    for before, residue in pairwise(residues[:-1]):
        last, atoms, own = indices(before), indices(residue), template(residue.name)
        a, b, oxygen = positions[[last[name] for name in _STRAND[-3:]]]
        start = place(a, b, oxygen, 0.16, 120, -150)
        vacant = sum(normalised(own["P"] - own[name]) for name in ("OP1", "OP2", "O5'"))
        turn = Rotation.align_vectors([oxygen - start], [vacant])[0]
        for name, atom in atoms.items():
            positions[atom] = start + turn.apply(own[name] - own["P"])
        # The bond from C4' to C3' is in the sugar's ring.
        hinges += [
            Hinge(*pair) for pair in pairwise([last["O3'"], *(atoms[n] for n in _STRAND[:4])])
        ]
        hinges += [
            Hinge(last["C3'"], last["O3'"]),
            Hinge(atoms["C1'"], atoms.get("N9", atoms["N1"])),
        ]
    last, after = indices(residues[-2]), indices(residues[-1])
    return hinges, [Span(last[a], after[b], size) for (a, b), size in _ACROSS_PHOSPHATE.items()]


def _close(
    topology: app.Topology,
    positions: Floats,
    residues: Sequence[app.Residue],
    hinges: Sequence[Hinge],
    spans: Sequence[Span],
) -> bool:
    """Close a loop in `positions`, and return whether that worked.

    `residues` are those of the loop, with the one before it and the one after it.
    """
    # Only the atoms that the loop can reach are looked at. Waters make room for it.
    near = KDTree(positions).query_ball_point(positions[hinges[0].start], _REACH * len(residues))
    waters = {atom.index for atom in topology.atoms() if atom.residue.name == "HOH"}
    near = sorted({*near, *(atom.index for one in residues for atom in one.atoms())} - waters)
    rows, opened = {atom: row for row, atom in enumerate(near)}, set(residues[-2:])
    bonds = [
        (rows[a.index], rows[b.index])
        for a, b in topology.bonds()
        if a.index in rows and b.index in rows and {a.residue, b.residue} != opened
    ]
    found = closed(
        positions[near],
        bonds,
        [Hinge(rows[a], rows[b], *cost) for a, b, *cost in hinges],
        [Span(rows[a], rows[b], length) for a, b, length in spans],
    )
    if found is not None:
        positions[near] = found
    return found is not None


def without_waters_at(structure: Structure, atoms: list[int]) -> Structure:
    """Return a structure without the waters that overlap some atoms. No water has hydrogens yet."""
    assert structure.topology is not None
    gaps, _ = KDTree(structure.positions[atoms]).query(structure.positions)
    gone = [
        a for a in structure.topology.atoms() if a.residue.name == "HOH" and gaps[a.index] < _ROOM
    ]
    return structure.without(gone)
