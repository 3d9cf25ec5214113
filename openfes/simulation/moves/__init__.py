"""Monte Carlo moves between the time steps, which sample slow motions that the CVs miss."""
