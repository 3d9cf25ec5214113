"""What a walker tells the others and `openfes status`, after each checkpoint."""

import zlib
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from openfes.core.arrays import Floats
from openfes.core.files import replacing
from openfes.store.streams import Mark

FILE_NAME = "progress.json"


class WalkerProgress(BaseModel):
    """No resumed run cuts a stream back beyond these `marks`, unless a checkpoint is damaged."""

    step: int = 0
    marks: dict[str, Mark] = {}
    speed: float | None = None  # ns/day
    platform: str = ""
    failure: str | None = None

    def post(self, walker: Path) -> None:
        with replacing(walker / FILE_NAME, durable=False) as file:
            file.write(self.model_dump_json().encode())

    @classmethod
    def read(cls, walker: Path) -> "WalkerProgress | None":
        """None if there is none yet, or it cannot be read just now."""
        try:
            return cls.model_validate_json((walker / FILE_NAME).read_bytes())
        except (OSError, ValueError):
            return None


def rows_between(path: Path, width: int, old: Mark, new: Mark) -> Floats | None:
    """The rows that lead from one mark of a stream to another, if the file has just those."""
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
