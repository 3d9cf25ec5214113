"""Setting up, running and resuming a biased simulation."""
