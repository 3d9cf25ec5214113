"""Reading a SMILES string as users paste it: with a name, with spaces around it, or as CXSMILES."""

import re
from typing import Any

from openfes.core.errors import InputError, shortened
from openfes.molecules.libraries import library
from openfes.molecules.systems.preparation.small.molecule import SmallMolecule, check_size, checked
from openfes.molecules.systems.preparation.small.toolkit import complaints

_BLANKS = " \t\r\n\N{NO-BREAK SPACE}"
_PARTS = re.compile(rf"([^{_BLANKS}]*)([ \t]+\|.*\|)?(.*)", re.DOTALL)
_HEAVY_ATOM = re.compile(r"\[[^]]*\]|[BCNOPSFIbcnops]")


def parts_of(text: str) -> tuple[str, str]:
    """Return the SMILES string in a text, with any CXSMILES block, and the name after it."""
    parts = _PARTS.fullmatch(text.strip(_BLANKS))
    assert parts
    return parts[1] + (parts[2] or ""), parts[3]


def from_smiles(text: str) -> SmallMolecule:
    """Read a SMILES string. Its atoms keep their order, and so do any hydrogens that it lists."""
    smiles, name = parts_of(text)
    if odd := re.search(r"[^\t -~]", smiles) or re.search(r"[\r\n]", name):
        raise InputError(
            f"{shortened(ascii(text))} has the character {odd[0]!a}, which is not SMILES. Write it "
            "on one line. In a config, put it in single quotes, since double quotes give a "
            "backslash another meaning."
        )
    label = shortened(smiles)
    check_size(len(_HEAVY_ATOM.findall(smiles.partition("|")[0])), label)
    joined = smiles + "".join(name.split())
    with complaints() as reason:
        molecule = _parsed(smiles)
        is_split = name and "|" not in smiles and joined.isascii() and _parsed(joined) is not None
    if is_split:
        raise InputError(
            f"'{shortened(text)}' may be one SMILES string with a space in it, or a shorter one "
            "with a name. Remove the space, or the name."
        )
    if molecule is None:
        raise InputError(f"'{label}' is not a SMILES string. RDKit says: {reason()}.")
    return checked(molecule, label)


def _parsed(smiles: str) -> Any:
    chem = library("rdkit.Chem")
    options = chem.SmilesParserParams()
    options.removeHs = options.sanitize = options.parseName = False
    return chem.MolFromSmiles(smiles, options)
