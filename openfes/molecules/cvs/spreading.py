"""Sharing a displacement among many bonds, so that none is stretched by much.

An ICF's variance is kT times the stiffness along its field. A stretch that is shared among n
bonds meets about 1/n of the stiffness, and has the same mean force.
"""

from collections.abc import Collection, Mapping

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from openfes.molecules.systems.molecules import Molecules

# The stiffness of a heavy atom's unbonded contacts, as a share of a bond's. It makes the motion
# fade within some bonds, which a solvent or a folded protein would otherwise resist.
_CONTACTS = 0.03
_NEGLIGIBLE = 0.002  # of the whole stretch


def spread(
    molecules: Molecules, speeds: Mapping[int, float], kept: Collection[int]
) -> dict[int, float]:
    """`speeds` of some atoms, with those of least strain for the others in their molecules.

    The atoms `kept`, and fixed ones, keep the speed that they have, or none. Atoms that are
    constrained to each other get the same.
    """
    atoms = sorted(molecules.bonds.reach(speeds) - molecules.virtual)
    places = {atom: place for place, atom in enumerate(atoms)}

    def links(neighbours: list[set[int]]) -> sparse.csr_array:
        pairs = [(places[a], places[b]) for a in atoms for b in neighbours[a] if b in places]
        rows = np.array(pairs, np.intp).reshape(-1, 2).T
        return sparse.csr_array((np.ones(len(pairs)), tuple(rows)), (len(atoms),) * 2)

    count, bodies = csgraph.connected_components(links(molecules.constraints.neighbours))
    members = sparse.csr_array((np.ones(len(atoms)), (np.arange(len(atoms)), bodies)))
    strain = members.T @ csgraph.laplacian(links(molecules.bonds.neighbours)) @ members
    strain = sparse.csr_array(strain + _CONTACTS * sparse.eye_array(count))
    found, free = np.zeros(count), np.ones(count, bool)
    for atom, body in zip(atoms, bodies, strict=True):
        if atom in speeds or atom in kept or not molecules.masses[atom]:
            found[body], free[body] = speeds.get(atom, 0.0), False
    if free.any():
        found[free] = linalg.spsolve(strain[free][:, free], -strain[free] @ found)
    both = zip(atoms, found[bodies].tolist(), strict=True)
    return {atom: speed for atom, speed in both if abs(speed) > _NEGLIGIBLE}
