"""The handedness of amino acids, which rough coordinates can lose."""

from collections.abc import Iterator

import numpy as np
from openmm import app

from openfes.core.arrays import Floats

# The atoms around each stereocentre of an amino acid, in the order that is right-handed in nature.
_ALPHA = ("CA", "N", "C", "CB")
_BETA = {"ILE": ("CB", "CA", "CG1", "CG2"), "THR": ("CB", "CA", "OG1", "CG2")}


def mirrored_residues(topology: app.Topology, positions: Floats) -> Iterator[app.Residue]:
    """Yield each amino acid that has a stereocentre with the other hand than in nature."""
    for residue in topology.residues():
        atoms = {atom.name: atom.index for atom in residue.atoms()}
        for names in (_ALPHA, _BETA.get(residue.name, _ALPHA)):
            if atoms.keys() >= {*names, "O"}:
                centre, *around = positions[[atoms[name] for name in names]]
                if np.linalg.det(np.array(around) - centre) < 0:
                    yield residue
                    break
