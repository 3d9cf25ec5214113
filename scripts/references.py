"""Compute a reference surface in `systems/`, with its error from two independent halves.

    python scripts/references.py alanine-dipeptide     # 20 ns
    python scripts/references.py alanine-tripeptide    # 60 ns
    python scripts/references.py alanine-dipeptide-water --fast
    python scripts/references.py alanine-tripeptide-water --fast

In each half of the tripeptide's, one run has strong 4-D hills, which reach the steric
clashes, and one has hills on pairs. The bases are much larger than the default ones.

In water, the bias starts from the surface in implicit solvent, but the fit uses no prior. The
dipeptide's result is compared with a histogram from GROMACS and PLUMED, which must be on the PATH.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fast_kernels
import numpy as np
from common import HILLS, error, job, parser, reference_path, simulate
from hard_set import water

import openfes
from openfes.core.units import KCAL


@dataclass(frozen=True)
class Recipe:
    halves: tuple[dict[int, dict[str, Any]], ...]  # each maps seeds to changes of the config
    picoseconds: float
    bins: int
    basis_size: int


STRONG = {"method__groups": "all", "method__bias_factor": 60, "method__height": "2 kcal/mol"}
PAIRS = {"method__groups": "pairs"}
AUTO = {"method__name": "auto"}
IN_WATER = AUTO | {"method__prior": True}
RECIPES = {
    "alanine-dipeptide-water": Recipe(({1001: IN_WATER}, {1002: IN_WATER}), 3000, 48, 2400),
    "alanine-tripeptide-water": Recipe(({1: AUTO, 3: AUTO}, {2: AUTO}), 1780, 12, 6000),
    "alanine-dipeptide": Recipe(({1001: {}}, {1002: {}}), 10_000, 48, 4000),
    "alanine-tripeptide": Recipe(
        ({1001: STRONG, 1002: PAIRS}, {1003: STRONG, 1004: PAIRS}), 15_000, 12, 10_000
    ),
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("system", choices=RECIPES)
    fast_kernels.add_option(options)
    arguments = options.parse_args()
    name, recipe = arguments.system, RECIPES[arguments.system]
    shared = HILLS | ({"dynamics__platform": "Reference"} if arguments.fast else {})
    if arguments.fast:
        fast_kernels.install(arguments.work, [job(name, arguments.work / "unused", 0, 10)])
    stem = arguments.work / f"{name.removeprefix('alanine-')}-reference"
    first, second = (
        [
            simulate(
                job(name, Path(f"{stem}-{seed}"), seed, recipe.picoseconds, **shared | changes)
            )
            for seed, changes in half.items()
        ]
        for half in recipe.halves
    )

    def surface(runs: list[Path]) -> openfes.Surface:
        estimator = openfes.GPR(basis_size=recipe.basis_size, use_prior=False)
        return openfes.reconstruct(runs, estimator=estimator, bins=recipe.bins)

    whole = surface(first + second)
    whole.save(reference_path(name))
    print(f"visited: {100 * whole.visited.mean():.2f} %")
    print(f"RMS error bar: {np.sqrt(np.mean(whole.error**2)) / KCAL:.3f} kcal/mol", flush=True)
    gap = error(surface(first), surface(second))
    print(f"the halves differ by {gap:.3f} kcal/mol, so the whole has a noise of {gap / 2:.3f}")
    if name == "alanine-dipeptide-water":
        water.compare_with(whole, arguments.work / "dipeptide-psi-water-reference")


if __name__ == "__main__":
    main()
