"""`openfes submit`, and what each of its tasks does."""

import logging
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openfes.app.batch import slurm
from openfes.app.workflows.job import Job
from openfes.core.errors import OpenFESError, Stopped
from openfes.core.signals import WARNING
from openfes.simulation.dynamics.simulation import explained_failures
from openfes.store.goal import WalkerStatus, walker_statuses

logger = logging.getLogger(__name__)


def submit(path: Path, overrides: Mapping[str, Any], dry_run: bool) -> str:
    """Gives what to print."""
    job = Job(path, overrides, elsewhere=True)  # a login node seldom has the GPUs
    config, directory = job.config, job.directory
    with job.document.locating_errors():
        array = slurm.Array(config.slurm, job.document.data, job.base, directory, config.walkers)
        if config.slurm.gpus and config.dynamics.platform.lower() == "auto":
            logger.warning(
                "With dynamics.platform auto, a task whose GPU does not work runs on the CPU. "
                "Name the platform, such as CUDA, to have it stop instead."
            )
        if dry_run:
            return array.script().rstrip("\n")
        array.check_free()
        for number, standing in enumerate(walker_statuses(directory, job.goal)):
            if standing.state == "running":
                raise OpenFESError(
                    f"walker {number} of {directory} is running, as {standing.detail}. Wait for "
                    "it, or stop it."
                )
        with explained_failures(job.plan, directory):
            identifier = array.submit()
            job.goal.save(directory)
    return (
        f"Submitted job {identifier}, with a task for each of {config.walkers} walkers. The last "
        f"to end writes {directory / 'fes.dat'}.\nFollow it with: openfes status {directory}"
    )


def run_task(path: Path, base: Path) -> None:
    """Run this task's walker, and requeue it if it is about to lose its node."""
    job = Job(path, {}, slurm.own_walker(), base)

    def step() -> int:
        return WalkerStatus.of(job.directory, job.plan.setup.walker, None).progress.step

    first = step()
    try:
        job.run_walker()
    except Stopped as stop:
        if stop.number == WARNING and step() == first:
            raise OpenFESError(
                "the time limit came before this task got any farther, so it is not requeued. "
                "Raise slurm.time, and submit again."
            ) from None
        if stop.number == WARNING or (stop.number == signal.SIGTERM and slurm.is_preempted()):
            slurm.requeue()
        raise
