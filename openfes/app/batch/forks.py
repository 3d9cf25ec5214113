"""Starting a walker as a copy of the `openfes` command's process, which has imported everything.

A new Python process spends seconds importing the libraries, and keeps its own copy of them in
memory. A fork needs neither. But a fork inherits no threads, so a GPU's driver or a pool of threads
that the parent has used would fail or hang in the fork. `is_safe` rules out those cases.
"""

import gc
import logging
import os
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO, Self

_commands: list[Callable[[], None]] = []  # the function of the command that this process runs
_lifelines: set[int] = set()  # this process's ends of the pipes to its forks


def allow(command: Callable[[], None]) -> None:
    """Declare that this process only runs `command`, which a fork may then run with other words.

    A user's own program is never forked, since nothing is known of its threads and open files.
    """
    _commands[:] = [command]


def is_safe(platform: str, threads: str) -> bool:
    """Return whether walkers may be forks, if they run on this platform with so many threads each.

    OpenMM's Reference platform uses no driver and no threads. A job that has needed torch already
    may use a GPU through torch.
    """
    return (
        bool(_commands)
        and sys.platform == "linux"
        and platform == "Reference"
        and threads == "1"
        and "torch" not in sys.modules
        and None not in (sys.stdin, sys.stdout, sys.stderr)
    )


class Fork:
    """A fork that runs the command with some `words`, and is handled like a `subprocess.Popen`.

    Its standard input is a pipe from this process, its standard output is discarded, and its
    standard error goes to `errors`. The end of a `with` block closes the pipe and waits for it.
    """

    def __init__(
        self, words: Sequence[str], errors: IO[bytes], environment: Mapping[str, str]
    ) -> None:
        import multiprocessing  # every command loads this module, and few need forks

        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, exit statuses are lost
        reading, self._lifeline = os.pipe()
        _lifelines.add(self._lifeline)
        self._process = multiprocessing.get_context("fork").Process(
            target=_run_in_fork, args=(words, reading, errors.fileno(), environment)
        )
        self._process.start()
        os.close(reading)

    def poll(self) -> int | None:
        """Return the exit status, or minus the signal that ended the fork, or None if it runs."""
        return self._process.exitcode

    def terminate(self) -> None:
        """Send SIGTERM to the fork, unless it has ended."""
        self._process.terminate()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        _lifelines.remove(self._lifeline)
        os.close(self._lifeline)
        self._process.join()


def _run_in_fork(
    words: Sequence[str], reading: int, errors: int, environment: Mapping[str, str]
) -> None:
    """Give the fork the files, the environment and the words of a new process, and run it."""
    os.dup2(reading, sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(errors, 2)
    while _lifelines:  # each pipe must close as soon as the parent ends
        os.close(_lifelines.pop())
    gc.freeze()  # searching the parent's objects for garbage would copy their memory
    logging.getLogger("openfes").handlers.clear()
    os.environ.update(environment)
    _limit_threads()
    sys.argv[1:] = words
    _commands[0]()


def _limit_threads() -> None:
    """Apply the environment's limits on threads to the libraries, which read them only once."""
    import openmm
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(1)
    with suppress(openmm.OpenMMException):  # it may be absent; only a prior would run on it
        platform = openmm.Platform.getPlatformByName("CPU")
        platform.setPropertyDefaultValue("Threads", os.environ["OPENMM_CPU_THREADS"])
