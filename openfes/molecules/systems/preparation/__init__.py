"""Making a finished structure from a SMILES string, a sequence or a raw entry of the PDB."""
