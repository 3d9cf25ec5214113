"""Writing the results of a job: the surface, its picture and the report."""

import importlib
import logging
from dataclasses import replace
from typing import Any

from openfes.analysis.reconstruction import reconstruct
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.target import describe_stop
from openfes.app.running.fit_device import last_fit_device
from openfes.app.running.job import Job
from openfes.core.errors import shortened
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)


def load_libraries() -> None:
    """Import what the results need. A process that only waits for its walkers can do that early."""
    importlib.import_module("openfes.analysis.report.page")


def write_results(job: Job) -> Surface:
    """Reconstruct the job's run, write `fes.dat`, `fes.png` and any report, and log a summary."""
    directory, output, run = job.directory, job.output, StoredRun(job.directory)
    for note in run.notes():
        logger.info("%s", note)
    surface = _last_fit(job, last_fit_device(job, run))
    if stop := describe_stop(directory, job.goal, surface):
        logger.log(logging.INFO if stop.target_reached else logging.WARNING, "%s", stop.message)
        if not stop.target_reached:
            surface = replace(surface, warnings=(*surface.warnings, stop.message))
    surface.save(directory / "fes.dat")
    surface.plot(directory / "fes.png")
    logger.info("%s", surface.summary())
    logger.info("Wrote %s and %s.", directory / "fes.dat", directory / "fes.png")
    return _diagnose_and_report(job, surface) if output.report else surface


def _last_fit(job: Job, device: str) -> Surface:
    """Reconstruct on a torch device, or on the CPU if a GPU that `auto` chose is full or taken."""
    output = job.output
    options: dict[str, Any] = {
        "estimator": job.estimator,
        "bins": output.bins,
        "jacobian": output.jacobian,
        "checks": False,  # they are made once, for the report too
    }
    if output.device == "auto" and device != "cpu":
        logger.info("The last fit runs on %s.", device)
        try:
            return reconstruct(job.directory, device=device, **options)
        except RuntimeError as error:  # torch raises this for every failure of a GPU
            logger.warning("%s failed, so the CPU makes the fit: %s", device, shortened(error))
            device = "cpu"
    return reconstruct(job.directory, device=device, **options)


def _diagnose_and_report(job: Job, surface: Surface) -> Surface:
    """Write the report, and return the surface with the warnings that the diagnostics found."""
    from openfes.analysis.diagnostics.checks import Diagnosis  # these three load torch
    from openfes.analysis.report.page import FILE_NAME, may_replace, write_page
    from openfes.app.running.reporting import method_papers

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
