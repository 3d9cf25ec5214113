"""Compute a reference surface in vacuum, with its error from two independent halves.

    python -m scripts.references.vacuum alanine-dipeptide     # 20 ns
    python -m scripts.references.vacuum alanine-tripeptide    # 60 ns

In each half of the tripeptide's, one run has strong 4-D hills, which reach the steric
clashes, and one has hills on pairs. The bases are much larger than the default ones.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import openfes
from openfes.core.units import KCAL
from scripts.support.errors import error
from scripts.support.runs import HILLS, job, parser, reference_path, simulate


@dataclass(frozen=True)
class Recipe:
    halves: tuple[dict[int, dict[str, Any]], ...]  # each maps seeds to changes of the config
    picoseconds: float
    bins: int
    basis_size: int


STRONG = {"method__groups": "all", "method__bias_factor": 60, "method__height": "2 kcal/mol"}
PAIRS = {"method__groups": "pairs"}
RECIPES = {
    "alanine-dipeptide": Recipe(({1001: {}}, {1002: {}}), 10_000, 48, 4000),
    "alanine-tripeptide": Recipe(
        ({1001: STRONG, 1002: PAIRS}, {1003: STRONG, 1004: PAIRS}), 15_000, 12, 10_000
    ),
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("system", choices=RECIPES)
    arguments = options.parse_args()
    name, recipe = arguments.system, RECIPES[arguments.system]
    stem = arguments.work / f"{name.removeprefix('alanine-')}-reference"
    first, second = (
        [
            simulate(job(name, Path(f"{stem}-{seed}"), seed, recipe.picoseconds, **HILLS | changes))
            for seed, changes in half.items()
        ]
        for half in recipe.halves
    )

    def surface(runs: list[Path]) -> openfes.Surface:
        estimator = openfes.GPR(basis_size=recipe.basis_size)
        return openfes.reconstruct(runs, estimator=estimator, bins=recipe.bins)

    whole = surface(first + second)
    whole.save(reference_path(name))
    print(f"visited: {100 * whole.visited.mean():.2f} %")
    print(f"RMS error bar: {np.sqrt(np.mean(whole.error**2)) / KCAL:.3f} kcal/mol", flush=True)
    gap = error(surface(first), surface(second))
    print(f"the halves differ by {gap:.3f} kcal/mol, so the whole has a noise of {gap / 2:.3f}")


if __name__ == "__main__":
    main()
