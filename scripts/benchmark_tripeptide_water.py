"""The tripeptide in water along four CVs, after 500,000 force evaluations.

    python scripts/benchmark_tripeptide_water.py --fast

The runs are those that make up the bundled reference, so each run is compared with the others
instead. Two of these give independent surfaces A and B, fitted without a prior. For a run's surface
S, the mean of (S − A)(S − B) is its squared error, without the noise of A or B. Errors are in
kcal/mol, where the reference is below 8 kcal/mol.
"""

from pathlib import Path

import fast_kernels
import numpy as np
from common import Targets, job, parser, reference_path, simulate
from references import RECIPES

import openfes
from openfes.core.units import KCAL

NAME = "alanine-tripeptide-water"
RECIPE = RECIPES[NAME]  # its 445,000 steps leave the time of 55,000 to the prior


def main() -> None:
    options = parser(__doc__)
    fast_kernels.add_option(options)
    arguments, targets = options.parse_args(), Targets()
    changes = {"dynamics__platform": "Reference"} if arguments.fast else {}
    if arguments.fast:
        fast_kernels.install(arguments.work, [job(NAME, arguments.work / "unused", 0, 10)])
    stem = arguments.work / "tripeptide-water-reference"
    runs = [
        simulate(job(NAME, Path(f"{stem}-{seed}"), seed, RECIPE.picoseconds, **changes))
        for seed in sorted(seed for half in RECIPE.halves for seed in half)
    ]
    reference = openfes.Surface.load(reference_path(NAME))
    low = reference.visited & (reference.free_energy < 8 * KCAL)

    def fitted(run: Path, use_prior: bool) -> openfes.Surface:
        estimator = openfes.GPR(use_prior=use_prior)
        return openfes.reconstruct(run, estimator=estimator, bins=RECIPE.bins)

    errors, plain = [], {run: fitted(run, False).free_energy[low] for run in runs}
    for run in runs:
        surface = fitted(run, True)
        gaps = [surface.free_energy[low] - plain[other] for other in runs if other != run]
        products = np.cov(gaps)[np.triu_indices(len(gaps), 1)]
        errors.append(np.sqrt(max(0, products.mean())) / KCAL)
        bar = np.sqrt(np.mean(surface.error[low] ** 2)) / KCAL
        print(f"{run.name}: error {errors[-1]:.2f}, error bar {bar:.2f}", flush=True)
    targets.check("Mean error", float(np.mean(errors)), most=0.6)
    targets.finish()


if __name__ == "__main__":
    main()
