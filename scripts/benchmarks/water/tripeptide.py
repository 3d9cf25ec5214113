"""The tripeptide in water along four CVs, after 500,000 force evaluations.

    python -m scripts.benchmarks.water.tripeptide
    python -m scripts.benchmarks.water.tripeptide --steps 310000     # stop the runs early

Errors are in kcal/mol, where the reference is below 8 kcal/mol, with its own noise taken out.
"""

from pathlib import Path

from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.prior_run import with_prior
from openfes.core.measurements.data import Measurements
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from scripts.support.errors import HEADER, judged, pooled_difference
from scripts.support.runs import job, parser
from scripts.support.targets import Targets

NAME, SEEDS, BELOW = "alanine-tripeptide-water", (1, 2, 3), 8 * KCAL
STEPS, PICOSECONDS = 445_000, 1780  # they leave the time of 55,000 steps to the prior
FEWER_STEPS = 310_000  # which already meet the target


def measured(work: Path, seed: int, steps: int, **changes: object) -> Measurements:
    run = job(NAME, work / f"{NAME}-{seed}", seed, PICOSECONDS, **changes)
    with start(with_prior(run.spec, run.directory), run.directory) as simulation:
        simulation.step(max(0, steps - simulation.currentStep))
    return StoredRun(run.directory).measurements()


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--steps", type=int, default=STEPS)
    arguments, targets = options.parse_args(), Targets()
    runs = [measured(arguments.work, seed, arguments.steps) for seed in SEEDS]
    print(HEADER)
    error, _ = judged(NAME, "prior from implicit solvent", runs, BELOW)
    targets.check("Mean error", error, most=0.6)
    targets.check("  over both error bars", pooled_difference(NAME, runs, BELOW), most=1.3)
    targets.finish()


if __name__ == "__main__":
    main()
