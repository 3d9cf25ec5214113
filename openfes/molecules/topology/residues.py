"""The names of amino acids, their mirror images, their states and ions, and a residue's atoms."""

from functools import cache
from pathlib import Path

from openmm import app

from openfes.core.arrays import Floats
from openfes.molecules.state import in_nanometres
from openfes.molecules.topology.names import STANDARD_RESIDUES

_CODES = "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL"
_D_CODES = "DAL DAR DSG DAS DCY DGN DGL GLY DHI DIL DLE DLY MED DPN DPR DSN DTH DTR DTY DVA"

BACKBONE_LINKS = ({"C", "N"}, {"O3'", "P"})  # the atoms that join the residues of a chain
AMINO_ACIDS = dict(zip("ARNDCQEGHILKMFPSTWYV", _CODES.split(), strict=True))  # by their letters
# The PDB's code for the mirror image of each amino acid. Glycine is its own.
D_CODES = dict(zip(_CODES.split(), _D_CODES.split(), strict=True))
# The amino acid behind the name of each D residue, in the PDB and in CHARMM.
D_RESIDUES = {
    name: code for code, d_code in D_CODES.items() if code != "GLY" for name in (d_code, f"D{code}")
}
# The names that Amber, CHARMM and GROMACS have for a state. Each gives its amino acid, and the
# hydrogens on each atom of the group that titrates.
STATES: dict[str, tuple[str, tuple[int, ...]]] = {
    name: state
    for names, state in {
        ("ASH", "ASPP", "ASPH"): ("ASP", (1, 0)),
        ("GLH", "GLUP", "GLUH"): ("GLU", (1, 0)),
        ("HID", "HSD", "HISD"): ("HIS", (1, 0)),
        ("HIE", "HSE", "HISE"): ("HIS", (0, 1)),
        ("HIP", "HSP", "HISH"): ("HIS", (1, 1)),
        ("LYN", "LSN", "LYSN"): ("LYS", (2,)),
        ("CYM",): ("CYS", (0,)),
    }.items()
    for name in names
}
# The PDB's code for each charge of the metals that have several.
_IONS = {
    "Ag": {1: "AG"},
    "Au": {1: "AU", 3: "AU3"},
    "Ce": {3: "CE"},
    "Co": {2: "CO", 3: "3CO"},
    "Cr": {3: "CR"},
    "Cu": {1: "CU1", 2: "CU", 3: "CU3"},
    "Eu": {2: "EU", 3: "EU3"},
    "Fe": {2: "FE2", 3: "FE"},
    "Mn": {2: "MN", 3: "MN3"},
    "Ni": {2: "NI", 3: "3NI"},
    "Pt": {2: "PT", 4: "PT4"},
    "Sm": {3: "SM"},
    "Tl": {1: "TL"},
    "V": {3: "V"},
    "Y": {2: "Y1", 3: "YT3"},
    "Yb": {2: "YB2", 3: "YB"},
}
ION_CHARGES = {code: charge for codes in _IONS.values() for charge, code in codes.items()}


def ion_code(symbol: str, charge: int) -> str:
    """Return the PDB's code for a metal's ion. For a rarer charge it is the symbol, as in Amber."""
    return _IONS.get(symbol, {}).get(charge, symbol)


@cache
def template(name: str) -> dict[str, Floats]:
    """Return the heavy atoms of a standard residue in nm, as PDBFixer's template has them."""
    import pdbfixer

    file = app.PDBFile(str(Path(pdbfixer.__file__).with_name("templates") / f"{name}.pdb"))
    names = (atom.name for atom in file.topology.atoms())
    return dict(zip(names, in_nanometres(file.positions), strict=True))


def indices(residue: app.Residue) -> dict[str, int]:
    """Return the index of each atom of a residue, by its name."""
    return {atom.name: atom.index for atom in residue.atoms()}


def is_amino_acid(residue: app.Residue) -> bool:
    """Return whether a residue has the backbone of an amino acid, whatever it is called."""
    return indices(residue).keys() >= {"N", "CA", "C"}


def is_ion(residue: app.Residue) -> bool:
    """Return whether a residue is a single atom, and not all that is seen of a larger residue."""
    return len(residue) == 1 and residue.name not in (*STANDARD_RESIDUES, "DOD")


def is_hydrogen(atom: app.Atom) -> bool:
    """Return whether an atom is hydrogen or deuterium."""
    return atom.element is not None and atom.element.atomic_number == 1


def is_heavy(atom: app.Atom) -> bool:
    """Return whether an atom is neither a hydrogen nor a virtual site."""
    return atom.element is not None and atom.element.atomic_number > 1


def bonded_atoms(topology: app.Topology) -> list[list[app.Atom]]:
    """Return the atoms that are bonded to each atom."""
    bonded: list[list[app.Atom]] = [[] for _ in range(topology.getNumAtoms())]
    for first, second in dict.fromkeys((bond[0], bond[1]) for bond in topology.bonds()):
        bonded[first.index].append(second)
        bonded[second.index].append(first)
    return bonded


def own_hydrogens(topology: app.Topology) -> dict[int, int]:
    """Return the number of hydrogens on each heavy atom, in the residues that have any."""
    bonded = bonded_atoms(topology)
    return {
        atom.index: sum(map(is_hydrogen, bonded[atom.index]))
        for residue in topology.residues()
        if any(map(is_hydrogen, residue.atoms()))
        for atom in filter(is_heavy, residue.atoms())
    }
