"""The measurements of docs/accuracy.md. The modules of this folder itself measure accuracy."""
