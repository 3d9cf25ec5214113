"""Work that a simulation does at regular steps: updating the bias, measuring, writing."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.store.streams import StreamWriter


class Task:
    """Called every `interval` steps, or never if that is None.

    A run resumes exactly because all that a task remembers is explicit: it is either
    in the streams that it declares, or in `state()`.
    """

    name: str
    interval: int | None = None

    def columns(self) -> dict[str, list[str]]:
        """The streams that this task writes, each with the names of its columns."""
        return {}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        """Take the open streams and the walker's directory, before the first step."""

    def begin(self, context: openmm.Context, values: Floats) -> None:
        """Prepare the first step of a new run, in which the CVs start at `values`."""

    def run(self, context: openmm.Context, step: int) -> None:
        """Do the work that is due after `step` steps."""

    def shared(self) -> list[str]:
        """The streams whose rows it takes from the other walkers."""
        return []

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        """Take new rows of those streams."""

    def flush(self) -> None:
        """Hand over whatever is buffered."""

    def state(self) -> Arrays:
        """What a checkpoint must hold."""
        return {}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        """Go back to the moment at which `state()` gave this."""


class BlowUp(Exception):
    """Raised by a task that finds the dynamics unstable."""

    def __init__(self, step: int) -> None:
        super().__init__(f"unstable at step {step}")
        self.step = step


class ForceLearner(Task, ABC):
    """A part of a bias that adapts to the measured forces, which reach it in time order."""

    @abstractmethod
    def receive(self, points: Floats, forces: Floats) -> None:
        """Take a batch of forces and the points at which they were measured.

        Both have the shape (samples, CVs). For an extended CV they belong to its λ.
        """

    def connect(self, reporter: Task) -> None:
        """Take note of the reporter that measures the forces, and holds them until it flushes."""
        self._reporter = reporter

    def collect(self) -> None:
        """Receive the forces that the reporter still holds."""
        self._reporter.flush()
