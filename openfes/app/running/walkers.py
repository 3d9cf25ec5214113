"""Running a job on this machine: all of its walkers, or one of them."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from openfes.app.batch.local import may_fork, run_walkers
from openfes.app.batch.mps import sharing_gpus
from openfes.app.running.disk import check_disk
from openfes.app.running.loading import ConfigJob, load_job
from openfes.app.running.progress import showing_progress
from openfes.app.running.results import load_libraries, write_results
from openfes.app.running.simulating import (
    open_simulation,
    results_despite_failure,
    results_if_last,
    simulate,
)
from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike, as_path
from openfes.core.logs import run_log
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.planning.defaults import choose_platform
from openfes.store.goal import steps_done, walker_statuses
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_PRELOAD_FROM = 0.9  # share of the walkers' steps, after which the waiting process loads torch


def run(config: PathLike, overrides: Mapping[str, Any] | None = None) -> Surface:
    """Simulate what a config describes, reconstruct the surface, and write the results.

    This is `openfes run`. If the output directory holds the same run already, the run resumes, or
    is extended to a longer duration. Several walkers run as processes on this machine.

    Args:
        config: The path of a YAML config, or a run directory, which then resumes by itself.
        overrides: Values that replace the config's, by dotted key.

    Returns:
        The surface, which is also written to `fes.dat` in the run directory.

    Examples:
        >>> import openfes
        >>> config = openfes.init("alanine-dipeptide", "short.yaml")
        >>> changes = {"dynamics.duration": "2 ps", "output.report": False}
        >>> [axis.name for axis in openfes.run(config, changes).axes]
        ['phi', 'psi']
    """
    return run_job(load_job(as_path(config, "config"), overrides or {}))


def run_walker(
    config: PathLike, walker: int, overrides: Mapping[str, Any] | None = None
) -> Surface | None:
    """Simulate one walker of a config, as one task of a job on any scheduler does.

    This is `openfes run --walker`. The last walker to end reconstructs the surface from the samples
    of all walkers, and writes the results.

    Args:
        config: The path of a YAML config, or a run directory.
        walker: The number of the walker, counted from 0.
        overrides: Values that replace the config's, by dotted key.

    Returns:
        The surface, or None if other walkers have yet to end.
    """
    job = load_job(as_path(config, "config"), overrides or {}, walker=walker)
    check_disk(job)
    return run_own_walker(job)


def run_job(job: ConfigJob) -> Surface:
    """Run every walker of a job on this machine, and write the results."""
    walkers = job.config.walker_count
    with run_log() as open_log, job.document.locating_errors():
        check_disk(job)
        if walkers == 1:
            _start_and_simulate(job, open_log)
            return write_results(job)
        job.store_preparation()
        started = _walkers_to_start(job)
        failures = run_processes(job, started)
        if len(failures) < len(started):
            open_log(job.directory / "run.log")
            surface = write_results(job)
        for walker, message in failures.items():
            raise OpenFESError(
                f"{len(failures)} of the {walkers} walkers failed, and the same command resumes "
                f"them. Walker {walker}: {message}"
            )
        return surface


def run_own_walker(job: ConfigJob, *, reconstructs: bool = True) -> Surface | None:
    """Run the job's own walker. If it `reconstructs` and is the last to end, write the results."""
    with run_log() as open_log, job.document.locating_errors():
        try:
            _start_and_simulate(job, open_log)
        except OpenFESError:
            if reconstructs:
                results_despite_failure(job)
            raise
        return results_if_last(job) if reconstructs else None


def _walkers_to_start(job: ConfigJob) -> list[int]:
    before = walker_statuses(job.directory, job.goal)
    # Walkers that run elsewhere are left alone. If all do, their claims will refuse this attempt.
    idle = [number for number, status in enumerate(before) if status.state != "running"]
    walkers = idle or list(range(len(before)))
    if elsewhere := [str(number) for number in range(len(before)) if number not in walkers]:
        logger.warning("These walkers run elsewhere, and go on there: %s.", ", ".join(elsewhere))
    return walkers


def run_processes(job: ConfigJob, walkers: list[int]) -> dict[int, str]:
    """Run some walkers as processes, and return the error of each one that failed."""
    data = job.document.data
    platform = choose_platform(job.spec).value
    # Walkers on Reference may be forks, which must not ask a GPU's driver again.
    chosen: dict[str, Any] = {"platform": platform} if platform == "Reference" else {}
    devices = job.spec.dynamics.devices
    if platform in platforms.GPUS and not devices:
        devices = tuple(range(max(1, platforms.device_count(platform))))
        chosen["device_index"] = list(devices)
    logger.info("Running %d walkers on %s.", len(walkers), platform)
    if (forked := may_fork(platform, len(walkers))) and job.config.output.report:
        load_libraries()  # once, for the walkers and for the results
    config = data | {"dynamics": data["dynamics"] | chosen}
    shares = platform == "CUDA" and len({devices[n % len(devices)] for n in walkers}) < len(walkers)
    with sharing_gpus() if shares else nullcontext(dict(os.environ)) as environment:
        return run_walkers(config, job.base, walkers, _watching(job), environment, forked=forked)


@contextmanager
def _watching(job: ConfigJob) -> Iterator[Callable[[], None]]:
    """Yield a function that shows the progress of all walkers, as their checkpoints tell it."""
    total = sum(job.goal.steps)

    def done() -> int:
        return min(steps_done(job.directory), total)

    shown = done()
    with showing_progress(shown, total, job.goal.timestep) as show:

        def watch() -> None:
            nonlocal shown
            if shown > _PRELOAD_FROM * total and job.config.output.report:
                load_libraries()
            if (now := done()) > shown:
                show(shown := now)

        yield watch


def _start_and_simulate(job: ConfigJob, open_log: Callable[[Path], None]) -> None:
    with job.claimed() as (job, store):
        directory, setup = job.directory, job.spec.setup
        for change in job.changes:
            logger.info("%s", change)
        with open_simulation(job, store) as simulation:
            with explained_failures(setup.timestep, directory):
                open_log((directory if setup.walkers == 1 else store.directory) / "run.log")
            simulate(job, simulation)
