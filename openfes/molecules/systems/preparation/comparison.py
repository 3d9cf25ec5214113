"""Comparing what was built with what was given: atoms, bonds, hydrogens, hands and charges.

An atom that the user gave never moves, so it is found again by its position. The comparison thus
owes nothing to the steps that it checks. Each difference is told as a change, or is refused.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import openmm
from openmm import app, unit
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.libraries import library
from openfes.molecules.systems.bonding import LONGEST_LINK, length
from openfes.molecules.systems.preparation.small import stereo
from openfes.molecules.systems.preparation.small.toolkit import positions_of, smiles_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.chirality import Centre, hands
from openfes.molecules.topology.names import STANDARD_RESIDUES, Names, name_of
from openfes.molecules.topology.residues import (
    BACKBONE_LINKS,
    D_RESIDUES,
    indices,
    is_heavy,
    is_ion,
    own_hydrogens,
)

_SAME_PLACE = 5e-5  # nm
_SAME_CHARGE = 0.05  # e
_OWN_TOPOLOGY = "Prepare the system with another program, and give its file as system.topology."


class Origins:
    """Finds the heavy atoms of a `given` structure in the models that are made from it."""

    def __init__(self, given: Structure) -> None:
        assert given.topology is not None and given.names is not None
        self.given, self._names = given, given.names
        self._heavy = list(filter(is_heavy, given.topology.atoms()))
        self._tree = KDTree(given.positions[[atom.index for atom in self._heavy]])

    def atoms(self, topology: app.Topology, positions: Floats) -> dict[int, app.Atom]:
        """Return the given atom for each heavy atom of a model that has one, by its index."""
        heavy = list(filter(is_heavy, topology.atoms()))
        places = positions[[atom.index for atom in heavy]]
        near = self._tree.query_ball_point(places, _SAME_PLACE)
        # Where two given atoms lie in one place, the names tell which of them was kept.
        return {
            atom.index: max((self._heavy[row] for row in rows), key=lambda a: a.name == atom.name)
            for atom, rows in zip(heavy, near, strict=True)
            if rows
        }

    def residues(self, topology: app.Topology, positions: Floats) -> dict[app.Residue, app.Residue]:
        """Return the given residue for each residue of a model that has one."""
        origins = self.atoms(topology, positions)
        kept = (atom for atom in topology.atoms() if atom.index in origins)
        return {atom.residue: origins[atom.index].residue for atom in kept}

    def residue_names(self, model: Structure) -> list[str]:
        """Return what the input calls each residue of a model. A new one has its own name."""
        assert model.topology is not None
        origins = self.residues(model.topology, model.positions)
        return [
            name_of(origins[one], self._names).residue if one in origins else one.name
            for one in model.topology.residues()
        ]

    def wanted_hands(
        self, topology: app.Topology, positions: Floats
    ) -> dict[app.Residue, dict[Centre, int]]:
        """Return the hands that a model's residues should have, but for those of a new loop.

        A centre that was given keeps its hand. A new one follows its residue's name, or the hand
        of its α carbon.
        """
        wanted = {}
        for residue, origin in self.residues(topology, positions).items():
            if centres := hands(residue, positions):
                given = hands(origin, self.given.positions)
                named = named_hand(origin, self._names)
                first = given.get(next(iter(centres)), named)
                wanted[residue] = {centre: given.get(centre, first) for centre in centres}
        return wanted


def named_hand(residue: app.Residue, names: Names) -> int:
    """Return −1 for a residue that its file calls a D residue, and else 1."""
    return -1 if name_of(residue, names).residue in D_RESIDUES else 1


def differences(origins: Origins, built: Structure, told: Collection[app.Residue]) -> list[str]:
    """Return sentences on how a structure differs from the given one, or refuse it.

    Args:
        origins: The given structure.
        built: The finished one.
        told: The given residues whose removal or replacement has been told already.
    """
    given, topology, names = origins.given, built.topology, built.names
    assert given.topology is not None and given.names is not None
    assert topology is not None and names is not None
    _check_hands(origins, built)
    found = origins.atoms(topology, built.positions)
    kept = {origin.index: atom for atom, origin in found.items()}
    old_residues = origins.residues(topology, built.positions)
    added = [
        atom.index
        for atom in filter(is_heavy, topology.atoms())
        if atom.index not in found and atom.residue in old_residues
    ]
    removed = [
        atom.index
        for atom in filter(is_heavy, given.topology.atoms())
        if atom.index not in kept and atom.residue not in told
    ]
    before, after = own_hydrogens(given.topology), own_hydrogens(topology)
    gains = {kept[atom]: after.get(kept[atom], 0) - n for atom, n in before.items() if atom in kept}
    lists = {
        "Added the missing heavy atoms of": _by_residue(added, names),
        "Removed these heavy atoms of": _by_residue(removed, given.names),
        **_lost_bonds(given, topology, kept),
        "Took hydrogens that the file has from": _by_residue(
            (atom for atom, gain in gains.items() if gain < 0), names
        ),
        "Added hydrogens that the file lacks to": _by_residue(
            (atom for atom, gain in gains.items() if gain > 0 and names[atom].atom[0] != "C"),
            names,
            most=12,
        ),
        **_links(built),
    }
    return [f"{opening} {', '.join(entries)}." for opening, entries in lists.items() if entries]


def misnamed_hands(structure: Structure) -> list[str]:
    """Return a warning if any standard residue has a stereocentre that its name does not imply."""
    topology, names = structure.topology, structure.names
    assert topology is not None and names is not None
    labels = [
        name_of(residue, names).chain_label
        for residue in topology.residues()
        if residue.name in STANDARD_RESIDUES
        and -named_hand(residue, names) in hands(residue, structure.positions).values()
    ]
    return [
        f"These residues have another hand than their names say: {', '.join(labels)}. They are "
        "simulated as they are, so check the structure unless you mean that."
    ] * bool(labels)


def check_ligand(given: Any, placed: Any, label: str) -> None:
    """Refuse a molecule of RDKit's whose coordinates show another one than was `given`."""
    chem = library("rdkit.Chem")
    wanted = chem.AddHs(given)  # its atoms are in the order of the placed ones
    graphs = {chem.MolToSmiles(one, isomericSmiles=False) for one in (placed, wanted)}
    if len(graphs) > 1 or stereo.inverted(wanted, positions_of(placed)):
        stereo.assign(built := chem.Mol(placed))
        raise InputError(
            f"{label} came out as {smiles_of(built)}, which is another molecule. Give an SDF file "
            "with 3-D coordinates and all hydrogens."
        )


