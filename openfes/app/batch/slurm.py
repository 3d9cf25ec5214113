"""A run as a Slurm array, with a task for each walker.

Each task runs a plain command, so a queued or requeued task needs nothing but the text files in
the run directory.
"""

import hashlib
import logging
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openfes.app.batch.queue import FOLDER, queued
from openfes.app.batch.settings import SlurmSettings
from openfes.app.batch.tasks import frozen, task_command
from openfes.core.errors import InputError, OpenFESError
from openfes.core.files import write_text

logger = logging.getLogger(__name__)

# How long before the time limit a task is told to checkpoint. Slurm may be up to a minute earlier.
_WARNING_SECONDS = 120
_MIN_TIME_LIMIT = 2  # minutes; in a shorter task, the warning could come before the first step
# sbatch lets these variables overrule options of the script without which a run would not
# checkpoint, requeue or merge.
_OVERRULING_VARIABLES = (
    "SBATCH_ARRAY_INX",
    "SBATCH_ERROR",
    "SBATCH_NO_REQUEUE",
    "SBATCH_OPEN_MODE",
    "SBATCH_OUTPUT",
    "SBATCH_SIGNAL",
    "SBATCH_TIMELIMIT",
)


class Array:
    """A Slurm job array with a task for each of `size` walkers. Only `submit` writes anything.

    `config` is the data of the config, whose paths are relative to `base`. `run` is the run
    directory.
    """

    def __init__(
        self, settings: SlurmSettings, config: Mapping[str, Any], base: Path, run: Path, size: int
    ) -> None:
        if settings.time is None or settings.time < _MIN_TIME_LIMIT:
            raise InputError(
                f"give each task a time limit of at least {_MIN_TIME_LIMIT} min, such as 12 h. "
                "A walker that needs longer is requeued.",
                "slurm.time",
            )
        self._run, self.folder = run, run.resolve() / FOLDER
        printable = f"{self.folder}{base.absolute()}".isprintable()
        if not printable or any(character in str(self.folder) for character in "%\\'"):
            raise InputError(
                "Slurm cannot write logs to a path with %, \\, ' or a line break. Use another.",
                "output.directory",
            )
        self._text = frozen(config)
        digest = hashlib.sha256(self._text.encode()).hexdigest()[:8]
        self._config = self.folder / f"config-{digest}.yaml"
        self._command = [*task_command(self._config, base), "--slurm"]
        self._settings, self._size, self._minutes = settings, size, settings.time

    def script(self) -> str:
        """Return the job script. The user's `setup` is shell code, and all else is quoted."""
        settings, log = self._settings, str(self.folder / "%A_%a_0_log.out")
        flags: dict[str, object] = {
            "account": settings.account,
            "array": f"0-{self._size - 1}%{self._size}",
            "cpus-per-task": settings.cpus,
            "gres": f"gpu:{settings.gpus}" if settings.gpus else None,
            "job-name": f"openfes-{re.sub(r'[^A-Za-z0-9_.-]', '_', self.folder.parent.name)}",
            "mem": settings.memory,
            "nodes": 1,
            "ntasks-per-node": 1,
            "open-mode": "append",
            "output": log,
            "partition": settings.partition,
            "requeue": True,
            "signal": f"USR2@{min(_WARNING_SECONDS, 15 * self._minutes)}",
            "time": self._minutes,
            **settings.options,
        }
        directives = [
            f"#SBATCH --{name}" if value is True else f"#SBATCH --{name}={shlex.quote(str(value))}"
            for name, value in sorted(flags.items())
            if value is not None
        ]
        # Slurm signals job steps and not the script, so the walker must be a step of srun. Some
        # versions of srun do not inherit the number of CPUs.
        step = ["srun", "--unbuffered", "--output", log, f"--cpus-per-task={settings.cpus}"]
        threads = f"export OPENMM_CPU_THREADS={settings.cpus} OMP_NUM_THREADS={settings.cpus}"
        command = shlex.join([*step, *self._command])
        return "\n".join(
            ["#!/bin/bash", *directives, "", threads, *settings.setup, "", command, ""]
        )

    def check_free(self) -> None:
        """Raise an error if there is no `sbatch`, or if the run's last job is still in the
        queue.
        """
        if shutil.which("sbatch") is None:
            raise OpenFESError(
                "there is no sbatch here. Submit from a login node, or add --dry-run to see the "
                "script. For other schedulers, have task K call `openfes run CONFIG --walker K`."
            )
        job, tasks = queued(self._run)
        if tasks:
            raise OpenFESError(
                f"job {job} of {self._run} is still in the queue. Wait for it, or stop it with "
                f"`scancel {job}`; its walkers then write their checkpoints."
            )

    def submit(self) -> str:
        """Submit the array, keep its script in the run directory, and return the job's ID."""
        self.folder.mkdir(parents=True, exist_ok=True)
        write_text(self._config, self._text)
        script = self.script()
        environment = {k: v for k, v in os.environ.items() if k not in _OVERRULING_VARIABLES}
        result = subprocess.run(
            ["sbatch"], input=script, capture_output=True, text=True, env=environment
        )
        # Some sites print notices before sbatch's own line, "Submitted batch job 123".
        accepted = re.search(r"batch job (\d+)", result.stdout)
        if result.returncode or accepted is None:
            raise InputError(
                f"Slurm refused the job: {(result.stderr or result.stdout).strip().rstrip('.')}. "
                "Mend this section; --dry-run shows the script.",
                "slurm",
            )
        write_text(self.folder / f"{accepted[1]}_submission.sh", script)
        return accepted[1]


def own_walker() -> int:
    """Return the number of the walker that this Slurm task runs."""
    return int(os.environ["SLURM_ARRAY_TASK_ID"])


def is_preempted() -> bool:
    """Return whether Slurm has pre-empted this task, which is then in its grace time.

    A cancelled task gets SIGTERM too, but has no grace time.
    """
    description = _scontrol("show", "job").stdout
    return "JobState=RUNNING" in description and bool(re.search(r"\bPreemptTime=\d", description))


def requeue() -> None:
    """Ask Slurm to put this task back into the queue."""
    logger.info("Requeueing.")
    if (result := _scontrol("requeue")).returncode:
        raise OpenFESError(
            f"Slurm did not requeue this task: {result.stderr.strip()}. Its checkpoint is written, "
            "and `openfes submit` goes on from there."
        )


def _scontrol(*words: str) -> "subprocess.CompletedProcess[str]":
    """Run an `scontrol` command on this task."""
    # The last task's plain job ID is that of the whole array, so it must be named as a task.
    task = f"{os.environ['SLURM_ARRAY_JOB_ID']}_{own_walker()}"
    return subprocess.run(["scontrol", *words, task], capture_output=True, text=True)
