import os

import pytest

from openfes import submit


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SBATCH_")]:
        monkeypatch.delenv(name)


def script(config, platform, devices=None, **section):
    changes = {"dynamics.platform": platform, "dynamics.device_index": devices, "walkers": 4}
    return submit(config, changes | {"slurm": {"time": "1 h", **section}}, dry_run=True)


@pytest.mark.parametrize(
    ("platform", "devices", "section", "warning"),
    [
        ("CUDA", [0, 1, 2, 3], {"gpus": 1}, "may lack GPU 3"),
        ("auto", 2, {"options": {"gpus-per-task": 2}}, "may lack GPU 2"),
        ("hip", None, {}, "may lack GPU 0"),
        ("CUDA", None, {"partition": "gpu"}, "may lack GPU 0"),
        ("auto", None, {"gpus": 1}, "runs on the CPU"),
        ("CUDA", None, {"gpus": 1}, None),
        ("CUDA", [0, 1, 2, 3], {"gpus": 4}, None),
        ("CUDA", None, {"options": {"gres": "gpu:a100:1"}}, None),
        ("CPU", [0, 1, 2, 3], {"gpus": 1}, None),
    ],
)
def test_a_task_that_may_lack_its_gpu(config, caplog, platform, devices, section, warning):
    script(config, platform, devices, **section)
    assert warning in caplog.text if warning else not caplog.text


def test_a_variable_may_ask_for_the_gpu(config, caplog, monkeypatch):
    monkeypatch.setenv("SBATCH_GPUS", "1")
    script(config, "CUDA")
    assert not caplog.text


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
