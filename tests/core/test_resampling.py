"""Resampling repeats each sample as often as its weight calls for, in the order of time."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from openfes.core.measurements.data import ForceSeries
from openfes.core.measurements.resampling import resampled


@given(st.lists(st.just(0.0) | st.floats(1e-9, 1e3), max_size=60), st.integers(1, 9))
def test_the_counts_follow_the_weights_over_any_stretch_of_time(weights, chunk):
    weights, rows = np.array(weights), np.arange(len(weights), dtype=float)[:, None]
    series = resampled(ForceSeries.in_memory(rows, -rows), weights)
    if not weights.any():
        assert series.count == 0
        return
    values, forces = map(np.concatenate, zip(*series.chunks(chunk), strict=True))
    assert np.array_equal(values, -forces)
    assert (np.diff(values[:, 0]) >= 0).all()
    counts = np.bincount(values[:, 0].astype(int), minlength=len(weights))
    assert np.abs(np.cumsum(counts - weights / weights.mean())).max() <= 0.5 + 1e-6
    assert not counts[weights == 0].any()
