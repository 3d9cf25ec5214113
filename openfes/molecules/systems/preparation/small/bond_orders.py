"""The bond orders and the formal charges of a molecule whose hydrogens are all known.

A MOL2 file states no formal charges, and each program has its own way to write the bonds of a
carboxylate, a nitro group or a heterocycle. The elements and the bonded pairs leave few choices,
though. Of those, an integer program finds the one that is nearest to what the file states.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.toolkit import bonds_of, matches

# The valences that an atom may have, each with its formal charge and its cost.
_STATES = {
    "C": ((4, 0, 0), (3, -1, 30), (3, 1, 30)),
    "N": ((3, 0, 0), (4, 1, 1), (2, -1, 2)),
    "O": ((2, 0, 0), (1, -1, 2), (3, 1, 3)),
    "P": ((3, 0, 0), (5, 0, 0), (4, 1, 1)),
    "S": ((2, 0, 0), (4, 0, 0), (6, 0, 0), (1, -1, 2), (3, 1, 2)),
} | dict.fromkeys(("H", "F", "Cl", "Br", "I"), ((1, 0, 0),))
# The cost of a bond whose order is not the stated one: while the net charge is sought, and then.
_TRUSTED, _PREFERRED = 10.0, 0.01
# Programs state any order for the bonds of an oxo group, and for the bonds within a cation.
_DELOCALISED = ("[OD1,SD1]~[#7,#15,#16]", "[OD1]~[$(C(~[OD1])~[OD1])]", "[ND3]~[$([CD3](~N)~N)]")
# Atoms that seldom have a valence, and what it then costs: a linear atom in a small ring, a sulfur
# with two double bonds, and a sulfonamide with a double bond to its nitrogen.
_SELDOM = (("[D2;r{3-8}]", 4, 100), ("[#16D2]", 4, 20), ("[#7D2]~[#16D4]", 3, 0.5))


class _State(NamedTuple):
    atom: int
    valence: int
    charge: int
    cost: float


def with_bond_orders(molecule: Any, stated: Sequence[float], charge: int | None) -> Any | None:
    """Return a molecule with new bond orders and charges, or None if its atoms allow none.

    Args:
        molecule: RDKit's molecule. Only its elements, its bonded pairs and its coordinates count.
        stated: The order that the file gives each bond, with 1.5 for an aromatic one.
        charge: The net charge that the file gives, which is kept if the atoms allow it.
    """
    chem = library("rdkit.Chem")
    chem.GetSymmSSSR(molecule)
    solved = _solved(molecule, stated, _PREFERRED, charge) if charge is not None else None
    if solved is not None and not matches(solved, "[#6;!+0;!$([-]~[+])]"):
        return solved
    is_bare = set(stated) <= {1}  # some programs write every bond as single
    if (solved := _solved(molecule, stated, 0 if is_bare else _TRUSTED, None)) is None:
        return None
    # Of the resonance forms with that net charge, this finds one with the fewest charged atoms.
    return _solved(molecule, stated, _PREFERRED, chem.GetFormalCharge(solved))


def unlikely_ions(molecule: Any) -> list[int]:
    """Return the charged atoms that more likely show a wrong hydrogen in their file."""
    lone = "[$([#6;!+0]),$([O+;!H0]),$([N-,O-;!$(*~[!X4&!#1,P,S])]);!$([-]~[+])]"
    return [atom for (atom,) in matches(molecule, lone)]


def _solved(molecule: Any, stated: Sequence[float], trust: float, charge: int | None) -> Any | None:
    """Return the cheapest molecule, in which each bond of another order than stated costs `trust`.

    There is an unknown, 0 or 1, for each order of each bond, and then for each state of each atom.
    """
    pairs, states, atoms = bonds_of(molecule), list(_states(molecule)), molecule.GetNumAtoms()
    free = {frozenset(pair) for smarts in _DELOCALISED for pair in matches(molecule, smarts)}
    costs = [
        0 if frozenset(pair) in free else trust * int(abs(order - given))
        for pair, given in zip(pairs, stated, strict=True)
        for order in (1, 2, 3)
    ]
    first = len(costs)
    costs += [state.cost for state in states]
    choices = np.zeros((len(pairs) + atoms, len(costs)))
    valences, net = np.zeros((atoms, len(costs))), np.zeros(len(costs))
    for bond, pair in enumerate(pairs):
        choices[bond, 3 * bond : 3 * bond + 3] = 1
        valences[pair, 3 * bond : 3 * bond + 3] = (1, 2, 3)
    for column, state in enumerate(states, first):
        choices[len(pairs) + state.atom, column] = 1
        valences[state.atom, column], net[column] = -state.valence, state.charge
    sums = [(choices, 1), (valences, 0), *([] if charge is None else [(net, charge)])]
    constraints = [LinearConstraint(rows, total, total) for rows, total in sums]
    if not (result := milp(costs, integrality=1, constraints=constraints)).success:
        return None
    taken = result.x > 0.5
    orders = taken[:first].reshape(-1, 3).argmax(axis=1) + 1
    return _rewritten(molecule, orders, [one.charge for one in compress(states, taken[first:])])


def _states(molecule: Any) -> Iterator[_State]:
    extra = {
        (match[0], valence): cost
        for smarts, valence, cost in _SELDOM
        for match in matches(molecule, smarts)
    }
    for atom in molecule.GetAtoms():
        for valence, charge, cost in _STATES.get(atom.GetSymbol(), ()):
            index = atom.GetIdx()
            yield _State(index, valence, charge, cost + extra.get((index, valence), 0))


def _rewritten(molecule: Any, orders: Iterable[int], charges: Iterable[int]) -> Any:
    chem = library("rdkit.Chem")
    result = chem.Mol(molecule)
    for bond, order in zip(result.GetBonds(), orders, strict=True):
        bond.SetBondType(chem.BondType.values[order])
        bond.SetIsAromatic(False)
    for atom, charge in zip(result.GetAtoms(), charges, strict=True):
        atom.SetFormalCharge(charge)
        atom.SetNumRadicalElectrons(0)
        atom.SetIsAromatic(False)
        atom.SetNoImplicit(True)
    chem.SanitizeMol(result)
    return result
