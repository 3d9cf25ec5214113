"""Cuts a run's start short at each of its renames, and runs it again. It is run as a script.

Each attempt is a fork, which is killed or finds the disk full. It prints the renames.
"""

import errno
import itertools
import os
import signal
import sys
import traceback
from pathlib import Path

from openfes.app.running.loading import load_job
from openfes.app.running.walkers import run_own_walker
from openfes.core.errors import OpenFESError

CONFIG, FAULT, FULL_DISK = Path(sys.argv[1]), sys.argv[2], 3
WALKERS = range(load_job(CONFIG, {}).config.walker_count)


def cut_at(last):
    renames = itertools.count()

    def hook(event, arguments):
        if event in ("os.rename", "os.link") and (number := next(renames)) >= last:
            if number == last:
                print(Path(arguments[1]).name, flush=True)
            if FAULT == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(arguments[1]))

    sys.addaudithook(hook)


def attempt(directory, walkers, last=None):
    if pid := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    try:
        if last is not None:
            cut_at(last)
        for walker in walkers:
            job = load_job(CONFIG, {"output.directory": directory}, walker=walker)
            run_own_walker(job, reconstructs=False)
    except BaseException as error:
        if isinstance(error, OpenFESError) and "No space left" in str(error):
            os._exit(FULL_DISK)
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


for rename in itertools.count():
    if (status := attempt(f"cut-{rename}", reversed(WALKERS), rename)) == 0:
        (CONFIG.parent / f"cut-{rename}").rename(CONFIG.parent / "whole")
        break
    assert status == (-signal.SIGKILL if FAULT == "kill" else FULL_DISK)
    assert attempt(f"cut-{rename}", WALKERS) == 0, f"no way on after rename {rename}"
