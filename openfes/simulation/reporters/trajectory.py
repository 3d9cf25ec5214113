"""A DCD trajectory that resumes with no frame lost or doubled."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openfes.core.arrays import Arrays
from openfes.core.errors import OpenFESError
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter

# The start of a DCD header, which holds the number of frames and the last step.
_CHANGING_BYTES = 24


class TrajectoryReporter(Task):
    """The task that writes `trajectory.dcd` in the walker's directory.

    A checkpoint holds the file's length and the start of its header. Resuming puts both back, which
    removes any frames that were written after the checkpoint.
    """

    name = "trajectory"

    def __init__(self, topology: app.Topology, interval: int, timestep: float) -> None:
        self.interval = interval
        self._topology = topology
        self._timestep = timestep
        self._length = 0  # bytes

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        super().attach(streams, directory)
        self._path = directory / "trajectory.dcd"

    def run(self, context: openmm.Context, step: int) -> None:
        periodic = self._topology.getPeriodicBoxVectors() is not None
        state = context.getState(positions=True, enforcePeriodicBox=periodic)
        append = self._length > 0
        with self._path.open("r+b" if append else "wb") as file:
            dcd = app.DCDFile(
                file, self._topology, self._timestep, self.interval, self.interval, append
            )
            try:
                dcd.writeModel(
                    state.getPositions(asNumpy=True),
                    periodicBoxVectors=state.getPeriodicBoxVectors(),
                )
            except (ValueError, OverflowError):  # positions that are not finite, or past float32
                raise BlowUp(step) from None
            self._length = file.seek(0, os.SEEK_END)

    def state(self) -> Arrays:
        header = b""
        if self._length:
            with self._path.open("r+b") as file:
                header = file.read(_CHANGING_BYTES)
                os.fsync(file.fileno())
        return {"length": np.array(self._length), "header": np.frombuffer(header, np.uint8)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._length, header = int(state["length"]), state["header"].tobytes()
        if not header:
            self._path.unlink(missing_ok=True)
            return
        if not self._path.is_file() or self._path.stat().st_size < self._length:
            raise OpenFESError(
                f"{self._path} is missing, or shorter than the checkpoint records, so frames would "
                "be lost. Put it back, or start again in another output directory."
            )
        with self._path.open("r+b") as file:
            file.truncate(self._length)
            file.write(header)
