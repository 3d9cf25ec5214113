"""Running several walkers: as processes on one machine, or as a Slurm array."""
