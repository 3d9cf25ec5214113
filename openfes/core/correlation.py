"""How often the CVs have forgotten where they were."""

from collections.abc import Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis


def effective_sample_size(axes: Sequence[Axis], trail: Floats) -> float:
    """How many independent points a series (times, CVs) is worth, along its slowest CV.

    One pass over a range is worth about 3, however many points it has.
    """
    count, worth = len(trail), []
    for axis, values in zip(axes, trail.T, strict=True):
        series = np.exp(2j * np.pi * values / axis.span) if axis.periodic else values
        power = np.abs(np.fft.fft(series - series.mean(), 2 * count)) ** 2
        memory = np.append(np.fft.ifft(power).real[:count], 0.0)
        held = memory[: np.argmax(memory <= 0)]
        worth.append(count / (2 * held.sum() / held[0] - 1) if len(held) else 1.0)
    return float(min(worth))
