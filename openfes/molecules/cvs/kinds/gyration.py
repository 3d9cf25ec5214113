"""The radius of gyration of a group of atoms."""

import math
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, is_open
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import AtomsCoordinate, CollectiveVariable, Coordinate, Groups
from openfes.molecules.cvs.keys import Group, RangeWithUnits
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.frames import Frames
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules


class Gyration(CollectiveVariable):
    """The radius of gyration: the RMS distance of some atoms from their centre, in nm.

    No periodic images are taken, so atoms of different molecules must stay side by side.

    Args:
        name: The name of the CV in results and in settings.
        atoms: At least two atoms, as an MDTraj selection or a list of indices from 0. All count
            equally, whatever their masses.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased CV must have
            them. In Python, a bare number is in nm.

    Examples:
        >>> Gyration("rg", "name CA", range=["3 angstrom", "1 nm"]).axis.upper
        1.0
    """

    def __init__(self, name: str, atoms: Group, range: RangeWithUnits = None) -> None:
        self._atoms, self.axis = atoms, optional_axis(name, range, LENGTH)

    def resolve(self, molecules: Molecules) -> Coordinate:
        atoms = select(self._atoms, molecules)
        if len(atoms) < 2:
            raise InputError(
                f"a radius of gyration needs several atoms, and only {molecules.label(atoms[0])} "
                "is selected. Select more."
            )
        return GyrationCoordinate(self.axis, (atoms,), molecules)


class GyrationCoordinate(AtomsCoordinate):
    """The RMS length of the `residuals` of some atoms, which here are their places in the group."""

    kind = "gyration"
    limits = (0.0, math.inf)

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        if axis.lower < 0 and not is_open(axis):
            raise InputError("this CV cannot be negative. Raise the lower bound of its range.")
        super().__init__(axis, groups, molecules)

    def residuals(self, frames: Frames) -> Floats:
        """Return a vector for each atom, with shape (frames, atoms, 3)."""
        positions = frames.of(self.atoms)
        return np.asarray(positions - positions.mean(axis=1, keepdims=True))

    def values(self, frames: Frames) -> Floats:
        return _rms(self.residuals(frames))

    def slopes(self, frames: Frames) -> Floats:
        slopes, residuals = np.zeros_like(frames.positions), self.residuals(frames)
        sizes = len(self.atoms) * _rms(residuals).clip(min=1e-30)
        slopes[:, frames.columns(self.atoms)] = residuals / sizes[:, None, None]
        return slopes

    def force(self) -> openmm.Force:
        return openmm.RGForce(list(self.atoms))

    def record(self) -> dict[str, Any]:
        return {self.kind: list(self.atoms)} | self._recorded_range()


def _rms(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.sum(vectors**2, axis=2).mean(axis=1)))
