"""Files that pass between openfes and other programs."""
