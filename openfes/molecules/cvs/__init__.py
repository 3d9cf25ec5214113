"""Collective variables (CVs), and the instantaneous collective forces (ICFs) along them."""
