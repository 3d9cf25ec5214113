"""The device that a walker runs on: OpenMM's platforms, and what a GPU does otherwise."""
