"""The base class of the CVs that are formulas in the vectors between centres of mass."""

import re
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.molecules.cvs import geometry
from openfes.molecules.cvs.base import Coordinate, Groups
from openfes.molecules.cvs.forces import centre_force, fused_force
from openfes.molecules.cvs.geometry import Vector
from openfes.molecules.cvs.translation import TranslatedCoordinate
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules

_SCALES = ["scale_x", "scale_y", "scale_z"]  # the names of the box's scales in a layered force


class OffsetsCoordinate(TranslatedCoordinate):
    """A CV of the vectors from each centre to the nearest image of the next one."""

    has_jacobian = False

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        super().__init__(axis, groups, molecules)
        if self.needs_box and geometry.has_flexible_box(molecules):
            raise InputError(
                "this CV cannot follow a box whose angles change. Use another barostat than the "
                "MonteCarloFlexibleBarostat."
            )

    @abstractmethod
    def formula_of(self, offsets: Sequence[Vector], scales: Vector) -> str:
        """Return the CV as an OpenMM expression.

        Args:
            offsets: The vector from each centre to the next.
            scales: The factors by which the box has been stretched along x, y and z.
        """

    def points(self, frames: Frames) -> Floats:
        centres = super().points(replace(frames, boxes=None))
        if frames.boxes is None:
            return centres
        for link in self.links_between_molecules:
            offset = centres[:, link + 1] - centres[:, link]
            centres[:, link + 1 :] += (self._imaged(offset, frames.boxes) - offset)[:, None]
        return centres

    def _imaged(self, offsets: Floats, boxes: Floats) -> Floats:
        return self._molecules.imaged(offsets, boxes)

    @property
    def shortened_links(self) -> Sequence[int]:
        return self.links_between_molecules

    @cached_property
    def fuses(self) -> bool:
        """Whether each group lies in one molecule, or there is no box.

        A barostat moves the molecules of a fused force as one rigid body. It could then not change
        the area of a membrane that is one of the groups.
        """
        bonds = self._molecules.bonds
        return not self.needs_box or all(set(one) <= bonds.reach(one[:1]) for one in self.groups)

    def force(self) -> openmm.Force:
        if self.fuses:
            return fused_force("cv0", [self])
        formula = self._formula(range(1, len(self.groups) + 1), _SCALES)
        force, used = openmm.CustomCVForce(formula), set(re.findall(r"\w+", formula))
        for number, (group, shares) in enumerate(zip(self.groups, self.shares, strict=True), 1):
            for component in (one for one in "xyz" if f"{one}{number}" in used):
                centre = centre_force(group, shares, component)
                force.addCollectiveVariable(f"{component}{number}", centre)
        for name, scale in zip(_SCALES, geometry.scale_formulas(self._molecules.box), strict=True):
            if name in used:
                gauge = openmm.CustomCompoundBondForce(1, scale)
                gauge.addBond(self.atoms[:1])
                gauge.setUsesPeriodicBoundaryConditions(True)
                force.addCollectiveVariable(name, gauge)
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        points = [number(self, point) for point in range(len(self.groups))]
        return self._formula(points, geometry.scale_formulas(self._molecules.box))

    def formula_without_images(self, points: Sequence[int]) -> str:
        return self.formula_of([geometry.between_formula(*pair) for pair in pairwise(points)], [])

    def _formula(self, points: Sequence[int], scales: Vector) -> str:
        if not self.needs_box:
            return self.formula_without_images(points)
        offsets = [geometry.between_formula(*pair) for pair in pairwise(points)]
        for link in self.links_between_molecules:
            offsets[link] = geometry.nearest_image_formula(
                offsets[link], self._molecules.box, scales
            )
        return self.formula_of(offsets, scales)
