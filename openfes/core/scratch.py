"""A temporary directory whose failures are explained."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from openfes.core.files import temporary_directory, using_temporary_directory

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


@contextmanager
def scratch_directory(subject: str) -> Iterator[Path]:
    """Yield a new temporary directory for `subject`, such as "the walkers", and then remove it.

    If it cannot be made or written to, an `OpenFESError` names the directory that holds it. Any
    other failure in the block passes through.
    """
    with temporary_directory(subject) as scratch:
        try:
            yield Path(scratch)
        except OSError as error:
            failed_write = error.filename is None and error.errno in _NO_ROOM  # it names no file
            if not failed_write and not str(error.filename).startswith(scratch):
                raise
            with using_temporary_directory(subject):
                raise
