"""The methods of openfes beside each other, and beside other tools for OpenMM."""
