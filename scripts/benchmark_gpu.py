"""How often a run on OpenCL makes the host wait, and how long its kernels take to compile.

    python scripts/benchmark_gpu.py
    python scripts/benchmark_gpu.py --only compiling

The counts are for 1000 steps of the default method on φ and ψ, while it still drops hills. They do
not depend on the device, so PoCL on a CPU will do. They say nothing of the speed on a real GPU.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import numpy as np
import opencl_calls
import openmm
from common import HILLS, Targets, error, job, parser, reference_path, simulate, timed

import openfes
from openfes.app.workflows.job import Job
from openfes.simulation.biases import deposition
from openfes.simulation.dynamics.start import start

SETTLING, STEPS = 700, 1000  # the first hill falls within the settling
DEFAULT_LAG = round(openfes.Metadynamics().delay / openfes.Metadynamics().interval)


def on_opencl(config: str, scratch: str, **changes: object) -> Job:
    changes |= {"dynamics__platform": "OpenCL", "method__prior": False}
    return job(config, Path(tempfile.mkdtemp(dir=scratch)), 1, 100, **changes)


def transfers(label: str, step: Callable[[int], None]) -> int:
    """Print a row of the table for a function that takes steps, and return the transfers."""
    step(SETTLING)
    counts = opencl_calls.counted(step, STEPS)
    print(f"| {label} | {' | '.join(map(str, counts))} |", flush=True)
    return int(counts[:2].sum())


def count_other_methods(scratch: str) -> None:
    print(f"| In vacuum | {' | '.join(opencl_calls.KINDS)} |")
    for method in ("eabf", "ufed"):
        changes = {"method__name": method, "dynamics__platform": "OpenCL"}
        work = job("alanine-dipeptide", Path(scratch, method), 1, 100, **changes)
        with start(work.spec, work.directory) as simulation:
            transfers(method, simulation.step)


def check_transfers(config: str, scratch: str, targets: Targets) -> None:
    print(f"| {config} | {' | '.join(opencl_calls.KINDS)} |")
    work = on_opencl(config, scratch, dynamics__equilibration="0.1 ps")
    with start(work.spec, work.directory) as simulation:
        count = transfers("openfes", simulation.step)
        state = simulation.context.getState(positions=True, velocities=True)
        integrator, platform = work.spec.dynamics.integrator(1), simulation.context.getPlatform()
    plain = openmm.Context(work.built.system, integrator, platform, {"Precision": "mixed"})
    plain.setState(state)
    transfers("plain OpenMM", integrator.step)
    targets.check("Blocking transfers in 1000 steps", count, most=250)


def check_batches(scratch: str, targets: Targets) -> None:
    """Compare the errors with single hills and with batches, both on the Reference platform."""
    reference, errors = openfes.Surface.load(reference_path("alanine-dipeptide")), {}
    for on_device in (False, True):
        size = deposition.batch_size(DEFAULT_LAG, on_device)
        with mock.patch.object(deposition, "batch_size", return_value=size):
            stem = Path(scratch, f"batches-of-{size}")
            works = (job("alanine-dipeptide", stem / str(n), n, 200, **HILLS) for n in range(10))
            runs = list(map(simulate, works))
        each = [error(openfes.reconstruct(run, bins=48), reference) for run in runs]
        errors[on_device] = np.mean(each)
        label, noise = "In batches" if on_device else "One by one", np.std(each, ddof=1) / 10**0.5
        print(f"{label}, the error at 200 ps is {errors[on_device]:.3f} ± {noise:.3f} kcal/mol.")
    targets.check("Ratio of the errors", errors[True] / errors[False], most=1.15)


def check_compiling(scratch: str, targets: Targets) -> None:
    """Time the start with hills on four CVs, beyond the start of the same run without a bias."""

    def first_steps(work: Job) -> None:
        with start(work.spec, work.directory) as simulation:
            simulation.step(20)

    hills = on_opencl("alanine-tripeptide", scratch, dynamics__equilibration="0 ps")
    changes = {"method__name": "none", "dynamics__platform": "OpenCL"}
    unbiased = job("alanine-tripeptide", Path(scratch, "unbiased"), 1, 100, **changes)
    common, own = (timed(first_steps, work)[0] for work in (unbiased, hills))
    print(f"The kernels of a run without a bias compile in {common:.1f} s.")
    targets.check("Further seconds for hills on four CVs", own, most=10)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", choices=("vacuum", "water", "extended", "batches", "compiling"))
    only = options.parse_args().only
    opencl_calls.restart_with_counter()
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        if only in (None, "compiling"):
            check_compiling(scratch, targets)
        for name, config in (("vacuum", "alanine-dipeptide"), ("water", "alanine-dipeptide-water")):
            if only in (None, name):
                check_transfers(config, scratch, targets)
        if only in (None, "extended"):
            count_other_methods(scratch)
        if only in (None, "batches"):
            check_batches(scratch, targets)
    targets.finish()


if __name__ == "__main__":
    main()
