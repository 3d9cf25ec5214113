"""Work that a simulation does at regular steps: updating the bias, measuring, writing."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.store.streams import StreamWriter


class Task:
    """Work that a walker does at regular steps, such as adding a hill or taking a sample.

    A subclass sets `name` and `interval`, and overrides only the methods that it needs. The walker
    calls them in this order:

    1. `columns` and `shared`, while the run is put together.
    2. `attach`, once the walker's files are open.
    3. `begin` in a new run, or `restore` in a resumed run.
    4. `run` every `interval` steps, and `absorb` whenever other walkers have new rows.
    5. `flush` and then `state` at every checkpoint.

    A stream is a table of numbers in the walker's directory, to which a task appends rows. A run
    resumes exactly only if everything that the task remembers is in its streams or in `state`.

    Attributes:
        name: The name under which checkpoints hold the task's state. It must be unique in a run.
        interval: The number of steps between calls of `run`, or 0 if `run` is never called.
        runs_hot: Whether it also runs on the hot rungs of a tempering ladder.
    """

    name: str
    interval: int = 0
    runs_hot: bool = False

    def columns(self) -> dict[str, list[str]]:
        """Return the names of the columns of each stream that this task writes, by stream name."""
        return {}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        """Keep the places to write to, as the attributes `streams` and `directory`.

        Args:
            streams: The open streams of all the walker's tasks, by name. In a resumed run they have
                been cut back to the checkpoint.
            directory: The walker's own directory, for any other files of the task.
        """
        self.streams, self.directory = streams, directory

    def begin(self, context: openmm.Context, values: Floats) -> None:
        """Prepare for the first step of a new run. A resumed run calls `restore` instead.

        Args:
            context: The OpenMM context, which holds the equilibrated system.
            values: The starting value of each CV.
        """

    def run(self, context: openmm.Context, step: int) -> None:
        """Do the task's regular work, and raise `BlowUp` on finding the dynamics unstable.

        Args:
            context: The OpenMM context, which the task may read and change.
            step: The number of steps taken since the run began. It is a multiple of `interval`.
        """

    def shared(self) -> list[str]:
        """Return the names of the streams that this task reads from the other walkers."""
        return []

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        """Take in what the other walkers have written since the last exchange.

        Every row arrives exactly once, and the walker's own rows never do.

        Args:
            rows: The new rows of each `shared` stream by its name, with shape (rows, columns). A
                stream may have no new rows.
            context: The OpenMM context, whose bias the task may update.
        """

    def flush(self) -> None:
        """Process any buffered data, and append it to the streams. This precedes each
        checkpoint.
        """

    def state(self) -> Arrays:
        """Return the arrays, by name, that a checkpoint must hold for the task to resume."""
        return {}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        """Return to the moment of a checkpoint. A resumed run calls this in place of `begin`.

        Args:
            state: What `state` returned then. It is empty if the checkpoint lacks this task.
            context: The OpenMM context, already at the checkpoint's step. A task that has changed
                the context, as by filling a table of the bias, must make that change again.
        """


class BlowUp(Exception):
    """The error that a task raises when it finds the dynamics unstable.

    `step` is the step at which that was seen, or 0 during the equilibration.
    """

    def __init__(self, step: int) -> None:
        super().__init__(f"unstable at step {step}")
        self.step = step


class ForceLearner(Task, ABC):
    """A task that adapts the bias to the measured forces.

    A reporter hands it the walker's samples in batches, in the order of time. The samples of other
    walkers arrive between those batches.

    Attributes:
        reporter: The task that measures the forces. Flush it before updating the bias, to receive
            the forces that it still buffers.
    """

    reporter: Task

    @abstractmethod
    def receive(self, points: Floats, forces: Floats) -> None:
        """Take in a batch of measured forces.

        Args:
            points: The values of the CVs, with shape (samples, CVs). For a CV with an extended
                variable λ, the value is that of λ.
            forces: The forces on the CVs, with the same shape, in kJ/mol/nm or kJ/mol/rad. For a CV
                with an extended variable, the force is that of the spring on λ.
        """
