"""Finding out whether a network jumps where it rounds, compares or takes an angle.

A nearest image rounds too, and yet the distance to it is continuous. So the operations alone do
not tell.
"""

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.networks.network import Network

_LENGTHS = np.geomspace(0.03, 30, 64)  # of the lines that are searched, in each input's unit
_HALVINGS = 45
_LEAST_JUMP = 1e-4  # as a share of the function's spread along the lines


def find_jump(network: Network, start: Floats, lower: Floats, upper: Floats) -> Floats | None:
    """Return inputs within the bounds at which the function jumps, on lines from `start`."""
    start = start.clip(lower, upper)
    piece = network.pieces(start[None])
    if not piece.size:
        return None
    directions = np.random.default_rng(0).normal(size=(len(_LENGTHS), len(start)))
    ends = (start + _LENGTHS[:, None] * directions).clip(lower, upper)
    # Each line is searched from both ends, for the first border between pieces that it crosses.
    near = np.vstack([np.broadcast_to(start, ends.shape), ends])
    far, pieces = np.roll(near, len(ends), axis=0), network.pieces(near)
    values = np.nan_to_num(network.numbers(near)[:, network.output], posinf=0, neginf=0)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        same = (network.pieces(middle) == pieces).all(axis=1, keepdims=True)
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    before, after = (network.numbers(side)[:, network.output] for side in (near, far))
    spread = np.median(np.abs(values[len(ends) :] - values[0]))
    jumps = ~np.isclose(before, after, rtol=1e-6, atol=_LEAST_JUMP * spread + 1e-9, equal_nan=True)
    return near[jumps.argmax()] if jumps.any() else None
