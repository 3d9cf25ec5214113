"""openfes beside PLUMED, Colvars and AWH."""
