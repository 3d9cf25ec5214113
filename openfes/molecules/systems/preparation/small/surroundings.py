"""The atoms around a small molecule's pose, and the solvent that must make room for it."""

from collections.abc import Collection

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.core.arrays import Floats, Indices
from openfes.molecules.frames import nearest_image
from openfes.molecules.systems.periodicity import is_dense
from openfes.molecules.systems.preparation.small.residues import heavy_atoms
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.masses import is_water

CLASH, CONTACT = 0.2, 1.0  # nm; heavy atoms so near are bonded, and so far apart are not bound
_MAX_BURIED = 0.25  # the share of a pose's atoms that may clash, if it was made for the structure
_BULK = 0.5  # nm; a water so far from all other heavy atoms is a part of the bulk
_SALT = ("Li", "Na", "K", "Rb", "Cs", "Cl", "Br", "I")


class Surroundings:
    """The heavy atoms of a structure, but for some of its residues.

    Attributes:
        atoms: All the atoms of the structure.
        waters: The oxygen of each water.
        salt: The ions of a dissolved salt.
        ions: The other residues of one atom, such as the metal of a binding site.
        solutes: The heavy atoms of all else.
    """

    def __init__(self, structure: Structure, without: Collection[int | None]) -> None:
        assert structure.topology is not None
        self._positions, self.atoms = structure.positions, list(structure.topology.atoms())
        self._box = structure.box if is_dense(structure) else None
        kinds: dict[str, list[int]] = {"water": [], "salt": [], "ion": [], "solute": []}
        for residue in structure.topology.residues():
            if residue.index not in without:
                kinds[_kind(residue)] += [atom.index for atom in heavy_atoms(residue)]
        self.waters, self.salt, self.ions, self.solutes = (
            np.array(atoms, np.intp) for atoms in kinds.values()
        )

    def gaps(self, atoms: Indices, pose: Floats) -> Floats:
        """Return the distance from each of some atoms to a pose, also across the box."""
        return np.asarray(KDTree(pose).query(self._beside(atoms, pose))[0])

    def distance(self, pose: Floats) -> float:
        """Return the least distance from a pose to the whole structure, without its images."""
        return float(KDTree(pose).query(self._positions)[0].min())

    def admits(self, pose: Floats) -> bool:
        """Return whether coordinates may be a pose: near the atoms, and not buried in them."""
        clashes = KDTree(self._beside(self.solutes, pose)).query(pose)[0] < CLASH
        return bool(self.distance(pose) <= CONTACT and clashes.mean() <= _MAX_BURIED)

    def bulk_waters(self, pose: Floats) -> Indices:
        """Return the oxygens that touch only water, with the nearest to a pose first."""
        others = np.concatenate([self.salt, self.ions, self.solutes])
        tree = KDTree(np.vstack([self._beside(others, pose), pose]))
        bulk = self.waters[tree.query(self._beside(self.waters, pose))[0] > _BULK]
        return np.asarray(bulk[self.gaps(bulk, pose).argsort()])

    def _beside(self, atoms: Indices, pose: Floats) -> Floats:
        """Return the positions of some atoms, in the periodic images that are nearest to a pose."""
        if self._box is None:
            return self._positions[atoms]
        centre = pose.mean(axis=0)
        return np.asarray(centre + nearest_image(self._positions[atoms] - centre, self._box[None]))


def _kind(residue: app.Residue) -> str:
    symbols = sorted(atom.element.symbol for atom in residue.atoms() if atom.element)
    if residue.name == "HOH" or is_water(residue):
        return "water"
    if len(symbols) == 1:
        return "salt" if symbols[0] in _SALT else "ion"
    return "solute"
