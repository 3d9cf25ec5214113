"""The run directory, where a simulation records and the analysis reads. See docs/commands.md."""
