"""The Fixman term, which constraints add to the ICF along a motion that bends them.

Constrained dynamics sample the density exp(−U/kT)·√|G|, where G = JM⁻¹Jᵀ is the metric of the
constraints. So an ICF must include the forces of the energy −½kT ln|G|. G holds only masses and the
angles between constraints that share an atom. The term vanishes along a motion that keeps these.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Field
from openfes.molecules.frames import Frames, dot, jittered, normalised
from openfes.molecules.topology.molecules import Molecules

_STEP = 1e-5  # nm; of the fastest atom, in a central difference
_MIN_CHANGE = 1e-9  # of a cosine over that difference; a smaller change is rounding
# In a network of constraints, those this many links from a bent angle still count. Each further
# link would add about a tenth as much as the one before.
_LINKS = 4
_CHUNK_NUMBERS = 500_000  # the entries of G over a chunk of frames; this bounds the memory


class FixmanForces:
    """The forces of the energy −½kT ln|G|, as far as they do work along some fields.

    Attributes:
        atoms: The sorted indices of the atoms that feel them. Most fields need none.
    """

    def __init__(self, fields: Sequence[Field], molecules: Molecules, kT: float) -> None:
        neighbours, inverse_masses = molecules.constraints.neighbours, molecules.inverse_masses
        near = {atom for field in fields for atom in _bent_vertices(field, molecules)}
        for _ in range(_LINKS):
            near |= {other for atom in near for other in neighbours[atom]}
        pairs = sorted({(min(a, b), max(a, b)) for a in near for b in neighbours[a]})
        pairs = [pair for pair in pairs if inverse_masses[list(pair)].any()]
        self.atoms, self._kT = sorted({atom for pair in pairs for atom in pair}), kT
        # This matrix turns the positions of the atoms into the vector along each constraint.
        self._ends = np.zeros((len(pairs), len(self.atoms)))
        for row, pair in zip(self._ends, pairs, strict=True):
            row[np.searchsorted(self.atoms, pair)] = -1, 1
        self._coupling = self._ends * inverse_masses[self.atoms] @ self._ends.T

    def added_to(self, forces: Floats, frames: Frames) -> Floats:
        """Return the sum of these forces and others, which have the shape of the positions."""
        if not self.atoms:
            return forces
        total, size = forces.copy(), max(1, _CHUNK_NUMBERS // self._coupling.size)
        for start in range(0, len(total), size):
            rows = slice(start, start + size)
            total[rows, frames.columns(self.atoms)] += self._at(frames.part(rows).of(self.atoms))
        return total

    def _at(self, positions: Floats) -> Floats:
        """Return ½kT ∇ln|G|. With the directions n of the constraints, Gₐᵦ = couplingₐᵦ nₐ·nᵦ."""
        bonds = self._ends @ positions
        directions = normalised(bonds)
        inverse = np.linalg.inv(self._coupling * (directions @ directions.mT))
        pulls = (inverse * self._coupling) @ directions
        sideways = (pulls - dot(pulls, directions) * directions) / dot(bonds, directions)
        return np.asarray(self._kT * self._ends.T @ sideways)


def _bent_vertices(field: Field, molecules: Molecules) -> list[int]:
    """Return the atoms at which a field changes the angle between two constraints."""
    moving, neighbours = field.atoms, molecules.constraints.neighbours
    near = {other for atom in moving for other in (atom, *neighbours[atom])}
    angles = [
        (first, vertex, last)
        for vertex in sorted(near)
        for first, last in combinations(neighbours[vertex], 2)
        if molecules.masses[vertex]
    ]
    if not angles or molecules.physics_version < 2:
        return []
    probes, atoms = jittered(molecules.start), np.array(angles)
    step = field.vectors(probes)
    step = _STEP * step / np.abs(step).max(axis=(1, 2), keepdims=True)

    def cosines(move: Floats) -> Floats:
        points = probes.displaced(moving, move).positions[:, atoms]
        first, last = (normalised(points[:, :, end] - points[:, :, 1]) for end in (0, 2))
        return dot(first, last)[:, :, 0]

    is_bent = np.abs(cosines(step) - cosines(-step)).max(axis=0) > _MIN_CHANGE
    return list(map(int, atoms[is_bent, 1]))
