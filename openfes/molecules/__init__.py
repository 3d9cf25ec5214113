"""Molecular systems and their collective variables (CVs), on OpenMM."""
