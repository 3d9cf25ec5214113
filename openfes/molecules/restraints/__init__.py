"""Restraints: springs and walls that are part of the Hamiltonian, so that the ICFs include them."""
