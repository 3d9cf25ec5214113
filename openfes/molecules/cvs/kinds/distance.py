"""The distance between two points."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs import geometry
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate
from openfes.molecules.cvs.component import check_component, component_coordinate
from openfes.molecules.cvs.forces import fused_force
from openfes.molecules.cvs.geometry import between_formula, dot_formula
from openfes.molecules.cvs.keys import XYZ, Key, Points, RangeWithUnits
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.cvs.translation import TranslatedCoordinate
from openfes.molecules.frames import Frames, least_height, least_width, normalised
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules

# Walls that end below this share of the box's least height keep a distance to where OpenMM's own
# image is the nearest, even if the box shrinks.
_SHORT = 0.42


class Distance(CollectiveVariable):
    """The distance r between two atoms, or between the centres of mass of two groups, in nm.

    Its free energy is −kT ln p(r), so it includes the Jacobian term −2kT ln r.

    A periodic component is measured as a share of the box's edge, times the starting length of that
    edge, so it stays periodic under a barostat.

    Args:
        name: The name of the CV in results and in settings.
        atoms: The two ends. Each is an atom, or a group of atoms whose centre of mass counts. An
            atom is an index from 0 or an MDTraj selection, and a group is a list of indices or a
            selection.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased distance must
            have them, unless it is a periodic component. Between two molecules in a box, a bound is
            at most half the box. In Python, a bare number is in nm.
        component: The component `x`, `y` or `z` of the vector from the first end to the second, in
            place of its length. Between two molecules in a box, a component is periodic if it has
            no range, or a range as long as the box.

    Attributes:
        axis: The name, range and unit of the CV.
        atoms: The atoms as they were given.
        component: The Cartesian component, or None.

    Examples:
        >>> ends = Distance("ends", [1, 18], range=["4 angstrom", "8 angstrom"])
        >>> ends.axis.lower, ends.axis.upper, ends.axis.unit
        (0.4, 0.8, 'nm')
        >>> caps = Distance("caps", ["resname ACE", "resname NME"], range=[0.4, 0.8])
    """

    def __init__(
        self,
        name: str,
        atoms: Points,
        range: RangeWithUnits = None,
        component: Annotated[str | None, Key(XYZ | None)] = None,
    ) -> None:
        if isinstance(atoms, str) or len(atoms) != 2:
            raise InputError("a distance needs two atoms or groups, as in [9, 91].")
        self.atoms, self.component = atoms, component
        self.axis = optional_axis(name, range, LENGTH)
        if component is not None:
            check_component(component)
        elif range is not None and self.axis.lower < 0:
            raise InputError("a distance cannot be negative. Raise the lower bound of its range.")

    def resolve(self, molecules: Molecules) -> Coordinate:
        return self._coordinate(molecules, biased=True)

    def _as_input(self, molecules: Molecules) -> Coordinate:
        return self._coordinate(molecules, biased=False)

    def _coordinate(self, molecules: Molecules, biased: bool) -> Coordinate:
        first, second = (select(group, molecules) for group in self.atoms)
        if biased and molecules.constraints.reach(first) & set(second):
            raise InputError(
                "the two ends share an atom, or a constraint joins them. Choose other atoms."
            )
        if set(first) == set(second):
            raise InputError("the two ends are the same point. Choose other atoms.")
        if self.component:
            groups = (first, second)
            return component_coordinate(self.axis, groups, self.component, molecules, biased)
        coordinate = DistanceCoordinate(self.axis, (first, second), molecules)
        if coordinate.passes_half(coordinate.farthest_bound, molecules.box):
            limit = coordinate.half_box(molecules.box)
            raise InputError(
                f"the range reaches {self.axis.upper:g} nm, but beyond half the box "
                f"({limit:.3f} nm) another image is nearer. Lower it, or use a larger box."
            )
        is_short = 0 < coordinate.farthest_bound < _SHORT * least_height(molecules.box)
        if coordinate.needs_box and not (biased and is_short):
            coordinate.searches = geometry.needs_search(molecules)
        return coordinate


def distance_gradient(points: Floats) -> Floats:
    """Return a distance's derivatives by the positions of its ends, with shape (..., 2, 3)."""
    direction = normalised(points[..., 1, :] - points[..., 0, :])
    return np.stack([-direction, direction], axis=-2)


class DistanceCoordinate(TranslatedCoordinate):
    """A `Distance` whose atoms have been found in a system.

    Attributes:
        searches: Whether its force looks for the nearest image, which OpenMM may miss in a box that
            leans.
    """

    searches = False
    kind = "distance"
    openmm_function = "distance"
    limits = (0.0, math.inf)

    def values(self, frames: Frames) -> Floats:
        lengths: Floats = np.linalg.norm(np.diff(self.points(frames), axis=1)[:, 0], axis=-1)
        return lengths

    def gradient(self, points: Floats) -> Floats:
        return distance_gradient(points)

    def half_box(self, box: Floats) -> float:
        return least_width(box) / 2 if self.needs_box else math.inf

    @property
    def shortened_links(self) -> Sequence[int]:
        return super().shortened_links if geometry.has_flexible_box(self._molecules) else ()

    @property
    def fuses(self) -> bool:
        """Whether it may be fused. Within a table, the search would take minutes to compile."""
        return not (self.searches and self.farthest_bound)

    def force(self) -> openmm.Force:
        return fused_force("cv0", [self]) if self.searches else super().force()

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        if not self.searches:
            return super().formula_in(number, periodic)
        bond = between_formula(number(self, 0), number(self, 1))
        return geometry.shortest_length_formula(bond, self._molecules.box)

    def formula_without_images(self, points: Sequence[int]) -> str:
        bond = between_formula(points[1], points[0])
        return f"sqrt({dot_formula(bond, bond)})"

    def heading_divergence(self, frames: Frames) -> Floats:
        return 2 / self.values(frames)
