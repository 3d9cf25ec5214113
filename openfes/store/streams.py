"""Append-only tables of little-endian float64 rows, whose first column is the step."""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats

_BUFFER_BYTES = 1 << 18
_READ_BYTES = 1 << 22


@dataclass(frozen=True)
class Mark:
    """How far a stream had got: its length in bytes, and the CRC-32 of those bytes."""

    length: int = 0
    checksum: int = 0

    def holds_for(self, path: Path) -> bool:
        """Whether the file still begins with the bytes that were marked."""
        if self.length == 0:
            return True
        if not path.is_file() or path.stat().st_size < self.length:
            return False
        checksum = 0
        with path.open("rb") as file:
            for start in range(0, self.length, _READ_BYTES):
                checksum = zlib.crc32(file.read(min(_READ_BYTES, self.length - start)), checksum)
        return checksum == self.checksum


class StreamWriter:
    """Continues a stream from `mark`, dropping whatever was written after it.

    `guard` is called before each write, and may forbid it by raising.
    """

    def __init__(self, path: Path, mark: Mark, guard: Callable[[], None] = lambda: None) -> None:
        self._guard = guard
        self._file = path.open("ab", buffering=0)
        self._file.truncate(mark.length)
        self._buffer = bytearray()
        self.mark = self._synced = mark

    def append_row(self, *values: float) -> None:
        self._extend(struct.pack(f"<{len(values)}d", *values))

    def append(self, rows: Floats) -> None:
        self._extend(rows.astype("<f8").tobytes())

    def flush(self) -> None:
        self._guard()
        data = bytes(self._buffer)
        self._buffer.clear()
        written = 0
        while written < len(data):
            written += self._file.write(data[written:])
        self.mark = Mark(self.mark.length + len(data), zlib.crc32(data, self.mark.checksum))

    def sync(self) -> None:
        self.flush()
        if self._synced != self.mark:
            os.fsync(self._file.fileno())
            self._synced = self.mark

    def close(self) -> None:
        self._file.close()

    def _extend(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) >= _BUFFER_BYTES:
            self.flush()


@dataclass(frozen=True)
class StreamReader:
    """The first `rows` rows of a stream, read in pieces."""

    path: Path
    width: int
    rows: int

    @classmethod
    def open(cls, path: Path, width: int, mark: Mark) -> "StreamReader":
        """All rows up to `mark`, and the sound ones after it.

        A crash can leave half a row there, or blocks of zeros.
        """
        row_bytes = 8 * width
        present = cls(path, width, path.stat().st_size // row_bytes if path.is_file() else 0)
        rows = mark.length // row_bytes
        for chunk in present.chunks(_READ_BYTES // row_bytes, start=rows):
            unsound = np.flatnonzero(~(np.isfinite(chunk).all(axis=1) & (chunk[:, 0] > 0)))
            if len(unsound):
                # The row before may be partly zeros too.
                rows = max(mark.length // row_bytes, rows + int(unsound[0]) - 1)
                break
            rows += len(chunk)
        return cls(path, width, rows)

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        count = min(self.rows, self.rows if stop is None else stop) - start
        if count <= 0:
            return np.empty((0, self.width))
        values = np.fromfile(self.path, "<f8", count * self.width, offset=8 * self.width * start)
        return values.reshape(count, self.width)

    def chunks(self, size: int, start: int = 0) -> Iterator[Floats]:
        for first in range(start, self.rows, size):
            yield self.read(first, first + size)
