"""The config, the workflows that run it, batch jobs, and the command line."""
