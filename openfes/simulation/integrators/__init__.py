"""Langevin integrators that also move extended variables, hold CVs fixed or sum the ICFs."""
