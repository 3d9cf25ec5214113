"""Reading text in whatever encoding it was saved, and writing files whole or not at all."""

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

_COPIED_CHARACTERS = 1 << 20  # at a time


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Decode bytes that are not UTF-8 as Windows-1252. Most often they are an Å or a °."""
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
    """The bytes inside a gzip file. Damage to the file raises an `InputError`."""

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
    """Return the suffix of a file's name in lower case, ignoring a final `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


@contextmanager
def as_plain_file(path: Path) -> Iterator[str]:
    """Yield the path of a temporary ASCII copy of a text file, for readers that need a path."""
    with using_temporary_directory(path):
        scratch = tempfile.TemporaryDirectory()
    with scratch, open_text(path) as source:
        copy = Path(scratch.name, "copy")
        with using_temporary_directory(path), copy.open("wb") as file:
            while text := source.read(_COPIED_CHARACTERS):
                file.write(text.encode("ascii", errors="replace"))
        yield str(copy)


@contextmanager
def using_temporary_directory(subject: object) -> Iterator[None]:
    """Turn a failure to write a temporary file in the block into an `OpenFESError`.

    `subject` names what the temporary file is for, such as the path of an input.
    """
    try:
        yield
    except OSError as error:
        directory = tempfile.tempdir or os.environ.get("TMPDIR", "/tmp")
        raise OpenFESError(
            f"cannot write a temporary file for {subject} in the temporary directory {directory}: "
            f"{error.strerror}. Free some space there, or set TMPDIR to another directory."
        ) from None


@contextmanager
def replacing(
    path: Path, *, backup: Path | None = None, durable: bool = True, shared: bool = False
) -> Iterator[BinaryIO]:
    """Yield a temporary file to write, and rename it to `path` if the block succeeds.

    Readers of `path` therefore never see half a file.

    Args:
        path: The file to create or replace.
        backup: Where to move the old file. By default the old file is lost.
        durable: Whether to force the data onto the disk before renaming. Without that, a power cut
            may leave the file empty.
        shared: Whether other processes may be writing `path` at the same time.
    """
    partial = _temporary_path(path, shared)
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


def _temporary_path(path: Path, unique: bool) -> Path:
    """Return a hidden name beside `path`. No other process uses a `unique` name."""
    token = f".{secrets.token_hex(4)}" if unique else ""
    return path.with_name(f".{path.name}{token}.partial")


def write_text(path: Path, text: str) -> None:
    """Write a text file whole or not at all. Other processes may be writing it too."""
    with replacing(path, shared=True) as file:
        file.write(text.encode())


def write_first(path: Path, text: str) -> None:
    """Write a text file whole, unless it exists. Of several processes, the first one wins."""
    whole = _temporary_path(path, unique=True)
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
    """Yield a file that replaces `path`, a path that the user chose, once it is whole.

    Missing directories are created, and a failure to write becomes an `OpenFESError`.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path, shared=True) as file:
            yield file
    except OSError as error:
        raise OpenFESError(
            f"cannot write {path}: {error.strerror}. Check the path, the permissions and the "
            "free space."
        ) from None
