"""The angle between three points, and the bending motion that measures its ICF."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.units import ANGLE
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Field, Groups
from openfes.molecules.cvs.centres import CentresCoordinate
from openfes.molecules.cvs.geometry import between_formula, cross_formula, dot_formula
from openfes.molecules.cvs.keys import Points, RangeWithUnits
from openfes.molecules.cvs.ranges import bounded_axis
from openfes.molecules.frames import Frames, cross, dot, normalised
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules

# At 0° and 180° an angle has no gradient, and its free energy is infinite.
_WIDEST_RANGE = (math.radians(5), math.radians(175))
_ROUNDING = 1e-9  # rad; the slack for a bound that was converted between units


class Angle(CollectiveVariable):
    """The angle θ at the middle one of three atoms or centres of mass, in rad.

    Its free energy is −kT ln p(θ), so it includes the Jacobian term −kT ln sin θ.

    Args:
        name: The name of the CV in results and in settings.
        atoms: Three points, with the vertex in the middle. Each is an atom, or a group of atoms
            whose centre of mass counts. An atom is an index from 0 or an MDTraj selection, and a
            group is a list of indices or a selection.
        range: Two angles, such as `80 deg`, with a wall beyond each. They lie within 5° to 175°,
            which is also the default. Under `of` of a function, an angle without a range has no
            walls. In Python, a bare number is in rad.

    Attributes:
        axis: The name, range and unit of the CV.
        atoms: The atoms as they were given.

    Examples:
        >>> bend = Angle("bend", [1, 8, 18], range=["90 deg", "170 deg"])
        >>> round(bend.axis.lower, 3), bend.axis.unit
        (1.571, 'rad')
    """

    def __init__(self, name: str, atoms: Points, range: RangeWithUnits = None) -> None:
        if isinstance(atoms, str) or len(atoms) != 3:
            raise InputError("an angle needs three atoms or groups, as in [1, 8, 18].")
        self.atoms, self._range_given = atoms, range is not None
        self.axis = bounded_axis(name, _WIDEST_RANGE if range is None else range, ANGLE)
        lowest, highest = _WIDEST_RANGE
        if self.axis.lower < lowest - _ROUNDING or self.axis.upper > highest + _ROUNDING:
            raise InputError(
                "the free energy of an angle is infinite at 0° and 180°. "
                "Keep its range within [5 deg, 175 deg]."
            )

    def resolve(self, molecules: Molecules) -> Coordinate:
        groups = tuple(select(group, molecules) for group in self.atoms)
        if len(set(map(frozenset, groups))) < 3:
            raise InputError(
                "the angle is not defined: two of its three points are the same. "
                "Choose other atoms."
            )
        return AngleCoordinate(self.axis, groups, molecules, self._range_given)


def _arms(points: Floats) -> tuple[Floats, Floats]:
    """Return the vectors from the vertex to the first point and to the last point."""
    return points[..., 0, :] - points[..., 1, :], points[..., 2, :] - points[..., 1, :]


class AngleCoordinate(CentresCoordinate):
    """An `Angle` whose atoms have been found in a system."""

    kind = "angle"
    openmm_function = "angle"

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules, range_given: bool) -> None:
        super().__init__(axis, groups, molecules)
        self._range_given = range_given

    def values(self, frames: Frames) -> Floats:
        first, last = _arms(self.points(frames))
        sine = np.linalg.norm(cross(first, last), axis=-1)
        angles: Floats = np.arctan2(sine, dot(first, last)[:, 0])
        return angles

    def gradient(self, points: Floats) -> Floats:
        first, last = _arms(points)
        normal = normalised(cross(first, last))
        start = cross(first, normal) / dot(first, first)
        end = cross(normal, last) / dot(last, last)
        return np.stack([start, -start - end, end], axis=-2)

    def formula_without_images(self, points: Sequence[int]) -> str:
        # Unlike an arc cosine, this keeps a finite slope near 0° and 180° in single precision.
        first, last = (between_formula(points[1], points[end]) for end in (0, 2))
        normal = cross_formula(first, last)
        return f"atan2(sqrt({dot_formula(normal, normal)}),{dot_formula(first, last)})"

    def as_argument(self) -> Coordinate:
        """Return the angle from 0° to 180° if it was given no range, so that no wall can act."""
        if self._range_given:
            return self
        axis = replace(self.axis, lower=0.0, upper=math.pi)
        return AngleCoordinate(axis, self.groups, self._molecules, range_given=False)

    def with_walls(self, names: Collection[str]) -> Coordinate:
        if self.axis.name not in names or self._has_walls:
            return self
        axis = replace(self.axis, lower=_WIDEST_RANGE[0], upper=_WIDEST_RANGE[1])
        return AngleCoordinate(axis, self.groups, self._molecules, range_given=True)

    @property
    def _has_walls(self) -> bool:
        return self.axis.span < math.pi

    def _recorded_range(self) -> dict[str, Any]:
        return super()._recorded_range() if self._has_walls else {}

    def fields(self) -> Iterator[Field]:
        """Yield the ways to swing one arm about the vertex, the least noisy first.

        All that is bonded to an arm swings with it, if that does not include the other arm. The
        later fields move only the end of an arm, with the atoms that are constrained to the end.
        """
        molecules, vertex = self._molecules, self.groups[1]
        # A swing about a single atom keeps the bonds to that atom.
        pivot = vertex if len(vertex) == 1 else ()
        for graph in (molecules.bonds, molecules.constraints):
            sides = [(graph.reach(self.groups[end], barred=pivot), end) for end in (2, 0)]
            for moving, end in sorted(sides, key=lambda side: len(side[0])):
                atoms = molecules.movable(moving)
                if atoms and moving.isdisjoint(vertex + self.groups[2 - end]):
                    yield Swing(self, end, atoms, f"swing of {len(atoms)} atoms about the vertex")


@dataclass
class Swing(Field):
    """A rotation of one arm of an angle about the vertex, in the plane of the angle.

    The ICF is the torque on the moving atoms about the plane's normal, plus kT cot θ.

    Attributes:
        angle: The CV that the rotation changes.
        end: The index of the group that moves: 0 for the first, or 2 for the last.
        atoms: The atoms that move, which include that group.
        description: The motion in words.
    """

    angle: AngleCoordinate
    end: int
    atoms: tuple[int, ...]
    description: str

    def vectors(self, frames: Frames) -> Floats:
        normal, pivot = self._rotation_axis(frames)
        return cross(normal[:, None], frames.of(self.atoms) - pivot[:, None])

    def _rotation_axis(self, frames: Frames) -> tuple[Floats, Floats]:
        """Return the direction of the axis of rotation, and a point on that axis."""
        first, last = _arms(self.angle.points(frames))
        still, arm = (first, last) if self.end else (last, first)
        group, shares = self.angle.groups[self.end], self.angle.shares[self.end]
        # The vertex, in the image nearest to the moving atoms.
        pivot = np.sum(frames.of(group) * shares[:, None], axis=1) - arm
        return normalised(cross(still, arm)), pivot

    def divergence(self, frames: Frames) -> Floats:
        return 1 / np.tan(self.angle.values(frames))
