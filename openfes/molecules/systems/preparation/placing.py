"""Putting a small molecule into a structure: in place of a residue, or at its own coordinates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from openmm import app, unit
from scipy.spatial.distance import cdist

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.molecule import ATOM_NAME, SmallMolecule
from openfes.molecules.systems.preparation.small.residues import Site, heavy_atoms, sites_of
from openfes.molecules.systems.preparation.small.surroundings import (
    CLASH,
    CONTACT,
    ROOM,
    Surroundings,
)
from openfes.molecules.systems.preparation.small.toolkit import positions_of, smiles_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import AtomName, Names

RESIDUE_NAME = "LIG"
_SAME_PLACE = 0.002  # nm; a file's coordinates within this RMSD of a residue's are a copy of them
_OWN_PLACE = "the coordinates of that residue in the structure"
_ON_METAL = 0.15  # nm; no bond to a metal ion is so short


@dataclass(frozen=True)
class Pose:
    """A small molecule in its place.

    Attributes:
        given: The molecule as the user gave it.
        molecule: RDKit's molecule with all its hydrogens, and its coordinates.
        names: The names of its atoms.
        origin: Where its coordinates come from, in words.
        replaces: The index of the structure's residue that it stands for, if there is one.
        is_docked: Whether its coordinates are other than those of a residue.
        displaces: The indices of the structure's waters that are removed for it.
        moves: Each ion that was in its way, and the oxygen whose place that ion takes.
    """

    given: SmallMolecule
    molecule: Any
    names: Names
    origin: str
    replaces: int | None = None
    is_docked: bool = False
    displaces: tuple[int, ...] = ()
    moves: tuple[tuple[int, int], ...] = ()

    @property
    def positions(self) -> Floats:
        """The positions in nm."""
        return positions_of(self.molecule)

    def changes(self) -> Iterator[str]:
        """Yield a sentence on each thing that was built, removed or chosen for this molecule."""
        label, charge = (
            self.names[0].chain_label,
            library("rdkit.Chem").GetFormalCharge(self.molecule),
        )
        yield from self.given.changes
        yield f"{label} is {smiles_of(self.molecule)}, with a charge of {charge} and {self.origin}."
        if overlapping := len(self.displaces) - len(self.moves):
            yield f"Removed {overlapping} waters that overlap {label}."
        if self.moves:
            yield f"Moved {len(self.moves)} ions that overlap {label}, each in place of a water."


@dataclass
class _Search:
    """A ligand, the residues that it matches, and its poses so far."""

    given: SmallMolecule
    sites: list[Site]
    poses: list[Pose] = field(default_factory=list)
    is_apart: bool = False  # whether its file has a pose that lies on none of those residues


def own_pose(given: SmallMolecule, number: int = 1) -> Pose:
    """Return a molecule at its own coordinates or at new ones, as the residue LIG`number`."""
    molecule = given.shaped()
    known = {
        one.GetIdx(): one.GetProp(ATOM_NAME)
        for one in molecule.GetAtoms()
        if one.HasProp(ATOM_NAME)
    }
    known = known if len(set(known.values())) == len(known) else {}
    names = _named(molecule, known, AtomName(RESIDUE_NAME, "", number))
    origin = "its own coordinates" if given.has_pose else "a new shape"
    return Pose(given, molecule, names, origin, is_docked=True)


def poses_in(structure: Structure, ligands: Sequence[SmallMolecule]) -> list[Pose]:
    """Return a pose for each residue that a ligand matches, and for each file's further pose.

    A file's pose replaces the matching residue on which it lies. Any other matching residue keeps
    its coordinates, and takes the chemistry of the first ligand that it does not contradict.
    """
    assert structure.names is not None
    searches = [_Search(given, list(sites_of(given, structure))) for given in ligands]
    around = Surroundings(structure, {site.residue for one in searches for site in one.sites})

    def free(search: _Search) -> list[Site]:
        taken = {pose.replaces for one in searches for pose in one.poses}
        return [site for site in search.sites if site.residue not in taken]

    for search in (one for one in searches if _is_pose(one.given, one.sites, around)):
        search.poses += _on_a_site(free(search))
        search.is_apart = not search.poses
    errors = dict[int, InputError]()  # why each residue that is left does not suit its ligand
    for search in sorted(searches, key=lambda one: bool(one.poses)):
        for site in [] if search.is_apart else free(search):
            try:
                search.poses.append(_at_residue(site))
            except InputError as error:
                errors.setdefault(site.residue, error)
    for site in (site for one in searches for site in free(one) if site.residue in errors):
        raise errors[site.residue]
    number = max(name.number or 0 for name in structure.names)
    for search in searches:
        if search.is_apart:
            _check_taken(search.given, free(search))
            search.poses.append(own_pose(search.given, number := number + 1))
        elif not search.poses:
            raise _unmatched(search.given, search.sites)
    return _with_room([pose for search in searches for pose in search.poses], structure)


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
        if sorted(atom.element.atomic_number for atom in heavy_atoms(residue)) in wanted
    }


def with_poses(structure: Structure | None, poses: Sequence[Pose]) -> Structure:
    """Return a structure with the poses last, and without the residues that give way to them."""
    if structure is None:
        structure = Structure(np.empty((0, 3)), None, app.Topology(), [])
    assert structure.topology is not None and structure.names is not None
    replaced = {residue for pose in poses for residue in (pose.replaces, *pose.displaces)}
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
    positions = structure.positions.copy()
    for ion, water in (move for pose in poses for move in pose.moves):
        positions[ion] = positions[water]
    positions = np.vstack([positions[kept], *(pose.positions for pose in poses)])
    return replace(structure, positions=positions, topology=topology, names=names)


def _named(molecule: Any, known: Mapping[int, str], residue: AtomName) -> Names:
    """Return the `known` names of some atoms, and the element and the index of the others."""
    names = []
    for atom in molecule.GetAtoms():
        name = f"{atom.GetSymbol()}{atom.GetIdx()}"
        names.append(known.get(atom.GetIdx(), name + "X" * (name in known.values())))
    return [residue._replace(atom=name) for name in names]


def _heavy_positions(molecule: Any) -> Floats:
    return positions_of(molecule)[[atom.GetAtomicNum() > 1 for atom in molecule.GetAtoms()]]


def _is_pose(given: SmallMolecule, sites: Sequence[Site], around: Surroundings) -> bool:
    """Return whether a file's coordinates are a pose in the structure, and not in another frame."""
    if not (given.has_pose and sites):
        return given.has_pose
    own = _heavy_positions(given.molecule)
    return around.admits(own) or any(site.nearest(own)[1] < _SAME_PLACE for site in sites)


