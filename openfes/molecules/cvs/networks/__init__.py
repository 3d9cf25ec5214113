"""The neural networks of learned CVs: reading them from torch, and evaluating them without it."""
