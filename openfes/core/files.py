"""Reading text files, and writing files whole or not at all."""

import glob
import io
import os
import re
import secrets
import shutil
import socket
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, BinaryIO

import psutil
import webencodings
from xopen import xopen

from openfes.core.errors import InputError, OpenFESError, shortened

PathLike = str | os.PathLike[str]

UNREADABLE = "\N{REPLACEMENT CHARACTER}"  # what `open_text` gives for a byte that is not UTF-8

_COPIED_CHARACTERS = 1 << 20  # at a time
# Other programs expect a certain format of a file with one of these suffixes.
_FORMAT_SUFFIXES = {
    *(".gz", ".bz2", ".xz", ".zst", ".zip", ".png", ".pdf", ".svg", ".jpg", ".jpeg", ".html"),
    *(".csv", ".tsv", ".xls", ".xlsx", ".docx", ".json", ".toml", ".xml", ".npy", ".npz", ".pkl"),
    *(".h5", ".hdf5", ".nc", ".mat", ".parquet", ".dx", ".cube"),
}
_KEPT_CHARACTERS = 40  # of a file's name in a temporary name, which must not get too long
_MAKER = re.compile(r"\.([0-9a-f]{8})-(\d{1,9})-\w+(?:\.partial)?$")  # what `_maker` puts in a name
_ABANDONED_AFTER = 3600.0  # seconds; a partial file of another machine is then taken for a leftover


def as_path(given: object, name: str) -> Path:
    """Return the argument `name` as a path, or raise if it is no path."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{shortened(repr(given))} does not fit here. Give one path.", name)
    return Path(given)


def as_paths(given: object, name: str) -> list[Path]:
    """Return the argument `name`, which is a path or several paths, as a list of paths."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not (paths := [as_path(one, name) for one in several]):
        raise InputError("the list is empty. Give at least one path.", name)
    return paths


def check_suffix(path: Path, holds: str, *own: str) -> None:
    """Raise if a file's name promises a format that the file will not have.

    `holds` says what the file will hold. `own` are the suffixes that suit it, the usual one first.
    """
    if (suffix := path.suffix.lower()) in _FORMAT_SUFFIXES and suffix not in own:
        raise InputError(
            f"{path} would hold {holds}, and that cannot be written as {suffix}. End its name in "
            f"{' or '.join(own)}."
        )


def open_text(path: Path) -> IO[str]:
    """Open a text file, gzipped or not, in UTF-8 or in the UTF-16 that its byte-order mark states.

    A byte that is not UTF-8 is read as `UNREADABLE`, which does no harm in a comment.
    """
    try:
        return io.TextIOWrapper(_Decoded(path, xopen(path, "rb", threads=0)), "utf-8")
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


class _Decoded(io.BufferedIOBase):
    """The text that the library decodes from a file, as a stream of UTF-8."""

    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self.name, self._file = str(path), file
        self._decoder = webencodings.IncrementalDecoder("utf-8")

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        try:
            data = self._file.read(size or -1)
        except Exception as error:  # each decompressor has errors of its own
            raise InputError(
                f"{self.name} is cut off or damaged ({error}). Copy it again, or rescue the start "
                "of a gzip file with zcat. Only a gzip file's name may end in .gz."
            ) from None
        return str(self._decoder.decode(data, final=len(data) != size)).encode()

    read1 = read

    def close(self) -> None:
        self._file.close()
        super().close()


def suffix_of(path: Path) -> str:
    """Return the suffix of a file's name in lower case, ignoring a final `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


@contextmanager
def as_plain_file(path: Path) -> Iterator[str]:
    """Yield the path of a temporary ASCII copy of a text file, for readers that need a path."""
    with temporary_directory(path) as scratch, open_text(path) as source:
        copy = Path(scratch, "copy")
        with using_temporary_directory(path), copy.open("wb") as file:
            while text := source.read(_COPIED_CHARACTERS):
                file.write(text.replace("\N{NBSP}", " ").encode("ascii", errors="replace"))
        yield str(copy)


def temporary_directory(subject: object) -> "tempfile.TemporaryDirectory[str]":
    """Return a new temporary directory for `subject`, and remove any that killed processes left."""
    with using_temporary_directory(subject):
        for path in Path(tempfile.gettempdir()).glob("openfes.*"):
            if _maker_has_ended(path):
                shutil.rmtree(path, ignore_errors=True)
        return tempfile.TemporaryDirectory(prefix=f"openfes{_maker()}", ignore_cleanup_errors=True)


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
    token = _maker() + secrets.token_hex(4) if unique else ""
    return path.with_name(f".{path.name[:_KEPT_CHARACTERS]}{token}.partial")


def remove_partial_files(directory: Path, name: str = "") -> None:
    """Remove the partial files that killed processes left, of the file `name` or of all files."""
    for path in directory.glob(f".{glob.escape(name[:_KEPT_CHARACTERS])}*.partial"):
        with suppress(OSError):
            is_old = time.time() - path.stat().st_mtime > _ABANDONED_AFTER
            if _maker_has_ended(path) or (is_old and _MAKER.search(path.name)):
                path.unlink()


def machine() -> str:
    """Return a name that is the same for all processes that see each other's process IDs."""
    names = [socket.gethostname()]
    with suppress(OSError):
        names.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        names.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(names)


def _maker() -> str:
    """Return the part of a temporary name that tells this machine and this process."""
    return f".{zlib.crc32(machine().encode()):08x}-{os.getpid()}-"


def _maker_has_ended(path: Path) -> bool:
    """Return whether a temporary name is that of a process of this machine that has ended."""
    found = _MAKER.search(path.name)
    return bool(found and found[1] in _maker() and not psutil.pid_exists(int(found[2])))


def write_text(path: Path, text: str) -> None:
    """Write a text file whole or not at all. Other processes may be writing it too."""
    with replacing(path, shared=True) as file:
        file.write(text.encode())


def write_first(path: Path, text: str) -> None:
    """Write a text file whole, unless it exists. Of several processes, the first one wins."""
    with unless_written(path) as whole:
        write_text(whole, text)


@contextmanager
def unless_written(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, whose file then becomes `path` unless that exists."""
    whole = _temporary_path(path, unique=True)
    try:
        yield whole
        try:
            os.link(whole, path)
        except OSError:
            if not path.exists():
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
        remove_partial_files(path.parent, path.name)
        with replacing(path, shared=True) as file:
            yield file
    except OSError as error:
        raise OpenFESError(
            f"cannot write {path}: {error.strerror}. Check the path, the permissions and the "
            "free space."
        ) from None
