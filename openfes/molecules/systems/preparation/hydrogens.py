"""Adding hydrogens with OpenMM's Modeller: as many to each atom as its bonds and its state ask."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.preparation.comparison import Origins
from openfes.molecules.systems.preparation.completion import as_vectors, place, platform_for
from openfes.molecules.systems.preparation.protonation import Protonation
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.water import seeded_placement
from openfes.molecules.topology.names import carried_over
from openfes.molecules.topology.residues import bonded_atoms, is_heavy, is_hydrogen

_VALENCES = {"C": 4, "N": 3, "O": 2, "S": 2}
# Some modified residues have the hydrogens of their parents, as far as their bonds leave room.
_PARENTS = {"SEP": "SER", "TPO": "THR", "PTR": "TYR", "HYP": "PRO"}
# The hydrogens that OpenMM does not list. Only a state can ask for those of the acids.
_HYDROXYPROLINE = {"OD1": ["HD1"]}
_ACIDIC = {"OXT": "HXT", "O": "HO", "OD1": "HD1", "OE1": "HE1"}
_ACIDIC |= {f"O{n}P": f"H{n}P" for n in (1, 2, 3)}


@cache
def hydrogen_names() -> dict[str, dict[str, list[str]]]:
    """Return the hydrogens that each heavy atom can have, by the names of residue and atom."""
    names: dict[str, dict[str, list[str]]] = {}
    for residue in ElementTree.parse(
        Path(app.__file__).with_name("data") / "hydrogens.xml"
    ).getroot():
        own = names[residue.attrib["name"]] = defaultdict(list)
        for one in residue.iter("H"):
            if (one.get("parent"), one.get("terminal")) != ("C", "C"):  # an aldehyde is no cap
                own[one.attrib["parent"]].append(one.attrib["name"])
    names |= {name: names[parent] for name, parent in _PARENTS.items()}
    names["HYP"] = names["HYP"] | _HYDROXYPROLINE
    return {name: dict(own) for name, own in names.items()}


def with_hydrogens(
    heavy: Structure, origins: Origins, states: Sequence[str], settings: SystemSettings
) -> Structure:
    """Return a structure with its hydrogens, whose `changes` tell its unusual states.

    PDBFixer's own method is not used, since it would download the definitions of unknown residues.

    Args:
        heavy: The structure, whose residues lack hydrogens if they are in `hydrogen_names`.
        origins: The structure as the user gave it. Its hydrogens keep their places.
        states: What the input calls each residue, such as HIP.
        settings: The `system` section.
    """
    given = origins.given
    assert heavy.topology is not None and heavy.names is not None and given.topology is not None
    found = origins.atoms(heavy.topology, heavy.positions)
    protonation = Protonation(heavy, given, found, states, settings)
    counts = protonation.counts
    bonded = bonded_atoms(heavy.topology)
    variants = [_wanted(residue, counts, bonded) for residue in heavy.topology.residues()]
    model = app.Modeller(heavy.topology, as_vectors(heavy.positions))
    with seeded_placement():
        model.addHydrogens(variants=variants, platform=platform_for(heavy.topology))
    topology, positions = model.topology, in_nanometres(model.positions)
    bonded, given_bonded = bonded_atoms(topology), bonded_atoms(given.topology)
    parents = (filter(is_heavy, one.atoms()) for one in (heavy.topology, topology))
    for before, atom in zip(*parents, strict=True):
        own = [other.index for other in bonded[atom.index] if is_hydrogen(other)]
        beside = given_bonded[found[before.index].index] if before.index in found else []
        if own and len(own) == len(known := [one.index for one in beside if is_hydrogen(one)]):
            positions[own] = given.positions[known]
        elif own and atom.element.symbol == "O":
            _turn_acid(atom, own[0], bonded, positions)
    names = carried_over(heavy.names, heavy.topology, topology)
    return Structure(positions, None, topology, names, tuple(protonation.changes(topology)))


def _wanted(
    residue: app.Residue, counts: Mapping[int, int], bonded: list[list[app.Atom]]
) -> list[tuple[str, str]] | None:
    """Return the name and the parent of each hydrogen of a residue, or None to leave it to OpenMM.

    OpenMM leaves a residue that it does not know as it is, and chooses a histidine's tautomer.
    """
    if (names := hydrogen_names().get(residue.name)) is None:
        return None
    numbers = {}
    for atom in filter(is_heavy, residue.atoms()):
        room = _VALENCES.get(atom.element.symbol, 0) - len(bonded[atom.index])
        usual = min(max(room, 0), len(names.get(atom.name, ())))
        numbers[atom.name] = counts.get(atom.index, usual)
    ring = [atom for atom in residue.atoms() if residue.name == "HIS" and atom.name == "NE2"]
    if ring and ring[0].index not in counts and numbers.get("ND1") == numbers["NE2"] == 1:
        # OpenMM takes the ends of a chain from the order of its residues, and for charged.
        is_first = residue is next(residue.chain.residues())
        if numbers.get("N") == (3 if is_first else 1) and not numbers["O"] + numbers.get("OXT", 0):
            return None
        numbers["NE2"] = 0
    return [
        (name, parent)
        for parent, count in numbers.items()
        if count
        for name in (names.get(parent) or [_ACIDIC[parent]])[:count]
    ]


def _turn_acid(
    oxygen: app.Atom, hydrogen: int, bonded: list[list[app.Atom]], positions: Floats
) -> None:
    """If a hydroxyl group is that of a carboxylic acid, give it its stable shape, which is syn."""
    for carbon in (atom for atom in bonded[oxygen.index] if atom.element is app.element.carbon):
        for other in bonded[carbon.index]:
            if other.element is app.element.oxygen and len(bonded[other.index]) == 1:
                a, b, c = positions[[other.index, carbon.index, oxygen.index]]
                positions[hydrogen] = place(a, b, c, 0.096, 110, 0)
