"""What each command does: load a config, simulate, reconstruct and report."""
