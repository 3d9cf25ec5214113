"""A DCD trajectory that resumes with no frame lost or doubled."""

import os
import struct
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openfes.core.arrays import Arrays
from openfes.core.errors import OpenFESError
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter

# The two 4-byte numbers in a DCD header that change with every frame, by their offset in bytes.
_FRAME_COUNT_OFFSET = 8
_LAST_STEP_OFFSET = 20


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
        self._frames = 0
        self._length = 0  # bytes

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._path = directory / "trajectory.dcd"

    def run(self, context: openmm.Context, step: int) -> None:
        periodic = self._topology.getPeriodicBoxVectors() is not None
        state = context.getState(positions=True, enforcePeriodicBox=periodic)
        with self._path.open("r+b" if self._frames else "wb") as file:
            dcd = app.DCDFile(
                file, self._topology, self._timestep, self.interval, self.interval, self._frames > 0
            )
            try:
                dcd.writeModel(
                    state.getPositions(asNumpy=True),
                    periodicBoxVectors=state.getPeriodicBoxVectors(),
                )
            except (ValueError, OverflowError):  # positions that are not finite, or past float32
                raise BlowUp(step) from None
            self._length = file.seek(0, os.SEEK_END)
        self._frames += 1

    def state(self) -> Arrays:
        header = b""
        if self._frames:
            with self._path.open("r+b") as file:
                header = file.read(_LAST_STEP_OFFSET + 4)
                os.fsync(file.fileno())
        return {"length": np.array(self._length), "header": np.frombuffer(header, np.uint8)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._length, header = int(state["length"]), state["header"].tobytes()
        if not header:
            self._frames = 0
            self._path.unlink(missing_ok=True)
            return
        if not self._path.is_file() or self._path.stat().st_size < self._length:
            raise OpenFESError(
                f"{self._path} is missing, or shorter than the checkpoint records, so frames would "
                "be lost. Put it back, or start again in another output directory."
            )
        (self._frames,) = struct.unpack_from("<i", header, _FRAME_COUNT_OFFSET)
        with self._path.open("r+b") as file:
            file.truncate(self._length)
            file.write(header)
