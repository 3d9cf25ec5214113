"""Running a job: loading it, simulating its walkers, and writing its results."""
