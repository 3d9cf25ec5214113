"""Small molecules: reading them from SMILES and files, and giving them a shape."""

from openfes.molecules.systems.preparation.small.files import SUFFIXES, from_file, is_molecule_file
from openfes.molecules.systems.preparation.small.molecule import SmallMolecule
from openfes.molecules.systems.preparation.small.smiles import from_smiles

__all__ = ["SUFFIXES", "SmallMolecule", "from_file", "from_smiles", "is_molecule_file"]
