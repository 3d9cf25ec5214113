"""`openfes submit`, and what each of its tasks does."""

import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openfes.app.batch import slurm
from openfes.app.batch.gpus import check_gpus
from openfes.app.batch.local import stop_with_parent
from openfes.app.running.disk import check_disk
from openfes.app.running.loading import load_job
from openfes.app.running.walkers import run_own_walker
from openfes.core.errors import OpenFESError, Stopped
from openfes.core.files import PathLike, as_path
from openfes.core.signals import WARNING
from openfes.simulation.dynamics.failures import explained_failures
from openfes.store.goal import WalkerStatus, walker_statuses


def submit(
    config: PathLike, overrides: Mapping[str, Any] | None = None, *, dry_run: bool = False
) -> str:
    """Submit a config to Slurm, as an array with a task for each walker. This is `openfes submit`.

    A task that meets its time limit or is pre-empted writes a checkpoint and requeues itself. The
    last task to end writes the results.

    Args:
        config: The path of a YAML config with a `slurm` section, or a run directory.
        overrides: Values that replace the config's, by dotted key such as "dynamics.duration".
        dry_run: Whether to return the job script, without submitting or writing anything.

    Returns:
        A message with the job's ID, or the job script in a dry run.
    """
    job = load_job(
        as_path(config, "config"), overrides or {}, elsewhere=True
    )  # a login node seldom has GPUs
    settings, directory = job.config, job.directory
    with job.document.locating_errors():
        array = slurm.Array(
            settings.slurm, job.document.data, job.base, directory, settings.walker_count
        )
        check_gpus(settings.slurm, settings.dynamics, settings.walker_count)
        check_disk(job)
        if dry_run:
            return array.script().rstrip("\n")
        array.check_free()
        for number, status in enumerate(walker_statuses(directory, job.goal)):
            if status.state == "running":
                raise OpenFESError(
                    f"walker {number} of {directory} is running, as {status.detail}. Wait for "
                    "it, or stop it."
                )
        with explained_failures(job.spec.dynamics.timestep, directory):
            job.store_preparation()
            identifier = array.submit()
            job.goal.save(directory)
    return (
        f"Submitted job {identifier}, with a task for each of {settings.walker_count} walkers. "
        f"The last to end writes {directory / 'fes.dat'}.\n"
        f"Follow it with: openfes status {directory}"
    )


def run_local_task(path: Path, base: Path, walker: int) -> None:
    """Run one of the walkers that `openfes run` starts as processes.

    `path` is the copy of the config, whose paths are relative to `base`. The parent process
    computes the surface.
    """
    stop_with_parent()
    run_own_walker(load_job(path, {}, walker=walker, base=base), reconstructs=False)


def run_slurm_task(path: Path, base: Path) -> None:
    """Run this Slurm task's walker, and requeue the task at its time limit or on pre-emption.

    `path` is the copy of the config, whose paths are relative to `base`.
    """
    job = load_job(path, {}, walker=slurm.own_walker(), base=base)

    def saved_step() -> int:
        return WalkerStatus.of(job.directory, job.spec.setup.walker, None).progress.step

    first = saved_step()
    try:
        run_own_walker(job)
    except Stopped as stop:
        if stop.number == WARNING and saved_step() == first:
            raise OpenFESError(
                "the time limit came before this task got any farther, so it is not requeued. "
                "Raise slurm.time, and submit again."
            ) from None
        if stop.number == WARNING or (stop.number == signal.SIGTERM and slurm.is_preempted()):
            slurm.requeue()
        raise
