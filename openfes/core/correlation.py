"""How many independent samples a time series with correlated samples is worth.

There are two estimators, because there are two kinds of series.

- Overlapping batch means, in `batch_mean_square`, are for forces and other noise. Such a series is
  much longer than its memory, and it often oscillates, so that part of the noise cancels. Sums over
  batches of successive samples see that cancellation. `statistical_inefficiency` and
  `mean_and_error` both use this estimator, and differ in the length of their batches.
- The sum of the autocorrelation up to its first zero, in `effective_sample_size`, is for the path
  of the CVs. That path may stay correlated for as long as the run has lasted. Batches cannot see a
  memory that is longer than themselves, and would count a single slow drift as many samples. This
  estimator does not suit forces, because it stops before the negative correlations that cancel.

The method `auto` builds its bias from `statistical_inefficiency` and `effective_sample_size`, so
even a change in their rounding changes its trajectories.
"""

import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis

# A numpy array or a torch tensor. A tensor gives a tensor on the same device.
Array = TypeVar("Array", bound=Any)

FEWEST_SAMPLES = 10  # a shorter series gives its mean no error bar
_TINY = 1e-200  # gives a series of zeros an inefficiency of 1, in place of 0/0


def batch_mean_square(pieces: Sequence[Array], length: int) -> Array:
    """Return the mean square of the sums over all batches of `length` successive samples.

    The batches overlap. If they are longer than the memory of the series, the result is `length`
    times the variance of one sample times the statistical inefficiency.

    Args:
        pieces: Unbroken stretches of a series with a mean of zero, each with shape
            (samples, columns). No batch spans two pieces, and pieces that are too short for a
            batch are left out.
        length: The number of samples in a batch. At least one piece must be so long.

    Returns:
        One number for each column.
    """
    library = _library_of(pieces[0])
    batch_sums = []
    for piece in pieces:
        if len(piece) < length:
            continue
        totals = library.vstack([library.zeros_like(piece[:1]), piece.cumsum(0)])
        batch_sums.append(totals[length:] - totals[:-length])
    mean_square: Array = library.square(library.vstack(batch_sums)).mean(0)
    return mean_square


def statistical_inefficiency(pieces: Sequence[Array], power: float = 0.5) -> Array:
    """Return how many samples are worth one independent sample, for each column of a series.

    Noise that oscillates partly cancels, and then the result is below 1.

    Args:
        pieces: Unbroken stretches of a series with a mean of zero, each with shape
            (samples, columns).
        power: A batch has n to this power of the n samples, and at most a quarter of a piece.
    """
    library = _library_of(pieces[0])
    count = sum(len(piece) for piece in pieces)
    length = max(1, min(int(count**power), max(len(piece) for piece in pieces) // 4))
    variance = library.square(library.vstack(list(pieces))).mean(0)
    ratio = (batch_mean_square(pieces, length) / length + _TINY) / (variance + _TINY)
    # Short batches cannot show that the noise cancels any further than this.
    inefficiency: Array = ratio.clip(min=1 / length)
    return inefficiency


def mean_and_error(series: Floats, weights: Floats | None = None) -> tuple[Floats, Floats] | None:
    """Return the mean of each column of a time series, and the standard error of that mean.

    The batches have n^(2/3) of the n samples, which is long enough for vibrations to cancel.

    Args:
        series: The samples in time order, with shape (samples, columns).
        weights: The weight of each sample, on any scale. By default all are equal.

    Returns:
        The means and their errors, or None if there are fewer than `FEWEST_SAMPLES` samples.
    """
    count = len(series)
    if count < FEWEST_SAMPLES:
        return None
    shares = (np.ones(count) if weights is None else weights / weights.mean())[:, None]
    mean = np.mean(shares * series, axis=0)
    length = round(count ** (2 / 3))
    mean_square = batch_mean_square([shares * (series - mean)], length)
    # Dividing by count − length, and not by count, makes up for the mean that was taken out.
    return mean, np.sqrt(mean_square / (length * (count - length)))


def effective_sample_size(axes: Sequence[Axis], cv_history: Floats) -> float:
    """Return how many independent points a path of the CVs is worth, along its slowest CV.

    One pass over the range of a CV is worth about 3 points, however many samples it has.

    Args:
        axes: The axis of each CV. A periodic CV is treated as a point on a circle.
        cv_history: The values of the CVs at even intervals of time, with shape (times, CVs).
    """
    count = len(cv_history)
    sizes = []
    for axis, values in zip(axes, cv_history.T, strict=True):
        series = np.exp(2j * np.pi * values / axis.span) if axis.periodic else values
        power = np.abs(np.fft.fft(series - series.mean(), 2 * count)) ** 2
        autocovariance = np.append(np.fft.ifft(power).real[:count], 0.0)
        positive = autocovariance[: np.argmax(autocovariance <= 0)]  # up to its first zero
        sizes.append(count / (2 * positive.sum() / positive[0] - 1) if len(positive) else 1.0)
    return float(min(sizes))


def _library_of(array: object) -> ModuleType:
    """Return numpy or torch. Whoever made a tensor has imported torch, so this module need not."""
    return np if isinstance(array, np.ndarray) else sys.modules["torch"]
