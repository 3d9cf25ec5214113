"""Molecular systems: building them from bundled files or from users' files."""
