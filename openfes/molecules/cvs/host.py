"""An OpenMM force that asks Python for a CV at every step, if no expression can hold the CV."""

import weakref
from dataclasses import dataclass

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames

# OpenMM copies a force by serialising it. The force therefore holds only a key into this table.
_COORDINATES: "weakref.WeakValueDictionary[int, Coordinate]" = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class _Computation:
    key: int
    atom_count: int

    def __call__(self, state: openmm.State) -> tuple[float, Floats]:
        cv, positions = _COORDINATES[self.key], arrays.positions(state)
        atoms = np.arange(self.atom_count) if cv.needs_all_atoms else np.unique(cv.atoms)
        box = arrays.box(state)[None] if cv.needs_box else None
        frames, forces = Frames(atoms, positions[None, atoms], box), np.zeros_like(positions)
        forces[atoms] = -cv.slopes(frames)[0]
        return float(cv.values(frames)[0]), forces


def host_force(cv: Coordinate, atom_count: int) -> openmm.Force:
    """Return a force whose energy is a CV. It works only in this process, while `cv` exists."""
    if not hasattr(openmm, "PythonForce"):
        raise InputError(
            "a function or a model of this size needs OpenMM's PythonForce. Upgrade OpenMM.",
            f"cvs.{cv.axis.name}",
        )
    _COORDINATES[id(cv)] = cv
    force = openmm.PythonForce(_Computation(id(cv), atom_count))
    force.setUsesPeriodicBoundaryConditions(cv.needs_box)
    return force


def needs_host(force: openmm.Force) -> bool:
    """Return whether a force calls Python, or holds a CV that does."""
    if isinstance(force, openmm.CustomCVForce):
        count = force.getNumCollectiveVariables()
        return any(needs_host(force.getCollectiveVariable(index)) for index in range(count))
    return type(force).__name__ == "PythonForce"
