"""The samples of a run that was held in windows, and each window's mean force."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis

FEWEST_SAMPLES = 10  # samples that give a window's mean an error bar


@dataclass(frozen=True)
class Umbrellas:
    """The windows of one run, each under the springs ½κ(z − centre)²."""

    centres: Floats  # (windows, CVs)
    stiffness: tuple[float, ...]  # κ by CV
    read: Callable[[int], Floats]  # a window's CV values in time order, (samples, CVs)

    def stretches(self, axes: Sequence[Axis], values: Floats, window: int) -> Floats:
        """z − centre, with the shape of `values`."""
        columns = zip(axes, values.T, self.centres[window], strict=True)
        return np.column_stack([axis.stretch(*pair) for axis, *pair in columns])

    def mean_forces(self, axes: Sequence[Axis]) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each window's mean place z̄, the mean force κ(z̄ − centre) there, and its error.

        This is how Stecher et al. measure. It takes z to be Gaussian, so the springs must be stiff.
        """
        for window, centre in enumerate(self.centres):
            if found := mean_and_error(self.stretches(axes, self.read(window), window)):
                yield centre + found[0], found[0] * self.stiffness, found[1] * self.stiffness


def mean_and_error(series: Floats, weights: Floats | None = None) -> tuple[Floats, Floats] | None:
    """The mean of each column, and its standard error from the effective number of samples.

    That comes from sums over all stretches of n^(2/3) samples, long enough for vibrations to
    cancel. None if the series is too short.
    """
    count = len(series)
    if count < FEWEST_SAMPLES:
        return None
    shares = (np.ones(count) if weights is None else weights / weights.mean())[:, None]
    mean, length = np.mean(shares * series, axis=0), round(count ** (2 / 3))
    running = np.cumsum(np.vstack([0 * mean, shares * (series - mean)]), axis=0)
    squares = np.mean((running[length:] - running[:-length]) ** 2, axis=0)
    return mean, np.sqrt(squares / (length * (count - length)))
