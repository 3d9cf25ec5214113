"""Turning samples with weights into samples that all count the same.

Each sample is repeated in proportion to its weight, and the rounding of one sample is carried over
to the next. This is systematic resampling. It keeps the order of time, so estimators that know
nothing of weights give the weighted result, with valid error bars.
"""

from dataclasses import replace

import numpy as np

from openfes.core.arrays import Floats, Indices
from openfes.core.measurements.data import ForceSeries


def resampled_rows(weights: Floats, count: int) -> Indices:
    """Return `count` row numbers in rising order, each as often as its weight calls for."""
    ends = np.cumsum(weights)
    if not len(ends) or not ends[-1] > 0:
        return np.empty(0, np.intp)
    marks: Floats = (np.arange(count) + 0.5) * (ends[-1] / max(count, 1))
    return np.searchsorted(ends, marks)


def picked(series: ForceSeries, rows: Indices) -> ForceSeries:
    """Return the series of some rows, whose numbers rise and may repeat."""

    def read(start: int, stop: int) -> tuple[Floats, Floats]:
        wanted = rows[start:stop]
        first, last = (int(wanted[0]), int(wanted[-1]) + 1) if len(wanted) else (0, 0)
        values, forces = series.read(first, last)
        return values[wanted - first], forces[wanted - first]

    return replace(series, count=len(rows), read=read)


def resampled(series: ForceSeries, weights: Floats | None) -> ForceSeries:
    """Return as many samples as `series` has, drawn by their weights. None leaves it as it is."""
    return series if weights is None else picked(series, resampled_rows(weights, series.count))
