"""The base class of distances and angles, which join centres of mass across periodic images."""

from abc import abstractmethod
from collections.abc import Callable, Sequence

import openmm

from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate, Groups
from openfes.molecules.topology.images import takes_images
from openfes.molecules.topology.molecules import Molecules


class CentresCoordinate(Coordinate):
    """A CV that is one of OpenMM's built-in functions of the centres of mass of some groups."""

    openmm_function: str  # the function's name in a CustomCentroidBondForce, such as "distance"
    has_jacobian = True

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        if min(molecules.masses[list(group)].sum() for group in groups) == 0:
            raise InputError("one of the CV's atoms or groups has no mass. Choose other atoms.")
        super().__init__(axis, groups, molecules)
        self.needs_box = takes_images(self.atoms, molecules)

    def force(self) -> openmm.Force:
        count = len(self.groups)
        arguments = ", ".join(f"g{number + 1}" for number in range(count))
        force = openmm.CustomCentroidBondForce(count, f"{self.openmm_function}({arguments})")
        for group in self.groups:
            force.addGroup(group, self._molecules.masses[list(group)].tolist())
        force.addBond(list(range(count)))
        force.setUsesPeriodicBoundaryConditions(self.needs_box)
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        if periodic == self.needs_box:
            return self._call_formula(f"point{self.openmm_function}", number)
        # OpenMM's function would take the nearest image, even within a long molecule.
        points = [number(self, point) for point in range(len(self.groups))]
        return self.formula_without_images(points)

    @abstractmethod
    def formula_without_images(self, points: Sequence[int]) -> str:
        """Return the CV as an OpenMM expression that takes the centres just where they are.

        Args:
            points: The number that each centre has in the force, such as 2 for `x2`, `y2`, `z2`.
        """