def _at_residue(site: Site) -> Pose:
    molecule, atoms = site.occupied()
    known = {own: site.names[atom].atom for own, atom in atoms.items()}
    origin = _OWN_PLACE
    if site.given.has_pose:
        origin += f", since {site.given.label} holds no pose for it"
    return Pose(
        site.given, molecule, _named(molecule, known, site.names[atoms[0]]), origin, site.residue
    )


def _on_a_site(sites: Sequence[Site]) -> Iterator[Pose]:
    """Yield a file's pose in place of the nearest residue, if it overlaps that residue."""
    if not sites:
        return
    given = sites[0].given
    own = _heavy_positions(given.molecule)
    site = min(sites, key=lambda one: one.nearest(own)[1])
    order, rmsd = site.nearest(own)
    if cdist(own, site.positions[order]).min() > CLASH:
        return
    if rmsd < _SAME_PLACE and any(site.hydrogens.values()):
        yield replace(_at_residue(site), origin=_OWN_PLACE)
        return
    known = {index: site.names[atom].atom for index, atom in enumerate(order)}
    names = _named(given.molecule, known, site.names[order[0]])
    origin = f"the pose in {given.label}, which is {10 * rmsd:.1f} Å from that residue's own"
    yield Pose(given, given.molecule, names, origin, site.residue, is_docked=rmsd >= _SAME_PLACE)


