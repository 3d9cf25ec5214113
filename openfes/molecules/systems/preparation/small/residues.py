"""Finding a small molecule among the residues of a structure, which have no bond orders."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from openmm import app
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from openfes.core.arrays import Floats, Indices
from openfes.core.errors import InputError
from openfes.molecules.frames import normalised
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small import geometry, stereo
from openfes.molecules.systems.preparation.small.bond_orders import unlikely_ions, with_bond_orders
from openfes.molecules.systems.preparation.small.molecule import SmallMolecule
from openfes.molecules.systems.preparation.small.toolkit import (
    at_positions,
    bonds_of,
    complaints,
    matches,
    positions_of,
    skeleton,
    smiles_of,
)
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import Names
from openfes.molecules.topology.residues import is_heavy

_MAX_MATCHES, _MAX_TRIED = 100_000, 100
_UNSEEN_HYDROGENS = "[$([#6]),$([OX2][CX4])]"  # atoms whose hydrogens a file may well leave out


def heavy_atoms(residue: app.Residue) -> list[app.Atom]:
    """Return the atoms of a residue that are neither hydrogens nor virtual sites."""
    return list(filter(is_heavy, residue.atoms()))


def heavy_first(given: SmallMolecule) -> SmallMolecule:
    """Return a molecule with all its hydrogens, which follow the heavy atoms in their order."""
    chem = library("rdkit.Chem")
    whole = chem.AddHs(given.molecule, addCoords=given.has_pose)
    heavy = [atom for atom in whole.GetAtoms() if atom.GetAtomicNum() > 1]
    order = [atom.GetIdx() for atom in heavy] + [one for atom in heavy for one in _hydrogens(atom)]
    maps = {number: order.index(atom) for number, atom in given.maps.items()}
    return replace(given, molecule=chem.RenumberAtoms(whole, order), maps=maps) if heavy else given


@dataclass(frozen=True)
class Site:
    """A residue that has the heavy atoms and the bonds of a small molecule.

    Attributes:
        given: The molecule, with its heavy atoms first and with all its hydrogens.
        residue: The index of the residue.
        orders: The structure's atom for each heavy atom, in a row for each way that they match.
        hydrogens: The structure's hydrogens on each of its heavy atoms.
        positions: The positions of all the structure's atoms, in nm.
        names: The names of all the structure's atoms.
    """

    given: SmallMolecule
    residue: int
    orders: Indices
    hydrogens: dict[int, list[int]]
    positions: Floats
    names: Names

    @property
    def label(self) -> str:
        """The residue's chain, name and number."""
        return self.names[int(self.orders[0, 0])].chain_label

    def gap(self, positions: Floats) -> float:
        """Return the least distance from the residue's heavy atoms to some positions, in nm."""
        return float(cdist(self.positions[self.orders[0]], positions).min())

    def nearest(self, positions: Floats) -> tuple[Indices, float]:
        """Return the match that is nearest to the heavy atoms of a pose, and its RMSD in nm."""
        squares = ((self.positions[self.orders] - positions) ** 2).sum(axis=-1).mean(axis=-1)
        return self.orders[squares.argmin()], float(np.sqrt(squares.min()))

    def occupied(self) -> tuple[Any, dict[int, int]]:
        """Return the molecule at the residue's coordinates, and the structure's atom for its atoms.

        An `InputError` says how the residue's hydrogens or its shape contradict the molecule.
        """
        errors = []
        for order in self._ranked():
            try:
                return self._placed(order.tolist())
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _ranked(self) -> Indices:
        """Return the matches that best suit the residue's hydrogens, and then its short bonds."""
        molecule = self.given.molecule
        pairs = zip(bonds_of(molecule), molecule.GetBonds(), strict=True)
        multiple = np.array([pair for pair, bond in pairs if bond.GetBondTypeAsDouble() > 1], int)
        ends = self.positions[self.orders[:, multiple.reshape(-1, 2)]]
        lengths = np.linalg.norm(np.diff(ends, axis=2), axis=-1).sum(axis=(1, 2))
        wanted = [len(_hydrogens(atom)) for atom in molecule.GetAtoms() if atom.GetAtomicNum() > 1]
        counts = np.vectorize(lambda atom: len(self.hydrogens[atom]))(self.orders)
        return self.orders[np.lexsort((lengths, abs(counts - wanted).sum(axis=1)))[:_MAX_TRIED]]

    def _placed(self, order: list[int]) -> tuple[Any, dict[int, int]]:
        chem, molecule = library("rdkit.Chem"), self.given.molecule
        with complaints():
            bare = at_positions(chem.RemoveAllHs(molecule), self.positions[order])
        for atom, misfit in geometry.misfit_carbons(bare, self.positions[order]):
            name = self.names[order[atom.GetIdx()]]
            raise InputError(
                f"by its bond lengths, {name.residue_label}:{name.atom} {misfit} in "
                f"{self.given.label}. Check the double bonds, or give an SDF file with a pose."
            )
        stereo.assign(bare)
        positions = positions_of(chem.AddHs(bare, addCoords=True))
        atoms = dict(enumerate(order)) | self._own_hydrogens(order)
        positions[list(atoms)] = self.positions[list(atoms.values())]
        # The hydrogens alone decide the side of an imine, or the hand of a deuterated carbon.
        for centre in map(molecule.GetAtomWithIdx, stereo.inverted(molecule, positions)):
            if added := [one for one in _hydrogens(centre) if one not in atoms]:
                positions[added] = _turned(centre, added, positions)
        placed = at_positions(molecule, positions)
        stereo.assign(placed)
        if stereo.inverted(molecule, positions):
            raise InputError(
                f"{self.label} in the structure is another stereoisomer than {self.given.label}. "
                f"Give '{smiles_of(placed)}', which it is, or an SDF file with a pose."
            )
        return placed, atoms

    def _own_hydrogens(self, order: list[int]) -> dict[int, int]:
        """Return the residue's hydrogen for each of the molecule's, as far as it has them."""
        molecule, found = self.given.molecule, dict[int, int]()
        if not any(self.hydrogens.values()):
            return found
        unseen = {atom for (atom,) in matches(molecule, _UNSEEN_HYDROGENS)}
        for index, atom in enumerate(order):
            wanted, own = _hydrogens(molecule.GetAtomWithIdx(index)), self.hydrogens[atom]
            if len(own) != len(wanted) and (own or index not in unseen):
                raise InputError(
                    f"the hydrogens of {self.label} in the structure contradict "
                    f"{self.given.label}: {self.names[atom].atom} has {len(own)} there, and not "
                    f"{len(wanted)}. To keep them, give {self._own_smiles(order)} as the ligand. "
                    "To replace them, delete that residue's hydrogens from the file."
                )
            found |= zip(wanted, own, strict=False)
        return found

    def _own_smiles(self, order: list[int]) -> str:
        """Return the SMILES string that the residue's hydrogens imply, or else words for it."""
        atoms = order + [one for atom in order for one in self.hydrogens[atom]]
        heavy = [one.GetAtomicNum() for one in self.given.molecule.GetAtoms()][: len(order)]
        bonds = [pair for pair in bonds_of(self.given.molecule) if max(pair) < len(order)]
        bonds += [
            (n, atoms.index(one)) for n, atom in enumerate(order) for one in self.hydrogens[atom]
        ]
        bare = skeleton(heavy + [1] * (len(atoms) - len(order)), bonds)
        own = with_bond_orders(at_positions(bare, self.positions[atoms]), [1] * len(bonds), None)
        if (
            own is None
            or unlikely_ions(own)
            or any(geometry.misfit_carbons(own, positions_of(own)))
        ):
            return "a SMILES string with those hydrogens"
        stereo.assign(own)
        return f"'{smiles_of(own)}'"


