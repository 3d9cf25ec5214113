"""Choosing the torch device for the last fit of a run, if `output.device` is `auto`."""

import gc

from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.job import Job
from openfes.simulation.device.platforms import torch_device
from openfes.store.progress import WalkerProgress

# A fit repays the seconds that CUDA takes to start if it has many samples, or the large basis that
# many CVs need. This is the least number of samples, by the number of CVs up to three.
_LARGE_FROM = {1: 5_000_000, 2: 2_000_000, 3: 20_000}


def last_fit_device(job: Job, run: StoredRun) -> str:
    """Return the run's own GPU if the run had CUDA and the fit is large, and else the CPU."""
    if job.output.device != "auto":
        return job.output.device
    samples = sum(walker.forces.count for walker in run.walkers)
    reports = (WalkerProgress.read(walker.directory) for walker in run.walkers)
    had_cuda = any(report and report.platform.startswith("CUDA") for report in reports)
    if not had_cuda or samples < _LARGE_FROM[min(3, len(job.spec.icf.coordinates))]:
        return "cpu"
    gc.collect()  # a GPU in exclusive mode is free only once OpenMM's context is gone
    return torch_device(job.spec.dynamics, job.spec.setup.walker)
