"""What is bonded and constrained to what."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError


class Graph:
    """Links between atoms."""

    def __init__(self, atom_count: int, links: Iterable[Sequence[int]]) -> None:
        self.neighbours: list[set[int]] = [set() for _ in range(atom_count)]
        for first, second in links:
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)

    def reach(self, start: Iterable[int], barred: Collection[int] = ()) -> set[int]:
        """The atoms linked to `start`, itself included, by paths that avoid `barred`."""
        found = set(start)
        frontier = list(found)
        while frontier:
            for atom in self.neighbours[frontier.pop()]:
                if atom not in found and atom not in barred:
                    found.add(atom)
                    frontier.append(atom)
        return found

    def walk(self, starts: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Links that reach each atom linked to `starts` once, from one that was reached before."""
        found: set[int] = set()
        for start in starts:
            frontier = [] if start in found else [start]
            found.add(start)
            while frontier:
                anchor = frontier.pop()
                for atom in sorted(self.neighbours[anchor] - found):
                    found.add(atom)
                    frontier.append(atom)
                    yield anchor, atom


class Molecules:
    """A topology and a system, read once for what CVs need to know of them.

    `file_names` are the residue's and the atom's name of the first atoms, as in the user's file.
    """

    def __init__(
        self,
        topology: app.Topology,
        system: openmm.System,
        positions: Any,
        file_names: Sequence[tuple[str, str]] | None = None,
    ) -> None:
        count = system.getNumParticles()
        if topology.getNumAtoms() != count:
            raise InputError(
                f"the topology has {topology.getNumAtoms()} atoms and the system {count}. "
                "Pass the topology that the system was made from."
            )
        self.topology, self.system, self.file_names = topology, system, file_names or ()
        self.positions = _as_array(positions, count)  # at the start, in nm
        self.atoms: list[app.Atom] = list(topology.atoms())
        self.masses = np.array(
            [system.getParticleMass(atom).value_in_unit(unit.dalton) for atom in range(count)]
        )
        self.inverse_masses = (self.masses > 0) / np.where(self.masses > 0, self.masses, 1)
        self.virtual = {atom for atom in range(count) if system.isVirtualSite(atom)}
        constrained = [
            tuple(system.getConstraintParameters(index)[:2])
            for index in range(system.getNumConstraints())
        ]
        bonded = [(bond[0].index, bond[1].index) for bond in topology.bonds()]
        self.constraints = Graph(count, constrained)
        self.bonds = Graph(count, bonded + constrained)
        self.periodic: bool = system.usesPeriodicBoundaryConditions()
        self.box = np.array(
            [edge.value_in_unit(unit.nanometer) for edge in system.getDefaultPeriodicBoxVectors()]
        )

    def label(self, atom: int) -> str:
        """Such as `ALA2:CA`."""
        residue = self.atoms[atom].residue
        return f"{residue.name}{residue.id}:{self.atoms[atom].name}"

    def movable(self, atoms: set[int]) -> tuple[int, ...] | None:
        """The real atoms among `atoms`, or None if one of them is fixed in place."""
        real = sorted(atoms - self.virtual)
        return tuple(real) if np.all(self.masses[real] > 0) else None


def _as_array(positions: Any, count: int) -> Floats:
    if unit.is_quantity(positions):
        positions = positions.value_in_unit(unit.nanometer)
    rows = [
        row.value_in_unit(unit.nanometer) if unit.is_quantity(row) else row for row in positions
    ]
    array = np.array(rows, dtype=np.float64)
    if array.shape != (count, 3) or not np.isfinite(array).all():
        raise InputError(
            f"the positions have shape {array.shape}. Give finite x, y and z for all {count} atoms."
        )
    return array
