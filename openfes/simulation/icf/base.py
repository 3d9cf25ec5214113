"""Instantaneous collective forces (ICFs): fᵢ, whose mean at z is −∂A/∂zᵢ."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames
from openfes.molecules.systems.molecules import Molecules


class CollectiveForces(ABC):
    """Measures the CVs and their ICFs in batches of frames, which must hold its `atoms`."""

    descriptions: list[str]  # of how each CV's force is measured
    needs_velocities: bool = False
    needs_forces: bool = True  # if not, it gives no ICFs

    def __init__(self, coordinates: Sequence[Coordinate], moved: Iterable[int]) -> None:
        self.coordinates = coordinates
        self.atoms = np.array(
            sorted({atom for cv in coordinates for atom in cv.atoms}.union(moved))
        )
        self.needs_box = any(cv.needs_box for cv in coordinates)

    def values(self, frames: Frames) -> Floats:
        """The CVs, with shape (frames, CVs)."""
        return np.stack([cv.values(frames) for cv in self.coordinates], axis=-1)

    @abstractmethod
    def measure(self, frames: Frames, forces: Floats) -> Floats:
        """The ICFs, with shape (frames, CVs), from unbiased `forces` on the frames' atoms."""


class ValuesOnly(CollectiveForces):
    """For CVs of which one has no ICF. Then none has, since its field might change that one."""

    needs_forces = False

    def __init__(self, coordinates: Sequence[Coordinate], molecules: Molecules) -> None:
        super().__init__(coordinates, range(len(molecules.masses)))
        self.descriptions = ["the spring of an extended variable, if any"] * len(coordinates)

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        return np.empty((len(forces), 0))
