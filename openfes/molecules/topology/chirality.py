"""The hands of amino acids and nucleotides, as their coordinates show them."""

from collections.abc import Iterator

import numpy as np
from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.topology.residues import indices

Centre = tuple[str, str, str, str]

# A stereocentre and three atoms around it, in the order that is right-handed in nature.
_ALPHA: Centre = ("CA", "N", "C", "CB")
_SUGAR: tuple[Centre, ...] = (
    ("C4'", "C3'", "O4'", "C5'"),
    ("C3'", "C4'", "C2'", "O3'"),
    ("C2'", "C3'", "C1'", "O2'"),
)
# The centres of each residue. Any other residue has `_ALPHA` at most.
_CENTRES: dict[str, tuple[Centre, ...]] = {
    "ILE": (_ALPHA, ("CB", "CA", "CG1", "CG2")),
    "THR": (_ALPHA, ("CB", "CA", "OG1", "CG2")),
    **dict.fromkeys(("A", "G", "DA", "DG"), (*_SUGAR, ("C1'", "O4'", "C2'", "N9"))),
    **dict.fromkeys(("C", "U", "DC", "DT"), (*_SUGAR, ("C1'", "O4'", "C2'", "N1"))),
}


def volumes(residue: app.Residue, positions: Floats) -> dict[Centre, float]:
    """Return the triple product of the bonds at each stereocentre of a residue, in nm³.

    It is about 0.0025 for the natural hand. The centre that makes a residue L or D comes first.
    """
    atoms, found = indices(residue), {}
    for names in _CENTRES.get(residue.name, (_ALPHA,)):
        if atoms.keys() >= set(names):
            centre, *around = positions[[atoms[name] for name in names]]
            found[names] = float(np.linalg.det(np.array(around) - centre))
    return found


def hands(residue: app.Residue, positions: Floats) -> dict[Centre, int]:
    """Return 1 for each stereocentre of a residue that has its natural hand, and else −1."""
    return {centre: -1 if size < 0 else 1 for centre, size in volumes(residue, positions).items()}


def inverted_residues(topology: app.Topology, one: Floats, other: Floats) -> Iterator[app.Residue]:
    """Yield each residue that has other hands at some positions than at others."""
    chiral = (residue for residue in topology.residues() if len(residue) > 4)  # not the solvent
    return (residue for residue in chiral if hands(residue, one) != hands(residue, other))
