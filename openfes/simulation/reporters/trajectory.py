"""A DCD trajectory that resumes with no frame lost or doubled."""

import io
import os
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import openmm
from openmm import app

from openfes.core.arrays import Arrays, Floats
from openfes.core.errors import OpenFESError
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter
from openfes.store.trajectory import CHANGING_BYTES, FILE_NAME, TASK, checked_frames

_HEADER_BYTES = 276  # of OpenMM's DCD files


class TrajectoryReporter(Task):
    """The task that writes `trajectory.dcd` in the walker's directory.

    A checkpoint holds the file's length, its checksum and the start of its header. Resuming puts
    them back, which removes any frames that were written after the checkpoint. Each frame is
    written to its own place, so that nothing that another process adds can shift the frames.
    """

    name = TASK

    def __init__(self, topology: app.Topology, interval: int, timestep: float) -> None:
        self.interval = interval
        self._topology = topology
        self._timestep = timestep
        self._header, self._length, self._checksum = b"", 0, 0

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        super().attach(streams, directory)
        self._path = directory / FILE_NAME

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self._path.unlink(missing_ok=True)

    def run(self, context: openmm.Context, step: int) -> None:
        periodic = self._topology.getPeriodicBoxVectors() is not None
        state = context.getState(positions=True, enforcePeriodicBox=periodic)
        known, buffer = len(self._header), io.BytesIO(self._header)
        dcd = app.DCDFile(
            buffer, self._topology, self._timestep, self.interval, self.interval, known > 0
        )
        try:
            dcd.writeModel(
                state.getPositions(asNumpy=True), periodicBoxVectors=state.getPeriodicBoxVectors()
            )
        except (ValueError, OverflowError):  # positions that are not finite, or past float32
            raise BlowUp(step) from None
        data = buffer.getvalue()
        self.streams["samples"].guard()
        with self._path.open("r+b" if known else "xb") as file:
            file.seek(self._length)
            file.write(data[known:])
            file.seek(0)
            file.write(data[:CHANGING_BYTES])
        self._header, self._length = data[:_HEADER_BYTES], self._length + len(data) - known
        self._checksum = zlib.crc32(data[known or CHANGING_BYTES :], self._checksum)

    def state(self) -> Arrays:
        if self._length:
            with self._path.open("r+b") as file:
                os.fsync(file.fileno())
        return {
            "length": np.array(self._length),
            "checksum": np.array(self._checksum),
            "header": np.frombuffer(self._header[:CHANGING_BYTES], np.uint8),
        }

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        if not state["length"]:
            self._path.unlink(missing_ok=True)
            return
        if (checksum := checked_frames(self._path, state)) is None:
            raise OpenFESError(
                f"{self._path} is missing, shorter than the checkpoint records, or was changed, so "
                "frames would be lost. Put it back, or start again in another output directory."
            )
        self._length, self._checksum = int(state["length"]), checksum
        with self._path.open("r+b") as file:
            file.truncate(self._length)
            file.write(state["header"].tobytes())
            file.seek(0)
            self._header = file.read(_HEADER_BYTES)
