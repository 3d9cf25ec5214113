"""The samples of a run that was held in windows, and each window's mean force."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.correlation import mean_and_error


@dataclass(frozen=True)
class Umbrellas:
    """The windows of one run, each under the springs ½κ(z − centre)²."""

    centres: Floats  # (windows, CVs)
    stiffness: tuple[float, ...]  # κ by CV
    read: Callable[[int], Floats]  # a window's CV values in time order, (samples, CVs)

    def stretches(self, axes: Sequence[Axis], values: Floats, window: int) -> Floats:
        """Return the extension z − centre of a window's springs, with the shape of `values`."""
        columns = zip(axes, values.T, self.centres[window], strict=True)
        return np.column_stack([axis.stretch(*pair) for axis, *pair in columns])

    def mean_forces(self, axes: Sequence[Axis]) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield each window's mean z̄, the mean force κ(z̄ − centre) at z̄, and its error.

        This is the estimate of Stecher et al. It takes z to be Gaussian within a window, so the
        springs must be stiff. A window with too few samples for an error bar is left out, and so
        is a window without a spring along some CV, because no spring measures its force there.
        """
        if not all(self.stiffness):
            return
        for window, centre in enumerate(self.centres):
            if estimate := mean_and_error(self.stretches(axes, self.read(window), window)):
                stretch, error = estimate
                yield centre + stretch, stretch * self.stiffness, error * self.stiffness
