"""Readers and writers of the files of PLUMED, Colvars and WHAM, and of plain tables."""
