"""Putting a small molecule into a structure: in place of a residue, or at its own coordinates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from openmm import app

from openfes.core.errors import InputError
from openfes.molecules.systems.preparation.small.molecule import ATOM_NAME, SmallMolecule
from openfes.molecules.systems.preparation.small.poses import Pose
from openfes.molecules.systems.preparation.small.residues import Site, heavy_atoms, sites_of
from openfes.molecules.systems.preparation.small.room import removal, with_room
from openfes.molecules.systems.preparation.small.surroundings import CLASH, Surroundings
from openfes.molecules.systems.preparation.small.toolkit import heavy_positions, smiles_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import AtomName, Names

RESIDUE_NAME = "LIG"
_SAME_PLACE = 0.002  # nm; a file's coordinates within this RMSD of a residue's are a copy of them
_OWN_PLACE = "the coordinates of that residue in the structure"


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
    return with_room([pose for search in searches for pose in search.poses], structure)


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
    positions = structure.positions.copy()
    for ion, water in (move for pose in poses for move in pose.moves):
        positions[ion] = positions[water]
    rest = replace(structure, positions=positions).without(gone)
    topology, names = rest.topology, rest.names
    assert topology is not None and names is not None
    for pose in poses:
        residue = topology.addResidue(pose.names[0].residue, topology.addChain())
        atoms = [
            topology.addAtom(name.atom, app.Element.getByAtomicNumber(one.GetAtomicNum()), residue)
            for name, one in zip(pose.names, pose.molecule.GetAtoms(), strict=True)
        ]
        for bond in pose.molecule.GetBonds():
            topology.addBond(atoms[bond.GetBeginAtomIdx()], atoms[bond.GetEndAtomIdx()])
        names += pose.names
    positions = np.vstack([rest.positions, *(pose.positions for pose in poses)])
    return replace(structure, positions=positions, topology=topology, names=names)


def _named(molecule: Any, known: Mapping[int, str], residue: AtomName) -> Names:
    """Return the `known` names of some atoms, and the element and the index of the others."""
    names = []
    for atom in molecule.GetAtoms():
        name = f"{atom.GetSymbol()}{atom.GetIdx()}"
        names.append(known.get(atom.GetIdx(), name + "X" * (name in known.values())))
    return [residue._replace(atom=name) for name in names]


def _is_pose(given: SmallMolecule, sites: Sequence[Site], around: Surroundings) -> bool:
    """Return whether a file's coordinates are a pose in the structure, and not in another frame."""
    if not (given.has_pose and sites):
        return given.has_pose
    own = heavy_positions(given.molecule)
    return around.admits(own) or any(site.gap(own) < CLASH for site in sites)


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
    """Yield a file's pose in place of the nearest of the residues that it overlaps, if any."""
    if not (near := [one for one in sites if one.gap(heavy_positions(one.given.molecule)) < CLASH]):
        return
    own = heavy_positions((given := near[0].given).molecule)
    site = min(near, key=lambda one: one.nearest(own)[1])
    order, rmsd = site.nearest(own)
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
            f"file, or beside it to keep both. {removal(site.label)}"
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
