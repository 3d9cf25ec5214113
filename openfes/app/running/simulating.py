"""Starting the simulation of a job, and stepping it to its goal."""

import logging
from contextlib import suppress
from functools import partial

from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.target import TargetWatch
from openfes.app.running import resolved
from openfes.app.running.job import Job
from openfes.app.running.prior_run import with_prior
from openfes.app.running.progress import showing_progress
from openfes.app.running.results import write_results
from openfes.core.errors import OpenFESError
from openfes.core.files import write_text
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.dynamics.simulation import BiasedSimulation
from openfes.simulation.dynamics.start import claim_walker, start
from openfes.store.goal import walker_statuses
from openfes.store.writer import WalkerStore
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_FIRST_CHECK = 5000  # samples; an earlier error bar is too rough to stop the run on
_ENDED = ("finished", "failed", "died")


def open_simulation(job: Job, store: WalkerStore | None = None) -> BiasedSimulation:
    """Compute any prior, start or resume the job's walker, and store the job with the run.

    The walker is claimed first, unless the caller has done so and gives its `store`.
    """
    spec, directory = job.spec, job.directory
    store = store or claim_walker(spec, directory)
    try:
        for choice in (choice for choice in spec.choices if choice.reason):
            logger.info("%s", choice)
        simulation = start(with_prior(spec, directory), directory, store)
    except BaseException:
        store.close()
        raise
    try:
        with explained_failures(spec.dynamics.timestep, directory):
            # A caller who counts the steps leaves the run's duration as it is.
            if spec.steps or not (directory / resolved.FILE_NAME).exists():
                platform = simulation.context.getPlatform().getName()
                step = simulation.currentStep if spec.setup.walkers == 1 else 0
                text = resolved.resolved_config(job, platform, step)
                write_text(directory / resolved.FILE_NAME, text)
            if spec.steps:
                job.goal.save(directory)
                simulation.to_goal = partial(_to_goal, job)
    except BaseException:
        simulation.close()
        raise
    return simulation


def _to_goal(job: Job, simulation: BiasedSimulation) -> Surface | None:
    with simulation:
        simulate(job, simulation)
    return results_if_last(job)


def results_if_last(job: Job) -> Surface | None:
    """Write the results of a job, unless other walkers have yet to end."""
    statuses = enumerate(walker_statuses(job.directory, job.goal))
    if awaited := [str(number) for number, status in statuses if status.state not in _ENDED]:
        logger.info(
            "These walkers are still to end: %s. The last writes the surface; "
            "`openfes reconstruct` gives one now.",
            ", ".join(awaited),
        )
        return None
    return write_results(job)


def results_despite_failure(job: Job) -> None:
    """Write the results of the other walkers, if the job's own has failed and was the last."""
    others = [status.state for status in walker_statuses(job.directory, job.goal)]
    own = others.pop(job.spec.setup.walker)
    if own != "running" and others and set(others) <= set(_ENDED):
        with suppress(OpenFESError):
            write_results(job)


def simulate(job: Job, simulation: BiasedSimulation) -> None:
    """Step the job's simulation until it reaches its duration or the target error."""
    spec, output = job.spec, job.output
    first, last = simulation.currentStep, job.goal.steps[spec.setup.walker]
    timestep = spec.dynamics.timestep
    if first >= last:
        logger.info("The run has %g ps already; a longer duration extends it.", first * timestep)
        return
    logger.info(
        "Simulating %g ps on %s, with method %s.",
        (last - first) * timestep,
        simulation.context.getPlatform().getName(),
        spec.method.name,
    )

    def surface_so_far() -> Surface:
        data = StoredRun(job.directory).measurements()
        device = "cpu" if output.device == "auto" else output.device
        return estimated(data, job.estimator, output.bins, device)

    earliest = max(_FIRST_CHECK * spec.setup.stride, spec.method.first_round(spec.setup))
    target = TargetWatch(job.directory, job.goal, earliest, surface_so_far)
    with showing_progress(first, last, timestep) as show:

        def should_stop(step: int) -> bool:
            show(step)
            return target.reached()

        while (step := simulation.currentStep) < last and (stop := target.check(step)):
            simulation.walker.advance(min(stop, last) - step, should_stop)
            simulation.walker.checkpoint()
