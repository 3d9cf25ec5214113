"""Recording the CVs that are not biased: the monitored CVs, and those that have walls."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.measurements.restraints import STREAM
from openfes.molecules.cvs.base import Coordinate, with_arguments
from openfes.molecules.frames import Frames
from openfes.molecules.topology.images import parts_of, side_by_side
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import ValuesOnly
from openfes.simulation.reading import StateReader
from openfes.simulation.reporters.samples import SampleReporter

_SAMPLES_PER_ROW = 5  # a histogram gains nothing from closer frames


class _GatheredValues(ValuesOnly):
    """The values of CVs whose molecules may drift apart, and meet again in other images.

    For a CV that takes no images itself, such as an RMSD, the molecules are first put side by side.
    """

    def __init__(self, coordinates: Sequence[Coordinate], molecules: Molecules) -> None:
        super().__init__(coordinates, molecules)
        self._clusters = [list(_clusters(cv, molecules)) for cv in coordinates]
        self.needs_box |= any(self._clusters)

    def values(self, frames: Frames) -> Floats:
        columns = []
        for cv, clusters in zip(self.coordinates, self._clusters, strict=True):
            own = frames
            for parts in clusters:
                own = side_by_side(parts, own)
            columns.append(cv.values(own))
        return np.stack(columns, axis=-1)


def _clusters(cv: Coordinate, molecules: Molecules) -> Iterator[list[list[int]]]:
    """Yield each group of a CV that takes no images and has several molecules, split by those."""
    if molecules.periodic and molecules.physics_version > 1:
        leaves = (one for one in with_arguments(cv) if not one.geometric and not one.arguments)
        for group in (group for one in leaves for group in one.unwrapped_groups):
            if len(parts := parts_of(group, molecules)) > 1:
                yield parts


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
        values = _GatheredValues(list(cvs.values()), molecules)
        super().__init__(values, _SAMPLES_PER_ROW * stride, reader)
        self._names = list(cvs)

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", *self._names]}
