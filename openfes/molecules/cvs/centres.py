"""What distances and angles share: they join centres of mass, which may lie in other images."""

from collections.abc import Callable

import openmm

from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate, Groups
from openfes.molecules.systems.molecules import Molecules


class CentresCoordinate(Coordinate):
    """A CV that is OpenMM's function `kind` of its groups' centres."""

    has_jacobian = True

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        if min(molecules.masses[list(group)].sum() for group in groups) == 0:
            raise InputError("one end has no mass. Choose other atoms.")
        super().__init__(axis, groups, molecules)
        # OpenMM keeps molecules whole, so images matter only between molecules.
        one_molecule = set(self.atoms) <= molecules.bonds.reach(self.atoms[:1])
        self.needs_box = molecules.periodic and not one_molecule

    def force(self) -> openmm.Force:
        count = len(self.groups)
        arguments = ", ".join(f"g{number + 1}" for number in range(count))
        force = openmm.CustomCentroidBondForce(count, f"{self.kind}({arguments})")
        for group in self.groups:
            force.addGroup(group, self._molecules.masses[list(group)].tolist())
        force.addBond(list(range(count)))
        force.setUsesPeriodicBoundaryConditions(self.needs_box)
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        if periodic == self.needs_box:
            return self._called(f"point{self.kind}", number)
        groups = [number(self, n) for n in range(len(self.groups))]

        # OpenMM's function would take the nearest image, even within a long molecule.
        def product(first: int, second: int) -> str:
            return "+".join(
                f"({c}{first}-{c}{groups[1]})*({c}{second}-{c}{groups[1]})" for c in "xyz"
            )

        near, far = groups[0], groups[-1]
        if self.kind == "distance":
            return f"sqrt({product(near, near)})"
        return f"acos(({product(near, far)})/sqrt(({product(near, near)})*({product(far, far)})))"
