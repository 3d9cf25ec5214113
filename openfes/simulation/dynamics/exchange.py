"""Taking in what the other walkers have added to the bias.

Each walker reads the other walkers' streams from where it last stopped, up to their last
checkpoint. Its positions in those streams are checkpointed together with the bias, so every row
counts exactly once.
"""

import logging
from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.simulation.task import Task
from openfes.store.checkpoint import stream_path
from openfes.store.progress import WalkerProgress, rows_between
from openfes.store.streams import Mark
from openfes.store.writer import started_walkers, walker_directory

logger = logging.getLogger(__name__)

_BATCH_SIZE = 1 << 22  # numbers (32 MB) that may be held before the tasks take them in
_BYTES_PER_NUMBER = 8


class Exchange(Task):
    """The task that hands the other walkers' new rows to the `tasks` that share streams.

    It writes the stream `exchanges`, which says how many rows of each walker's streams this walker
    had read by which step.
    """

    name = "exchanges"
    runs_hot = True

    def __init__(self, tasks: Sequence[Task], walker: int, interval: int) -> None:
        self.interval, self._walker = interval, walker
        self._tasks = [task for task in tasks if task.shared()]
        columns = {name: names for task in tasks for name, names in task.columns().items()}
        # The number of columns of each shared stream.
        self._widths = {name: len(columns[name]) for task in self._tasks for name in task.shared()}
        self._read_marks: dict[int, list[Mark]] = {}  # how far each walker's streams are read

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", "walker", *self._widths]}

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self.run(context, 0)

    def run(self, context: openmm.Context, step: int) -> None:
        batch: list[list[Floats]] = []
        held = 0
        for peer in started_walkers(self.directory.parent):
            if peer != self._walker and (new_rows := self._new_rows(peer)):
                marks = zip(self._read_marks[peer], self._widths.values(), strict=True)
                counts = [mark.length // (_BYTES_PER_NUMBER * width) for mark, width in marks]
                self.streams[self.name].append_row(step, peer, *counts)
                batch.append(new_rows)
                held += sum(rows.size for rows in new_rows)
                if held > _BATCH_SIZE:
                    self._absorb(batch, context)
                    batch, held = [], 0
        if batch:
            self._absorb(batch, context)

    def state(self) -> Arrays:
        marks = [
            [(mark.length, mark.checksum) for mark in own] for own in self._read_marks.values()
        ]
        return {
            "walkers": np.array(list(self._read_marks), np.int64),
            "marks": np.array(marks, np.int64),
        }

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        if state:  # it is empty if the run has had only one walker so far
            both = zip(state["walkers"].tolist(), state["marks"].tolist(), strict=True)
            self._read_marks = {peer: [Mark(*mark) for mark in marks] for peer, marks in both}
        self.run(context, context.getStepCount())

    def _absorb(self, batch: list[list[Floats]], context: openmm.Context) -> None:
        """Join the rows of several walkers stream by stream, and hand them to the tasks."""
        by_stream = zip(self._widths, zip(*batch, strict=True), strict=True)
        rows = {name: np.concatenate(parts) for name, parts in by_stream}
        for task in self._tasks:
            task.absorb(rows, context)

    def _new_rows(self, peer: int) -> list[Floats] | None:
        """Return the unread rows in each stream of the walker `peer`, and mark them as read.

        The result is None if there are no such rows, or if they cannot be read until later.
        """
        directory = walker_directory(self.directory.parent, peer)
        progress = WalkerProgress.read(directory)
        if progress is None:
            return None
        old = self._read_marks.get(peer, [Mark()] * len(self._widths))
        new = [progress.marks.get(name, Mark()) for name in self._widths]
        # The streams seem shorter than before if the progress file is stale, or if the walker went
        # back to an earlier checkpoint.
        if new == old or any(a.length < b.length for a, b in zip(new, old, strict=True)):
            return None
        paths = [stream_path(directory, name) for name in self._widths]
        found = map(rows_between, paths, self._widths.values(), old, new)
        new_rows = [rows for rows in found if rows is not None]
        if len(new_rows) == len(paths):
            self._read_marks[peer] = new
            return new_rows
        if all(map(Mark.holds_for, new, paths)) and not all(map(Mark.holds_for, old, paths)):
            logger.warning(
                "Walker %d went back to an earlier checkpoint, so the bias here keeps a few of its "
                "updates that it has redone differently. Surfaces from forces are not affected.",
                peer,
            )
            self._read_marks[peer] = new
        return None
