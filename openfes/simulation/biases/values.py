"""Recording the CVs without any forces, and with the slope of the bias if the run needs that."""

import math

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.reading import StateReader
from openfes.simulation.reporters.samples import SampleReporter
from openfes.simulation.task import BlowUp

_BUFFERED_ROWS = 1000


class ValueReporter(SampleReporter):
    """A reporter that writes the stream `samples` for a run without ICFs.

    If the mean force comes from the positions, each row also holds the slope of the bias along each
    CV. The `bias` flushes this reporter before it changes, so a sample gets the slope of its own
    moment. If the bias computes all the CVs anyway, no positions leave the context.
    """

    def __init__(
        self, icf: CollectiveForces, interval: int, reader: StateReader, bias: BiasForce | None
    ) -> None:
        super().__init__(icf, interval, reader)
        self._names = [cv.axis.name for cv in icf.coordinates]
        self._bias, self._rows = bias, list[list[float]]()  # the step and the CVs from the bias
        self._slopes = bias.slopes() if bias and icf.from_positions else None
        self._anchors: list[list[float]] = []  # each λ, at each sample that awaits its slopes
        if bias and self._slopes:
            bias.before_change = self.flush

    def _take(self, context: openmm.Context, step: int) -> None:
        bias = self._bias
        if bias and self._slopes:
            self._anchors.append(bias.anchors(context))
        if bias is None or bias.computed != self._names:
            super()._take(context, step)
            return
        self._rows.append([step, *bias.cv_values(context)])
        if not math.isfinite(sum(self._rows[-1])):
            raise BlowUp(step)
        if len(self._rows) == _BUFFERED_ROWS:
            self.flush()

    def flush(self) -> None:
        super().flush()
        if self._rows:
            rows, self._rows = np.array(self._rows), []
            self._record(rows[:, 0], rows[:, 1:], np.empty((len(rows), 0)))

    def _record(self, steps: Floats, values: Floats, icfs: Floats, *weights: Floats) -> None:
        slopes = np.zeros_like(values) if self._icf.from_positions else icfs
        if self._slopes:
            columns = [self._names.index(name) for name in self._slopes.names]
            points = np.hstack([values[:, columns], self._anchors]).tolist()
            slopes[:, columns] = [self._slopes.at(point)[: len(columns)] for point in points]
            self._anchors = []
        super()._record(steps, values, slopes)
