"""The run directory, where a simulation records and the analysis reads. See docs/formats.md."""
