"""Writing the results of a job: the surface, its picture and the report."""

import importlib
import logging
from dataclasses import replace

from openfes.analysis.reconstruction import reconstruct
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.target import describe_stop
from openfes.app.workflows.job import Job
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)


def load_libraries() -> None:
    """Import what the results need. A process that only waits for its walkers can do that early."""
    importlib.import_module("openfes.analysis.report.page")


def write_results(job: Job) -> Surface:
    """Reconstruct the job's run, write `fes.dat`, `fes.png` and any report, and log a summary."""
    directory, output = job.directory, job.config.output
    for note in StoredRun(directory).notes():
        logger.info("%s", note)
    surface = reconstruct(
        directory,
        estimator=job.estimator,
        bins=output.bins,
        device=output.device,
        jacobian=output.jacobian,
    )
    if stop := describe_stop(directory, job.goal, surface):
        logger.log(logging.INFO if stop.target_reached else logging.WARNING, "%s", stop.message)
        if not stop.target_reached:
            surface = replace(surface, warnings=(*surface.warnings, stop.message))
    surface.save(directory / "fes.dat")
    surface.plot(directory / "fes.png")
    logger.info("%s", surface.summary())
    logger.info("Wrote %s and %s.", directory / "fes.dat", directory / "fes.png")
    return _diagnose_and_report(job, surface) if output.report else surface


def _diagnose_and_report(job: Job, surface: Surface) -> Surface:
    """Write the report, and return the surface with the warnings that the diagnostics found."""
    from openfes.analysis.diagnostics.checks import Diagnosis  # these three load torch
    from openfes.analysis.report.page import FILE_NAME, may_replace, write_page
    from openfes.app.workflows.reporting import method_papers

    run, page = StoredRun(job.directory), job.directory / FILE_NAME
    diagnosis = Diagnosis(run, surface, job.estimator.name, job.goal.below)
    if diagnosis.binding:
        logger.info("%s", diagnosis.binding)
    if doubts := diagnosis.doubts():
        for doubt in doubts:
            logger.warning("%s", doubt)
        surface = replace(surface, warnings=surface.warnings + doubts)
        surface.save(job.directory / "fes.dat")
    if may_replace(page):
        write_page(diagnosis, page, method_papers(run.manifest))
        logger.info("Wrote %s.", page)
    else:
        logger.warning("%s is not a report, and stays. Use `openfes report -o`.", page)
    return surface
