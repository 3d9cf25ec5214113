"""Putting a model together residue by residue, since a topology of OpenMM's cannot be edited."""

from collections.abc import Iterable

import numpy as np
from openmm import app

from openfes.core.arrays import Floats


class Assembly:
    """A new model, made of new atoms and of the residues of an old model with these `positions`."""

    def __init__(self, positions: Floats) -> None:
        self._old_positions, self._topology = positions, app.Topology()
        self._positions, self._copies = list[Floats](), dict[app.Atom, app.Atom]()

    def start_chain(self, name: str) -> None:
        self._chain = self._topology.addChain(name)

    def start_residue(self, name: str, number: str, code: str = "") -> None:
        self._residue = self._topology.addResidue(name, self._chain, number, code)

    def copy(self, residue: app.Residue) -> None:
        """Add a residue of the old model, without its bonds."""
        self.start_residue(residue.name, residue.id, residue.insertionCode)
        for atom in residue.atoms():
            self._copies[atom] = self._topology.addAtom(atom.name, atom.element, self._residue)
            self._positions.append(self._old_positions[atom.index])

    def add(self, name: str, position: Floats) -> app.Atom:
        """Add an atom to the last residue. The first letter of its name is its element."""
        self._positions.append(position)
        return self._topology.addAtom(name, app.Element.getBySymbol(name[0]), self._residue)

    def finished(self, bonds: Iterable[Iterable[app.Atom]]) -> tuple[app.Topology, Floats]:
        """Return the model, with these bonds between old or new atoms."""
        pairs = (tuple(self._copies.get(atom, atom) for atom in bond) for bond in bonds)
        for first, second in {frozenset(pair): pair for pair in pairs}.values():
            self._topology.addBond(first, second)
        return self._topology, np.array(self._positions)
