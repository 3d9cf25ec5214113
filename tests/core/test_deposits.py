"""The deposits of Green's function sampling."""

import numpy as np
import pytest

from openfes import Axis
from openfes.core.measurements.bases import Deposits


def test_roughness_counts_centres_a_period_away_from_the_range():
    centres = np.random.default_rng(0).vonmises(1.0, 0.5, (8000, 1))  # from −π to π
    ones = np.ones(len(centres))
    deposits = Deposits(centres, ones, (0.1,), None, orders=4 * ones, walls=[(0.0, 0.0)])
    from_zero = Axis("phi", 0, 2 * np.pi, periodic=True, unit="rad")
    exact = 0.5 / np.sqrt(2)  # the RMS of 0.5 cos φ
    assert deposits.roughness([from_zero], 1.0) == pytest.approx(exact, abs=0.05)
