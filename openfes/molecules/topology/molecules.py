"""The atoms of a system, with their masses and the bonds and constraints between them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.frames import Frames, nearest_image, shortest_image
from openfes.molecules.state import in_nanometres
from openfes.molecules.topology.names import FileNames, names_in

# A stored run goes on under the version of the physics that it began with. Version 2 added the
# Fixman term of the rigid ICF, the true nearest images, whole reference structures,
# and restrained positions that follow a barostat.
PHYSICS_VERSION = 2


class Graph:
    """Links between pairs of atoms, such as bonds or constraints.

    Attributes:
        neighbours: For each atom, the atoms that are linked to it directly.
    """

    def __init__(self, atom_count: int, links: Iterable[Sequence[int]]) -> None:
        self.neighbours: list[set[int]] = [set() for _ in range(atom_count)]
        for first, second in links:
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)

    def reach(self, start: Iterable[int], barred: Collection[int] = ()) -> set[int]:
        """Return the atoms `start`, and all atoms linked to them by paths that avoid `barred`."""
        found = set(start)
        frontier = list(found)
        while frontier:
            for atom in self.neighbours[frontier.pop()]:
                if atom not in found and atom not in barred:
                    found.add(atom)
                    frontier.append(atom)
        return found

    def within(self, atom: int, depth: int) -> set[int]:
        """Return an atom, and all atoms that are at most `depth` links away from it."""
        near = {atom}
        for _ in range(min(depth, len(self.neighbours))):
            near = near.union(*(self.neighbours[one] for one in near))
        return near

    def walk(self, starts: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Yield links that lead from the atoms `starts` to every atom connected to them.

        Each link is a pair of an atom that has been reached already and a new atom. No atom is
        reached twice.
        """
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
    """What CVs need to know of a topology and its system, read once from OpenMM.

    Attributes:
        topology: The OpenMM topology.
        system: The OpenMM system.
        file_names: The names of the atoms in the user's files, or else in the topology.
        positions: The starting positions in nm, with shape (atoms, 3).
        atoms: The atoms of the topology.
        masses: The masses in Da. A fixed atom or a virtual site has the mass 0.
        inverse_masses: The inverse of each mass, or 0 where the mass is 0.
        virtual: The indices of the virtual sites.
        constraints: The graph of the constraints.
        bonds: The graph of the bonds and the constraints together.
        periodic: Whether the system uses periodic boundaries.
        box: The system's default box in nm, with one box vector in each row.
        physics_version: `PHYSICS_VERSION`, or else the earlier version of a stored run.
    """

    def __init__(
        self,
        topology: app.Topology,
        system: openmm.System,
        positions: Any,
        file_names: FileNames | None = None,
        physics_version: int = PHYSICS_VERSION,
    ) -> None:
        count = system.getNumParticles()
        if topology.getNumAtoms() != count:
            raise InputError(
                f"the topology has {topology.getNumAtoms()} atoms and the system {count}. "
                "Pass the topology that the system was made from."
            )
        self.topology, self.system, self.physics_version = topology, system, physics_version
        self.file_names = file_names or FileNames(names_in(topology))
        self.positions = _as_array(positions, count)
        self.atoms: list[app.Atom] = list(topology.atoms())
        self.masses = np.array(
            [system.getParticleMass(atom).value_in_unit(unit.dalton) for atom in range(count)]
        )
        self.inverse_masses = np.divide(1, self.masses, out=np.zeros(count), where=self.masses > 0)
        self.virtual = {atom for atom in range(count) if system.isVirtualSite(atom)}
        constrained = [
            tuple(system.getConstraintParameters(index)[:2])
            for index in range(system.getNumConstraints())
        ]
        bonded = [(bond[0].index, bond[1].index) for bond in topology.bonds()]
        self.constraints = Graph(count, constrained)
        self.bonds = Graph(count, bonded + constrained)
        self.periodic: bool = system.usesPeriodicBoundaryConditions()
        self.box = in_nanometres(system.getDefaultPeriodicBoxVectors())

    @property
    def start(self) -> Frames:
        """The starting positions and the box, as a batch of one frame."""
        return Frames.single(self.positions, self.box)

    def imaged(self, vectors: Floats, boxes: Floats) -> Floats:
        """Return the periodic image that a CV takes of each vector between two molecules."""
        return (shortest_image if self.physics_version > 1 else nearest_image)(vectors, boxes)

    def label(self, atom: int) -> str:
        """Return an atom's residue and name as in the user's file, such as `ALA2:CA`.

        If several chains or segments have such a residue, the label starts with the atom's own, as
        in `B/ALA2:CA`.
        """
        name = self.file_names.atoms[atom]
        chains, segments = self._homes[name.residue_label]
        home = name.chain if len(chains) >= len(segments) else name.segment
        prefix = f"{home}/" if home and max(len(chains), len(segments)) > 1 else ""
        return f"{prefix}{name.residue_label}:{name.atom}"

    @cached_property
    def _homes(self) -> dict[str, tuple[set[str], set[str]]]:
        """The chains and the segments that have a residue, by its label."""
        homes: dict[str, tuple[set[str], set[str]]] = {}
        for name in self.file_names.atoms:
            chains, segments = homes.setdefault(name.residue_label, (set(), set()))
            chains.add(name.chain)
            segments.add(name.segment)
        return homes

    def movable(self, atoms: set[int]) -> tuple[int, ...] | None:
        """Return `atoms` sorted and without virtual sites, or None if any atom is fixed."""
        real = sorted(atoms - self.virtual)
        return tuple(real) if np.all(self.masses[real] > 0) else None


def linked_residues(topology: app.Topology) -> set[app.Residue]:
    """Return the residues that are bonded to another residue."""
    links = (bond for bond in topology.bonds() if bond[0].residue is not bond[1].residue)
    return {atom.residue for bond in links for atom in bond}


def _as_array(positions: Any, count: int) -> Floats:
    """Return the positions of `count` atoms in nm, from any form that OpenMM accepts."""
    array = in_nanometres(positions)
    if array.shape != (count, 3) or not np.isfinite(array).all():
        raise InputError(
            f"the positions have shape {array.shape}. Give finite x, y and z for all {count} atoms."
        )
    return array
