"""Recording the CVs that are not biased: the monitored CVs, and those that have walls."""

from collections.abc import Mapping

from openfes.core.measurements.restraints import STREAM
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import ValuesOnly
from openfes.simulation.reading import StateReader
from openfes.simulation.reporters.samples import SampleReporter

_SAMPLES_PER_ROW = 5  # a histogram gains nothing from closer frames


class MonitorReporter(SampleReporter):
    """The task that writes some CVs to the stream `monitored`, at every fifth sample.

    Args:
        cvs: The CVs, by the names of their columns.
        molecules: The system.
        stride: The number of steps between samples.
        reader: What reads the positions.
    """

    name = STREAM

    def __init__(
        self, cvs: Mapping[str, Coordinate], molecules: Molecules, stride: int, reader: StateReader
    ) -> None:
        values = ValuesOnly(list(cvs.values()), molecules)
        super().__init__(values, _SAMPLES_PER_ROW * stride, reader)
        self._names = list(cvs)

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", *self._names]}
