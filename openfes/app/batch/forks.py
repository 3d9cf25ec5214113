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
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO, NoReturn, Self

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

    Attributes:
        returncode: The exit status, or minus the signal that ended the fork, or None while it runs.
    """

    def __init__(
        self, words: Sequence[str], errors: IO[bytes], environment: Mapping[str, str]
    ) -> None:
        self.returncode: int | None = None
        sys.stdout.flush()  # or else the fork would write the waiting text too
        sys.stderr.flush()
        reading, self._lifeline = os.pipe()
        _lifelines.add(self._lifeline)
        self._pid = os.fork()
        if self._pid == 0:
            _run_in_fork(words, reading, errors.fileno(), environment)
        os.close(reading)

    def poll(self) -> int | None:
        """Return the `returncode`, without waiting."""
        return self._wait(os.WNOHANG)

    def terminate(self) -> None:
        """Send SIGTERM to the fork, unless it has ended."""
        if self.poll() is None:
            os.kill(self._pid, signal.SIGTERM)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        _lifelines.remove(self._lifeline)
        os.close(self._lifeline)
        self._wait(0)

    def _wait(self, options: int) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self._pid, options)
            except ChildProcessError:  # SIGCHLD is ignored, so the system has dropped the status
                pid, status = self._pid, 0
            if pid:
                self.returncode = os.waitstatus_to_exitcode(status)
        return self.returncode


def _run_in_fork(
    words: Sequence[str], reading: int, errors: int, environment: Mapping[str, str]
) -> NoReturn:
    """Run the command, and end the process without returning into the parent's code."""
    status = 1
    try:
        for source, target in ((reading, 0), (os.open(os.devnull, os.O_WRONLY), 1), (errors, 2)):
            os.dup2(source, target)
        while _lifelines:  # each pipe must close as soon as the parent ends
            os.close(_lifelines.pop())
        gc.freeze()  # searching the parent's objects for garbage would copy their memory
        logging.getLogger("openfes").handlers.clear()
        os.environ.update(environment)
        _limit_threads()
        sys.argv[1:] = words
        _commands[0]()
        status = 0
    except SystemExit as end:
        if isinstance(end.code, int | None):
            status = end.code or 0
        else:
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            sys.stderr.flush()
        finally:
            os._exit(status)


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
