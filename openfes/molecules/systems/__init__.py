"""Molecular systems: building them from bundled or users' files, and reading their bonds."""
