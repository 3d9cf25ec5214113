import os

import pytest

from openfes import submit
from openfes.app.batch.gpus import gpus_per_task
from openfes.app.batch.settings import SlurmSettings
from openfes.core.errors import OpenFESError


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SBATCH_")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize(
    ("gpus", "options", "count"),
    [
        (0, {}, 0),
        (2, {}, 2),
        (0, {"gres": "gpu"}, 1),
        (0, {"gres": "gpu:a100"}, 1),
        (0, {"gres": "gpu:4"}, 4),
        (1, {"gres": "tmp:100G,gpu:a100:2,gpu:1g.5gb:1"}, 3),
        (1, {"gres": "tmp:100G"}, 0),
        (0, {"gpus": "volta:3,kepler:1"}, 4),
        (0, {"gpus_per_task": 1}, 1),
        (0, {"gpus-per-node": "a100:2"}, 2),
        (0, {"tres-per-task": "cpu=4,gres/gpu:a100=2"}, 2),
        (0, {"exclusive": True}, None),
    ],
)
def test_gpus_are_counted_however_they_are_asked_for(gpus, options, count):
    assert gpus_per_task(SlurmSettings(gpus=gpus, options=options)) == count


def script(config, platform, devices=None, **section):
    changes = {"dynamics.platform": platform, "dynamics.device_index": devices, "walkers": 4}
    return submit(config, changes | {"slurm": {"time": "1 h", **section}}, dry_run=True)


def test_a_task_must_get_the_gpu_that_it_will_use(config, caplog, monkeypatch):
    with pytest.raises(OpenFESError, match=r"dynamics\.device_index: .* has no GPU 3"):
        script(config, "CUDA", [0, 1, 2, 3], gpus=1)
    with pytest.raises(OpenFESError, match=r"dynamics\.device_index: .* has no GPU 2"):
        script(config, "auto", 2, options={"gpus-per-task": 2})
    with pytest.raises(OpenFESError, match=r"slurm\.gpus: .* is HIP, but .* no GPU"):
        script(config, "hip")
    caplog.clear()
    script(config, "CUDA", [0, 1, 2, 3], options={"gres": "gpu:a100:4"})
    script(config, "CPU", [0, 1, 2, 3], gpus=1)
    assert not caplog.text
    script(config, "CUDA", partition="gpu")
    assert "ask Slurm for no GPU" in caplog.text
    monkeypatch.setenv("SBATCH_GPUS", "1")
    script(config, "CUDA")


def test_no_environment_variable_changes_the_signal(config, tmp_path, monkeypatch):
    sbatch = tmp_path / "bin/sbatch"
    sbatch.parent.mkdir()
    sbatch.write_text('#!/bin/sh\n{ cat; env; } > "$0.seen"\necho Submitted batch job 7\n')
    sbatch.chmod(0o755)
    monkeypatch.setenv("PATH", f"{sbatch.parent}{os.pathsep}{os.environ['PATH']}")
    for name in ("SUBMITIT_PREEMPT_SIGNAL", "SBATCH_SIGNAL", "SBATCH_NO_REQUEUE", "SBATCH_QOS"):
        monkeypatch.setenv(name, "USR1")
    submit(config, {"slurm.time": "1 h"})
    seen = sbatch.with_suffix(".seen").read_text().splitlines()
    assert [line for line in seen if line.startswith("SBATCH_")] == ["SBATCH_QOS=USR1"]
    assert "#SBATCH --signal=USR2@120" in seen
