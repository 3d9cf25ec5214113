"""The fits of the prior's implicit solvent to peptides in explicit water."""
