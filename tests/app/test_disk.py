import errno
import shutil
import tempfile
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

import openfes
from openfes.app.batch.local import run_walkers
from openfes.app.running.disk import disk_use
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError

SHORT = {"dynamics.equilibration": "0 ps", "dynamics.minimize": False, "output.estimator": "hills"}
WINDOWS = {
    "method": {"name": "umbrella", "windows": 2, "equilibration": "0.1 ps", "visit": "0.5 ps"},
    "output.estimator": "lsrbf",
}
EXTENDED = {"method.name": "wtm-eabf", "output.estimator": "czar"}


def size_of(run, pattern):
    return sum(path.stat().st_size for path in run.rglob(pattern) if path.is_file())


@pytest.mark.parametrize(
    "changes",
    [{}, *(pytest.param(case, marks=pytest.mark.physics) for case in (WINDOWS, EXTENDED))],
)
def test_the_estimate_matches_a_real_run(config, changes):
    changes = SHORT | {"dynamics.duration": "6 ps", "output.trajectory": "0.02 ps"} | changes
    use = disk_use(load_job(config, changes))
    openfes.run(config, changes)
    run = config.parent / "run"
    assert use.streams == pytest.approx(size_of(run, "*.bin"), rel=0.1)
    assert use.trajectory == pytest.approx(size_of(run, "*.dcd"), rel=0.01)

    longer = disk_use(load_job(config, changes | {"dynamics.duration": "12 ps"}))
    assert longer.streams == 2 * use.streams
    assert longer.needed == longer.total - size_of(run, "*.bin") - size_of(run, "*.dcd")


def test_all_walkers_count(config):
    one, four = (disk_use(load_job(config, {"walkers": count})) for count in (1, 4))
    # Once in 10 ps, each walker notes a step, a number and a count of hills for three others.
    assert four.streams == 4 * one.streams + 4 * 3 * 3 * 8


def test_check_run_and_submit_warn_of_a_run_that_will_not_fit(config, monkeypatch, caplog):
    changes = SHORT | {"dynamics.duration": "2 ps", "slurm.time": "1 h"}
    assert "Disk: about" in openfes.check(config, changes)
    assert "will not fit" not in caplog.text
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**9, free=2000))
    assert "; 2 kB is free" in openfes.check(config, changes)
    openfes.submit(config, changes, dry_run=True)
    openfes.run(config, changes)
    assert caplog.text.count(f"more in {config.parent / 'run'}, where 2 kB is free") == 3
    assert "will not fit" in (config.parent / "run/run.log").read_text()


def test_a_millisecond_takes_terabytes(config):
    # 5e10 samples of 5 numbers, and 1e10 hills of 4.
    assert "Disk: about 2.3 TB" in openfes.check(config, {"dynamics.duration": "1000 us"})


@pytest.mark.parametrize("full", [True, False])
def test_a_temporary_directory_that_fails_is_named(tmp_path, monkeypatch, full):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    home = tmp_path if full else tmp_path / "absent"
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    monkeypatch.setattr(Path, "write_text", refuse)
    with pytest.raises(OpenFESError, match=f"temporary directory {home}.*TMPDIR"):
        run_walkers({}, tmp_path, [0, 1], nullcontext(lambda: None), {})
    with pytest.raises(OpenFESError, match=f"temporary directory {home}.*TMPDIR"):
        list(openfes.doctor())
