"""Springs that hold atoms at given places, and how those places follow a barostat."""

from dataclasses import dataclass

import numpy as np
import openmm
from numpy.typing import NDArray
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.molecules.cvs.geometry import scale_formulas
from openfes.molecules.topology.images import gathered, molecules_of
from openfes.molecules.topology.molecules import Molecules

_CONTACT = 0.6  # nm; molecules that come so near to their own images reach round the box


@dataclass(frozen=True, eq=False)
class Anchors:
    """The `places` in nm at which springs of κ = `spring` hold some `atoms`."""

    atoms: tuple[int, ...]
    places: Floats
    spring: float

    def force(self, molecules: Molecules, pivots: Floats | None = None) -> openmm.Force:
        """Return the force of the springs.

        Args:
            molecules: The system.
            pivots: A point for each atom of the system. If a barostat scales the box by s, the
                atom's place then moves by s − 1 times that point. By default the places are fixed.
        """
        names, rows, place = ["x0", "y0", "z0"], self.places, "x0,y0,z0"
        if pivots is not None:
            names, rows = [*names, "px", "py", "pz"], np.hstack([rows, pivots[list(self.atoms)]])
            scales = zip("xyz", scale_formulas(molecules.box, "periodicdistance"), strict=True)
            place = ",".join(f"{axis}0+({scale}-1)*p{axis}" for axis, scale in scales)
        square = "(x-x0)^2+(y-y0)^2+(z-z0)^2"
        if molecules.periodic:  # a GPU wraps the atoms into the box
            square = f"periodicdistance(x,y,z,{place})^2"
        force = openmm.CustomExternalForce(f"{self.spring / 2}*({square})")
        force.setName("OpenFESRestraint")
        for name in names:
            force.addPerParticleParameter(name)
        for atom, row in zip(self.atoms, rows.tolist(), strict=True):
            force.addParticle(atom, row)
        return force


def pivots_of(held: list[int], molecules: Molecules) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the pivots with which the places of some atoms follow a barostat.

    A solute moves as one body, with its centre, however many molecules it has. Along an edge round
    which the molecules reach, as those of a membrane do, each moves with its own centre.

    Returns:
        A pivot for each atom of the system, and whether the molecules reach round each edge.
    """
    parts, positions = molecules_of(held, molecules), molecules.positions
    atoms = [atom for part in parts for atom in part]
    cluster = gathered(atoms, molecules, positions)
    tree = KDTree(cluster[atoms])
    gaps = [
        tree.query(cluster[atoms] + edge, distance_upper_bound=_CONTACT)[0].min()
        for edge in molecules.box
    ]
    reach_round = (np.array(gaps) < _CONTACT) & (len(parts) > 1)
    pivots = cluster[atoms].mean(axis=0) + positions - cluster
    for part in parts:
        pivots[part] = np.where(reach_round, positions[part].mean(axis=0), pivots[part])
    return pivots, reach_round
