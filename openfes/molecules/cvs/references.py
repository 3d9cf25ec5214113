"""Reading the reference structure of a CV, such as that of an RMSD."""

from pathlib import Path

from openmm import app

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.systems.molecules import Molecules
from openfes.molecules.systems.structures import read_structure

STARTING_STRUCTURE = "start"  # this word may stand in place of a file


def reference_positions(name: str, base: Path, molecules: Molecules) -> dict[int, Floats]:
    """Return the positions in nm that a file gives, by the index of each atom in the system.

    A PDB or mmCIF file is matched to the system by residue and atom name, and may lack atoms. Any
    other file must list all atoms in the system's order. `name` is relative to `base`.
    """
    if name == STARTING_STRUCTURE:
        return dict(enumerate(molecules.positions))
    path = base / Path(name).expanduser()
    structure = read_structure(path)
    if structure.topology is None:
        if len(structure.positions) != len(molecules.atoms):
            raise InputError(f"{path.name} does not have the system's atoms. Give a PDB file.")
        return dict(enumerate(structure.positions))
    rows = {_identity(atom): atom.index for atom in structure.topology.atoms()}
    shared = (atom for atom in molecules.atoms if _identity(atom) in rows)
    return {atom.index: structure.positions[rows[_identity(atom)]] for atom in shared}


def _identity(atom: app.Atom) -> tuple[int, str, str]:
    """Return what identifies an atom across files: its residue's index and name, and its name."""
    return atom.residue.index, atom.residue.name, atom.name
