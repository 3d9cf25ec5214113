"""Deciding whether the word after `openfes init` is a file, a SMILES string or a sequence."""

import os
import re
from contextlib import suppress
from pathlib import Path

from openfes.app.commands.first_config import for_molecule, for_sequence, for_structure, line
from openfes.core.errors import InputError, shortened, suggest
from openfes.core.files import open_text, suffix_of
from openfes.molecules.libraries import library
from openfes.molecules.systems.bundled import config_names
from openfes.molecules.systems.preparation import small
from openfes.molecules.systems.preparation.sequences import read_sequence
from openfes.molecules.systems.preparation.small.smiles import parts_of
from openfes.molecules.systems.preparation.small.toolkit import smiles_of
from openfes.molecules.systems.readers.structures import read_structure

_BARE_ATOM = r"Br|Cl|[BCNOPSFIbcnops]"
# A word of nothing but the symbols of SMILES, or one with a symbol that only SMILES has.
_SMILES = re.compile(rf"(?:{_BARE_ATOM}|[-\d$:/\\.()%*~])+(?:\s|$)|(?!>|cyclo)\S*[=#@\[]")
_FILE_NAME = re.compile(rf"[^\[\]|]*\.(?!(?:{_BARE_ATOM}|\d)+$)[A-Za-z]\w*")
_NAME = re.compile(r"[A-Z][a-z]{3,}")  # such as Aspirin, whose small letters are no D residues
_SEQUENCE_SUFFIXES = (".fasta", ".fa", ".faa", ".fas", ".seq")
_MAX_SEQUENCE_FILE = 2**20  # characters


def config_for(given: str, directory: Path) -> tuple[str, str]:
    """Return a config that will lie in `directory`, and a sentence on how `given` was read."""
    if os.path.isfile(given):  # noqa: PTH113 (pathlib raises for a long SMILES string)
        return _from_file(Path(given), directory)
    if _FILE_NAME.fullmatch(given):
        raise InputError(f"there is no file {shortened(given)}. Check the path.")
    return _from_word(given.strip(" \t\r\n"))


def _from_word(word: str) -> tuple[str, str]:
    """Read a SMILES string or a sequence.

    A word that could be either, such as CCCC, is SMILES unless it is no molecule with a torsion.
    """
    label = shortened(word.partition("\n")[0])
    if _SMILES.match(word):
        library("rdkit.Chem")  # the lack of RDKit must not turn a SMILES string into a sequence
        try:
            return _from_smiles(word)
        except InputError:
            with suppress(InputError):
                if word.isupper() or not word.isalpha():  # CCnC is a slip, and has no D residue
                    return _from_sequence(word, label)
            raise
    if _NAME.fullmatch(word):
        raise InputError(f"'{label}' looks like a name. Give the molecule's SMILES string.")
    try:
        return _from_sequence(word, label)
    except InputError as error:
        offer = suggest(word, config_names()) if word.islower() else ""
        if offer.startswith("Did you mean"):
            raise InputError(f"there is no bundled config '{label}'. {offer}") from None
        listed = f" The bundled configs are {', '.join(config_names())}." * bool(offer)
        raise InputError(
            f"'{label}' is no file, bundled config, SMILES string or sequence: {error}{listed}"
        ) from None


def _from_file(path: Path, directory: Path) -> tuple[str, str]:
    named = line("structure", os.path.relpath(path.resolve(), directory.resolve()))
    if small.is_molecule_file(path):
        given = small.from_file(path)
        reading = f"Read {path.name} as the small molecule {smiles_of(given.molecule)}."
        return for_molecule(given, named), " ".join([reading, *given.changes])
    with open_text(path) as file:
        text = file.read(_MAX_SEQUENCE_FILE).strip()
    try:
        if text.startswith(">") or suffix_of(path) in _SEQUENCE_SUFFIXES:
            return _from_sequence(text if text.startswith(">") else f">\n{text}", path.name)
        if suffix_of(path) == ".txt" and "\n" not in text:
            return _from_word(text)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    config = for_structure(read_structure(path, key=""), named, path.name)
    return config, f"Read {path.name} as the structure of a peptide or a protein."


def _from_smiles(text: str) -> tuple[str, str]:
    given, (smiles, name) = small.from_smiles(text), parts_of(text)
    formula = library("rdkit.Chem.rdMolDescriptors").CalcMolFormula(given.molecule)
    reading = f"Read {given.label} as a SMILES string, {formula}"
    if name:
        reading += f", and left out the name {shortened(name.strip())}"
    with suppress(InputError):
        if smiles.isalpha() and smiles.isupper():
            reading += f"; for the peptide write {shortened(read_sequence(smiles))}"
    return for_molecule(given, line("smiles", smiles)), " ".join([f"{reading}.", *given.changes])


def _from_sequence(text: str, label: str) -> tuple[str, str]:
    peptide = read_sequence(text)
    return for_sequence(peptide), f"Read {label} as the peptide {peptide}."
