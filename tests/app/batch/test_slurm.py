import os
import shlex
import time

import numpy as np
import pytest
from cluster import MISSING, running_slurm, slurm, wait_until
from helpers import ROOT, cli
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes import submit
from openfes.analysis.runs.reader import StoredRun
from openfes.app.batch.settings import SlurmSettings
from openfes.core.errors import OpenFESError
from openfes.core.units import KCAL
from openfes.store.goal import WalkerStatus

SECTION = """\
walkers: 2
slurm:
  time: 30 min
  partition: work
  setup: [echo set up]
"""


@pytest.fixture
def cluster(tmp_path_factory, monkeypatch):
    if MISSING:
        pytest.skip(f"Slurm is not installed: there is no {MISSING[0]}")
    if os.geteuid():
        pytest.skip("Slurm's daemons need root")
    with running_slurm(tmp_path_factory.mktemp("slurm"), monkeypatch):
        yield


def submitted(config, duration, *flags):
    config.write_text(config.read_text().replace("10 ps", duration) + SECTION)
    result = cli("submit", config, *flags)
    assert result.returncode == 0, result.stderr
    return result.stdout.split()[2].rstrip(",")


def tasks():
    """Their states. A requeued task would otherwise wait for two minutes."""
    rows = [line.split() for line in slurm("squeue", "-h", "-r", "-o", "%i %T %r").splitlines()]
    waiting = [row[0] for row in rows if row[2] == "BeginTime"]
    time.sleep(2 * bool(waiting))  # the node refuses a start within the second of the last end
    for task in waiting:
        slurm("scontrol", "update", f"JobId={task}", "StartTime=now")
    return [row[1] for row in rows]


def logs(run):
    return [path.read_text() for path in sorted(run.glob("slurm/*_log.out"))]


def steps(run):
    return [WalkerStatus.of(run, number, None).progress.step for number in (0, 1)]


def test_two_walkers_are_requeued_midway_and_give_the_surface(cluster, config):
    run, text = config.parent / "run", config.read_text()
    config.write_text(text + "slurm: {time: 1 h, partition: nowhere}\n")
    with pytest.raises(OpenFESError, match=r"line 17: slurm: Slurm refused the job: .*partition"):
        submit(config, {}, dry_run=False)
    config.write_text(text)
    # The job is held, so that no walker can finish before the test is ready to interrupt it.
    job = submitted(config, "200 ps", "--set", "slurm.options={hold: true}")
    with pytest.raises(OpenFESError, match=f"job {job} of .* is still in the queue"):
        submit(config, {}, dry_run=False)
    config.write_text("edited after it was submitted")
    slurm("scontrol", "release", job)
    wait_until(lambda: min(steps(run)) > 0)
    slurm("scontrol", "requeue", f"{job}_0")  # what pre-emption does
    slurm("scancel", "--signal=USR2", f"{job}_1")  # what the time limit does
    wait_until(lambda: all("Stopped by SIG" in log for log in logs(run)))
    assert max(steps(run)) < 100_000
    assert not (run / "fes.dat").exists()
    assert f"Slurm job {job} is in the queue" in cli("status", run).stdout
    wait_until(lambda: not tasks(), 240)

    for log in logs(run):
        assert log.count("set up\n") == 2
        assert log.count("Resuming") == 1
    for walker in StoredRun(run).walkers:
        assert walker.streams["samples"].read()[:, 0].tolist() == list(range(10, 100_001, 10))
    reference = openfes.Surface.load(ROOT / "systems/alanine-dipeptide-reference.dat")
    assert openfes.compare(run, reference).rms < 0.22 * KCAL
    status = cli("status", run).stdout
    assert status.count("finished") == 2
    assert "has left the queue" in status
    assert not list(run.rglob("*.pkl"))


@pytest.mark.slow
def test_a_real_preemption_and_a_real_time_limit(cluster, config):
    run, job = config.parent / "run", submitted(config, "1 us")
    wait_until(lambda: min(steps(run)) > 0)
    slurm("sbatch", "-p", "urgent", "-c", "2", "-o", "/dev/null", "--wrap", "true")
    wait_until(lambda: tasks() and all("Resuming" in log for log in logs(run)))
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=4")
    wait_until(lambda: tasks() and all(log.count("Resuming") == 2 for log in logs(run)), 300)
    assert all("Stopped by SIGUSR2" in log for log in logs(run))
    before = steps(run)
    wait_until(lambda: np.all(np.greater(steps(run), before)))
    slurm("scancel", job)
    wait_until(lambda: not tasks())
    assert [WalkerStatus.of(run, number, None).state for number in (0, 1)] == ["stopped"] * 2


def test_the_dry_run_needs_no_gpu_writes_nothing_and_keeps_text_as_text(config):
    section = {
        "time": "1-02:00:30",
        "partition": "gpu; rm -r x",
        "account": 1234,
        "gpus": 1,
        "memory": "8 GB",
        "setup": "module load cuda\nsource env/bin/activate",
        "options": {"qos": "$(long)", "exclusive": True, "job-name": "mine"},
    }
    changes = {"walkers": 4, "dynamics.platform": "cuda", "output.directory": "a $(run)"}
    lines = submit(config, changes | {"slurm": section}, dry_run=True).splitlines()
    flags = ["array=0-3%4", "time=1561", "partition='gpu; rm -r x'", "account=1234", "gres=gpu:1"]
    flags += ["mem=8G", "qos='$(long)'", "exclusive", "requeue", "signal=USR2@120"]
    assert {f"#SBATCH --{flag}" for flag in flags} < set(lines)
    assert [line for line in lines if "job-name" in line] == ["#SBATCH --job-name=mine"]
    assert lines.index("module load cuda") + 1 == lines.index("source env/bin/activate")
    assert shlex.split(lines[-1])[-3].startswith(str(config.parent / "a $(run)/slurm/config-"))
    assert list(config.parent.iterdir()) == [config]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("{}", "slurm.time: give each task a time limit"),
        ("{time: 12:00}", "slurm.time: this is not a time limit"),
        ('{time: 1 h, account: "a\\nrm x"}', "slurm.account: .* line break"),
        ("{time: 1 h, options: {array: 1-5}}", "openfes sets --array itself"),
        ("{time: 1 h, options: {cpus-per-task: 4}}", "as slurm.cpus"),
        ("{time: 1 h, memory: 8}", "slurm.memory: .* as 8 GB"),
        ("{time: 1 h, partiton: a}", "Did you mean 'partition'"),
    ],
)
def test_a_bad_section_is_explained(config, section, message):
    config.write_text(f"{config.read_text()}slurm: {section}\n")
    with pytest.raises(OpenFESError, match=f"line 17: .*{message}"):
        submit(config, {}, dry_run=True)


@given(st.integers(0, 30), st.integers(0, 23), st.integers(1, 59))
def test_time_limits_in_any_form(days, hours, minutes):
    total = 1440 * days + 60 * hours + minutes
    for text in (f"{days}-{hours}:{minutes:02}:00", f"{total} min", f"{total}minutes"):
        assert SlurmSettings(time=text).time == total
    assert SlurmSettings(time=f"{hours + 0.5} Hours").time == 60 * hours + 30
