"""Adding the missing heavy atoms of proteins and nucleic acids, by PDBFixer."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.molecules.state import in_nanometres
from openfes.molecules.topology.chirality import Centre, volumes
from openfes.molecules.topology.residues import indices, is_amino_acid

# The hand that each stereocentre of each residue should have, given a model's atoms.
WantedHands = Callable[[app.Topology, Floats], Mapping[app.Residue, Mapping[Centre, int]]]

_MAX_REFERENCE_ATOMS = 200  # the Reference platform gives the same result each time, but is slow
_FLAT = 0.0015  # nm³; a new stereocentre with a smaller volume could relax to either hand
_BACKBONE, _RETRIES = ("N", "CA", "C", "O", "OXT"), 5  # of a side chain that is built again


def with_heavy_atoms(
    topology: app.Topology,
    positions: Floats,
    continued: Collection[int],
    wanted_hands: WantedHands,
) -> tuple[app.Topology, Floats]:
    """Return a model with all the heavy atoms of its standard residues. The others do not move.

    PDBFixer keeps only those bonds between standard residues that follow from their order.

    Args:
        topology: The model, without the hydrogens of its standard residues.
        positions: Its positions in nm.
        continued: The indices of the chains that start after a gap, and so have a first phosphate.
        wanted_hands: The hands of the stereocentres.
    """
    import pdbfixer

    # A fixer must read a file, and any small one will do.
    fixer = pdbfixer.PDBFixer(str(Path(pdbfixer.__file__).with_name("templates") / "GLY.pdb"))
    fixer.platform, given = platform_for(topology), set(map(tuple, positions))
    # PDBFixer resolves clashes by dynamics with soft forces, in which a stereocentre may invert.
    # It also builds every side chain with the natural hand.
    for seed in range(1, 2 + _RETRIES):
        fixer.topology, fixer.positions = topology, as_vectors(positions)
        fixer.missingResidues = {(chain, 0): [] for chain in continued}
        fixer.findMissingAtoms()
        fixer.missingTerminals = {}
        fixer.addMissingAtoms(seed=seed)
        positions = in_nanometres(fixer.positions)
        if not (mended := _mend_hands(positions, wanted_hands(fixer.topology, positions), given)):
            break
        model = app.Modeller(fixer.topology, as_vectors(positions))
        model.delete([a for one, kept in mended.items() for a in one.atoms() if a.name not in kept])
        topology, positions = model.topology, in_nanometres(model.positions)
    return fixer.topology, in_nanometres(fixer.positions)


def _mend_hands(
    positions: Floats,
    wanted_hands: Mapping[app.Residue, Mapping[Centre, int]],
    given: Collection[tuple[float, ...]],
) -> dict[app.Residue, tuple[str, ...]]:
    """Move an atom of each amino acid's first wrong or flat stereocentre to its right place.

    The atoms at the `given` positions stay.

    Returns:
        The atoms that stay in each such residue. The rest of its side chain must be built again.
    """
    mended = dict[app.Residue, tuple[str, ...]]()
    for residue, wanted in wanted_hands.items():
        atoms = indices(residue)
        poor = (c for c, size in volumes(residue, positions).items() if size * wanted[c] < _FLAT)
        wrong = next((c for c in poor if tuple(positions[atoms[c[-1]]]) not in given), None)
        if wrong and is_amino_acid(residue):
            centre, first, second, last = (atoms[name] for name in wrong)
            a, b, c = positions[[second, first, centre]]
            positions[last] = place(a, b, c, 0.153, 110, -122 * wanted[wrong])
            mended[residue] = (*_BACKBONE, *wrong)
    return mended


def place(a: Floats, b: Floats, c: Floats, length: float, angle: float, torsion: float) -> Floats:
    """Return the atom d with the bond c-d in nm, the angle b-c-d and the torsion in degrees."""
    angle, torsion = np.radians([angle, torsion])
    along = (c - b) / np.linalg.norm(c - b)
    normal = np.cross(b - a, along)
    normal /= np.linalg.norm(normal)
    sideways = np.cos(torsion) * np.cross(normal, along) + np.sin(torsion) * normal
    return np.asarray(c + length * (np.sin(angle) * sideways - np.cos(angle) * along))


def end_oxygen(oxygen: Floats, alpha: Floats, carbon: Floats) -> Floats:
    """Return the second oxygen of a chain's last residue, given its atoms O, CA and C."""
    return place(oxygen, alpha, carbon, 0.125, 117, 180)


def as_vectors(positions: Floats) -> Any:
    """Return positions in nm in the form that Modeller and PDBFixer need."""
    return [openmm.Vec3(*xyz) for xyz in positions.tolist()] * unit.nanometer


def platform_for(topology: app.Topology) -> openmm.Platform:
    """Return the platform on which new atoms are relaxed."""
    small = topology.getNumAtoms() <= _MAX_REFERENCE_ATOMS
    return openmm.Platform.getPlatformByName("Reference" if small else "CPU")
