"""The sphere, the cylinder and the funnel, which confine a ligand to a known volume."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.measurements.restraints import Well
from openfes.molecules.cvs.base import Coordinate, input_coordinate
from openfes.molecules.cvs.geometry import Vector
from openfes.molecules.cvs.keys import Key, Length, Point, Points, with_unit
from openfes.molecules.cvs.kinds import axial
from openfes.molecules.cvs.kinds.distance import Distance
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.frames import Frames
from openfes.molecules.restraints.base import (
    BaseRestraint,
    Restrained,
    Spring,
    held_in,
    rounded,
    spring_constant,
)
from openfes.molecules.topology.molecules import Molecules

_MAX_START_DEPTH = 0.05  # nm; a ligand may start so far inside the wall
_MAX_ANGLE = math.radians(80)  # between a funnel's wall and its axis


class _Container(BaseRestraint):
    """A wall at a `radius` around a ligand. `kind` is its key in a config."""

    kind: str

    def __init__(self, name: str, radius: object, spring: object) -> None:
        super().__init__(name)
        self._radius, self._spring = _length(radius, "radius"), spring_constant(spring, "nm")

    def _around(
        self, cv: Coordinate, molecules: Molecules, keys: dict[str, Any], shape: str = ""
    ) -> Restrained:
        """Return the upper wall on a CV at the radius. `keys` and `shape` say what the CV is."""
        if cv.passes_half(self._radius, molecules.box):
            limit = cv.half_box(molecules.box)
            raise InputError(
                f"the radius is over half the box ({limit:.3f} nm). Lower it, or use a larger box."
            )
        stiffness = units.spring_along("nm").format(self._spring)
        description = f"a {self.kind} of radius {self._radius:g} nm{shape}, with κ = {stiffness}"
        definition = keys | {"radius": units.LENGTH.format(self._radius), "spring": stiffness}
        well = Well(self._spring, upper=self._radius)
        held = held_in(well, cv, molecules, (self.name, description), definition)
        depth = cv.values(molecules.start)[0] - self._radius
        problem = (
            f"the ligand starts {depth:.2g} nm outside the {self.kind}. Check its atoms, or "
            f"widen the {self.kind}."
        )
        return replace(held, bad_start=problem) if depth > _MAX_START_DEPTH else held


def _length(given: object, key: str) -> float:
    if (length := units.LENGTH.parse(given)) <= 0:
        raise InputError(f"the {key} is '{given}'. Give a positive length, such as '0.2 nm'.")
    return rounded(length)


class Sphere(_Container):
    """A spherical wall that keeps a ligand near a site, with the energy ½κΔ² at the depth Δ.

    Args:
        name: The name of the restraint in messages and in the report.
        ligand: The atom or the group whose centre of mass is confined: an index from 0, a list of
            indices or an MDTraj selection.
        centre: The atom or the group at the centre of the sphere.
        radius: The radius. In Python, a bare number is in nm.
        spring: The spring constant κ, such as `1000 kJ/mol/nm^2`. In Python, a bare number is in
            that unit.

    Examples:
        >>> Sphere("near", "resname LIG", centre="resname HST", radius=1.5, spring=2000).name
        'near'
    """

    kind = "sphere"

    def __init__(
        self, name: str, ligand: Point, centre: Point, radius: Length, spring: Spring
    ) -> None:
        super().__init__(name, radius, spring)
        self._distance = Distance(self.kind, [centre, ligand])

    def _resolve(self, molecules: Molecules) -> Restrained:
        cv = input_coordinate(self._distance, molecules)
        centre, ligand = cv.record()[cv.kind]
        return self._around(cv, molecules, {self.kind: ligand, "centre": centre})


class Cylinder(_Container):
    """A wall that keeps a ligand near an axis, with the energy ½κΔ² at the depth Δ.

    The cylinder has no ends. Bias the `Projection` on the same axis, whose range closes it.

    Args:
        name: The name of the restraint in messages and in the report.
        ligand: The atom or the group whose centre of mass is confined: an index from 0, a list of
            indices or an MDTraj selection.
        axis: Two atoms or groups, through which the axis runs.
        radius: The radius. In Python, a bare number is in nm.
        spring: The spring constant κ, such as `1000 kJ/mol/nm^2`. In Python, a bare number is in
            that unit.

    Examples:
        >>> Cylinder("tube", "resname LIG", axis=[9, 91], radius=0.3, spring=2000).name
        'tube'
    """

    kind = "cylinder"

    def __init__(
        self, name: str, ligand: Point, axis: Points, radius: Length, spring: Spring
    ) -> None:
        super().__init__(name, radius, spring)
        self._distance = axial.AxisDistance(self.kind, ligand, axis)

    def _resolve(self, molecules: Molecules) -> Restrained:
        cv = input_coordinate(self._distance, molecules)
        return self._around(cv, molecules, _axial_keys(self.kind, cv))


class Funnel(_Container):
    """A cone around a binding site that narrows into a cylinder, with the energy ½κΔ² outside it.

    At the height z along the axis, the wall is `radius` + (`length` − z)·tan(`angle`) from the axis
    while z is below `length`, and `radius` from there on. Δ is measured at right angles to the
    axis. The funnel has no ends. Bias the `Projection` on the same axis, whose range closes it.

    Args:
        name: The name of the restraint in messages and in the report.
        ligand: The atom or the group whose centre of mass is confined: an index from 0, a list of
            indices or an MDTraj selection.
        axis: Two atoms or groups. The height is zero at the first, and grows towards the second,
            which lies on the way out of the site.
        radius: The radius of the cylinder. In Python, a bare number is in nm.
        length: The height at which the cone meets the cylinder. In Python, a bare number is in nm.
        angle: The angle between the cone and the axis, up to `80 deg`. In Python, a bare number is
            in rad.
        spring: The spring constant κ, such as `1000 kJ/mol/nm^2`. In Python, a bare number is in
            that unit.

    Examples:
        >>> Funnel("exit", "resname LIG", [9, 91], 0.1, length=1.2, angle=0.5, spring=2000).name
        'exit'
    """

    kind = "funnel"

    def __init__(
        self,
        name: str,
        ligand: Point,
        axis: Points,
        radius: Length,
        length: Length,
        angle: Annotated[object, Key(with_unit("30 deg"))],
        spring: Spring,
    ) -> None:
        super().__init__(name, radius, spring)
        self._ligand, self._ends, self._length = ligand, axis, _length(length, "length")
        self._angle = rounded(units.ANGLE.parse(angle))
        if not 0 < self._angle <= _MAX_ANGLE:
            raise InputError(f"the angle is '{angle}'. Give one above 0 and up to '80 deg'.")

    def _resolve(self, molecules: Molecules) -> Restrained:
        groups = axial.axial_groups(self._ligand, self._ends, molecules)
        axis = optional_axis(self.kind, None, units.LENGTH)
        cv = _ConeCoordinate(axis, groups, molecules)
        cv.height = axial.ProjectionCoordinate(axis, groups, molecules)
        cv.length, cv.slope = self._length, math.tan(self._angle)
        keys = _axial_keys(self.kind, cv.checked())
        keys |= {"length": units.LENGTH.format(cv.length), "angle": units.ANGLE.format(self._angle)}
        shape = f" that opens at {math.degrees(self._angle):.3g}° below {cv.length:g} nm"
        return self._around(cv, molecules, keys, shape)


def _axial_keys(kind: str, cv: Coordinate) -> dict[str, Any]:
    record = cv.record()
    return {kind: record[cv.kind], "axis": record["axis"]}


class _ConeCoordinate(axial.AxisDistanceCoordinate):
    """The distance from an axis, less the width that a cone adds to a funnel at that height."""

    height: axial.ProjectionCoordinate
    length: float  # nm
    slope: float

    def values(self, frames: Frames) -> Floats:
        heights = self.height.values(frames)
        return super().values(frames) - self.slope * np.maximum(0, self.length - heights)

    def gradient(self, points: Floats) -> Floats:
        in_cone = axial.decomposed(points)[2][..., None].real < self.length
        return super().gradient(points) + self.slope * in_cone * self.height.gradient(points)

    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        width = f"{self.slope}*max(0,{self.length}-{self.height.formula_of(offsets, scales)})"
        return f"({super().formula_of(offsets, scales)}-{width})"
