"""The commands that prepare or inspect a run: init, check, doctor, submit and status."""
