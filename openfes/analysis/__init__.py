"""The half of openfes that analyses: it reconstructs surfaces, checks them and reports on them.

It reads the run directory, and never imports `openfes.simulation` or OpenMM.
"""
