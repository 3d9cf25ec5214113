"""Compute a reference surface in water, from the forces that GROMACS and PLUMED sample.

    python -m scripts.references.water alanine-dipeptide-water     # 20 ns
    python -m scripts.references.water alanine-tripeptide-water    # 20 ns

Both programs must be on the PATH. Only the fit is that of openfes, and it has no prior. The noise
comes from two independent halves. First, the same route must give the bundled surface in vacuum.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.estimation import estimated
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.units import KCAL
from scripts.references import torques
from scripts.support import gromacs
from scripts.support.errors import error
from scripts.support.runs import parser, reference_path
from scripts.support.targets import Targets

STEPS, FIRST_SEED = 500_000, 1001  # of each run
BELOW = 8 * KCAL


@dataclass(frozen=True)
class Recipe:
    medium: gromacs.Medium
    cvs: tuple[str, ...]
    bias_factor: float
    runs: int
    bins: int
    basis_size: int


IN_VACUUM = Recipe(gromacs.VACUUM, ("phi", "psi"), 30, 2, 48, 2400)
RECIPES = {
    recipe.medium.config: recipe
    for recipe in (
        Recipe(gromacs.WATER, ("phi", "psi"), 20, 10, 48, 2400),
        Recipe(gromacs.TRIPEPTIDE_IN_WATER, ("phi1", "psi1", "phi2", "psi2"), 8, 10, 12, 8000),
    )
}


def samples(recipe: Recipe, work: Path) -> list[ForceSeries]:
    """Return the forces of each run, and run those that are missing."""
    found, residues = [], len(recipe.cvs) // 2
    for seed in range(FIRST_SEED, FIRST_SEED + recipe.runs):
        directory = work / f"{recipe.medium.config}-gromacs-{seed}"
        rows = torques.sampled(directory, recipe.medium, residues, recipe.bias_factor, STEPS, seed)
        found.append(ForceSeries.in_memory(*rows))
    return found


def fitted(recipe: Recipe, forces: list[ForceSeries]) -> openfes.Surface:
    axes = tuple(map(openfes.Axis.angle, recipe.cvs))
    data = Measurements(axes, gromacs.TEMPERATURE, tuple(forces), jacobians=())
    return estimated(data, openfes.GPR(basis_size=recipe.basis_size), recipe.bins, "cpu")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("system", choices=RECIPES)
    arguments, targets = options.parse_args(), Targets()
    in_vacuum = fitted(IN_VACUUM, samples(IN_VACUUM, arguments.work))
    gap = error(in_vacuum, openfes.Surface.load(reference_path(IN_VACUUM.medium.config)))
    targets.check("Difference from the bundled surface in vacuum", gap, most=0.08)
    if targets.missed:
        targets.finish()

    recipe = RECIPES[arguments.system]
    forces = samples(recipe, arguments.work)
    whole, first, second = (fitted(recipe, part) for part in (forces, forces[::2], forces[1::2]))
    whole.save(reference_path(arguments.system))
    print(f"visited: {100 * whole.visited.mean():.2f} %")
    gaps = (first.free_energy - second.free_energy) / KCAL
    for place, kept in (("Everywhere", ...), ("Below 8 kcal/mol", whole.free_energy < BELOW)):
        bar = np.sqrt(np.mean(whole.error[kept] ** 2)) / KCAL
        print(f"{place}, the noise is {gaps[kept].std() / 2:.3f} and the error bar {bar:.3f}.")


if __name__ == "__main__":
    main()
