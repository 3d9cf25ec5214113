"""Weights that turn the frames of a biased run into an unbiased ensemble.

At fixed CVs z a bias changes nothing, so a frame's weight is exp(−A(z)/kT)/ρ(z), where ρ is the
density that the run sampled. That needs only the surface A, and so serves every method alike.
"""

from openfes.analysis.reweighting.ensemble import Average, Weights, may_replace
from openfes.analysis.reweighting.frames import weights

__all__ = ["Average", "Weights", "may_replace", "weights"]
