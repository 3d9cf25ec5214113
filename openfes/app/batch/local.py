"""Walkers as processes on this machine, one for each GPU or share of the cores."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import IO, Any

from openfes.app.batch import forks
from openfes.app.batch.tasks import frozen, task_command, task_words
from openfes.core.scratch import scratch_directory
from openfes.core.signals import deferred_signals

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.1  # between checks of whether a walker has ended
# The environment variables that limit the threads of OpenMM, and of NumPy and torch.
_THREAD_LIMITS = ("OPENMM_CPU_THREADS", "OMP_NUM_THREADS")


def cores() -> int:
    """Return the number of CPU cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def may_fork(platform: str, walkers: int) -> bool:
    """Return whether so many walkers on this platform may start as forks of this process."""
    return forks.is_safe(platform, _environment(walkers, os.environ)["OMP_NUM_THREADS"])


def run_walkers(
    config: Mapping[str, Any],
    base: Path,
    walkers: list[int],
    watching: AbstractContextManager[Callable[[], None]],
    variables: Mapping[str, str],
    *,
    forked: bool = False,
) -> dict[int, str]:
    """Run each walker as a process, and wait for all. If one fails, the others go on.

    Ctrl-C and a scheduler's signals take effect once every walker has written its checkpoint.

    Args:
        config: The data of the config, as `Document.data` holds it.
        base: The directory to which the config's paths are relative.
        walkers: The numbers of the walkers to run.
        watching: Is entered once the walkers have started. It yields a function, which is called
            about ten times a second while they run.
        variables: The environment variables of the walkers.
        forked: Whether the walkers are forks of this process. Ask `may_fork` first.

    Returns:
        The error message of each walker that failed, by its number.
    """
    environment = _environment(len(walkers), variables)
    failures: dict[int, str] = {}
    with deferred_signals() as signals, ExitStack() as stack:
        scratch = stack.enter_context(scratch_directory("the walkers"))
        copy = scratch / "config.yaml"
        copy.write_text(frozen(config))

        def started(option: str, errors: IO[bytes]) -> forks.Fork | subprocess.Popen[bytes]:
            if forked:
                return forks.Fork([*task_words(copy, base), option], errors, environment)
            return subprocess.Popen(
                [*task_command(copy, base), option],
                stdin=subprocess.PIPE,  # see `stop_with_parent`
                stdout=subprocess.DEVNULL,
                stderr=errors,
                env=environment,
            )

        running = {}
        for walker in walkers:
            with (scratch / f"{walker}.txt").open("wb") as errors:
                running[walker] = started(f"--walker={walker}", errors)
            stack.enter_context(running[walker])
        watch = stack.enter_context(watching)
        while running and not signals:
            time.sleep(_POLL_SECONDS)
            for walker in [n for n, process in running.items() if process.poll() is not None]:
                if (code := running.pop(walker).poll()) and not signals:
                    failures[walker] = _failure_message(scratch / f"{walker}.txt", code)
                    if running:
                        logger.warning("Walker %d failed: %s", walker, failures[walker])
            watch()
        for process in running.values():
            process.terminate()
    return failures


def _environment(walkers: int, variables: Mapping[str, str]) -> dict[str, str]:
    """Return the environment of so many walkers, which share the cores unless the user says how."""
    return dict.fromkeys(_THREAD_LIMITS, str(max(1, cores() // walkers))) | dict(variables)


def _failure_message(path: Path, code: int) -> str:
    """Return why a walker failed, from the file of its standard error and its exit status."""
    lines = path.read_text(errors="replace").splitlines()
    if code < 0:
        return f"it was ended by signal {-code}."
    if not lines:
        return f"it was ended by exit status {code}."
    return lines[-1].removeprefix("Error: ").removeprefix(f"{path.parent}/config.yaml, ")


def stop_with_parent() -> None:
    """Make this walker's process stop when the process of `run_walkers` ends, even by a kill.

    The parent holds the pipe to this process's standard input, so a read returns when it ends.
    """

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait, daemon=True).start()