def check_charges(
    topology: app.Topology, system: openmm.System, wanted: Mapping[int, int], names: Names
) -> None:
    """Refuse a system in which a residue, by its index, has another charge than is `wanted`."""
    residues = list(topology.residues())
    for index, charge in wanted.items():
        atoms = list(indices(residues[index]).values())
        if abs((found := net_charge(system, atoms)) - charge) > _SAME_CHARGE:
            raise InputError(
                f"{names[atoms[0]].chain_label} has a charge of {charge:+d}, but the force field "
                f"gives it {found:+.2f}. {_OWN_TOPOLOGY}",
                "system.forcefield",
            )


def net_charge(system: openmm.System, atoms: Iterable[int]) -> float:
    """Return the sum of the charges of some atoms, in e."""
    forces = [one for one in system.getForces() if isinstance(one, openmm.NonbondedForce)]
    charges = (force.getParticleParameters(atom)[0] for atom in atoms for force in forces)
    return float(sum(charge.value_in_unit(unit.elementary_charge) for charge in charges))


def _check_hands(origins: Origins, built: Structure) -> None:
    assert built.topology is not None and built.names is not None
    wanted = origins.wanted_hands(built.topology, built.positions)
    for residue in built.topology.residues():
        found, named = hands(residue, built.positions), named_hand(residue, built.names)
        if found != wanted.get(residue, dict.fromkeys(found, named)):
            raise InputError(
                f"the missing atoms of {name_of(residue, built.names).chain_label} "
                "came out as a mirror image. Give a structure that has them, or list the residue "
                "under system.drop.",
                "system.structure",
            )


def _lost_bonds(
    given: Structure, built: app.Topology, kept: Mapping[int, int]
) -> dict[str, list[str]]:
    """Return the bonds that are too long or lead to residues that are gone. Refuse any other loss.

    `kept` has the new index of each given heavy atom. A bond to a metal ion does not count.
    """
    assert given.topology is not None and given.names is not None
    bonds, cut, too_long = {frozenset((a.index, b.index)) for a, b in built.bonds()}, [], []
    left = {atom.residue for atom in given.topology.atoms() if atom.index in kept}
    for bond in given.topology.bonds():
        is_real = all(is_heavy(atom) and not is_ion(atom.residue) for atom in bond)
        if not is_real or frozenset(kept.get(atom.index) for atom in bond) in bonds:
            continue
        label, size = _bond_label(bond, given.names), length(bond, given.positions)
        has_both = all(atom.index in kept for atom in bond)
        if has_both and size < LONGEST_LINK:
            raise InputError(f"the bond {label} was lost. {_OWN_TOPOLOGY}", "system.structure")
        if {atom.name for atom in bond} in BACKBONE_LINKS:
            continue  # a gap is a loop's concern
        if has_both:
            too_long.append(f"{label} ({10 * size:.1f} Å)")
        elif sum(atom.residue in left for atom in bond) == 1:
            cut.append(label)
    return {"Cut the bonds": cut, "Left open these bonds of the file, as too long:": too_long}


def _links(built: Structure) -> dict[str, list[str]]:
    """Return the bonds between residues that do not follow from their order."""
    assert built.topology is not None and built.names is not None
    disulfides, others = [], []
    for bond in built.topology.bonds():
        first, second = sorted(bond, key=lambda atom: atom.index)
        step, ends = second.residue.index - first.residue.index, {first.name, second.name}
        if step and ends == {"SG"}:
            disulfides.append(
                "–".join(built.names[one.index].chain_label for one in (first, second))
            )
        elif step and not (step == 1 and ends in BACKBONE_LINKS):
            others.append(_bond_label((first, second), built.names))
    return {"Joined the disulfides": disulfides, "Closed the bonds": others}


def _bond_label(bond: Iterable[app.Atom], names: Names) -> str:
    return "–".join(f"{names[a.index].chain_label}:{names[a.index].atom}" for a in bond)


def _by_residue(atoms: Iterable[int], names: Names, most: int | None = None) -> list[str]:
    """Return entries such as `A/LYS5 (CE NZ)`, for at `most` so many residues."""
    residues = defaultdict(list)
    for atom in sorted(atoms):
        residues[names[atom].chain_label].append(names[atom].atom)
    entries = [f"{label} ({' '.join(own)})" for label, own in residues.items()]
    if most is not None and len(entries) > most:
        return [*entries[:most], f"and {len(entries) - most} more residues"]
    return entries
