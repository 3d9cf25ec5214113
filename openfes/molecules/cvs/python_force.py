"""An OpenMM force that asks Python for a CV at every step, if no expression can hold the CV."""

import weakref
from dataclasses import dataclass

import numpy as np
import openmm

from openfes.core.arrays import Floats, Indices
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames

# OpenMM copies a force by serialising it. The force therefore holds only a key into this table.
_COORDINATES: "weakref.WeakValueDictionary[int, Coordinate]" = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class _Computation:
    key: int
    atoms: Indices  # the sorted atoms that the force reads and moves

    def __call__(self, state: openmm.State) -> tuple[float, Floats]:
        cv = _COORDINATES[self.key]
        box = arrays.box(state)[None] if cv.needs_box else None
        frames = Frames(self.atoms, arrays.positions(state)[None], box)
        return float(cv.values(frames)[0]), -cv.slopes(frames)[0]


def host_force(cv: Coordinate, atom_count: int) -> openmm.Force:
    """Return a force whose energy is a CV. It works only in this process, while `cv` exists."""
    _COORDINATES[id(cv)] = cv
    atoms = np.arange(atom_count) if cv.needs_all_atoms else np.unique(cv.atoms)
    force = openmm.PythonForce(_Computation(id(cv), atoms))
    force.setParticles(atoms.tolist())  # a GPU then copies no other atoms
    force.setUsesPeriodicBoundaryConditions(cv.needs_box)
    return force


def needs_host(force: openmm.Force) -> bool:
    """Return whether a force calls Python, or holds a CV that does."""
    if isinstance(force, openmm.CustomCVForce):
        count = force.getNumCollectiveVariables()
        return any(needs_host(force.getCollectiveVariable(index)) for index in range(count))
    return type(force).__name__ == "PythonForce"
