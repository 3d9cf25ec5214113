"""Reading the first small molecule of an SDF, MOL, MOL2 or SMILES file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from openfes.core.errors import InputError
from openfes.core.files import open_text, suffix_of
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small import mol2
from openfes.molecules.systems.preparation.small.bond_orders import unlikely_ions, with_bond_orders
from openfes.molecules.systems.preparation.small.molecule import (
    MISREAD,
    SmallMolecule,
    check_size,
    checked,
)
from openfes.molecules.systems.preparation.small.smiles import from_smiles, parts_of
from openfes.molecules.systems.preparation.small.toolkit import complaints, matches, smiles_of

_SMILES_SUFFIXES = (".smi", ".smiles", ".ism", ".cxsmiles")
SUFFIXES = (".sdf", ".sd", ".mol", ".mol2", *_SMILES_SUFFIXES)
_HEAD = 2**20  # characters, which hold any molecule within the limit on its atoms
_MOL2 = re.compile(rf"^[ \t]*{mol2.START}", re.MULTILINE)
# The lines of a MOL file's header, of which there should be three, before the line of its counts.
_HEADER = re.compile(r"((?:.*\n){0,8}?)(?=[ \d]{6}.*V[23]000)")


def is_molecule_file(path: Path) -> bool:
    """Return whether a file holds a small molecule with its bond orders, by its name or content."""
    try:
        return suffix_of(path) in SUFFIXES or bool(
            _MOL2.search(text := _head(path)) or _HEADER.match(text)
        )
    except InputError:
        return False


def from_file(path: Path) -> SmallMolecule:
    """Read the first molecule of a file. Its content decides the format, or else its ending."""
    if not path.is_file():
        raise InputError(f"{path} does not exist; paths are relative to the config file.")
    if not (text := _head(path)).strip():
        raise InputError(f"{path.name} is empty. Give a file with a molecule.")
    if _MOL2.search(text):
        given, count = mol2.from_mol2(text, path.name), _count(path, mol2.START)
    elif _HEADER.match(text) or suffix_of(path) in (".sdf", ".sd", ".mol"):
        given, count = _from_mol(text, path.name), _count(path, "M  END")
    elif suffix_of(path) in _SMILES_SUFFIXES:
        given, count = _from_smiles_file(path)
    else:
        raise InputError(
            f"{path.name} is not an SDF, MOL2 or .smi file, and only those state a molecule's bond "
            "orders. Give one of them, or a SMILES string."
        )
    first = [f"Took the first of the {count} molecules in {path.name}."] * (count > 1)
    return replace(given, changes=(*first, *given.changes))


def _head(path: Path) -> str:
    with open_text(path) as file:
        return file.read(_HEAD)


def _lines(path: Path) -> Iterator[str]:
    with open_text(path) as file:
        yield from map(str.strip, file)


def _count(path: Path, mark: str) -> int:
    return sum(line.startswith(mark) for line in _lines(path))


def _from_smiles_file(path: Path) -> tuple[SmallMolecule, int]:
    """Return the first molecule of a file with one on each line, and the number of them."""
    rows = ((number, line) for number, line in enumerate(_lines(path), 1) if line[:1] not in "#")
    rows = (row for row in rows if not re.match(r"\W*\w*smiles", row[1], re.IGNORECASE))  # a header
    number, line = next(rows, (1, ""))
    smiles = parts_of(line)[0]
    try:
        given = from_smiles(smiles if "|" in smiles else re.split("[,;]", smiles)[0].strip("\"'"))
    except InputError as error:
        raise InputError(f"{path.name}, line {number}: {error}") from None
    return replace(given, label=path.name), 1 + sum(1 for _ in rows)


def _from_mol(text: str, label: str) -> SmallMolecule:
    chem = library("rdkit.Chem")
    if header := _HEADER.match(text):  # a blank line is easily lost or gained in copying
        text = "\n".join(["", "", "", *header[1].split("\n")][-4:]) + text[header.end() :]
    with complaints() as reason:
        molecule = chem.MolFromMolBlock(text, sanitize=False, removeHs=False)
    if molecule is None:
        raise InputError(
            f"{label} cannot be read as an SDF file. RDKit says: {reason()}. Check that the file "
            "is whole, and that its columns are as they were written."
        )
    check_size(molecule.GetNumAtoms(), label)
    if (mended := _mended(molecule)) is None:
        return checked(molecule, label)
    change = (
        f"The bond orders and the charges in {label} give {smiles_of(molecule)}, which is no "
        "sound molecule. Took those that suit its atoms and its hydrogens."
    )
    return checked(mended, label, (change,))


def _mended(molecule: Any) -> Any | None:
    """Return a molecule with sound bond orders, if its own are not and it has all its hydrogens.

    Programs that convert a MOL2 file garble its carboxylates and nitro groups, or lose its charges.
    """
    chem = library("rdkit.Chem")
    molecule.UpdatePropertyCache(strict=False)
    with complaints():
        is_sound = not chem.DetectChemistryProblems(molecule) and not matches(molecule, MISREAD)
    if is_sound or matches(molecule, "[!#8;!h0]"):
        return None
    mended = with_bond_orders(
        molecule, [one.GetBondTypeAsDouble() for one in molecule.GetBonds()], None
    )
    return None if mended is None or unlikely_ions(mended) else mended
