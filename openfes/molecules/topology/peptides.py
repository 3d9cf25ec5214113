"""Peptide bonds: finding their ω dihedrals, and keeping them trans."""

import math
from collections.abc import Iterable

import openmm

from openfes.molecules.topology.molecules import Molecules

Quartet = tuple[int, int, int, int]  # the four atoms of a dihedral

WALL_START = math.radians(75)  # from trans: beyond thermal twisting, short of the barrier at 90°
WALL_STIFFNESS = 500.0  # kJ/mol/rad²: steeper than the fall from the barrier to cis


def omega_dihedrals(molecules: Molecules) -> list[Quartet]:
    """Return the atoms CA-C-N-CA of each peptide bond. A cap's methyl carbon stands in for CA."""
    atoms, neighbours = molecules.atoms, molecules.bonds.neighbours

    def alpha_carbon(atom: int) -> int | None:
        candidates = (
            other
            for other in sorted(neighbours[atom])
            if atoms[other].residue is atoms[atom].residue
            and atoms[other].name in ("CA", "CH3", "C")
        )
        return next(candidates, None)

    quartets = []
    for carbon in (atom.index for atom in atoms if atom.name == "C"):
        for nitrogen in sorted(neighbours[carbon]):
            if atoms[nitrogen].name == "N" and atoms[nitrogen].residue is not atoms[carbon].residue:
                before, after = alpha_carbon(carbon), alpha_carbon(nitrogen)
                if before is not None and after is not None:
                    quartets.append((before, carbon, nitrogen, after))
    return quartets


def trans_walls(omegas: Iterable[Quartet]) -> openmm.Force:
    """Return a force with a wall on each ω, which is exactly zero within `WALL_START` of trans."""
    force = openmm.CustomTorsionForce(
        f"{WALL_STIFFNESS / 2}*max(0, {math.pi - WALL_START} - abs(theta))^2"
    )
    force.setName("TransPeptideWalls")
    for quartet in omegas:
        force.addTorsion(*quartet)
    return force
