"""A map in φ and ψ that adds to a prior's implicit solvent what it misses of a peptide's backbone.

Water binds to the two peptide groups beside an α carbon in a way that depends on how the groups are
turned, and no radius of an implicit solvent captures all of that. The effect is much the same in
every residue. The two groups alone are not chiral, so the map has the same value at (φ, ψ) and at
(−φ, −ψ), and serves glycine and D residues too. `scripts/tools/calibration` fits the map, and
tests it on residues that the fit has not seen. Only a prior uses it.
"""

import math

import numpy as np
import openmm
from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.systems.peptide_solvent import atom_kinds
from openfes.molecules.topology.residues import bonded_atoms

MAX_ORDER = 5
# The amplitude in kJ/mol of each wave cos(mφ + nψ). The rows are for m from 0 to `MAX_ORDER`, and
# the columns for n from −`MAX_ORDER` to `MAX_ORDER`.
AMPLITUDES = np.array(
    [
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -0.41, -0.05, -0.14, 0.05, 0.03],
        [-0.02, 0.0, -0.02, -0.04, -0.24, -0.25, 0.2, -0.36, -0.06, 0.05, 0.01],
        [0.0, 0.05, 0.04, 0.06, -0.06, -0.36, -0.12, -0.22, -0.05, -0.12, -0.05],
        [-0.02, -0.03, -0.01, 0.01, -0.05, 0.02, 0.05, -0.22, 0.12, 0.04, 0.03],
        [0.0, 0.01, 0.01, -0.07, 0.03, 0.17, 0.09, 0.04, 0.07, -0.03, -0.02],
        [0.0, 0.03, 0.04, 0.03, -0.02, -0.05, 0.01, 0.01, 0.05, 0.04, 0.03],
    ]
)
_POINTS = 36  # along each angle, of the table that OpenMM interpolates


def map_energy(phi: Floats, psi: Floats) -> Floats:
    """Return the map in kJ/mol, at angles in radians. The two arrays must have the same shape."""
    m, n = np.mgrid[: MAX_ORDER + 1, -MAX_ORDER : MAX_ORDER + 1]
    phases = np.multiply.outer(phi, m) + np.multiply.outer(psi, n)
    return np.asarray(np.sum(AMPLITUDES * np.cos(phases), axis=(-2, -1)))


def add_backbone_map(topology: app.Topology, system: openmm.System) -> None:
    """Add the map to a system, at each of its `backbones`."""
    if not (found := backbones(topology)):
        return
    angles = math.tau * np.arange(_POINTS) / _POINTS
    force = openmm.CMAPTorsionForce()
    force.addMap(_POINTS, map_energy(*np.meshgrid(angles, angles)).ravel().tolist())  # φ is fastest
    for atoms in found:
        force.addTorsion(0, *atoms[:4], *atoms[1:])
    system.addForce(force)


def backbones(topology: app.Topology) -> list[tuple[int, int, int, int, int]]:
    """Return the atoms C, N, CA, C and N of each φ and ψ between two ordinary peptide groups.

    Both nitrogens must carry a hydrogen, so proline and the residue before it are left out. The
    bonds alone decide, and not the names.
    """
    kinds, bonded = atom_kinds(topology), bonded_atoms(topology)

    def beside(atom: int, kind: str) -> list[int]:
        return [other.index for other in bonded[atom] if kinds[other.index] == kind]

    def nitrogens(atom: int) -> list[int]:
        return [other for other in beside(atom, "amide N") if beside(other, "amide H")]

    return [
        (before, nitrogen, alpha, carbon, after)
        for alpha, kind in enumerate(kinds)
        if kind == "aliphatic C"
        for nitrogen in nitrogens(alpha)
        for before in beside(nitrogen, "amide C")
        for carbon in beside(alpha, "amide C")
        for after in nitrogens(carbon)
    ]
