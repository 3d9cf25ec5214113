"""Writing the package's log into the file of a run, and silencing it for side work."""

import logging
import logging.handlers
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class _LogFile(logging.FileHandler):
    """A log that loses its lines if the disk is full. The run's own files then report the fault."""

    def flush(self) -> None:
        with suppress(OSError):
            super().flush()

    def close(self) -> None:
        with suppress(OSError):
            super().close()


@contextmanager
def run_log() -> Iterator[Callable[[Path], None]]:
    """Collect the package's log during a `with` block, and yield a function that opens its file.

    The records are held in memory until that function is called with the file's path. So a process
    that is refused the run directory writes nothing there.
    """
    package = logging.getLogger("openfes")
    held = logging.handlers.MemoryHandler(capacity=1)  # holds everything until it has a target
    level = package.level

    def open_log(path: Path) -> None:
        target = _LogFile(path, encoding="utf-8")
        target.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        held.setTarget(target)
        held.flush()

    # Python prints warnings by a fallback handler only while a logger has no other. Adding a
    # handler would silence them, so the fallback is then added too.
    fallback = [] if package.hasHandlers() or not logging.lastResort else [logging.lastResort]
    handlers: list[logging.Handler] = [held, *fallback]
    for handler in handlers:
        package.addHandler(handler)
    package.setLevel(min(package.getEffectiveLevel(), logging.INFO))
    try:
        yield open_log
    finally:
        package.setLevel(level)
        for handler in handlers:
            package.removeHandler(handler)
        if held.target is not None:
            held.target.close()


@contextmanager
def quiet_log(name: str = "openfes") -> Iterator[None]:
    """Hide all but the errors of a logger during a `with` block, as for side work."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
