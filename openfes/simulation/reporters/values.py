"""Recording CVs that have no ICF, from the bias force that holds them."""

import math

import numpy as np
import openmm

from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.reporters.samples import SampleReporter, SampleRouting
from openfes.simulation.task import BlowUp


class ValueReporter(SampleReporter):
    """A reporter that writes the stream `samples` for CVs without ICFs.

    It reads the CVs' values from `force`, whose collective variables they must be. No positions
    then need to leave the context.
    """

    def __init__(
        self,
        icf: CollectiveForces,
        interval: int,
        routing: SampleRouting,
        force: openmm.CustomCVForce,
    ) -> None:
        super().__init__(icf, interval, routing)
        self._force = force

    def run(self, context: openmm.Context, step: int) -> None:
        if self._routing.wants(step):
            values = self._force.getCollectiveVariableValues(context)
            if not math.isfinite(sum(values)):
                raise BlowUp(step)
            self._stream.append_row(step, *values)
            for listener in self._routing.listeners:
                listener(np.array([values]), np.empty((1, 0)))
