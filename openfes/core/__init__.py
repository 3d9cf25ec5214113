"""What every other package builds on: units, axes, grids, errors, files and settings."""
