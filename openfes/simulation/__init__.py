"""The half of openfes that simulates: it explores with a bias, and measures the ICFs.

It writes the run directory, and never imports `openfes.analysis`.
"""
