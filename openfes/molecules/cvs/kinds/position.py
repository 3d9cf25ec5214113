"""One Cartesian coordinate of an atom, or of the centre of mass of a group."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Field
from openfes.molecules.cvs.component import COMPONENTS, check_component
from openfes.molecules.cvs.forces import centre_force
from openfes.molecules.cvs.keys import XYZ, Key, Point, RangeWithUnits
from openfes.molecules.cvs.ranges import folded_formula, optional_axis
from openfes.molecules.frames import Frames
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules


class Position(CollectiveVariable):
    """The x, y or z coordinate of an atom, or of the centre of mass of a group, in nm.

    It suits model potentials, and systems that restraints hold in place. The GPU platforms wrap
    atoms into a periodic box, so there the CV takes the image nearest to the middle of its range.
    If that is not the atom's true position, the run is refused or stops with an error.

    Args:
        name: The name of the CV in results and in settings.
        atom: An atom, or a group of atoms whose centre of mass counts. An atom is an index from 0
            or an MDTraj selection, and a group is a list of indices or a selection.
        component: The coordinate that is taken: `x`, `y` or `z`.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased CV must have
            them. In Python, a bare number is in nm.

    Attributes:
        axis: The name, range and unit of the CV.
        atom: The atom as it was given.
        component: The Cartesian component.

    Examples:
        >>> x = Position("x", atom=0, component="x", range=[-2.0, 2.0])
        >>> x.axis.span, x.axis.unit
        (4.0, 'nm')
    """

    def __init__(
        self,
        name: str,
        atom: Point,
        component: Annotated[str, Key(XYZ)],
        range: RangeWithUnits = None,
    ) -> None:
        check_component(component)
        self.atom = atom
        self.component = component
        self.axis = optional_axis(name, range, LENGTH)

    def resolve(self, molecules: Molecules) -> Coordinate:
        atoms = select(self.atom, molecules)
        if len(atoms) > 1 and not molecules.masses[list(atoms)].any():
            raise InputError("the group has no mass, and so no centre. Choose other atoms.")
        return PositionCoordinate(self.axis, atoms, self.component, molecules)


@dataclass
class Shift(Field):
    """A motion of `atoms` in a fixed direction. The ICF is their total force in that direction."""

    atoms: tuple[int, ...]
    direction: Floats
    description: str

    def vectors(self, frames: Frames) -> Floats:
        return np.broadcast_to(self.direction, (len(frames.positions), len(self.atoms), 3))


class PositionCoordinate(Coordinate):
    """A `Position` whose atoms have been found in a system.

    With a `period` in nm, it takes the periodic image that is nearest to the middle of its range.
    """

    kind = "position"
    absolute = True

    def __init__(
        self,
        axis: Axis,
        atoms: tuple[int, ...],
        component: str,
        molecules: Molecules,
        period: float | None = None,
    ) -> None:
        super().__init__(axis, (atoms,), molecules)
        self._component, self._period = component, period
        self._centre = (axis.lower + axis.upper) / 2
        self._direction = np.eye(3)[COMPONENTS.index(component)]

    def values(self, frames: Frames) -> Floats:
        values: Floats = self.points(frames)[:, 0] @ self._direction
        if self._period is None:
            return values
        return values - self._period * np.floor((values - self._centre) / self._period + 0.5)

    def despite_wrapping(self) -> Coordinate:
        """Return the CV with the box's edge as its period, if that tells the images apart.

        It does not if the range is longer than the edge, or if the other box vectors lean along it.
        """
        shifts = self._molecules.box @ self._direction
        if np.count_nonzero(shifts) > 1 or self.axis.span >= shifts.max():
            return self
        period = float(shifts.max())
        return PositionCoordinate(self.axis, self.atoms, self._component, self._molecules, period)

    def gradient(self, points: Floats) -> Floats:
        slopes: Floats = np.zeros_like(points) + self._direction
        return slopes

    def force(self) -> openmm.Force:
        if len(self.atoms) > 1:
            force = openmm.CustomCVForce(self._imaged("centre"))
            centre = centre_force(self.atoms, self.shares[0], self._component)
            force.addCollectiveVariable("centre", centre)
            return force
        force = openmm.CustomExternalForce(self._imaged(self._component))
        force.addParticle(self.atoms[0])
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        return self._imaged(f"{self._component}{number(self, 0)}")

    def _imaged(self, coordinate: str) -> str:
        """Return an expression for the image of `coordinate` that the CV takes."""
        if self._period is None:
            return coordinate
        return folded_formula(coordinate, self._centre, self._period)

    def fields(self) -> Iterator[Field]:
        """Yield a shift of the atom's molecule, then of just the atoms constrained to the atom."""
        for graph in (self._molecules.bonds, self._molecules.constraints):
            if atoms := self._molecules.movable(graph.reach(self.atoms)):
                description = f"shift of {len(atoms)} atoms along {self._component}"
                yield Shift(atoms, self._direction, description)

    def record(self) -> dict[str, Any]:
        (atoms,) = super().record()[self.kind]
        return super().record() | {self.kind: atoms, "component": self._component}
