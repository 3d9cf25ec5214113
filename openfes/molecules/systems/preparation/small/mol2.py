"""Reading a MOL2 file with ParmEd, whether its atom types are Tripos's, GAFF's or Amber's."""

import io
import re
from typing import Any

import numpy as np

from openfes.core.errors import InputError, shortened
from openfes.molecules.libraries import library, silenced
from openfes.molecules.systems.preparation.small.bond_orders import unlikely_ions, with_bond_orders
from openfes.molecules.systems.preparation.small.molecule import (
    ATOM_NAME,
    ELEMENTS,
    SmallMolecule,
    check_size,
    checked,
)
from openfes.molecules.systems.preparation.small.toolkit import (
    at_positions,
    matches,
    skeleton,
    smiles_of,
)

START = "@<TRIPOS>MOLECULE"
# The element that a type begins with. In GAFF and Amber, ca and CA are carbons, and na a nitrogen.
_ELEMENT = re.compile(r"(?i:cl|br|si|se)|[A-Z][a-z]|[A-Za-z]")
_NEIGHBOURS = dict.fromkeys(("C.3", "c3", "c5", "c6", "cx", "cy", "CT"), 4) | dict.fromkeys(
    ("C.1", "c1", "cg", "ch", "CY", "CZ"), 1
)  # the least that a carbon of each type has; any other has three
_WEAK_BASE = "[-;!$(*~[+]);!$([O-][C,P,S]=O)]"  # an anion that is no carboxylate or the like
_MEND = "Give the file with all its hydrogens, or give an SDF file or a SMILES string."


def from_mol2(text: str, label: str) -> SmallMolecule:
    """Read the first molecule in the text of a MOL2 file."""
    chem, (atoms, bonds) = library("rdkit.Chem"), _tables(text, label)
    check_size(len(atoms), label)
    index = {atom: number for number, atom in enumerate(atoms)}
    orders = {tuple(sorted((index[one.atom1], index[one.atom2]))): _order(one) for one in bonds}
    bare = skeleton([_atomic_number(atom, label) for atom in atoms], list(orders))
    bare = at_positions(bare, np.array([(atom.xx, atom.xy, atom.xz) for atom in atoms]) / 10)
    for own, atom in zip(bare.GetAtoms(), atoms, strict=True):
        own.SetProp(ATOM_NAME, atom.name)
        if own.GetSymbol() == "C" and _lacks_neighbours(atom):
            raise InputError(f"the carbon {atom.name} in {label} lacks a hydrogen. {_MEND}")
    partial = [atom.charge for atom in atoms]
    stated = round(sum(partial)) if any(partial) else None
    # Some programs make the charges add up to zero whatever the molecule, so zero is not imposed.
    molecule = with_bond_orders(bare, list(orders.values()), stated or None)
    if molecule is None:
        raise InputError(f"no bond orders suit the atoms and the bonds in {label}. {_MEND}")
    charge, changes = chem.GetFormalCharge(molecule), tuple[str, ...]()
    if charge != stated:
        doubtful = unlikely_ions(molecule)
        if stated is not None:
            doubtful += [atom for (atom,) in matches(molecule, _WEAK_BASE) if charge < stated]
            changes = (
                f"The partial charges in {label} add up to {stated}, but its atoms and bonds give "
                f"it a charge of {charge}, which was taken.",
            )
        for number in doubtful:
            raise InputError(
                f"the atom {atoms[number].name} in {label} has an unlikely charge, and may lack a "
                f"hydrogen. The molecule would be {smiles_of(molecule)}, which its partial charges "
                f"do not confirm. {_MEND}"
            )
    return checked(molecule, label, changes)


def _tables(text: str, label: str) -> tuple[list[Any], list[Any]]:
    """Return ParmEd's atoms and bonds, without any lone pairs."""
    formats, record = library("parmed.formats"), text.split(START)[1]
    lines = [START, *map(str.strip, record.splitlines()[1:])]
    lines[1:2] = ["title"]  # ParmEd would skip a blank one
    try:
        with silenced():
            read = formats.Mol2File.parse(io.StringIO("\n".join(lines) + "\n"), structure=True)
    except Exception as error:  # it fails with any type on a malformed line
        raise InputError(
            f"{label} cannot be read as a MOL2 file. ParmEd says: {shortened(error)}. Check that "
            "the file is whole."
        ) from None
    counts = re.search(r"^(\d+)\s+(\d+)", "\n".join(lines[2:]), re.MULTILINE)
    found = (len(read.atoms), len(read.bonds))
    if not all(found) or (counts and found != tuple(map(int, counts.groups()))):
        raise InputError(
            f"{label} has {found[0]} atoms and {found[1]} bonds, which is not what its header "
            "counts. Check that the file is whole."
        )
    read.strip([atom.type.upper() == "LP" for atom in read.atoms])
    return list(read.atoms), list(read.bonds)


def _order(bond: Any) -> float:
    return 1.0 if bond.order == 1.25 else float(bond.order)  # ParmEd's order of an amide bond


def _lacks_neighbours(carbon: Any) -> bool:
    orders = list(map(_order, carbon.bonds))
    return len(orders) < _NEIGHBOURS.get(carbon.type, 3) and sum(orders) < 4 and 3 not in orders


def _atomic_number(atom: Any, label: str) -> int:
    # antechamber gives the type DU to an atom that the force field has no type for.
    found = _ELEMENT.search(atom.name if atom.type == "DU" else atom.type)
    if not found or (symbol := found[0].capitalize()) not in ELEMENTS:
        raise InputError(
            f"the atom {atom.name} in {label} has the type {atom.type}, for which there are no "
            f"parameters. The elements may be {', '.join(ELEMENTS)}."
        )
    return int(library("rdkit.Chem").GetPeriodicTable().GetAtomicNumber(symbol))
