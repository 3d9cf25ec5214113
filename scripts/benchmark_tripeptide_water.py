"""The tripeptide in water along four CVs, after 500,000 force evaluations.

    python scripts/benchmark_tripeptide_water.py --fast

The runs are those that make up the bundled reference, so each run is compared with the others
instead. These give two independent surfaces A and B, fitted without a prior. For a run's surface S,
the mean of (S − A)(S − B) is its squared error, without the noise of A or B. Errors are in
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
    halves = [
        [
            simulate(
                job(
                    NAME, stem.with_name(f"{stem.name}-{seed}"), seed, RECIPE.picoseconds, **changes
                )
            )
            for seed in half
        ]
        for half in RECIPE.halves
    ]
    reference = openfes.Surface.load(reference_path(NAME))
    low = reference.visited & (reference.free_energy < 8 * KCAL)

    def fitted(runs: list[Path], **settings: object) -> openfes.Surface:
        return openfes.reconstruct(runs, estimator=openfes.GPR(**settings), bins=RECIPE.bins)

    errors = []
    for own, others in (halves, halves[::-1]):
        far = fitted(others, use_prior=False)
        for run, partner in (own, own[::-1]):
            surface = fitted([run])
            gaps = [
                (surface.free_energy - one.free_energy)[low]
                for one in (far, fitted([partner], use_prior=False))
            ]
            errors.append(np.sqrt(max(0, np.cov(gaps)[0, 1])) / KCAL)
            bar = np.sqrt(np.mean(surface.error[low] ** 2)) / KCAL
            print(f"{run.name}: error {errors[-1]:.2f}, error bar {bar:.2f}", flush=True)
    targets.check("Mean error", float(np.mean(errors)), most=0.6)
    targets.finish()


if __name__ == "__main__":
    main()
