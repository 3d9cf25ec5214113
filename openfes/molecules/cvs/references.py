"""Reading the reference structure of a CV, such as that of an RMSD."""

from collections import defaultdict
from pathlib import Path

from openmm import app

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.systems.readers.structures import read_structure
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import AtomName, Names

STARTING_STRUCTURE = "start"  # this word may stand in place of a file

_Pairs = list[tuple[app.Residue, app.Residue]]  # each of the system, and of a reference


def reference_positions(name: str, base: Path, molecules: Molecules) -> dict[int, Floats]:
    """Return the positions in nm that a file gives, by the index of each atom in the system.

    A PDB or mmCIF file may lack atoms, and is matched by its residues and its atoms' names. Any
    other file must list all atoms in the system's order. `name` is relative to `base`.
    """
    if name == STARTING_STRUCTURE:
        return dict(enumerate(molecules.positions))
    path = base / Path(name).expanduser()
    structure = read_structure(path, key="")
    if structure.topology is None:
        if len(structure.positions) != len(molecules.atoms):
            raise InputError(f"{path.name} does not have the system's atoms. Give a PDB file.")
        return dict(enumerate(structure.positions))
    pairs = _by_number(structure.topology, structure.names or [], molecules) or _by_order(
        structure.topology, path, molecules
    )
    positions = dict[int, Floats]()
    for own, other in pairs:
        rows = {atom.name: atom.index for atom in other.atoms()}
        shared = (atom for atom in own.atoms() if atom.name in rows)
        positions |= {atom.index: structure.positions[rows[atom.name]] for atom in shared}
    return positions


def _by_number(topology: app.Topology, names: Names, molecules: Molecules) -> _Pairs:
    """Pair each residue of a reference with the system's of the same name and number.

    The chain decides between several. The result is empty unless every residue but water finds one.
    """
    candidates = defaultdict(list)
    for residue, name in _named_residues(molecules.topology, molecules.file_names.atoms):
        candidates[residue.name, name.number, name.code].append((residue, name.chain))
    pairs = []
    for residue, name in _named_residues(topology, names):
        found = candidates[residue.name, name.number, name.code]
        matches = [own for own, chain in found if len(found) == 1 or chain == name.chain]
        if len(matches) == 1:
            pairs.append((matches[0], residue))
        elif residue.name != "HOH":
            return []
    return pairs if len({own for own, _ in pairs}) == len(pairs) else []


def _by_order(topology: app.Topology, path: Path, molecules: Molecules) -> _Pairs:
    """Pair the residues of a reference with those of the system in their order."""
    pairs = list(zip(molecules.topology.residues(), topology.residues(), strict=False))
    if pairs[0][0].name != pairs[0][1].name:
        raise InputError(
            f"the reference {path.name} does not match: it has other residue numbers than the "
            f"system, and begins with {pairs[0][1].name} in place of {pairs[0][0].name}. Number "
            "its residues as the system's are."
        )
    return [(own, other) for own, other in pairs if own.name == other.name]


def _named_residues(topology: app.Topology, names: Names) -> list[tuple[app.Residue, AtomName]]:
    return [(one, names[next(one.atoms()).index]) for one in topology.residues() if len(one)]
