"""A run as a Slurm array, with a task for each walker.

submitit writes and submits the script. It runs a plain command and not a pickled function,
so a queued or requeued task needs nothing but the text files in the run directory.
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

import submitit
from submitit.core.utils import FailedJobError, FailedSubmissionError

from openfes.app.batch.queue import FOLDER, queued
from openfes.app.batch.settings import SlurmSettings
from openfes.app.batch.tasks import frozen, task_command
from openfes.core.errors import InputError, OpenFESError
from openfes.core.files import write_text

logger = logging.getLogger(__name__)

_WARNING_SECONDS = 120  # before the time limit; Slurm may warn up to a minute earlier still
_SHORTEST = 2  # minutes


class _Executor(submitit.SlurmExecutor):
    @classmethod
    def affinity(cls) -> int:
        return 2  # a dry run needs no Slurm


class Array:
    """The job of one config. Making it writes nothing."""

    def __init__(
        self, settings: SlurmSettings, config: Mapping[str, Any], base: Path, run: Path, size: int
    ) -> None:
        if settings.time is None or settings.time < _SHORTEST:
            raise InputError(
                f"give each task a time limit of at least {_SHORTEST} min, such as 12 h. A walker "
                "that needs longer is requeued.",
                "slurm.time",
            )
        self._run, self.folder = run, run.resolve() / FOLDER
        if not f"{self.folder}{base.absolute()}".isprintable() or set("%\\'") & set(
            str(self.folder)
        ):
            raise InputError(
                "Slurm cannot write logs to a path with %, \\, ' or a line break. Use another.",
                "output.directory",
            )
        self._text = frozen(config)
        digest = hashlib.sha256(self._text.encode()).hexdigest()[:8]
        self._config = self.folder / f"config-{digest}.yaml"
        self._command = shlex.join([*task_command(self._config, base), "--slurm"])
        # Spelt as submitit's own keys, they replace its lines and do not repeat them.
        options = {name.replace("-", "_"): value for name, value in settings.options.items()}
        self._executor = _Executor(self.folder)
        self._executor.update_parameters(
            job_name=f"openfes-{re.sub(r'[^A-Za-z0-9_.-]', '_', run.resolve().name)}",
            time=settings.time,
            partition=settings.partition,
            account=settings.account,
            gres=f"gpu:{settings.gpus}" if settings.gpus else None,
            cpus_per_task=settings.cpus,
            mem=settings.memory,
            ntasks_per_node=1,
            signal_delay_s=min(_WARNING_SECONDS, 15 * settings.time),
            stderr_to_stdout=True,
            array_parallelism=size,
            srun_args=[f"--cpus-per-task={settings.cpus}"],  # some versions do not inherit it
            setup=[
                f"export OPENMM_CPU_THREADS={settings.cpus} OMP_NUM_THREADS={settings.cpus}",
                *settings.setup,
            ],
            additional_parameters={"requeue": True, "wckey": None, **options},
        )
        self._executor.parameters["map_count"] = size
        parameters = self._executor.parameters
        parameters["wckey"] = parameters["additional_parameters"].pop("wckey")

    def script(self) -> str:
        return self._executor._make_submission_file_text(self._command, "")

    def check_free(self) -> None:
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
        """Gives the job's ID."""
        self.folder.mkdir(parents=True, exist_ok=True)
        write_text(self._config, self._text)
        try:
            return str(self._executor._submit_command(self._command).job_id)
        except (FailedJobError, FailedSubmissionError) as error:
            raise InputError(
                f"Slurm refused the job: {error} Mend this section; --dry-run shows the script.",
                "slurm",
            ) from None


def own_walker() -> int:
    return int(os.environ["SLURM_ARRAY_TASK_ID"])


def is_preempted() -> bool:
    """Whether this task is in its grace time. A cancelled one gets SIGTERM too, but has none."""
    said = _scontrol("show", "job").stdout
    return "JobState=RUNNING" in said and bool(re.search(r"\bPreemptTime=\d", said))


def requeue() -> None:
    logger.info("Requeueing.")
    if (result := _scontrol("requeue")).returncode:
        raise OpenFESError(
            f"Slurm did not requeue this task: {result.stderr.strip()}. Its checkpoint is written, "
            "and `openfes submit` goes on from there."
        )


def _scontrol(*words: str) -> "subprocess.CompletedProcess[str]":
    # The last task's plain job ID is that of the whole array, so it must be named as a task.
    task = submitit.JobEnvironment().job_id
    return subprocess.run(["scontrol", *words, task], capture_output=True, text=True)
