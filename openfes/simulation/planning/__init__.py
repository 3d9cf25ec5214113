"""Planning a run: checking its inputs, and choosing its defaults."""
