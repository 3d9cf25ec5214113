"""Whether two estimates of a surface differ by more than their error bars allow."""

from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Mask
from openfes.surface.surface import Surface

_QUANTILE = 0.99
_SLACK = 1.5  # error bars are themselves estimates, and are too small at sharp ridges
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Agreement:
    """RMS differences in kJ/mol."""

    found: float
    expected: float
    allowed: float

    @property
    def holds(self) -> bool:
        return self.found <= self.allowed

    def __str__(self) -> str:
        return f"{self.found:.2f} kJ/mol RMS, where the error bars foresee {self.expected:.2f}"


def agreement(
    first: Surface, second: Surface, negligible: float, region: Mask | None = None
) -> Agreement | None:
    """On one grid, where both have been; None if that is too little.

    Errors at neighbouring points go together, so the draws tell how large the RMS may get by
    chance. A difference that is `negligible` is always allowed.
    """
    both = first.visited & second.visited & (True if region is None else region)
    if both.sum() < _FEWEST_POINTS or first.deviations is None or second.deviations is None:
        return None
    ours, theirs = (np.asarray(one[:, both]) for one in (first.deviations, second.deviations))
    rng = np.random.default_rng(0)
    # Mixing the draws turns a jackknife's few into as many as a quantile needs.
    mixed = [rng.normal(size=(500, len(one))) @ one / np.sqrt(len(one)) for one in (ours, theirs)]
    sizes = (mixed[0] - mixed[1]).std(axis=1)
    allowed = max(negligible, _SLACK * float(np.quantile(sizes, _QUANTILE)))
    found = float((first.free_energy - second.free_energy)[both].std())
    return Agreement(found, float(np.sqrt(np.mean(sizes**2))), allowed)
