"""Giving each D residue the mirror image of its force field's torsion terms.

A force field is fitted to the natural residues, and OpenMM gives a D residue the same terms. That
is right for every term that is even in its angles. A CMAP is not, nor is a torsion whose phase is
neither 0 nor π.
"""

import math

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.molecules.topology.chirality import hands
from openfes.molecules.topology.molecules import Graph
from openfes.molecules.topology.names import STANDARD_RESIDUES

_EVEN = 1e-4  # a term whose phase has a smaller sine is even


def mirror_terms(
    system: openmm.System, topology: app.Topology, positions: Floats
) -> list[app.Residue]:
    """Mirror the terms of each standard residue with the unnatural hand, and return those changed.

    A glycine or a cap follows most of the residues of its molecule, or in a tie the first one. So
    two mirror images always have the same energy.
    """
    if not (mirrored := _mirrored_residues(topology, positions)):
        return []
    owners = [atom.residue for atom in topology.atoms()]
    changed = set()
    for force in system.getForces():
        if isinstance(force, openmm.PeriodicTorsionForce):
            for index in range(force.getNumTorsions()):
                *atoms, order, phase, size = force.getTorsionParameters(index)
                is_even = abs(math.sin(phase.value_in_unit(unit.radian))) < _EVEN
                if not is_even and (owner := owners[max(atoms[1:3])]) in mirrored:
                    force.setTorsionParameters(index, *atoms, order, -phase, size)
                    changed.add(owner)
        elif isinstance(force, openmm.CMAPTorsionForce):
            images: dict[int, int] = {}
            for index in range(force.getNumTorsions()):
                table, *atoms = force.getTorsionParameters(index)
                if (owner := owners[atoms[2]]) in mirrored:
                    if table not in images:
                        images[table] = _add_image(force, table)
                    force.setTorsionParameters(index, images[table], *atoms)
                    changed.add(owner)
    return sorted(changed, key=lambda residue: residue.index)


def _mirrored_residues(topology: app.Topology, positions: Floats) -> set[app.Residue]:
    standard = [r for r in topology.residues() if r.name in STANDARD_RESIDUES and r.name != "HOH"]
    own = {r.index: next(iter(hands(r, positions).values()), 0) for r in standard}
    if -1 not in own.values():
        return set()
    links = ((first.residue.index, second.residue.index) for first, second in topology.bonds())
    graph, usual = Graph(topology.getNumResidues(), links), dict[int, int]()
    for index in own:
        if index not in usual:
            molecule = sorted(graph.reach([index]))
            votes = [own[one] for one in molecule if own.get(one)] or [1]
            usual |= dict.fromkeys(molecule, sum(votes) or votes[0])
    return {one for one in standard if (own[one.index] or usual[one.index]) < 0}


def _add_image(force: openmm.CMAPTorsionForce, table: int) -> int:
    """Add the map E(−φ, −ψ) of one of a force's maps, and return its index."""
    size, energies = force.getMapParameters(table)
    grid = np.reshape(energies.value_in_unit(unit.kilojoule_per_mole), (size, size))
    opposite = -np.arange(size) % size  # the grid starts at the angle 0
    return int(force.addMap(size, grid[np.ix_(opposite, opposite)].ravel().tolist()))
