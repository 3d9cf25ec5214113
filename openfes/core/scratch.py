"""A temporary directory whose failures are explained."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from openfes.core.files import using_temporary_directory

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


@contextmanager
def scratch_directory(subject: str) -> Iterator[Path]:
    """Yield a new temporary directory for `subject`, such as "the walkers", and then remove it.

    If it cannot be made or written to, an `OpenFESError` names the directory that holds it. Any
    other failure in the block passes through.
    """
    with using_temporary_directory(subject):
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch:
        try:
            yield Path(scratch.name)
        except OSError as error:
            failed_write = error.filename is None and error.errno in _NO_ROOM  # it names no file
            if not failed_write and not str(error.filename).startswith(scratch.name):
                raise
            with using_temporary_directory(subject):
                raise
