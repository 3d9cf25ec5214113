"""Walkers that `openfes run` starts itself, as forks or as new processes."""

import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from cluster import wait_until
from helpers import COMMAND, cli

from openfes.analysis.runs.reader import StoredRun
from openfes.app.batch import forks
from openfes.store.claim import holders
from openfes.store.goal import WalkerStatus

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its walkers")

# With more than one thread for each walker, the walkers are new processes.
STARTS = {"forks": "1", "new processes": "2"}


def environment(start):
    return os.environ | {"OMP_NUM_THREADS": STARTS[start], "OMP_WAIT_POLICY": "passive"}


def standing(config, number):
    return WalkerStatus.of(config.parent / "run", number, None)


def process_of(config, number):
    return psutil.Process(holders(config.parent / "run", number)[0].facts["pid"])


@contextmanager
def endless_run(config, start):
    """Yield the parent of two walkers that are both stepping."""
    changes = ["walkers=2", "output.estimator=hills", "dynamics.duration=1 us"]
    command = [*COMMAND, "run", config, *(f"--set={change}" for change in changes)]
    variables = environment(start) | {"TMPDIR": str(config.parent)}  # a killed parent leaves files
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "env": variables}
    with subprocess.Popen(command, start_new_session=True, **options) as parent:
        try:
            wait_until((config.parent / "run").exists)
            wait_until(lambda: all(standing(config, n).progress.step for n in (0, 1)))
            assert ("task" in process_of(config, 0).cmdline()) == (start == "new processes")
            yield parent
        finally:
            parent.kill()


@pytest.mark.parametrize("start", STARTS)
def test_walkers_survive_a_death_and_stop_with_their_parent(config, start):
    with endless_run(config, start) as parent:
        process_of(config, 1).kill()
        wait_until(lambda: select.select([parent.stderr], [], [], 0)[0])
        assert b"Walker 1 failed: it was ended by signal 9" in parent.stderr.readline()
        assert [standing(config, n).state for n in (0, 1)] == ["running", "died"]
    wait_until(lambda: standing(config, 0).state == "stopped")


def test_a_fork_stops_with_its_parent_while_a_later_fork_hangs(config):
    with endless_run(config, "forks"):
        later = process_of(config, 1)
        later.suspend()
    try:
        wait_until(lambda: standing(config, 0).state == "stopped")
    finally:
        later.kill()


def test_a_signal_to_the_parent_ends_it_after_its_forks(config):
    with endless_run(config, "forks") as parent:
        parent.terminate()
        assert parent.wait(120) == 128 + signal.SIGTERM
        assert [standing(config, n).state for n in (0, 1)] == ["stopped", "stopped"]
        assert parent.stderr.read().count(b"Stopped by SIGTERM") == 1


def test_forks_give_the_samples_and_the_logs_of_new_processes(config):
    samples, logs = [], []
    for start in STARTS:
        changes = ["replicas=2", "output.estimator=hills", f"output.directory={start}"]
        done = cli("run", config, *(f"--set={one}" for one in changes), env=environment(start))
        assert done.returncode == 0, done.stderr
        assert done.stdout.count("Running 2 walkers") == 1
        assert "Simulating" not in done.stdout
        run = config.parent / start
        samples.append([one.streams["samples"].read() for one in StoredRun(run).walkers])
        lines = (run / "walker-1/run.log").read_text().splitlines()
        logs.append([line.split(maxsplit=2)[2] for line in lines if "ns/day" not in line])
    assert np.array_equal(*samples)
    assert not np.array_equal(*samples[0])
    assert logs[0] == logs[1] != []


def test_the_error_of_a_fork_reaches_the_user(config):
    changes = ["--set=walkers=2", "--set=output.estimator=hills"]
    assert cli("run", config, *changes, env=environment("forks")).returncode == 0
    for checkpoint in (config.parent / "run/walker-1").glob("checkpoint*"):
        checkpoint.write_bytes(b"damaged")
    done = cli("run", config, *changes, "--set=dynamics.duration=12 ps", env=environment("forks"))
    assert done.returncode == 1
    assert "checkpoint" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


FORKING = """
import os, signal, sys
import openmm, threadpoolctl, torch
from openfes.app.batch import forks

def command():
    cpu = openmm.Platform.getPlatformByName("CPU").getPropertyDefaultValue("Threads")
    pools = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    sys.exit(f"{sys.argv[1:]} {cpu} {torch.get_num_threads()} {pools}")

forks.allow(command)
signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a process may inherit this
with forks.Fork(["word"], sys.stderr.buffer, {"OPENMM_CPU_THREADS": "3"}) as fork:
    pass
sys.exit(10 + fork.poll())
"""


def test_a_fork_has_its_own_limits_on_threads_and_keeps_its_last_words():
    variables = os.environ | {"OMP_NUM_THREADS": "2", "OPENMM_CPU_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", FORKING], env=variables, capture_output=True)
    assert done.stderr.splitlines()[-1] == b"['word'] 3 1 {1}"
    assert done.returncode == 11


def test_nothing_is_forked_that_may_hold_a_driver_or_threads(monkeypatch):
    monkeypatch.delitem(sys.modules, "torch", raising=False)
    assert not forks.is_safe("Reference", "1")  # this is a user's program
    monkeypatch.setattr(forks, "_commands", [print])
    assert forks.is_safe("Reference", "1")
    assert not any(forks.is_safe(name, "1") for name in ("CPU", "CUDA", "HIP", "OpenCL"))
    assert not forks.is_safe("Reference", "4")
    monkeypatch.setitem(sys.modules, "torch", object())
    assert not forks.is_safe("Reference", "1")
