"""The turns that Metropolis moves try. Each is exactly as likely to be tried as its reverse.

- A uniform turn finds a state wherever it lies.
- A turn by a third of the circle joins the staggered states of a single bond.
- A mirror turn takes a torsion from θ to −θ, which keeps the distances across its bond. On two
  neighbouring torsions, such as φ and ψ, it reaches states to which neither can turn alone.
"""

import math
from typing import NamedTuple

import numpy as np

_SMALLEST_ANGLE = math.radians(45)  # of a uniform turn; the dynamics make smaller turns themselves
_SPREAD = 0.2  # rad; the standard deviation of the noise that is added to the other turns
# The share of the trials of each kind, by the kind and the number of torsions that it turns.
_SHARES = {
    ("uniform", 1): 0.2,
    ("third", 1): 0.2,
    ("mirror", 1): 0.1,
    ("uniform", 2): 0.15,
    ("mirror", 2): 0.35,
}
_SHARES_FOR_ONE_TORSION = {("uniform", 1): 0.5, ("third", 1): 0.25, ("mirror", 1): 0.25}


class Trial(NamedTuple):
    """One Metropolis trial.

    Attributes:
        turns: The number of each torsion that is turned, with its angle in rad.
        mirrors: Whether each torsion goes from θ to −θ, besides turning by its angle.
        allowance: The largest rise of the energy that is accepted, in kT.
    """

    turns: list[tuple[int, float]]
    mirrors: bool
    allowance: float


def draw_trials(rng: np.random.Generator, torsions: int, count: int) -> list[Trial]:
    """Return `count` random trials. Torsions with successive numbers count as neighbours."""
    shares = _SHARES if torsions > 1 else _SHARES_FOR_ONE_TORSION
    kinds = list(shares)
    chosen = rng.choice(len(kinds), count, p=list(shares.values())).tolist()
    noise = _SPREAD * rng.standard_normal((count, 2))
    angles = {
        "uniform": rng.uniform(_SMALLEST_ANGLE, math.tau - _SMALLEST_ANGLE, (count, 2)).tolist(),
        "third": (rng.choice([-1, 1], (count, 2)) * math.tau / 3 + noise).tolist(),
        "mirror": noise.tolist(),
    }
    places, orders = rng.random(count).tolist(), rng.choice([-1, 1], count).tolist()
    trials = []
    for row, allowance in enumerate(rng.exponential(size=count).tolist()):
        kind, size = kinds[chosen[row]]
        first = int(places[row] * (torsions - size + 1))
        turns = list(enumerate(angles[kind][row][:size], first))
        # The reverse of two turns takes them in the other order, so both orders must occur.
        trials.append(Trial(turns[:: orders[row]], kind == "mirror", allowance))
    return trials
