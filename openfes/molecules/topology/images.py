"""Moving molecules between periodic images, to find out whether the images change a CV."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from openfes.core.arrays import Floats, Indices
from openfes.molecules.frames import Frames, shortest_image
from openfes.molecules.topology.molecules import Molecules

_MAX_CHAINED_MOLECULES = 2000  # the search for each molecule's nearest neighbour is quadratic
_FARTHEST_IMAGE = 2  # box vectors


def molecules_of(atoms: Iterable[int], molecules: Molecules) -> list[list[int]]:
    """Return all the atoms of each molecule that holds one of `atoms`."""
    found: list[list[int]] = []
    seen: set[int] = set()
    for atom in sorted(atoms):
        if atom not in seen:
            found.append(sorted(molecules.bonds.reach([atom])))
            seen.update(found[-1])
    return found


def takes_images(atoms: Sequence[int], molecules: Molecules) -> bool:
    """Return whether periodic images matter among some atoms. OpenMM keeps each molecule whole."""
    return molecules.periodic and not set(atoms) <= molecules.bonds.reach(atoms[:1])


def scattered(
    atoms: Iterable[int], molecules: Molecules, positions: Floats, random: np.random.Generator
) -> Floats:
    """Return positions in which each molecule of `atoms` is in a periodic image drawn at random."""
    moved = positions.copy()
    for molecule in molecules_of(atoms, molecules):
        cell = random.integers(-_FARTHEST_IMAGE, _FARTHEST_IMAGE + 1, 3)
        moved[molecule] += cell @ molecules.box
    return moved


def joined(atoms: Iterable[int], molecules: Molecules, positions: Floats) -> Floats:
    """Return positions in which the edge of the box splits no molecule of `atoms`.

    A molecule that is bonded to its own image, as an endless sheet is, stays as it is.
    """
    moved = positions.copy()
    for molecule in molecules_of(atoms, molecules):
        bonds = _bonds_within(molecule, molecules)
        if not _any_crosses(bonds, moved, molecules.box):
            continue
        for anchor, atom in molecules.bonds.walk(molecule[:1]):
            moved[atom] += _shifts(moved[[atom]] - moved[anchor], molecules.box)[0]
        if _any_crosses(bonds, moved, molecules.box):
            moved[molecule] = positions[molecule]
    return moved


def is_whole(molecule: Sequence[int], molecules: Molecules) -> bool:
    """Return whether the edge of the box crosses no bond of a molecule at the start."""
    bonds = _bonds_within(molecule, molecules)
    return not (molecules.periodic and _any_crosses(bonds, molecules.positions, molecules.box))


def _bonds_within(molecule: Sequence[int], molecules: Molecules) -> Indices:
    neighbours = molecules.bonds.neighbours
    return np.array([(a, b) for a in molecule for b in neighbours[a]], np.intp).reshape(-1, 2)


def gathered(atoms: Sequence[int], molecules: Molecules, positions: Floats) -> Floats:
    """Return positions in which `atoms` lie in one cluster, and their molecules are whole."""
    frames = Frames.single(joined(atoms, molecules, positions), molecules.box)
    return np.asarray(side_by_side(parts_of(atoms, molecules), frames).positions[0])


def parts_of(atoms: Sequence[int], molecules: Molecules) -> list[list[int]]:
    """Return some atoms, split by their molecules."""
    chosen = set(atoms)
    return [sorted(chosen.intersection(one)) for one in molecules_of(atoms, molecules)]


def side_by_side(parts: Sequence[Sequence[int]], frames: Frames) -> Frames:
    """Return frames in which some groups of atoms have the images that lie in one cluster."""
    assert frames.boxes is not None
    centres = np.stack([frames.of(part).mean(axis=1) for part in parts], axis=1)
    shifts = np.array(list(map(_clustering_shifts, centres, frames.boxes)))
    sizes = list(map(len, parts))
    return frames.displaced([a for part in parts for a in part], shifts.repeat(sizes, axis=1))


def _clustering_shifts(centres: Floats, box: Floats) -> Floats:
    """Return the sums of box vectors that bring each centre next to its nearest neighbour."""
    if len(centres) > _MAX_CHAINED_MOLECULES:
        return _shifts(centres - centres[0], box)
    shifts = np.zeros_like(centres)
    for anchor, new in _shortest_links(centres, box):
        shifts[new] = shifts[anchor] + _shifts(centres[[new]] - centres[anchor], box)[0]
    return shifts


def _shortest_links(centres: Floats, box: Floats) -> Iterator[tuple[int, int]]:
    """Yield the links of the shortest tree through some points, each from a point reached before.

    This is Prim's algorithm, with the distances between nearest images.
    """
    count, latest = len(centres), 0
    gaps, anchors, left = np.full(count, np.inf), np.zeros(count, np.intp), np.ones(count, bool)
    for _ in range(count - 1):
        left[latest] = False
        distances = np.linalg.norm(shortest_image(centres - centres[latest], box[None]), axis=1)
        nearer = distances < gaps
        gaps[nearer], anchors[nearer] = distances[nearer], latest
        latest = int(np.argmin(np.where(left, gaps, np.inf)))
        yield int(anchors[latest]), latest


def _shifts(vectors: Floats, box: Floats) -> Floats:
    """Return the sum of box vectors that turns each vector into its nearest image."""
    return shortest_image(vectors, box[None]) - vectors


def _any_crosses(bonds: Indices, positions: Floats, box: Floats) -> bool:
    """Return whether the edge of the box lies between the two atoms of any of the bonds."""
    return bool(_shifts(positions[bonds[:, 1]] - positions[bonds[:, 0]], box).any())
