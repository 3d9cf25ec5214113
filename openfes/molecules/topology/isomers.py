"""Recognising the bonds about which a turn would make another isomer of the molecule.

A force field has no bond orders, so a double bond is known by its torsion terms.
"""

import cmath
from collections.abc import Collection, Iterator

import openmm
from openmm import unit

from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.rotors import in_small_ring

Bond = frozenset[int]

# The twofold barrier of a double bond or an amide is higher in all common force fields, and that of
# a conjugated single bond or a disulfide is lower.
_MAX_SINGLE_BOND_BARRIER = 40.0  # kJ/mol
_MIN_BLOCKING_GROUPS = 3  # of the four beside the bond between two rings; so many stop its turning


def isomer_bonds(molecules: Molecules, bonds: Collection[Bond]) -> dict[Bond, str]:
    """Return those of `bonds` whose turning could change the isomer, each with the reason."""
    neighbours = molecules.bonds.neighbours
    flat = {bond for bond in bonds if all(len(neighbours[atom]) <= 3 for atom in bond)}
    harmonics: dict[Bond, complex] = {}
    for bond, harmonic in _twofold_terms(molecules, flat) if flat else ():
        harmonics[bond] = harmonics.get(bond, 0) + harmonic
    reasons = {}
    for bond in flat:
        first, second = bond
        if _is_amide(molecules, first, second) or _is_amide(molecules, second, first):
            reasons[bond] = "an amide bond"
        elif bond not in harmonics:
            reasons[bond] = "perhaps a double bond, since it has no standard torsion term"
        elif 2 * abs(harmonics[bond]) > _MAX_SINGLE_BOND_BARRIER:
            reasons[bond] = "as stiff as a double bond"
        elif _is_hindered_biaryl(molecules, first, second):
            reasons[bond] = "a hindered bond between rings, which may be an axis of chirality"
    return reasons


def _twofold_terms(molecules: Molecules, bonds: Collection[Bond]) -> Iterator[tuple[Bond, complex]]:
    """Yield the bond of each proper torsion term about one of `bonds`, and its twofold part.

    The part c is such that a turn by δ gives the energy Re(c·exp(2iδ)), in kJ/mol.
    """
    neighbours = molecules.bonds.neighbours
    for force in molecules.system.getForces():
        if not isinstance(force, openmm.PeriodicTorsionForce | openmm.RBTorsionForce):
            continue
        for index in range(force.getNumTorsions()):
            a, b, c, d, *parameters = force.getTorsionParameters(index)
            if frozenset((b, c)) not in bonds or a not in neighbours[b] or d not in neighbours[c]:
                continue
            if isinstance(force, openmm.RBTorsionForce):
                # cos² θ and cos⁴ θ each contain ½ cos 2θ.
                part = (parameters[2] + parameters[4]).value_in_unit(unit.kilojoule_per_mole) / 2
            else:
                order, phase, size = parameters
                size = size.value_in_unit(unit.kilojoule_per_mole) if order == 2 else 0.0
                part = cmath.rect(size, -phase.value_in_unit(unit.radian))
            angle = float(dihedral_angle(molecules.positions[[a, b, c, d]]))
            yield frozenset((b, c)), part * cmath.exp(2j * angle)


def _is_amide(molecules: Molecules, carbon: int, nitrogen: int) -> bool:
    """Return whether a bond leads from a carbon with a terminal oxygen or sulfur to a nitrogen."""
    neighbours = molecules.bonds.neighbours
    terminal = {
        _element(molecules, atom) for atom in neighbours[carbon] if len(neighbours[atom]) == 1
    }
    elements = (_element(molecules, carbon), _element(molecules, nitrogen))
    return elements == ("C", "N") and bool(terminal & {"O", "S"})


def _is_hindered_biaryl(molecules: Molecules, first: int, second: int) -> bool:
    """Return whether a bond joins two rings, and has bulky groups in most places beside it."""
    neighbours, blocking = molecules.bonds.neighbours, 0
    for end, other in ((first, second), (second, first)):
        beside = neighbours[end] - {other}
        if not all(in_small_ring(molecules, end, atom) for atom in beside):
            return False
        for atom in beside:
            blocking += (
                sum(_element(molecules, one) not in ("H", "") for one in neighbours[atom]) > 2
            )
    return blocking >= _MIN_BLOCKING_GROUPS


def _element(molecules: Molecules, atom: int) -> str:
    """Return the symbol of an atom's element, which is empty for a bead or a virtual site."""
    element = molecules.atoms[atom].element
    return "" if element is None else str(element.symbol)
