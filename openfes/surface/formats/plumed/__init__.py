"""Readers and writers of PLUMED's files."""
