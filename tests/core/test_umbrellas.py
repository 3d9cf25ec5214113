import numpy as np
import pytest

import openfes
from openfes.core.measurements.windows import Umbrellas


def test_only_a_window_with_springs_gives_a_mean_force():
    axes, centres = [openfes.Axis("d", 0, 1)], np.array([[0.5]])
    values = np.random.default_rng(0).normal(0.6, 0.01, (400, 1))
    ((place, force, _),) = Umbrellas(centres, (200.0,), lambda window: values).mean_forces(axes)
    assert (place[0], force[0]) == pytest.approx((values.mean(), 200 * (values.mean() - 0.5)))
    assert list(Umbrellas(centres, (0.0,), lambda window: values).mean_forces(axes)) == []
