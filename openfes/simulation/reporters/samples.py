"""Recording the CVs and their ICFs."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.reading import StateReader
from openfes.simulation.task import BlowUp, ForceLearner, Task

_BUFFERED_ATOMS = 20_000  # positions held before the ICFs are computed in one batch
_ABSURD_FORCE = 1e6  # kJ/mol/nm; it marks a blow-up, as a stretched bond has a few thousand


class SampleReporter(Task):
    """The task that writes the CVs and their ICFs to the stream `samples`, every `interval` steps.

    It buffers the positions and forces of the atoms that it needs, and computes the ICFs in
    batches. `unbiased` is the bit mask of the force groups outside the bias, from which the ICFs
    are measured. If the CVs are constrained, `metric` gives each sample's blue-moon weight.

    Attributes:
        latest: The positions, parameters and forces of the last sample, for the next step to use.
            It is None after a flush, since the caller of a simulation may then change the forces.
        records: Tells from a step's number whether to sample it.
        listener: It gets each batch of this walker's CV values and ICFs.
        learners: They get the same batches, and also the samples of the other walkers.
    """

    name = "samples"

    def __init__(
        self,
        icf: CollectiveForces,
        interval: int,
        reader: StateReader,
        unbiased: int = 0,
        metric: GeneralForces | None = None,
    ) -> None:
        self.interval = interval
        self._icf, self._reader, self._metric = icf, reader, metric
        self._atoms = icf.atoms if metric is None else np.union1d(icf.atoms, metric.atoms)
        self.unbiased = unbiased
        self.latest: openmm.State | None = None
        self.records: Callable[[int], bool] = lambda step: True
        self.listener: Callable[[Floats, Floats], None] = lambda values, icfs: None
        self.learners: Sequence[ForceLearner] = ()
        capacity = max(1, _BUFFERED_ATOMS // len(self._atoms))
        self._steps = np.empty(capacity)
        self._positions = np.empty((capacity, len(self._atoms), 3))
        self._forces = np.zeros_like(self._positions)
        self._velocities = np.empty_like(self._positions) if icf.needs_velocities else None
        self._boxes = np.empty((capacity, 3, 3))
        self._count = 0

    def columns(self) -> dict[str, list[str]]:
        names = [cv.axis.name for cv in self._icf.coordinates]
        kind = "slope" if self._icf.from_positions else "icf"
        icfs = [f"{kind} {name}" for name in names if self._icf.gives_mean_force]
        weight = [] if self._metric is None else ["weight"]
        return {self.name: ["step", *names, *icfs, *weight]}

    def run(self, context: openmm.Context, step: int) -> None:
        if self.records(step):
            self._take(context, step)

    def _take(self, context: openmm.Context, step: int) -> None:
        if needs_forces := self._icf.needs_forces:
            self.latest = context.getState(
                positions=True,
                velocities=self._icf.needs_velocities,
                forces=True,
                parameters=True,
                groups=self.unbiased,
            )
            self._reader.keep(self.latest)
        state = self.latest or self._reader.state(context)
        row, atoms = self._count, self._atoms
        self._steps[row] = step
        arrays.positions(state).take(atoms, 0, self._positions[row], "clip")
        if needs_forces:
            arrays.forces(state).take(atoms, 0, self._forces[row], "clip")
        if self._velocities is not None:
            arrays.velocities(state).take(atoms, 0, self._velocities[row], "clip")
        if self._icf.needs_box:
            self._boxes[row] = arrays.box(state)
        self._count += 1
        if self._count == len(self._steps):
            self.flush()

    def flush(self) -> None:
        count, self._count, self.latest = self._count, 0, None
        if count == 0:
            return
        steps, forces = self._steps[:count], self._forces[:count]
        stable = np.abs(forces).max(axis=(1, 2)) < _ABSURD_FORCE  # false for NaN too
        stable &= np.isfinite(self._positions[:count]).all(axis=(1, 2))
        if not stable.all():
            raise BlowUp(int(steps[np.argmin(stable)]))
        boxes = self._boxes[:count] if self._icf.needs_box else None
        velocities = None if self._velocities is None else self._velocities[:count]
        frames = Frames(self._atoms, self._positions[:count], boxes, velocities)
        weights = [] if self._metric is None else [self._metric.constraint_weights(frames)]
        self._record(steps, self._icf.values(frames), self._icf.measure(frames, forces), *weights)

    def shared(self) -> list[str]:
        return [self.name] if self.learners else []

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        for learner in self.learners:
            learner.receive(*np.hsplit(rows[self.name][:, 1:], 2))

    def _record(self, steps: Floats, values: Floats, icfs: Floats, *weights: Floats) -> None:
        """Write a batch of samples, and pass it to the listener and the learners."""
        self.streams[self.name].append(np.column_stack([steps, values, icfs, *weights]))
        self.listener(values, icfs)
        for learner in self.learners:
            learner.receive(values, icfs)
