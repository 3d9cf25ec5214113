"""The rigid motions along which the ICF of any CV can be measured.

Each motion moves a set of atoms as one body. So it keeps every constraint, and has no divergence.
The soft motions turn one side of a rotatable bond, or move and turn a whole molecule. The stiff
motions move one atom with the atoms that are constrained to it, and so stretch its other bonds.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from openfes.core.arrays import Floats, Indices
from openfes.molecules.frames import cross, normalised
from openfes.molecules.topology.images import is_whole, molecules_of
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.rotors import hidden_rotors, turning_side

# Rough stiffnesses, which say how much noise a motion adds. Any values give the same mean force.
_TORSION = 100.0  # kJ/mol/rad²
# Of the contacts of one heavy atom, in kJ/mol/nm², without a periodic box and within one.
_CONTACTS = {False: 1e3, True: 1e4}
# Of a bond, in kJ/mol/nm². It is well above the true stiffness, so that the stiff motions count
# only where no soft motion changes the CVs.
_BOND = 5e6
_MIN_HEAVY_MASS = 4.5  # Da


class _Rotation(NamedTuple):
    """A rotation about the line from `tail` to `pivot`, or about `direction` if they are one."""

    atoms: Sequence[int]
    tail: int
    pivot: int
    direction: Floats
    stiffness: float


class Motions:
    """The motions that can change the positions of some atoms relative to others.

    The first motions are translations, three for each body, and the rest are rotations.

    Attributes:
        atoms: The sorted indices of the atoms that move or lie on an axis.
        softness: The inverse of each motion's stiffness.
        description: The motions in words.
    """

    def __init__(self, molecules: Molecules, involved: Collection[int]) -> None:
        self._molecules, self._contact = molecules, _CONTACTS[molecules.periodic]
        involved, bodies, rotations = set(involved), dict[tuple[int, ...], float](), []
        for atom in sorted(involved):
            self._add_body(bodies, molecules.constraints.reach([atom]))
        whole_molecules = set[int]()
        for molecule in molecules_of(involved, molecules):
            self._add_body(bodies, set(molecule))
            if len(involved.intersection(molecule)) > 1 and is_whole(molecule, molecules):
                whole_molecules.update(molecule)
                rotations += self._tumbles(molecule)
        turns = self._turns(sorted(involved), whole_molecules)
        rotations += turns
        on_axes = [atom for one in rotations for atom in (one.tail, one.pivot)]
        moved = [atom for body in (*bodies, *(one.atoms for one in rotations)) for atom in body]
        self.atoms: Indices = np.unique([*moved, *on_axes]).astype(np.intp)
        self._shifted = self._members(list(bodies))
        self._turned = self._members([one.atoms for one in rotations])
        self._tails, self._pivots = np.searchsorted(self.atoms, on_axes).reshape(-1, 2).T
        self._directions = np.array([one.direction for one in rotations]).reshape(-1, 3)
        stiffness = [*np.repeat(list(bodies.values()), 3), *(one.stiffness for one in rotations)]
        self.softness: Floats = 1 / np.array(stiffness)
        self.description = f"{len(turns)} torsions and {len(stiffness) - len(turns)} other motions"

    def rates(self, positions: Floats, vectors: Floats) -> Floats:
        """Return the product of some vectors with each motion, with shape (frames, motions).

        Both arguments have the shape (frames, `atoms`, 3). For forces the result is their work, and
        for the gradient of a CV it is the rate at which the CV changes.
        """
        axes, pivots = self._axes(positions)
        torques = _summed(self._turned, cross(positions, vectors))
        torques -= cross(pivots, _summed(self._turned, vectors))
        along_shifts = _summed(self._shifted, vectors).reshape(len(vectors), -1)
        return np.hstack([along_shifts, np.sum(axes * torques, axis=-1)])

    def velocities(self, positions: Floats, amounts: Floats) -> Floats:
        """Return the atoms' velocities when each motion has the speed in `amounts`."""
        axes, pivots = self._axes(positions)
        shifts, turns = np.hsplit(amounts, [3 * self._shifted.shape[0]])
        spins, turned = axes * turns[:, :, None], self._turned.T
        velocities = _summed(self._shifted.T, shifts.reshape(len(amounts), -1, 3))
        velocities += cross(_summed(turned, spins), positions)
        return np.asarray(velocities - _summed(turned, cross(spins, pivots)))

    def _axes(self, positions: Floats) -> tuple[Floats, Floats]:
        """Return the direction of each rotation's axis, and a point on that axis."""
        pivots = positions.take(self._pivots, axis=1)
        return normalised(pivots - positions.take(self._tails, axis=1) + self._directions), pivots

    def _add_body(self, bodies: dict[tuple[int, ...], float], atoms: set[int]) -> None:
        """Add a body and the stiffness of its translations, unless it has a fixed atom."""
        molecules = self._molecules
        if (body := molecules.movable(atoms)) and body not in bodies:
            bonds = sum(len(molecules.bonds.neighbours[atom] - atoms) for atom in body)
            heavy = np.count_nonzero(molecules.masses[list(body)] > _MIN_HEAVY_MASS)
            bodies[body] = _BOND * bonds + self._contact * max(1, int(heavy))

    def _tumbles(self, molecule: Sequence[int]) -> list[_Rotation]:
        """Return the rotations of a whole molecule about x, y and z, through its central atom."""
        if (atoms := self._molecules.movable(set(molecule))) is None:
            return []
        places = self._molecules.positions[list(atoms)]
        pivot = atoms[int(np.linalg.norm(places - places.mean(axis=0), axis=1).argmin())]
        return [
            _Rotation(atoms, pivot, pivot, unit, self._stiffness(atoms, pivot, unit))
            for unit in np.eye(3)
        ]

    def _turns(self, involved: Sequence[int], within: Collection[int]) -> list[_Rotation]:
        """Return the rotations about the rotatable bonds near some atoms, `within` others."""
        molecules, turns = self._molecules, []
        for rotor in hidden_rotors(molecules, involved, []):
            if rotor.atoms[1] in within and (side := turning_side(molecules, *rotor.atoms[1:3])):
                tail, head, atoms = side
                bond = normalised(molecules.positions[head] - molecules.positions[tail])
                stiffness = self._stiffness(atoms, head, bond)
                turns.append(_Rotation(atoms, tail, head, np.zeros(3), stiffness))
        return turns

    def _stiffness(self, atoms: Sequence[int], pivot: int, direction: Floats) -> float:
        """Return the stiffness of a rotation, which grows with the distance that its atoms travel.

        It is rounded, so that a run that resumes from a rewritten structure measures alike.
        """
        molecules = self._molecules
        heavy = [atom for atom in atoms if molecules.masses[atom] > _MIN_HEAVY_MASS]
        speeds = cross(direction, molecules.positions[heavy] - molecules.positions[pivot])
        return float(f"{_TORSION + self._contact * np.sum(speeds**2):.1e}")

    def _members(self, bodies: Sequence[Sequence[int]]) -> sparse.csr_array:
        """Return a matrix with a row for each body, which is 1 in the columns of its atoms."""
        columns = np.searchsorted(self.atoms, [atom for body in bodies for atom in body])
        starts = np.cumsum([0, *map(len, bodies)])
        shape = (len(bodies), len(self.atoms))
        return sparse.csr_array((np.ones(len(columns)), columns, starts), shape)


def _summed(members: sparse.sparray, vectors: Floats) -> Floats:
    """Return a matrix times vectors with shape (frames, columns, 3), in each frame."""
    count, columns, _ = vectors.shape
    product = members @ vectors.swapaxes(0, 1).reshape(columns, 3 * count)
    return np.ascontiguousarray(product.reshape(-1, count, 3).swapaxes(0, 1))
