"""A temporary directory whose failures are explained."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from openfes.core.errors import OpenFESError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


@contextmanager
def scratch_directory() -> Iterator[Path]:
    """Yield a new temporary directory, and remove it afterwards.

    If it cannot be made or written to, an `OpenFESError` names the directory that holds it.
    """
    home, scratch = os.environ.get("TMPDIR", "/tmp"), None
    try:
        home = tempfile.gettempdir()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        # A failed write names no file.
        is_ours = str(error.filename).startswith(scratch) if scratch else True
        if not is_ours and (error.filename or error.errno not in _NO_ROOM):
            raise
        raise OpenFESError(
            f"cannot write to the temporary directory {home}: {error.strerror}. Free some space "
            "there, or name another directory in the environment variable TMPDIR."
        ) from None
