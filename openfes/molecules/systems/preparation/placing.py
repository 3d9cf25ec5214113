"""Putting a small molecule into a structure: in place of a residue, or at its own coordinates."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from openmm import app, unit
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small import SmallMolecule
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import AtomName, Names

RESIDUE_NAME = "LIG"
_BOND_SLACK = 0.04  # nm; two atoms are bonded within their covalent radii and so much more
_CLASH, _CONTACT = 0.2, 1.0  # nm; heavy atoms so near are bonded, and so far apart are not bound
_MAX_MATCHES = 1000
_SINGLE_BONDS = {"C": 0.152, "N": 0.147, "O": 0.142}  # nm; from a saturated carbon
# A saturated carbon has no bond that is shorter than a single bond by the first length, in nm. An
# unsaturated carbon has a multiple bond that is shorter by the second.
_NEVER_SINGLE, _NEVER_MULTIPLE = 0.01, 0.003


@dataclass(frozen=True)
class Pose:
    """A small molecule in its place.

    Attributes:
        given: The molecule as the user gave it.
        molecule: RDKit's molecule with all its hydrogens, and its coordinates.
        names: The names of its atoms.
        replaces: The index of the structure's residue that it stands for, if there is one.
    """

    given: SmallMolecule
    molecule: Any
    names: Names
    replaces: int | None = None

    @property
    def positions(self) -> Floats:
        """The positions in nm."""
        return np.asarray(self.molecule.GetConformer().GetPositions() / 10)


def own_pose(given: SmallMolecule, number: int = 1) -> Pose:
    """Return a molecule at its own coordinates or at new ones, as the residue LIG`number`."""
    molecule = given.shaped()
    known = [
        atom.GetProp("_TriposAtomName")
        for atom in molecule.GetAtoms()
        if atom.HasProp("_TriposAtomName")
    ]
    known = known if len(set(known)) == len(known) else []
    return Pose(given, molecule, _named(molecule, known, AtomName(RESIDUE_NAME, "", number)))


def poses_in(structure: Structure, ligands: Sequence[SmallMolecule]) -> list[Pose]:
    """Return a pose for each residue that one of the ligands matches, or else its own pose."""
    assert structure.names is not None
    poses, number = list[Pose](), max(name.number or 0 for name in structure.names)
    mismatches = dict[int, InputError]()  # residues that are other stereoisomers than a ligand
    for given in ligands:
        taken = {pose.replaces for pose in poses}
        found = list(_matching_poses(given, structure, taken, own := dict[int, InputError]()))
        mismatches = own | mismatches
        if not found and own:
            raise next(iter(own.values()))
        if not found and not given.molecule.GetNumConformers():
            raise InputError(
                f"no residue of the structure has the heavy atoms and the bonds of {given.label}. "
                "Check that the ligand is whole there, and is not bonded to another residue, or "
                "give an SDF file with its pose."
            )
        poses += found or [own_pose(given, number := number + 1)]
    for residue in mismatches.keys() - {pose.replaces for pose in poses}:
        raise mismatches[residue]
    _check_contacts(poses, with_poses(structure, poses))
    return poses


def matched_names(structure: Structure, ligands: Sequence[SmallMolecule]) -> set[str]:
    """Return the names of the residues that have the same heavy atoms as one of the ligands."""
    assert structure.topology is not None
    wanted = [
        sorted(atom.GetAtomicNum() for atom in one.molecule.GetAtoms() if atom.GetAtomicNum() > 1)
        for one in ligands
    ]
    return {
        residue.name
        for residue in structure.topology.residues()
        if sorted(atom.element.atomic_number for atom in _heavy_atoms(residue)) in wanted
    }


def with_poses(structure: Structure | None, poses: Sequence[Pose]) -> Structure:
    """Return a structure without the residues that the poses replace, and with the poses last."""
    if structure is None:
        structure = Structure(np.empty((0, 3)), None, app.Topology(), [])
    assert structure.topology is not None and structure.names is not None
    replaced = {pose.replaces for pose in poses}
    gone = [atom for atom in structure.topology.atoms() if atom.residue.index in replaced]
    kept = np.delete(np.arange(len(structure.names)), [atom.index for atom in gone])
    model = app.Modeller(structure.topology, structure.positions.tolist() * unit.nanometer)
    model.delete(gone)
    topology, names = model.topology, [structure.names[atom] for atom in kept]
    for pose in poses:
        residue = topology.addResidue(pose.names[0].residue, topology.addChain())
        atoms = [
            topology.addAtom(name.atom, app.Element.getByAtomicNumber(one.GetAtomicNum()), residue)
            for name, one in zip(pose.names, pose.molecule.GetAtoms(), strict=True)
        ]
        for bond in pose.molecule.GetBonds():
            topology.addBond(atoms[bond.GetBeginAtomIdx()], atoms[bond.GetEndAtomIdx()])
        names += pose.names
    positions = np.vstack([structure.positions[kept], *(pose.positions for pose in poses)])
    return replace(structure, positions=positions, topology=topology, names=names)


def _heavy_atoms(residue: app.Residue) -> list[app.Atom]:
    return [atom for atom in residue.atoms() if atom.element and atom.element.atomic_number > 1]


def _named(molecule: Any, known: Sequence[str], residue: AtomName) -> Names:
    """Return the `known` names of the first atoms, and the element and the index of the others."""
    later = list(molecule.GetAtoms())[len(known) :]
    names = [*known, *(f"{atom.GetSymbol()}{atom.GetIdx()}" for atom in later)]
    return [residue._replace(atom=name) for name in names]


def _matching_poses(
    given: SmallMolecule,
    structure: Structure,
    taken: Collection[int | None],
    mismatches: dict[int, InputError],
) -> Iterator[Pose]:
    """Yield the molecule at the coordinates of each free residue with its graph of heavy atoms.

    A residue whose shape does not suit the molecule goes into `mismatches` instead, with the
    reason.
    """
    assert structure.topology is not None and structure.names is not None
    chem = library("rdkit.Chem")
    molecule = chem.RemoveAllHs(given.molecule)
    numbers = [atom.GetAtomicNum() for atom in molecule.GetAtoms()]
    bonds = {(b.GetBeginAtomIdx(), b.GetEndAtomIdx()): b for b in molecule.GetBonds()}
    multiple = np.array([pair for pair, b in bonds.items() if b.GetBondTypeAsDouble() > 1], int)
    heavy = [atom.GetIdx() for atom in given.molecule.GetAtoms() if atom.GetAtomicNum() > 1]
    maps = {number: heavy.index(atom) for number, atom in given.maps.items() if atom in heavy}
    linked = linked_residues(structure.topology)
    for residue in structure.topology.residues():
        atoms = _heavy_atoms(residue)
        own = [atom.element.atomic_number for atom in atoms]
        if sorted(own) != sorted(numbers) or residue.index in taken or residue in linked:
            continue
        places = structure.positions[[atom.index for atom in atoms]]
        matches = _skeleton(own, _bonds_by_distance(own, places)).GetSubstructMatches(
            _skeleton(numbers, list(bonds)), uniquify=False, maxMatches=_MAX_MATCHES
        )
        if matches:
            # Of two ends that differ only in their bond orders, the nearer has the double bond.
            ends = places[np.array(matches)[:, multiple.reshape(-1, 2)]]
            best = matches[np.linalg.norm(np.diff(ends, axis=2), axis=-1).sum(axis=(1, 2)).argmin()]
            names = [structure.names[atoms[atom].index] for atom in best]
            try:
                _check_saturation(molecule, places[list(best)], names, given.label)
                placed = _placed(molecule, places[list(best)], names[0].residue_label, given.label)
            except InputError as error:
                mismatches[residue.index] = error
                continue
            names = _named(placed, [name.atom for name in names], names[0])
            yield Pose(replace(given, maps=maps), placed, names, residue.index)


def _skeleton(numbers: Sequence[int], bonds: Sequence[Sequence[int]]) -> Any:
    """Return a molecule of these elements, in which every bond is single."""
    chem = library("rdkit.Chem")
    skeleton = chem.RWMol()
    for number in numbers:
        skeleton.AddAtom(chem.Atom(number))
    for first, second in bonds:
        skeleton.AddBond(first, second, chem.BondType.SINGLE)
    return skeleton


def _bonds_by_distance(numbers: Sequence[int], places: Floats) -> list[list[int]]:
    table = library("rdkit.Chem").GetPeriodicTable()
    radii = np.array([table.GetRcovalent(number) / 10 for number in numbers])
    gaps = np.linalg.norm(places[:, None] - places, axis=-1) - radii[:, None] - radii
    return list(np.argwhere(np.triu(gaps < _BOND_SLACK, 1)).tolist())


def _check_saturation(molecule: Any, places: Floats, names: Names, label: str) -> None:
    """Refuse a molecule whose double bonds are not where the structure's short bonds are.

    Only carbons are judged, so the user is free to choose another charge, or a tautomer that moves
    a proton between other atoms.
    """
    for atom in (one for one in molecule.GetAtoms() if one.GetSymbol() == "C"):
        own, is_saturated = atom.GetIdx(), atom.GetTotalDegree() == 4
        others = [
            bond.GetOtherAtom(atom)
            for bond in atom.GetBonds()
            if is_saturated or bond.GetBondTypeAsDouble() > 1
        ]
        shortenings = [
            _SINGLE_BONDS[one.GetSymbol()] - np.linalg.norm(places[one.GetIdx()] - places[own])
            for one in others
            if one.GetSymbol() in _SINGLE_BONDS
        ]
        limit = _NEVER_SINGLE if is_saturated else _NEVER_MULTIPLE
        if shortenings and (max(shortenings) > limit) == is_saturated:
            found, given = ("an un", "") if is_saturated else ("a ", "un")
            raise InputError(
                f"by its bond lengths, {names[own].residue_label}:{names[own].atom} is "
                f"{found}saturated carbon, but it is {given}saturated in {label}. Check the double "
                "bonds, or drop the residue and give a pose."
            )


def _placed(molecule: Any, places: Floats, residue: str, label: str) -> Any:
    """Return a molecule of heavy atoms at some places in nm, with hydrogens added."""
    chem = library("rdkit.Chem")
    placed, conformer = chem.Mol(molecule), chem.Conformer(len(places))
    for atom, place in enumerate((10 * places).tolist()):
        conformer.SetAtomPosition(atom, place)
    placed.RemoveAllConformers()
    placed.AddConformer(conformer)
    chem.AssignStereochemistryFrom3D(placed)
    if not placed.HasSubstructMatch(molecule, useChirality=True):
        raise InputError(
            f"{residue} in the structure is another stereoisomer than {label}. It is "
            f"{chem.MolToSmiles(placed)}. Give that, or drop the residue and give a pose."
        )
    return chem.AddHs(placed, addCoords=True)


def _check_contacts(poses: Sequence[Pose], whole: Structure) -> None:
    """Refuse a pose that overlaps or is bonded to other atoms, or lies in another frame.

    The poses are the last residues of the structure `whole`. A metal ion may be as near as it
    likes.
    """
    assert whole.topology is not None and whole.names is not None
    residues = list(whole.topology.residues())
    heavy = [atom for one in residues if len(one) > 1 for atom in _heavy_atoms(one)]
    for pose, residue in zip(reversed(poses), reversed(residues), strict=False):
        own = [atom.index for atom in _heavy_atoms(residue)]
        others = [atom.index for atom in heavy if atom.residue is not residue]
        gaps, nearest = KDTree(whole.positions[others]).query(whole.positions[own])
        if others and gaps.min() < _CLASH:
            name = whole.names[others[nearest[gaps.argmin()]]]
            raise InputError(
                f"{pose.given.label} overlaps {name.residue_label}:{name.atom}, or is bonded to "
                "it. Give a pose that fits, or list one of the residues under system.drop."
            )
        if pose.replaces is None and gaps.min() > _CONTACT:
            raise InputError(
                f"{pose.given.label} lies {gaps.min():.1f} nm from the structure, and matches none "
                "of its residues. Give a pose that was docked to this structure."
            )
