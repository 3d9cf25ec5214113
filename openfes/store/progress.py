"""What a walker tells the other walkers and `openfes status` after each checkpoint."""

import zlib
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from openfes.core.arrays import Floats
from openfes.core.files import replacing
from openfes.store.streams import Mark

FILE_NAME = "progress.json"


class WalkerProgress(BaseModel):
    """The contents of a walker's `progress.json`.

    Attributes:
        step: The step of the walker's last checkpoint.
        marks: How far each stream had been written at that checkpoint. Other walkers may read so
            far, because a resumed run never cuts a stream shorter, unless a checkpoint is damaged.
        speed: The speed of the simulation in ns/day, if it has been measured.
        platform: The OpenMM platform on which the walker runs.
        failure: The message of the error that stopped the walker, if any.
    """

    step: int = 0
    marks: dict[str, Mark] = {}
    speed: float | None = None  # ns/day
    platform: str = ""
    failure: str | None = None

    def post(self, walker: Path) -> None:
        """Write the file into the walker's directory."""
        with replacing(walker / FILE_NAME, durable=False) as file:
            file.write(self.model_dump_json().encode())

    @classmethod
    def read(cls, walker: Path) -> "WalkerProgress | None":
        """Read the file in a walker's directory, or return None if it is missing or unreadable."""
        try:
            return cls.model_validate_json((walker / FILE_NAME).read_bytes())
        except (OSError, ValueError):
            return None


def rows_between(path: Path, width: int, old: Mark, new: Mark) -> Floats | None:
    """Return the rows that were added to a stream between the marks `old` and `new`.

    `width` is the number of columns. The result is None if the file cannot be read, or if its bytes
    do not match the marks.
    """
    if new.length <= old.length:
        return np.empty((0, width)) if new == old else None
    try:
        with path.open("rb") as file:
            file.seek(old.length)
            data = file.read(new.length - old.length)
    except OSError:
        return None
    if len(data) != new.length - old.length or zlib.crc32(data, old.checksum) != new.checksum:
        return None
    return np.frombuffer(data, "<f8").reshape(-1, width)
