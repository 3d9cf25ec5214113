"""One Cartesian component of the vector between two centres, which may be periodic."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, is_open
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import Coordinate, Groups
from openfes.molecules.cvs.geometry import Vector
from openfes.molecules.cvs.ranges import folded_formula
from openfes.molecules.cvs.vector_formula import OffsetsCoordinate
from openfes.molecules.frames import Frames, nearest_image
from openfes.molecules.topology.molecules import Molecules

COMPONENTS = ("x", "y", "z")
_PERIOD_TOLERANCE = 1e-3  # a range that is this near to the length of the box is meant to span it


def check_component(component: object) -> None:
    """Refuse anything but the name of a Cartesian component."""
    if component not in COMPONENTS:
        raise InputError(f"the component is {component!r}. Choose 'x', 'y' or 'z'.")


def component_coordinate(
    axis: Axis, groups: Groups, component: str, molecules: Molecules, biased: bool
) -> Coordinate:
    """Return a component, which is periodic if it spans the box, or is `biased` with no range."""
    plain = ComponentCoordinate(axis, groups, component, molecules)
    if not plain.needs_box or (is_open(axis) and not biased):
        return plain
    edge = 2 * plain.half_box(molecules.box)
    if is_open(axis):
        axis = replace(axis, lower=-edge / 2, upper=edge / 2)
    if not math.isclose(axis.span, edge, rel_tol=_PERIOD_TOLERANCE):
        if plain.passes_half(plain.farthest_bound, molecules.box):
            raise InputError(
                f"the range reaches beyond half the box ({edge / 2:.3f} nm), where another image "
                "is nearer. Narrow it, or leave it out to get a periodic component."
            )
        return plain
    if not plain.has_period:
        raise InputError(
            f"the box leans along {component}, so this component has no period. Give it a range "
            "within half the box, or use the component z."
        )
    return PeriodicComponent(replace(axis, periodic=True), groups, component, molecules)


class ComponentCoordinate(OffsetsCoordinate):
    """The x, y or z component of the vector from the first centre to the second.

    Attributes:
        has_period: Whether the box repeats along the component, as it does unless it leans that
            way. The CV then takes the image nearest to the middle of its range, so that it is
            continuous even at a bound of half the box.
    """

    kind = "distance"

    def __init__(self, axis: Axis, groups: Groups, component: str, molecules: Molecules) -> None:
        super().__init__(axis, groups, molecules)
        self._index = index = COMPONENTS.index(component)
        self.directions = (int(index == 0), int(index == 1), int(index == 2))
        self.has_period = self.needs_box and np.count_nonzero(molecules.box[:, index]) == 1
        self._centre = (axis.lower + axis.upper) / 2

    def values(self, frames: Frames) -> Floats:
        values = np.diff(self.points(frames), axis=1)[:, 0, self._index]
        if not self._folds or frames.boxes is None:
            return values
        edges = frames.boxes[:, self._index, self._index]
        return values - edges * np.floor((values - self._centre) / edges + 0.5)

    def _imaged(self, offsets: Floats, boxes: Floats) -> Floats:
        return (nearest_image if self.has_period else super()._imaged)(offsets, boxes)

    @property
    def _folds(self) -> bool:
        is_off_centre = self._centre != 0 and not self.axis.periodic
        return self.has_period and is_off_centre and self._molecules.physics_version > 1

    def centred_on(self, value: float) -> Coordinate:
        centred = copy.copy(self)
        centred._centre = value  # noqa: SLF001 (of this very class)
        return centred

    def half_box(self, box: Floats) -> float:
        return float(box[self._index, self._index]) / 2 if self.needs_box else math.inf

    def gradient(self, points: Floats) -> Floats:
        slopes: Floats = np.zeros_like(points) + np.outer([-1, 1], self.directions)
        return slopes

    def heading(self, frames: Frames) -> Floats:
        return np.tile(np.array(self.directions, np.float64), (len(frames.positions), 1))

    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        index = self._index
        if not self._folds:
            return offsets[0][index]
        edge = f"({self._molecules.box[index, index]}*{scales[index]})"
        return folded_formula(offsets[0][index], self._centre, edge)

    def describe(self, start: Frames) -> tuple[str, Groups]:
        return f"{COMPONENTS[self._index]} component of the distance", self.groups

    def record(self) -> dict[str, Any]:
        return super().record() | {"component": COMPONENTS[self._index]}


class PeriodicComponent(ComponentCoordinate):
    """A component as a share of the box's present edge, times the span of its periodic axis."""

    follows_box = True

    def values(self, frames: Frames) -> Floats:
        return self.axis.wrap(super().values(frames) / self._stretch(frames))

    def slopes(self, frames: Frames) -> Floats:
        return super().slopes(frames) / self._stretch(frames)[:, None, None]

    def heading(self, frames: Frames) -> Floats:
        return super().heading(frames) * self._stretch(frames)[:, None]

    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        axis, index = self.axis, self._index
        factor = axis.span / self._molecules.box[index, index]
        value = f"({factor}*{offsets[0][index]}/{scales[index]})"
        return folded_formula(value, (axis.lower + axis.upper) / 2, axis.span)

    def _stretch(self, frames: Frames) -> Floats:
        """Return the length of the box's edge in each frame, over the period of the CV."""
        assert frames.boxes is not None
        return frames.boxes[:, self._index, self._index] / self.axis.span

    def _recorded_range(self) -> dict[str, Any]:
        return {"range": [LENGTH.format(bound) for bound in (self.axis.lower, self.axis.upper)]}
