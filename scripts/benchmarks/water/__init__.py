"""Accuracy and noise in explicit water."""
