"""What a run has measured, as plain arrays: forces, hills, springs and windows."""
