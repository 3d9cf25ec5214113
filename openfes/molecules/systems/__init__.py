"""Molecular systems: the bundled ones, building them from files, and their connectivity."""
