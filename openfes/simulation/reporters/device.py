"""Recording CVs and ICFs that were summed on the device."""

import numpy as np
import openmm

from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.icf.probe import Probe
from openfes.simulation.reporters.samples import ABSURD_FORCE, SampleReporter, SampleRouting
from openfes.simulation.task import BlowUp


class DeviceReporter(SampleReporter):
    """A reporter that writes the stream `samples` from the sums of a probe in the integrator.

    No positions or forces of the whole system are copied from the device to the host.
    """

    probe: Probe

    def __init__(
        self,
        icf: CollectiveForces,
        interval: int,
        routing: SampleRouting,
        probe: Probe,
        metric: GeneralForces | None,
    ) -> None:
        super().__init__(icf, interval, routing, metric=metric)
        self.probe = probe
        self._rows: list[list[float]] = []

    def run(self, context: openmm.Context, step: int) -> None:
        if self._routing.wants(step):
            self._rows.append([step, *self.probe.read(context)])
            if len(self._rows) == len(self._steps):
                self.flush()

    def flush(self) -> None:
        if self._rows:
            rows, self._rows = np.array(self._rows), []
            stable = np.abs(rows[:, 1:]).max(axis=1) < ABSURD_FORCE  # false for NaN too
            if not stable.all():
                raise BlowUp(int(rows[np.argmin(stable), 0]))
            self._record(rows[:, 0], *self.probe.measure(rows[:, 1:]))
