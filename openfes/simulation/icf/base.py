"""The base class of the ways to measure instantaneous collective forces (ICFs).

The ICF fᵢ along the CV zᵢ is a function of one frame. Its mean over the frames at z is −∂A/∂zᵢ,
where A is the free energy.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules


class CollectiveForces(ABC):
    """A way to measure some CVs and their ICFs in batches of frames.

    Args:
        coordinates: The CVs.
        moved: The atoms whose forces enter the ICFs, besides the CVs' own atoms.

    Attributes:
        atoms: The sorted indices of the atoms that the frames must hold.
        descriptions: How each CV's force is measured, in words.
        needs_box: Whether the frames must hold the periodic box.
        needs_velocities: Whether the frames must hold velocities.
        needs_forces: Whether it measures ICFs at all, and so needs the forces on the atoms.
        from_positions: Whether the mean force comes from the CVs and the slope of the bias instead.
    """

    descriptions: list[str]
    needs_velocities: bool = False
    needs_forces: bool = True
    from_positions: bool = False

    def __init__(self, coordinates: Sequence[Coordinate], moved: Iterable[int]) -> None:
        self.coordinates = coordinates
        self.atoms = np.array(
            sorted({atom for cv in coordinates for atom in cv.atoms}.union(moved))
        )
        self.needs_box = any(cv.needs_box for cv in coordinates)

    @property
    def gives_mean_force(self) -> bool:
        """Whether the samples give the mean force, by ICFs or by their positions."""
        return self.needs_forces or self.from_positions

    def values(self, frames: Frames) -> Floats:
        """Return the values of the CVs, with shape (frames, CVs)."""
        return np.stack([cv.values(frames) for cv in self.coordinates], axis=-1)

    @abstractmethod
    def measure(self, frames: Frames, forces: Floats) -> Floats:
        """Return the ICFs in kJ/mol per unit of each CV, with shape (frames, CVs).

        Args:
            frames: The configurations.
            forces: The forces on the frames' atoms without any bias, in kJ/mol/nm, with shape
                (frames, atoms, 3).
        """


class ValuesOnly(CollectiveForces):
    """A measurement of the CVs' values alone, for a run without ICFs."""

    needs_forces = False
    _description = "the spring of an extended variable, if any"

    def __init__(self, coordinates: Sequence[Coordinate], molecules: Molecules) -> None:
        everything = any(cv.needs_all_atoms for cv in coordinates)
        super().__init__(coordinates, range(len(molecules.masses) if everything else 0))
        self.descriptions = [self._description] * len(coordinates)

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        return np.empty((len(forces), 0))


class Positions(ValuesOnly):
    """A measurement of the mean force from the CVs' values and the known bias alone.

    Where the CVs diffuse through a solvent, that is as precise as the ICFs. Without much friction
    it is far noisier.
    """

    from_positions = True
    _description = "the positions of the samples and the slope of the bias"
