"""The command line, the config, and running the job that a config describes, here or in a batch."""
