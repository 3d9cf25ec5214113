"""Testing whether two estimates of a surface differ by more than their error bars allow."""

from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats, Mask
from openfes.surface.surface import Surface

_CHANCE_QUANTILE = 0.99  # chance gives a larger difference in 1 of 100 runs
# The allowed difference is larger than that by this factor. Error bars are themselves estimates,
# and are too small at sharp ridges.
_SAFETY_FACTOR = 1.5
_MIXED_DRAWS = 500  # enough to find the quantile
_MIN_COMMON_POINTS = 5  # of the grid; an RMS over fewer means little


@dataclass(frozen=True)
class Agreement:
    """The RMS difference between two surfaces, beside what their error bars predict.

    Attributes:
        found: The RMS difference in kJ/mol, with the best constant shift between the surfaces.
        expected: The typical RMS difference that the error bars predict, in kJ/mol.
        allowed: The largest RMS difference that still counts as agreement, in kJ/mol.
    """

    found: float
    expected: float
    allowed: float

    @property
    def holds(self) -> bool:
        """Whether the two surfaces agree."""
        return self.found <= self.allowed

    def __str__(self) -> str:
        return f"{self.found:.2f} kJ/mol RMS, where the error bars predict {self.expected:.2f}"


def agreement(
    first: Surface, second: Surface, negligible: float, region: Mask | None = None
) -> Agreement | None:
    """Compare two surfaces on the same grid, at the points that both have visited.

    The errors at neighbouring points are correlated. The draws of each surface's error therefore
    decide how large the RMS difference may get by chance.

    Args:
        first: One surface.
        second: The other surface.
        negligible: An RMS difference in kJ/mol that is always allowed.
        region: The grid points to which the comparison is limited, or None for all.

    Returns:
        The comparison, or None if the common points are too few or a surface has no error bars.
    """
    common = first.visited & second.visited
    if region is not None:
        common = common & region
    if common.sum() < _MIN_COMMON_POINTS or first.deviations is None or second.deviations is None:
        return None
    rng = np.random.default_rng(0)
    first_errors = _mixed_draws(np.asarray(first.deviations[:, common]), rng)
    second_errors = _mixed_draws(np.asarray(second.deviations[:, common]), rng)
    by_chance = (first_errors - second_errors).std(axis=1)
    allowed = max(negligible, _SAFETY_FACTOR * float(np.quantile(by_chance, _CHANCE_QUANTILE)))
    found = float((first.free_energy - second.free_energy)[common].std())
    return Agreement(found, float(np.sqrt(np.mean(by_chance**2))), allowed)


def _mixed_draws(draws: Floats, rng: np.random.Generator) -> Floats:
    """Return many random mixtures of a few draws, such as a jackknife's, with their covariance."""
    mixed: Floats = rng.normal(size=(_MIXED_DRAWS, len(draws))) @ draws / np.sqrt(len(draws))
    return mixed
