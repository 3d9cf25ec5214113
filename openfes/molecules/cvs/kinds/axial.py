"""The projection of a point on an axis, and its distance from that axis."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Groups
from openfes.molecules.cvs.geometry import Vector, cross_formula, dot_formula
from openfes.molecules.cvs.keys import Point, Points, RangeWithUnits
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.cvs.vector_formula import OffsetsCoordinate
from openfes.molecules.frames import Frames, dot, least_height, normalised
from openfes.molecules.selection.atoms import Selection, select
from openfes.molecules.topology.molecules import Molecules

_SHORTEST_AXIS = 0.02  # nm; thermal motion would turn a shorter one in all directions
_TINY_SQUARE = 1e-12  # nm²; it gives the distance a finite gradient on the axis itself


def axial_groups(atoms: Selection, axis: Sequence[Selection], molecules: Molecules) -> Groups:
    """Return the groups of an `AxialCoordinate`, from the user's point and axis."""
    if isinstance(axis, str) or len(axis) != 2:
        raise InputError("an axis needs two atoms or groups, its origin first, as in [9, 91].")
    origin, ahead = (select(group, molecules) for group in axis)
    return ahead, origin, select(atoms, molecules)


class AxialCoordinate(OffsetsCoordinate):
    """A CV of a point's place relative to an axis.

    Its three groups are a point ahead on the axis, the axis's origin, and the point itself. In that
    order, the images of both other points are those nearest to the origin.
    """

    def checked(self) -> Coordinate:
        """Return the CV, unless its axis has no direction or its range does not fit the box."""
        ahead, origin, _ = self.points(self._molecules.start)[0]
        if (length := math.dist(ahead, origin)) < _SHORTEST_AXIS:
            raise InputError(
                f"the two ends of the axis are only {length:.2g} nm apart, which gives it no "
                "direction. Choose groups whose centres lie further apart."
            )
        if self.passes_half(self.farthest_bound, box := self._molecules.box):
            raise InputError(
                f"the range reaches beyond half the box ({self.half_box(box):.3f} nm), where "
                "another image is nearer. Narrow it, or use a larger box."
            )
        return self

    def half_box(self, box: Floats) -> float:
        return least_height(box) / 2 if self.needs_box else math.inf

    def describe(self, start: Frames) -> tuple[str, Groups]:
        ahead, origin, point = self.groups
        return self.kind, (point, origin, ahead)

    def record(self) -> dict[str, Any]:
        ahead, origin, point = super().record()[self.kind]
        return super().record() | {self.kind: point, "axis": [origin, ahead]}


def decomposed(points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the axis's direction and length, and the point's height and sideways offset."""
    axis, offset = (points[..., n, :] - points[..., 1, :] for n in (0, 2))
    direction = normalised(axis)
    height = dot(offset, direction)
    return direction, dot(axis, direction), height, offset - height * direction


class ProjectionCoordinate(AxialCoordinate):
    """A `Projection` whose atoms have been found in a system."""

    kind = "projection"

    def values(self, frames: Frames) -> Floats:
        return decomposed(self.points(frames))[2][:, 0]

    def gradient(self, points: Floats) -> Floats:
        direction, length, _, sideways = decomposed(points)
        return np.stack([sideways / length, -sideways / length - direction, direction], axis=-2)

    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        back, offset = offsets
        return f"(-({dot_formula(back, offset)})/sqrt({dot_formula(back, back)}))"


class AxisDistanceCoordinate(AxialCoordinate):
    """An `AxisDistance` whose atoms have been found in a system."""

    kind = "axis_distance"
    limits = (0.0, math.inf)

    def values(self, frames: Frames) -> Floats:
        return np.asarray(np.linalg.norm(decomposed(self.points(frames))[3], axis=-1))

    def gradient(self, points: Floats) -> Floats:
        _, length, height, sideways = decomposed(points)
        outward = sideways / np.sqrt(dot(sideways, sideways) + _TINY_SQUARE)
        tilt = -height / length * outward
        return np.stack([tilt, -tilt - outward, outward], axis=-2)

    def heading_divergence(self, frames: Frames) -> Floats:
        return 1 / self.values(frames)

    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        back, offset = offsets
        square = "+".join(f"{part}^2" for part in cross_formula(back, offset))
        return f"sqrt(({square})/({dot_formula(back, back)})+{_TINY_SQUARE})"


class Projection(CollectiveVariable):
    """How far an atom or a centre of mass lies along an axis that moves with other atoms, in nm.

    It is the usual CV of a ligand that leaves its site through a `Cylinder` or a `Funnel`.

    Args:
        name: The name of the CV in results and in settings.
        atoms: The atom that is projected on the axis, or a group whose centre of mass is. An atom
            is an index from 0 or an MDTraj selection, and a group is a list of indices or a
            selection.
        axis: Two atoms or groups. The projection is zero at the first, and grows towards the
            second.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased CV must have
            them. In Python, a bare number is in nm.

    Examples:
        >>> height = Projection("height", "resname LIG", axis=[9, 91], range=[-0.2, 1.5])
        >>> height.axis.unit
        'nm'
    """

    def __init__(self, name: str, atoms: Point, axis: Points, range: RangeWithUnits = None) -> None:
        self._atoms, self._ends, self.axis = atoms, axis, optional_axis(name, range, LENGTH)

    def resolve(self, molecules: Molecules) -> Coordinate:
        groups = axial_groups(self._atoms, self._ends, molecules)
        return ProjectionCoordinate(self.axis, groups, molecules).checked()


class AxisDistance(CollectiveVariable):
    """The distance ρ of an atom or a centre of mass from an axis through other atoms, in nm.

    Its free energy is −kT ln p(ρ), so it includes the term −kT ln ρ, and is infinite on the axis.

    Args:
        name: The name of the CV in results and in settings.
        atoms: The atom whose distance from the axis is taken, or a group whose centre of mass
            counts. An atom is an index from 0 or an MDTraj selection, and a group is a list of
            indices or a selection.
        axis: Two atoms or groups, through which the axis runs.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased CV must have
            them. In Python, a bare number is in nm.

    Examples:
        >>> radius = AxisDistance("radius", "resname LIG", axis=[9, 91], range=[0.05, 0.6])
        >>> radius.axis.unit
        'nm'
    """

    def __init__(self, name: str, atoms: Point, axis: Points, range: RangeWithUnits = None) -> None:
        self._atoms, self._ends, self.axis = atoms, axis, optional_axis(name, range, LENGTH)
        if range is not None and self.axis.lower < 0:
            raise InputError("a distance cannot be negative. Raise the lower bound of its range.")

    def resolve(self, molecules: Molecules) -> Coordinate:
        groups = axial_groups(self._atoms, self._ends, molecules)
        return AxisDistanceCoordinate(self.axis, groups, molecules).checked()
