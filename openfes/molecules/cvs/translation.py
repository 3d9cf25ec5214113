"""The translations that measure the ICF of a distance, or of a part of a distance."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Field
from openfes.molecules.cvs.shared_stretch import spread
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules


class Headed(Protocol):
    """A CV that grows at unit rate when its last point moves along a vector u from the others."""

    def heading(self, frames: Frames) -> Floats:
        """Return u, with shape (frames, 3)."""

    def heading_divergence(self, frames: Frames) -> Floats:
        """Return the divergence of u by the position of the last point, in each frame."""


def translations(
    cv: Headed, first: Sequence[int], second: Sequence[int], molecules: Molecules
) -> Iterator[Field]:
    """Yield the translations that move the atoms `second` from `first`, the least noisy first.

    Whole molecules move if the two lie in different molecules. The later fields move only the given
    atoms, with the atoms that are constrained to them.
    """
    for graph in (molecules.bonds, molecules.constraints):
        reached = [graph.reach(first), graph.reach(second)]
        if reached[0] & reached[1]:
            continue
        back, forth = (molecules.movable(atoms) for atoms in reached)
        if back and forth:
            yield Translation(cv, molecules, dict.fromkeys(back, -0.5) | dict.fromkeys(forth, 0.5))
        if forth:
            yield Translation(cv, molecules, dict.fromkeys(forth, 1.0))
        if back:
            yield Translation(cv, molecules, dict.fromkeys(back, -1.0))


class Translation(Field):
    """A motion of atoms along the heading u of a CV.

    Each atom k has a fixed speed sₖ, which `speeds` gives by the atom's index. The speed of the
    CV's last point is 1 more than that of its other points. The ICF is u·Σ sₖFₖ + kT ∇·u, where the
    last term is 2kT/r for a distance r.
    """

    def __init__(self, cv: Headed, molecules: Molecules, speeds: Mapping[int, float]) -> None:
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
