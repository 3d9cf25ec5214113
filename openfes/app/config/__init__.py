"""The YAML config: a thin layer over the Python API."""
