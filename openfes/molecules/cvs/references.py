"""Reading the reference structure of a CV, such as that of an RMSD, and making it whole."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.frames import cell_shifts, least_height, shortest_image
from openfes.molecules.systems.boxes import reduced
from openfes.molecules.systems.readers.structures import Structure, read_structure
from openfes.molecules.topology.images import molecules_of
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import AtomName, Names

STARTING_STRUCTURE = "start"  # this word may stand in place of a file

_SLACK = 0.2  # nm; two atoms may lie this much farther apart than the bonds between them are long
# nm. A molecule that comes this near to the others stays where it is. In a crystal's cell, another
# image may be nearer still, and yet belong to another complex.
_CONTACT = 0.6
_SMALLEST_BOX = 0.5  # nm; a smaller box is a placeholder

_Pairs = list[tuple[app.Residue, app.Residue]]  # each of the system, and of a reference


def reference_positions(
    name: str, base: Path, molecules: Molecules, atoms: Collection[int] = ()
) -> dict[int, Floats]:
    """Return the positions in nm that a file gives, by the index of each atom in the system.

    A PDB or mmCIF file may lack atoms, and is matched by its residues and its atoms' names. Any
    other file must list all atoms in the system's order. `name` is relative to `base`. The
    `atoms` of the CV are made whole across the edge of the file's own box.
    """
    if name == STARTING_STRUCTURE:
        return dict(enumerate(molecules.positions))
    path = base / Path(name).expanduser()
    structure = read_structure(path, key="")
    return whole_reference(_matched(structure, path, molecules), atoms, molecules, structure.box)


def _matched(structure: Structure, path: Path, molecules: Molecules) -> dict[int, Floats]:
    """Return the positions in a structure, by the index of each atom in the system."""
    if structure.topology is None:
        if len(structure.positions) != len(molecules.atoms):
            raise InputError(f"{path.name} does not have the system's atoms. Give a PDB file.")
        return dict(enumerate(structure.positions))
    pairs = _by_number(structure.topology, structure.names or [], molecules) or _by_order(
        structure.topology, path, molecules
    )
    positions = dict[int, Floats]()
    for own, other in pairs:
        rows = {atom.name: atom.index for atom in other.atoms()}
        shared = (atom for atom in own.atoms() if atom.name in rows)
        positions |= {atom.index: structure.positions[rows[atom.name]] for atom in shared}
    return positions


def _by_number(topology: app.Topology, names: Names, molecules: Molecules) -> _Pairs:
    """Pair each residue of a reference with the system's of the same name and number.

    The chain decides between several. The result is empty unless every residue but water finds one.
    """
    candidates = defaultdict(list)
    for residue, name in _named_residues(molecules.topology, molecules.file_names.atoms):
        candidates[residue.name, name.number, name.code].append((residue, name.chain))
    pairs = []
    for residue, name in _named_residues(topology, names):
        found = candidates[residue.name, name.number, name.code]
        matches = [own for own, chain in found if len(found) == 1 or chain == name.chain]
        if len(matches) == 1:
            pairs.append((matches[0], residue))
        elif residue.name != "HOH":
            return []
    return pairs if len({own for own, _ in pairs}) == len(pairs) else []


def _by_order(topology: app.Topology, path: Path, molecules: Molecules) -> _Pairs:
    """Pair the residues of a reference with those of the system in their order."""
    pairs = list(zip(molecules.topology.residues(), topology.residues(), strict=False))
    if pairs[0][0].name != pairs[0][1].name:
        raise InputError(
            f"the reference {path.name} does not match: it has other residue numbers than the "
            f"system, and begins with {pairs[0][1].name} in place of {pairs[0][0].name}. Number "
            "its residues as the system's are."
        )
    return [(own, other) for own, other in pairs if own.name == other.name]


def _named_residues(topology: app.Topology, names: Names) -> list[tuple[app.Residue, AtomName]]:
    return [(one, names[next(one.atoms()).index]) for one in topology.residues() if len(one)]


def whole_reference(
    given: Mapping[int, Floats], atoms: Collection[int], molecules: Molecules, box: Floats | None
) -> dict[int, Floats]:
    """Return a reference in which the molecules of some atoms are whole, and lie side by side.

    Args:
        given: The position of each atom that the reference has, by its index in the system.
        atoms: The atoms of the CV.
        molecules: The system.
        box: The reference's own box, if it has one.
    """
    places, chosen = dict(given), [atom for atom in atoms if atom in given]
    if molecules.physics_version < 2:
        return places
    if box is not None and least_height(box) > _SMALLEST_BOX:
        box = reduced(box)
        for anchor, atom, reach in _links(chosen, places, molecules):
            bond = places[atom] - places[anchor]
            if np.linalg.norm(bond) > reach > np.linalg.norm(image := shortest_image(bond, box)):
                places[atom] = places[anchor] + image
        _gather(places, molecules_of(chosen, molecules), box)
    for anchor, atom, reach in _links(chosen, set(chosen), molecules):
        if (length := math.dist(places[anchor], places[atom])) > reach:
            raise InputError(
                f"the reference does not match: {molecules.label(anchor)} and "
                f"{molecules.label(atom)} are {length:.2g} nm apart in it, which their bonds do "
                "not allow. Give whole molecules, or a file that has its box, with the atoms in "
                "the system's order."
            )
    return places


def _links(
    starts: Collection[int], present: Collection[int], molecules: Molecules
) -> Iterator[tuple[int, int, float]]:
    """Yield pairs of `present` atoms that span the molecules of `starts`, in order from those.

    A reference may lack most atoms, as one of α-carbons does, so a pair need not be bonded. It
    comes with the greatest distance in nm that the bonds between its atoms allow.
    """
    behind: dict[int, tuple[int, float]] = {}  # the last present atom, and the way from it
    for before, atom in molecules.bonds.walk(starts):
        anchor, way = (before, 0.0) if before in present else behind[before]
        bond = math.dist(molecules.positions[before], molecules.positions[atom])
        behind[atom] = anchor, way + bond
        if atom in present:
            yield anchor, atom, way + bond + max(_SLACK, bond)


def _gather(places: dict[int, Floats], whole: list[list[int]], box: Floats) -> None:
    """Move each of some molecules to its image that is nearest to the larger ones."""
    parts = sorted(([atom for atom in one if atom in places] for one in whole), key=len)
    cells = cell_shifts(box)
    cluster = np.array([places[atom] for atom in parts.pop()]) if parts else np.empty((0, 3))
    for part in reversed(parts):
        tree, own = KDTree(cluster), np.array([places[atom] for atom in part])
        if tree.query(own)[0].min() > _CONTACT:
            offset = own.mean(axis=0) - cluster.mean(axis=0)
            images = own + (shortest_image(offset, box) - offset + cells)[:, None]
            own = images[tree.query(images)[0].min(axis=1).argmin()]
            places.update(zip(part, own, strict=True))
        cluster = np.vstack([cluster, own])
