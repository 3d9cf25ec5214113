"""Turning the files of a stored run into measurements, warnings and notes."""
