"""Taking in what the other walkers have added to the bias.

Each walker reads the others' streams from where it last stopped, up to their last checkpoint.
Those places are checkpointed together with the bias, so every row counts exactly once.
"""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.simulation.task import Task
from openfes.store.checkpoint import stream_path
from openfes.store.progress import WalkerProgress, rows_between
from openfes.store.streams import Mark, StreamWriter
from openfes.store.writer import started_walkers, walker_directory

logger = logging.getLogger(__name__)

_BATCH = 1 << 22  # numbers that are held before the bias takes them


class Exchange(Task):
    """Feeds the `tasks` that share, and writes `exchanges`: whose rows it had by which step."""

    name = "exchanges"

    def __init__(self, tasks: Sequence[Task], walker: int, interval: int) -> None:
        self.interval, self._walker = interval, walker
        self._tasks = [task for task in tasks if task.shared()]
        columns = {name: names for task in tasks for name, names in task.columns().items()}
        self._widths = {name: len(columns[name]) for t in self._tasks for name in t.shared()}
        self._read: dict[int, list[Mark]] = {}  # by walker, in the order of the streams

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", "walker", *self._widths]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream, self._run = streams[self.name], directory.parent

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self.run(context, 0)

    def run(self, context: openmm.Context, step: int) -> None:
        batch: list[list[Floats]] = []
        held = 0
        for peer in started_walkers(self._run):
            if peer != self._walker and (news := self._news(peer)):
                both = zip(self._read[peer], self._widths.values(), strict=True)
                self._stream.append_row(step, peer, *(m.length // (8 * width) for m, width in both))
                batch.append(news)
                if (held := held + sum(rows.size for rows in news)) > _BATCH:
                    self._absorb(batch, context)
                    batch, held = [], 0
        if batch:
            self._absorb(batch, context)

    def state(self) -> Arrays:
        marks = [[(mark.length, mark.checksum) for mark in own] for own in self._read.values()]
        return {"walkers": np.array(list(self._read), np.int64), "marks": np.array(marks, np.int64)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        if state:  # a run that had one walker so far has none
            both = zip(state["walkers"].tolist(), state["marks"].tolist(), strict=True)
            self._read = {peer: [Mark(*mark) for mark in marks] for peer, marks in both}
        self.run(context, context.getStepCount())

    def _absorb(self, batch: list[list[Floats]], context: openmm.Context) -> None:
        rows = dict(zip(self._widths, map(np.concatenate, zip(*batch, strict=True)), strict=True))
        for task in self._tasks:
            task.absorb(rows, context)

    def _news(self, peer: int) -> list[Floats] | None:
        """A walker's new rows in each stream. What cannot be read now is left for later."""
        directory = walker_directory(self._run, peer)
        progress = WalkerProgress.read(directory)
        if progress is None:
            return None
        old = self._read.get(peer, [Mark()] * len(self._widths))
        new = [progress.marks.get(name, Mark()) for name in self._widths]
        # A stale copy of the progress may be shorter, as may a walker that fell back.
        if new == old or any(a.length < b.length for a, b in zip(new, old, strict=True)):
            return None
        paths = [stream_path(directory, name) for name in self._widths]
        found = map(rows_between, paths, self._widths.values(), old, new)
        news = [rows for rows in found if rows is not None]
        if len(news) == len(paths):
            self._read[peer] = new
            return news
        if all(map(Mark.holds_for, new, paths)) and not all(map(Mark.holds_for, old, paths)):
            logger.warning(
                "Walker %d went back to an earlier checkpoint, so the bias here keeps a few of its "
                "updates that it has redone differently. Surfaces from forces are not affected.",
                peer,
            )
            self._read[peer] = new
        return None