def sites_of(given: SmallMolecule, structure: Structure) -> Iterator[Site]:
    """Yield each residue with a molecule's graph of heavy atoms, and no bond but to an ion."""
    assert structure.topology is not None and structure.names is not None
    ends = ({atom.residue for atom in bond} for bond in structure.topology.bonds())
    links = (pair for pair in ends if len(pair) == 2 and min(map(len, pair)) > 1)
    given, linked = heavy_first(given), set[app.Residue]().union(*links)
    numbers = [one.GetAtomicNum() for one in given.molecule.GetAtoms() if one.GetAtomicNum() > 1]
    graph = skeleton(numbers, [one for one in bonds_of(given.molecule) if max(one) < len(numbers)])
    for residue in structure.topology.residues():
        own = {atom.index: atom.element.atomic_number for atom in heavy_atoms(residue)}
        if not own or sorted(own.values()) != sorted(numbers) or residue in linked:
            continue
        heavy, elements = np.array(list(own)), list(own.values())
        found = skeleton(elements, geometry.bonds_by_distance(elements, structure.positions[heavy]))
        if ways := found.GetSubstructMatches(graph, uniquify=False, maxMatches=_MAX_MATCHES):
            light = [
                atom.index for atom in residue.atoms() if atom.element and atom.index not in own
            ]
            parents = heavy[cdist(structure.positions[light], structure.positions[heavy]).argmin(1)]
            hydrogens = {atom: np.array(light, int)[parents == atom].tolist() for atom in own}
            orders = heavy[np.array(ways)]
            yield Site(
                given, residue.index, orders, hydrogens, structure.positions, structure.names
            )


def _hydrogens(atom: Any) -> list[int]:
    return sorted(one.GetIdx() for one in atom.GetNeighbors() if one.GetAtomicNum() == 1)


def _turned(centre: Any, hydrogens: list[int], positions: Floats) -> Floats:
    """Return an atom's hydrogens after half a turn about the mean direction of its other bonds."""
    others = [one.GetIdx() for one in centre.GetNeighbors() if one.GetIdx() not in hydrogens]
    origin = positions[centre.GetIdx()]
    axis = normalised(normalised(positions[others] - origin).sum(axis=0))
    return np.asarray(
        origin + Rotation.from_rotvec(np.pi * axis).apply(positions[hydrogens] - origin)
    )
