"""Tools for the development of openfes and of its manual."""
