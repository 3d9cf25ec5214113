"""The bonds of a PDB or mmCIF structure that OpenMM's readers miss, or get wrong.

Those readers know the standard residues by name, and join them in the order of the file. So they
miss the bonds of D residues and those that close a ring.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import gemmi
import numpy as np
from openmm import app, unit
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import STANDARD_RESIDUES, Names, name_of
from openfes.molecules.topology.residues import (
    D_RESIDUES,
    STATES,
    bonded_atoms,
    indices,
    is_amino_acid,
    is_heavy,
    is_hydrogen,
    template,
)

Pair = tuple[app.Atom, app.Atom]

LONGEST_LINK = 0.3  # nm; a listed bond that is longer belongs to another alternate or another cell
_SLACK = 0.035  # nm; two atoms are bonded within their covalent radii and so much more
_SURE_DISULFIDE = 0.23  # nm; the sulfurs around a metal are farther apart
_COORDINATION = {"N": 0.26, "O": 0.26, "S": 0.29}  # nm; an atom so near to a metal binds it
_PARENTS = {name: parent for name, (parent, _) in STATES.items()} | D_RESIDUES
# The names that CHARMM, GROMACS and old entries have for some heavy atoms.
_OTHER_NAMES = {"OT1": "O", "OC1": "O", "OT2": "OXT", "OC2": "OXT", "CD": "CD1", "C5M": "C7"}
# The carbonyl carbons besides that of the backbone, by their residues.
_CARBONYLS = {"ASP": "CG", "ASN": "CG", "GLU": "CD", "GLN": "CD", "ACE": "C"}


def with_all_bonds(structure: Structure, links: Iterable[tuple[int, int]] = ()) -> Structure:
    """Return a structure whose residues have their standard names and all their bonds.

    Args:
        structure: The contents of a file, whose topology is changed. Its `names` stay.
        links: Further pairs of atoms that the file lists as bonded.
    """
    topology, names, positions = structure.topology, structure.names, structure.positions
    assert topology is not None and names is not None
    if _rename(topology, names):
        topology.createStandardBonds()
    atoms, known = list(topology.atoms()), bonded_atoms(topology)
    listed = [(atoms[a], atoms[b]) for a, b in links]
    _add(topology, [*_inner_bonds(topology, known, positions), *listed])
    _add(topology, _disulfides(topology, names, positions))
    if wrong := list(_false_bonds(topology, positions)):
        model = app.Modeller(topology, positions * unit.nanometer)
        model.delete(wrong)
        topology = model.topology
    _add(topology, _acyl_bonds(topology, positions))
    return replace(structure, topology=topology)


def metal_contacts(topology: app.Topology, positions: Floats) -> dict[app.Atom, app.Atom]:
    """Return the metal that each nitrogen, oxygen or sulfur binds. Alkali ions do not count."""
    heavy = [atom for atom in topology.atoms() if is_heavy(atom)]
    symbols = {atom.element.symbol for atom in heavy} - {"Li", "Na", "K", "Rb", "Cs"}
    symbols = {symbol for symbol in symbols if gemmi.Element(symbol).is_metal}
    if not (metals := [atom for atom in heavy if atom.element.symbol in symbols]):
        return {}
    donors = [atom for atom in heavy if atom.element.symbol in _COORDINATION]
    tree = KDTree(positions[[atom.index for atom in metals]])
    gaps, nearest = tree.query(positions[[atom.index for atom in donors]])
    return {
        atom: metals[metal]
        for atom, gap, metal in zip(donors, gaps, nearest, strict=True)
        if gap < _COORDINATION[atom.element.symbol]
    }


def length(pair: Iterable[app.Atom], positions: Floats) -> float:
    """Return the distance between two atoms in nm."""
    first, second = pair
    return float(np.linalg.norm(positions[first.index] - positions[second.index]))


def _add(topology: app.Topology, pairs: Iterable[Pair]) -> None:
    if wanted := {frozenset(pair): pair for pair in pairs}:
        present = set(map(frozenset, topology.bonds()))
        for pair in (pair for key, pair in wanted.items() if key not in present):
            topology.addBond(*pair)


def _is_bond(first: app.Atom, second: app.Atom, positions: Floats) -> bool:
    radii = sum(gemmi.Element(atom.element.symbol).covalent_r for atom in (first, second)) / 10
    return length((first, second), positions) < radii + _SLACK


def _rename(topology: app.Topology, names: Names) -> bool:
    """Give its standard name to each residue that has another, and return whether any had.

    A residue with a heavy atom that the standard one lacks is left alone. In an entry of the PDB,
    for example, HSE is homoserine.
    """
    renamed = False
    for chain in topology.chains():
        sugars = {atom.name for atom in chain.atoms()} & {"C2'", "O2'"}
        for residue in chain.residues():
            parent = _PARENTS.get(name_of(residue, names).residue)
            if residue.name in ("A", "C", "G", "T") and sugars == {"C2'"}:
                parent = f"D{residue.name}"  # CHARMM and old entries name DNA as they name RNA
            if parent is None or parent == residue.name:
                continue
            known = {*template(parent), "OXT", "OP3"}
            heavy = list(filter(is_heavy, residue.atoms()))
            own = [a.name if a.name in known else _OTHER_NAMES.get(a.name) for a in heavy]
            if known.issuperset(own):
                residue.name, renamed = parent, True
                for atom, name in zip(heavy, own, strict=True):
                    atom.name = name
    return renamed


def _inner_bonds(
    topology: app.Topology, bonded: list[list[app.Atom]], positions: Floats
) -> Iterator[Pair]:
    """Yield the bonds of an amino acid that has none, and of each hydrogen with an odd name."""
    for residue in topology.residues():
        loose = [atom for atom in residue.atoms() if atom.element and not bonded[atom.index]]
        if not loose or not (residue.name in STANDARD_RESIDUES or is_amino_acid(residue)):
            continue
        heavy = list(filter(is_heavy, residue.atoms()))
        pairs = [] if residue.name in STANDARD_RESIDUES else list(combinations(heavy, 2))
        for atom in filter(is_hydrogen, loose if heavy else ()):
            pairs.append((min(heavy, key=lambda other: length((atom, other), positions)), atom))
        yield from (pair for pair in pairs if _is_bond(*pair, positions))


def _disulfides(topology: app.Topology, names: Names, positions: Floats) -> Iterator[Pair]:
    """Yield the pairs of near cysteines whose sulfurs are free, the nearest pair first."""
    bonded = bonded_atoms(topology)
    free = [
        atom
        for atom in topology.atoms()
        if (atom.residue.name, atom.name, len(bonded[atom.index])) == ("CYS", "SG", 1)
        and names[atom.index].residue != "CYM"
    ]
    near = KDTree(positions[[atom.index for atom in free]]).query_pairs(LONGEST_LINK)
    taken = set[app.Atom]()
    for pair in sorted(((free[a], free[b]) for a, b in near), key=lambda p: length(p, positions)):
        if taken.isdisjoint(pair):
            taken.update(pair)
            yield pair


def _false_bonds(topology: app.Topology, positions: Floats) -> Iterator[Pair]:
    """Yield each disulfide between the ligands of a metal, and each bond past a chain's end."""
    links = [bond for bond in topology.bonds() if bond[0].residue is not bond[1].residue]
    wide = [bond for bond in links if length(bond, positions) > _SURE_DISULFIDE]
    bound = metal_contacts(topology, positions) if wide else {}
    for bond in wide:
        ends = {atom.name: atom for atom in bond}
        if ends.keys() == {"SG"} and all(atom in bound for atom in bond):
            yield bond
        if ends.keys() == {"C", "N"} and "OXT" in indices(ends["C"].residue):
            yield bond


def _acyl_bonds(topology: app.Topology, positions: Floats) -> Iterator[Pair]:
    """Yield the amides and esters that join residues out of their order, as in a ring."""
    bonded = bonded_atoms(topology)
    open_ends = [atom for atom in topology.atoms() if len(bonded[atom.index]) < _valence(atom)]
    if not open_ends:
        return
    partners = [
        atom
        for atom in topology.atoms()
        if atom.element and atom.element.symbol in _COORDINATION and atom.residue.name != "HOH"
    ]
    tree = KDTree(positions[[atom.index for atom in partners]])
    for atom in open_ends:
        for other in (partners[n] for n in tree.query_ball_point(positions[atom.index], 0.25)):
            if other.residue is not atom.residue and _is_bond(atom, other, positions):
                yield atom, other


def _valence(atom: app.Atom) -> int:
    """Return the number of bonds of a carbonyl carbon or a nucleotide's phosphorus, or else 0."""
    residue = atom.residue
    if atom.name == _CARBONYLS.get(residue.name) or (atom.name == "C" and is_amino_acid(residue)):
        return 3
    return 4 if atom.name == "P" and "O5'" in indices(residue) else 0
