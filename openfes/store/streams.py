"""Streams: append-only files of little-endian float64 rows, whose first column is the step."""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats

_BUFFER_BYTES = 1 << 18  # a writer collects so much before it writes, to spare the file system
_READ_BYTES = 1 << 22  # a long stream is checked in pieces of this size, to bound the memory


@dataclass(frozen=True)
class Mark:
    """How far a stream had been written: its length in bytes, and the CRC-32 of those bytes."""

    length: int = 0
    checksum: int = 0

    def holds_for(self, path: Path) -> bool:
        """Return whether the file still begins with the bytes that were marked."""
        return self.length == 0 or checksum_of(path, self.length) == self.checksum


def checksum_of(path: Path, stop: int, start: int = 0) -> int | None:
    """Return the CRC-32 of a file's bytes from `start` up to `stop`, or None if it lacks some."""
    if not path.is_file() or path.stat().st_size < stop:
        return None
    checksum = 0
    with path.open("rb") as file:
        file.seek(start)
        for first in range(start, stop, _READ_BYTES):
            checksum = zlib.crc32(file.read(min(_READ_BYTES, stop - first)), checksum)
    return checksum


class StreamWriter:
    """A writer that continues a stream from `mark`, and drops whatever was written after it.

    `guard` is called before each write to the file, and may forbid the write by raising an error.
    The attribute `mark` follows the rows that have been flushed.
    """

    def __init__(self, path: Path, mark: Mark, guard: Callable[[], None] = lambda: None) -> None:
        self.guard = guard
        self._file = path.open("ab", buffering=0)
        self._file.truncate(mark.length)
        self._buffer = bytearray()
        self.mark = self._synced = mark

    def append_row(self, *values: float) -> None:
        """Add one row to the buffer."""
        self._extend(struct.pack(f"<{len(values)}d", *values))

    def append(self, rows: Floats) -> None:
        """Add rows with shape (rows, columns) to the buffer."""
        self._extend(rows.astype("<f8").tobytes())

    def flush(self) -> None:
        """Write the buffer to the file, where other processes can read it."""
        self.guard()
        data = bytes(self._buffer)
        self._buffer.clear()
        written = 0
        while written < len(data):
            written += self._file.write(data[written:])
        self.mark = Mark(self.mark.length + len(data), zlib.crc32(data, self.mark.checksum))

    def sync(self) -> None:
        """Write the buffer, and force the file onto the disk so that it survives a power cut."""
        self.flush()
        if self._synced != self.mark:
            os.fsync(self._file.fileno())
            self._synced = self.mark

    def close(self) -> None:
        """Close the file. Rows that are still in the buffer are dropped."""
        self._file.close()

    def _extend(self, data: bytes) -> None:
        self._buffer += data
        if len(self._buffer) >= _BUFFER_BYTES:
            self.flush()


@dataclass(frozen=True)
class StreamReader:
    """A reader of the first `rows` rows of a stream that has `width` columns."""

    path: Path
    width: int
    rows: int

    @classmethod
    def open(cls, path: Path, width: int, mark: Mark) -> "StreamReader":
        """Return a reader of all rows up to `mark`, and of the sound rows after the mark.

        A crash can leave half a row or blocks of zeros after the mark. A row is sound if its
        numbers are finite and its step is positive.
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
        """Return the rows from `start` up to `stop` or to the end, with shape (rows, width)."""
        count = min(self.rows, self.rows if stop is None else stop) - start
        if count <= 0:
            return np.empty((0, self.width))
        values = np.fromfile(self.path, "<f8", count * self.width, offset=8 * self.width * start)
        return values.reshape(count, self.width)

    def chunks(self, size: int = 1 << 16, start: int = 0) -> Iterator[Floats]:
        """Yield the rows from `start` on, at most `size` rows at a time."""
        for first in range(start, self.rows, size):
            yield self.read(first, first + size)
