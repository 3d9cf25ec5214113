"""The changes that openfes makes to the user's system before it adds the bias.

A change is part of the Hamiltonian. The ICFs therefore include its forces, the stored `system.xml`
holds it, and the surface is that of the changed system.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import openmm

from openfes.core.errors import blame
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.restraints.base import force_on
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet, omega_dihedrals, trans_walls
from openfes.simulation.biases.force import wall_expression

# Forces that a shift of all atoms cannot change, by the start of their class names.
_SHIFT_INVARIANT = (
    *("Harmonic", "PeriodicTorsion", "RBTorsion", "CMAP", "Nonbonded", "GBSA", "Amoeba"),
    *("CustomBond", "CustomAngle", "CustomTorsion", "CustomNonbonded", "CustomGB"),
    *("MonteCarlo", "CMMotionRemover"),
)


class SystemChange(Protocol):
    """Something that is added to the system, or altered in it, such as a restraint."""

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        """Change a copy of the user's system in place.

        Args:
            system: The copy, with the earlier changes made.
            molecules: The bonds, masses and starting positions of the user's system.
            cvs: The coordinates along which the run measures forces.
        """


@dataclass(frozen=True)
class TransPeptideWalls:
    """Walls that keep each peptide bond trans, if it starts trans and is not a CV."""

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        trans = [
            omega
            for omega in peptide_bonds_outside(cvs, molecules)
            if abs(dihedral_angle(molecules.positions[list(omega)])) > math.pi / 2
        ]
        if trans:
            system.addForce(trans_walls(trans))


@dataclass(frozen=True)
class ArgumentWalls:
    """The walls of the CVs that have a range, and are arguments of a CV with an ICF of its own.

    The ICF along a function is not along its arguments, so it must include the forces of their
    walls. `kT` is the thermal energy in kJ/mol.
    """

    kT: float

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        for cv in cvs:
            for argument in cv.arguments:
                if "range" in argument.record() and not argument.axis.periodic:
                    with blame(f"cvs.{cv.axis.name}"):
                        walls = wall_expression(argument.axis, "cv0", self.kT)
                        system.addForce(force_on(walls, argument))
            self.apply(system, molecules, cv.arguments)


@dataclass(frozen=True)
class FreeCentreOfMass:
    """Takes out any `CMMotionRemover`, if the energy or a CV depends on where the system is.

    The remover holds the centre of mass still. Beside a restraint or a fixed atom, that is a
    constraint which the ICFs know nothing of. This change comes last, to see the others' forces.
    """

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        forces = system.getForces()
        if (
            molecules.movable(set(range(len(molecules.masses)))) is None
            or any(cv.absolute for cv in cvs)
            or not all(type(force).__name__.startswith(_SHIFT_INVARIANT) for force in forces)
        ):
            for index in reversed(range(len(forces))):
                if isinstance(forces[index], openmm.CMMotionRemover):
                    system.removeForce(index)


def peptide_bonds_outside(cvs: Sequence[Coordinate], molecules: Molecules) -> list[Quartet]:
    """Return the atoms of the ω dihedral of each peptide bond that no CV turns."""
    turned = [cv.turned_bond for cv in cvs]
    return [omega for omega in omega_dihedrals(molecules) if set(omega[1:3]) not in turned]
