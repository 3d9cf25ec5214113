"""The backbone of a peptide: finding its dihedrals, and keeping its bonds trans."""

import math
from collections.abc import Iterable

import openmm

from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.residues import indices, is_amino_acid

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


def backbone_dihedrals(kind: str, molecules: Molecules) -> list[Quartet]:
    """Return the atoms of each "phi" or "psi". The bonds decide, so a ring has them all."""
    atoms, neighbours = molecules.atoms, molecules.bonds.neighbours

    def beside(atom: int, symbol: str) -> list[int]:
        """Return an atom's neighbours of an element. A bead without one goes by its name."""
        others = (atoms[other] for other in sorted(neighbours[atom]))
        return [a.index for a in others if symbol in (a.name, a.element and a.element.symbol)]

    quartets: list[Quartet] = []
    for residue in filter(is_amino_acid, molecules.topology.residues()):
        n, ca, c = map(indices(residue).__getitem__, ("N", "CA", "C"))
        if kind == "phi":
            carbonyls = (
                one for one in beside(n, "C") if atoms[one].name == "C" or beside(one, "O")
            )
            quartets += [(one, n, ca, c) for one in carbonyls]
        else:
            quartets += [(n, ca, c, one) for one in beside(c, "N")]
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
