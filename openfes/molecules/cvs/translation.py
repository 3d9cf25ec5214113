"""The translations that measure the ICF of a distance, or of a part of a distance."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Field
from openfes.molecules.cvs.centres import CentresCoordinate
from openfes.molecules.cvs.shared_stretch import spread
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules


class TranslatedCoordinate(CentresCoordinate):
    """A CV that grows at unit rate when its last centre moves along a vector u from the others."""

    def heading(self, frames: Frames) -> Floats:
        """Return u, with shape (frames, 3). By default it is the gradient by the last centre."""
        return self.gradient(self.points(frames))[:, -1]

    def heading_divergence(self, frames: Frames) -> Floats:
        """Return the divergence of u by the position of the last centre. By default it is zero."""
        return np.zeros(len(frames.positions))

    def fields(self) -> Iterator[Field]:
        """Yield the translations that move the last group from the others, the least noisy first.

        Whole molecules move if the groups lie in different molecules. The later fields move only
        the groups, with the atoms that are constrained to them.
        """
        molecules, others = self._molecules, [atom for group in self.groups[:-1] for atom in group]
        for graph in (molecules.bonds, molecules.constraints):
            reached = [graph.reach(others), graph.reach(self.groups[-1])]
            if reached[0] & reached[1]:
                continue
            back, forth = (molecules.movable(atoms) for atoms in reached)
            if back and forth:
                speeds = dict.fromkeys(back, -0.5) | dict.fromkeys(forth, 0.5)
                yield Translation(self, molecules, speeds)
            if forth:
                yield Translation(self, molecules, dict.fromkeys(forth, 1.0))
            if back:
                yield Translation(self, molecules, dict.fromkeys(back, -1.0))


class Translation(Field):
    """A motion of atoms along the heading u of a CV.

    Each atom k has a fixed speed sₖ, which `speeds` gives by the atom's index. The speed of the
    CV's last point is 1 more than that of its other points. The ICF is u·Σ sₖFₖ + kT ∇·u, where the
    last term is 2kT/r for a distance r.
    """

    def __init__(
        self, cv: TranslatedCoordinate, molecules: Molecules, speeds: Mapping[int, float]
    ) -> None:
        self._cv, self._molecules = cv, molecules
        self.atoms, self._speeds = tuple(speeds), np.array(list(speeds.values()))
        kind = "translation" if len(set(speeds.values())) <= 2 else "stretching"
        self.description = f"{kind} of {len(self.atoms)} atoms"

    def softened(self, kept: Collection[int]) -> Field:
        speeds = dict(zip(self.atoms, self._speeds.tolist(), strict=True))
        return Translation(self._cv, self._molecules, spread(self._molecules, speeds, kept))

    def vectors(self, frames: Frames) -> Floats:
        vectors: Floats = self._speeds[:, None] * self._cv.heading(frames)[:, None, :]
        return vectors

    def divergence(self, frames: Frames) -> Floats:
        return self._cv.heading_divergence(frames)
