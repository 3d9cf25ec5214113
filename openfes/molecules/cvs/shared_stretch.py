"""Sharing a displacement among many bonds, so that no bond is stretched by much.

The variance of an ICF is kT times the stiffness along its field. A stretch that is shared among n
bonds meets about 1/n of the stiffness, and has the same mean force.
"""

from collections.abc import Collection, Mapping

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from openfes.molecules.topology.molecules import Molecules

# The stiffness of a heavy atom's unbonded contacts, as a fraction of a bond's stiffness. It makes
# the motion fade within some bonds, since a solvent or a folded protein would resist a wider one.
_CONTACT_STIFFNESS = 0.03
_NEGLIGIBLE_SPEED = 0.002  # a fraction of the whole stretch; slower atoms are left at rest


def spread(
    molecules: Molecules, speeds: Mapping[int, float], kept: Collection[int]
) -> dict[int, float]:
    """Return speeds for the atoms around some moving atoms, such that bonds are strained least.

    Atoms that are constrained to each other get the same speed.

    Args:
        molecules: The system.
        speeds: The speeds of the moving atoms, by index. These speeds do not change.
        kept: Atoms that must stay at rest unless they are in `speeds`. So must atoms without mass.

    Returns:
        The speed of each atom that moves by more than a negligible amount, by index.
    """
    atoms = sorted(molecules.bonds.reach(speeds) - molecules.virtual)
    rows = {atom: row for row, atom in enumerate(atoms)}

    def adjacency(neighbours: list[set[int]]) -> sparse.csr_array:
        pairs = [(rows[a], rows[b]) for a in atoms for b in neighbours[a] if b in rows]
        ends = np.array(pairs, np.intp).reshape(-1, 2).T
        return sparse.csr_array((np.ones(len(pairs)), tuple(ends)), (len(atoms),) * 2)

    # Atoms that constraints join form one rigid body, with one speed.
    count, bodies = csgraph.connected_components(adjacency(molecules.constraints.neighbours))
    members = sparse.csr_array((np.ones(len(atoms)), (np.arange(len(atoms)), bodies)))
    strain = members.T @ csgraph.laplacian(adjacency(molecules.bonds.neighbours)) @ members
    strain = sparse.csr_array(strain + _CONTACT_STIFFNESS * sparse.eye_array(count))
    body_speeds, free = np.zeros(count), np.ones(count, bool)
    for atom, body in zip(atoms, bodies, strict=True):
        if atom in speeds or atom in kept or not molecules.masses[atom]:
            body_speeds[body], free[body] = speeds.get(atom, 0.0), False
    if free.any():
        body_speeds[free] = linalg.spsolve(strain[free][:, free], -strain[free] @ body_speeds)
    atom_speeds = zip(atoms, body_speeds[bodies].tolist(), strict=True)
    return {atom: speed for atom, speed in atom_speeds if abs(speed) > _NEGLIGIBLE_SPEED}
