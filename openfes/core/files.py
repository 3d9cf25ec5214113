"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import gzip
import io
import os
import secrets
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, BinaryIO

from openfes.core.errors import InputError, OpenFESError

PathLike = str | os.PathLike[str]


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are no UTF-8 are most often the Å or ° of Windows's western code page."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("openfes-windows", _as_windows_text)


def open_text(path: Path) -> IO[str]:
    """Open UTF-8 or UTF-16 text, gzipped or not, with any byte-order mark and line endings."""
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        stream = io.BufferedReader(_Unzipped(path) if zipped else io.FileIO(path))
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    start, encoding = stream.peek(2)[:2], "utf-8-sig"
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif b"\0" in start:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    return io.TextIOWrapper(stream, encoding, errors="openfes-windows")


class _Unzipped(io.RawIOBase):
    """A gzip file, whose damage is an error for the user to mend."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = path, gzip.GzipFile(path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return self._file.readinto(buffer)
        except (EOFError, OSError, zlib.error):
            raise InputError(
                f"{self._path} is a gzip file that is cut off or damaged. Copy it again, or "
                "rescue its start with zcat."
            ) from None

    def close(self) -> None:
        self._file.close()
        super().close()


def suffix_of(path: Path) -> str:
    """In lower case, and before any `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


@contextmanager
def as_plain_file(path: Path) -> Iterator[str]:
    """The name of a plain copy of a text file, for readers that open files themselves."""
    with tempfile.TemporaryDirectory() as scratch, open_text(path) as source:
        copy = Path(scratch, "copy")
        copy.write_bytes(source.read().encode("ascii", errors="replace"))
        yield str(copy)


@contextmanager
def replacing(
    path: Path, *, backup: Path | None = None, durable: bool = True, shared: bool = False
) -> Iterator[BinaryIO]:
    """Write beside `path`, then rename over it. The old file moves to `backup`, if given.

    Unless it is `durable`, a power cut may empty it. If it is `shared`, other processes
    may be writing it too.
    """
    partial = _beside(path, shared)
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        if backup is not None and path.exists():
            path.replace(backup)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _beside(path: Path, unique: bool) -> Path:
    return path.with_name(f".{path.name}{f'.{secrets.token_hex(4)}' * unique}.partial")


def write_text(path: Path, text: str) -> None:
    with replacing(path, shared=True) as file:
        file.write(text.encode())


def write_first(path: Path, text: str) -> None:
    """Write a whole file, unless another process has done so already."""
    whole = _beside(path, unique=True)
    try:
        write_text(whole, text)
        os.link(whole, path)
    except OSError:
        if not path.exists():
            if not whole.exists():
                raise
            whole.replace(path)  # this file system has no hard links
    finally:
        whole.unlink(missing_ok=True)


@contextmanager
def writing_result(path: Path) -> Iterator[BinaryIO]:
    """Like `replacing`, for a path that the user chose."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path, shared=True) as file:
            yield file
    except OSError as error:
        raise OpenFESError(
            f"cannot write {path}: {error.strerror}. Check the path, the permissions and the "
            "free space."
        ) from None
