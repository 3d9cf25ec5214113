"""Walkers as processes on this machine, one for each GPU or share of the cores."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from openfes.app.batch.tasks import frozen, task_command
from openfes.core.signals import deferred_signals

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
_THREAD_LIMITS = ("OPENMM_CPU_THREADS", "OMP_NUM_THREADS")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_walkers(
    config: Mapping[str, Any], base: Path, walkers: list[int], watch: Callable[[], None]
) -> dict[int, str]:
    """Run them to their end, and give the error of each that failed. The others go on.

    Ctrl-C and the like take effect once every walker has written its checkpoint.
    """
    threads = dict.fromkeys(_THREAD_LIMITS, str(max(1, cores() // len(walkers))))
    failures: dict[int, str] = {}
    with deferred_signals() as signals, ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (scratch / "config.yaml").write_text(frozen(config))
        running = {}
        for walker in walkers:
            command = [*task_command(scratch / "config.yaml", base), f"--walker={walker}"]
            with (scratch / f"{walker}.txt").open("wb") as errors:
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,  # it ends with this process, and so stops the walker
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
                    env=threads | dict(os.environ),
                )
            running[walker] = stack.enter_context(process)
        while running and not signals:
            time.sleep(_POLL_SECONDS)
            for walker in [n for n, process in running.items() if process.poll() is not None]:
                if (code := running.pop(walker).returncode) and not signals:
                    failures[walker] = _last_words(scratch / f"{walker}.txt", code)
                    if running:
                        logger.warning("Walker %d failed: %s", walker, failures[walker])
            watch()
        for process in running.values():
            process.terminate()
    return failures


def _last_words(path: Path, code: int) -> str:
    lines = path.read_text(errors="replace").splitlines()
    if code < 0 or not lines:
        return f"it was ended by {f'signal {-code}' if code < 0 else f'exit status {code}'}."
    return lines[-1].removeprefix("Error: ").removeprefix(f"{path.parent}/config.yaml, ")


def stop_with_parent() -> None:
    """In a walker's process, so that none is left behind if `run_walkers` is killed."""

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait, daemon=True).start()