def _check_taken(given: SmallMolecule, left: Sequence[Site]) -> None:
    """Refuse a pose if a residue of the same molecule is `left` elsewhere, without a chemistry."""
    for site in left:
        raise InputError(
            f"{given.label} has a pose at another place than {site.label}, which is the same "
            f"molecule. To keep the residue, give '{smiles_of(given.molecule)}' in place of the "
            f"file, or beside it to keep both. {_removal(site.label)}"
        )


def _unmatched(given: SmallMolecule, sites: Sequence[Site]) -> InputError:
    if sites:
        return InputError(
            f"no residue is left for {given.label}, since {sites[0].label} is another of the "
            "ligands already. Remove one of them. To tell two residues apart, give each its "
            "hydrogens in the structure, or an SDF file with its pose."
        )
    return InputError(
        f"no residue of the structure has the heavy atoms and the bonds of {given.label}. "
        "Check that the ligand is whole there, and is not bonded to another residue, or "
        "give an SDF file with its pose."
    )


def _with_room(poses: Sequence[Pose], structure: Structure) -> list[Pose]:
    """Return the poses with the solvent that each displaces, after refusing any other overlap."""
    around = Surroundings(structure, {pose.replaces for pose in poses})
    everything = np.vstack([np.empty((0, 3)), *(_heavy_positions(one.molecule) for one in poses)])
    done, gone = list[Pose](), set[int]()
    for pose in poses:
        own, room = _heavy_positions(pose.molecule), ROOM if pose.is_docked else CLASH
        _check_overlaps(pose, [one for one in poses if one is not pose], around, structure)
        waters = [
            one for one in around.waters[around.gaps(around.waters, own) < room] if one not in gone
        ]
        ions = around.salt[around.gaps(around.salt, own) < (CLASH if pose.is_docked else _ON_METAL)]
        spare = (
            [one for one in around.bulk_waters(everything) if one not in gone] if len(ions) else []
        )
        if len(spare) < len(ions):
            raise _overlap(pose, structure, ions[0])
        moves = tuple(zip(ions.tolist(), map(int, spare), strict=False))
        waters += [water for _, water in moves]
        gone.update(waters)
        residues = tuple(around.atoms[water].residue.index for water in waters)
        done.append(replace(pose, displaces=residues, moves=moves))
    return done


def _check_overlaps(
    pose: Pose, others: Sequence[Pose], around: Surroundings, structure: Structure
) -> None:
    """Refuse a pose that overlaps or is bonded to other atoms, or lies in another frame."""
    own = _heavy_positions(pose.molecule)
    for atoms, least in ((around.solutes, CLASH), (around.ions, _ON_METAL)):
        if (gaps := around.gaps(atoms, own)).min(initial=least) < least:
            raise _overlap(pose, structure, atoms[gaps.argmin()])
    distances = [cdist(own, _heavy_positions(other.molecule)).min() for other in others]
    if min(distances, default=CLASH) < CLASH:
        other = others[int(np.argmin(distances))].names[0].chain_label
        raise InputError(
            f"{pose.given.label} overlaps {other}, or is bonded to it. Give only one of them, or "
            "poses that fit together."
        )
    if pose.replaces is None and (gap := min([around.distance(own), *distances])) > CONTACT:
        raise InputError(
            f"{pose.given.label} lies {gap:.1f} nm from the structure, and matches none of its "
            "residues. Give a pose that was docked to this structure."
        )


def _overlap(pose: Pose, structure: Structure, atom: int) -> InputError:
    assert structure.names is not None
    name = structure.names[atom]
    mend = "Give a pose that fits"
    if pose.is_docked and pose.replaces is not None:
        smiles = smiles_of(pose.molecule)
        mend += f", or give '{smiles}' to keep the coordinates of {pose.names[0].chain_label}"
    return InputError(
        f"{pose.given.label} overlaps {name.chain_label}:{name.atom}, or is bonded to it. {mend}. "
        f"{_removal(name.chain_label)}"
    )


def _removal(residue: str) -> str:
    return (
        f"To go without {residue}, delete it from the structure's file, or list it under "
        "system.drop if you use system.prepare."
    )
