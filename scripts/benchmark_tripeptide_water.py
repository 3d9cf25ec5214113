"""The tripeptide in water along four CVs, after 500,000 force evaluations.

    python scripts/benchmark_tripeptide_water.py --fast

Errors are in kcal/mol, where the reference is below 8 kcal/mol, with its own noise taken out.
"""

import fast_kernels
from common import Targets, job, parser, simulate
from water_errors import HEADER, judged, pooled_difference

from openfes.analysis.runs.reader import StoredRun
from openfes.core.units import KCAL

NAME, SEEDS, BELOW = "alanine-tripeptide-water", (1, 2, 3), 8 * KCAL
PICOSECONDS = 1780  # these 445,000 steps leave the time of 55,000 to the prior


def main() -> None:
    options = parser(__doc__)
    fast_kernels.add_option(options)
    arguments, targets = options.parse_args(), Targets()
    changes = {"dynamics__platform": "Reference"} if arguments.fast else {}
    if arguments.fast:
        fast_kernels.install(arguments.work, [job(NAME, arguments.work / "unused", 0, 10)])
    runs = [
        simulate(job(NAME, arguments.work / f"{NAME}-{seed}", seed, PICOSECONDS, **changes))
        for seed in SEEDS
    ]
    measured = [StoredRun(run).measurements() for run in runs]
    print(HEADER)
    error, _ = judged(NAME, "prior from implicit solvent", measured, BELOW)
    targets.check("Mean error", error, most=0.6)
    targets.check("  over both error bars", pooled_difference(NAME, measured, BELOW), most=1.3)
    targets.finish()


if __name__ == "__main__":
    main()
