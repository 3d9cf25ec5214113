"""Recording the CVs and their ICFs."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter

_BUFFERED_ATOMS = 20_000  # positions held before the ICFs are computed in one batch
ABSURD_FORCE = 1e6  # kJ/mol/nm; a stretched bond pulls with a few thousand

Listener = Callable[[Floats, Floats], None]


class SampleReporter(Task):
    """Writes the `samples` stream, from the forces in the groups of the bit mask `unbiased`.

    Its `listeners` get each batch of CV values and ICFs. Its `learners` get those of the other
    walkers too. `records` may rule out some steps. A `metric` adds the weight of a sample whose
    CVs are constrained.
    """

    name = "samples"

    def __init__(
        self, icf: CollectiveForces, interval: int, unbiased: int, metric: GeneralForces | None
    ) -> None:
        self.interval = interval
        self.listeners: list[Listener] = []
        self.learners: list[Listener] = []
        self.records: Callable[[int], bool] | None = None
        self._icf, self._metric = icf, metric
        self._atoms = icf.atoms if metric is None else np.union1d(icf.atoms, metric.atoms)
        self._unbiased = unbiased
        capacity = max(1, _BUFFERED_ATOMS // len(self._atoms))
        self._steps = np.empty(capacity)
        self._positions = np.empty((capacity, len(self._atoms), 3))
        self._forces = np.zeros_like(self._positions)
        self._velocities = np.empty_like(self._positions) if icf.needs_velocities else None
        self._boxes = np.empty((capacity, 3, 3))
        self._count = 0

    def columns(self) -> dict[str, list[str]]:
        names = [cv.axis.name for cv in self._icf.coordinates]
        icfs = [f"icf {name}" for name in names if self._icf.needs_forces]
        weight = ["weight"] * (self._metric is not None)
        return {self.name: ["step", *names, *icfs, *weight]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream = streams[self.name]

    def run(self, context: openmm.Context, step: int) -> None:
        if self.records is not None and not self.records(step):
            return
        moving, pulled = self._velocities is not None, self._icf.needs_forces
        state = context.getState(
            positions=True, velocities=moving, forces=pulled, groups=self._unbiased
        )
        row, atoms = self._count, self._atoms
        self._steps[row] = step
        arrays.positions(state).take(atoms, 0, self._positions[row], "clip")
        if pulled:
            arrays.forces(state).take(atoms, 0, self._forces[row], "clip")
        if self._velocities is not None:
            arrays.velocities(state).take(atoms, 0, self._velocities[row], "clip")
        if self._icf.needs_box:
            self._boxes[row] = arrays.box(state)
        self._count += 1
        if self._count == len(self._steps):
            self.flush()

    def flush(self) -> None:
        count, self._count = self._count, 0
        if count == 0:
            return
        steps, forces = self._steps[:count], self._forces[:count]
        stable = np.abs(forces).max(axis=(1, 2)) < ABSURD_FORCE  # false for NaN too
        stable &= np.isfinite(self._positions[:count]).all(axis=(1, 2))
        if not stable.all():
            raise BlowUp(int(steps[np.argmin(stable)]))
        boxes = self._boxes[:count] if self._icf.needs_box else None
        velocities = None if self._velocities is None else self._velocities[:count]
        frames = Frames(self._atoms, self._positions[:count], boxes, velocities)
        self._record(steps, frames, self._icf.measure(frames, forces))

    def shared(self) -> list[str]:
        return [self.name] * bool(self.learners)

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        for learner in self.learners:
            learner(*np.hsplit(rows[self.name][:, 1:], 2))

    def _record(self, steps: Floats, frames: Frames, icfs: Floats) -> None:
        values = self._icf.values(frames)
        weights = [] if self._metric is None else [self._metric.constraint_weights(frames)]
        self._stream.append(np.column_stack([steps, values, icfs, *weights]))
        for listener in (*self.listeners, *self.learners):
            listener(values, icfs)
