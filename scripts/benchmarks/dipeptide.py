"""The error of the default method on alanine dipeptide, and whether its error bars hold.

python -m scripts.benchmarks.dipeptide
"""

from pathlib import Path

import numpy as np

import openfes
from openfes.core.units import KCAL
from scripts.support.runs import job, parser, reference_path, simulate, surface_after
from scripts.support.targets import Targets

NAME = "alanine-dipeptide"
SEEDS = range(1, 21)
LARGEST_ERRORS = {300: 0.12, 1000: 0.06}  # kcal/mol, by ps
HALVES = ({"phi": (0, np.pi)}, {"phi": (-np.pi, 0)})


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--reference", type=Path, default=reference_path(NAME))
    arguments, targets = options.parse_args(), Targets()
    loaded = openfes.Surface.load(arguments.reference)
    # Without its own error bars, which would flatter the coverage.
    reference = openfes.Surface.levelled(
        loaded.axes, loaded.free_energy, loaded.visited, temperature=300.0
    )
    true_difference = reference.difference(*HALVES).value
    runs = [
        simulate(job(NAME, arguments.work / f"{NAME}-auto-{seed}", seed, max(LARGEST_ERRORS)))
        for seed in SEEDS
    ]
    for picoseconds, largest in LARGEST_ERRORS.items():
        errors, covered, scores = [], [], []
        for run in runs:
            surface = surface_after(run, picoseconds, len(reference.free_energy))
            offsets = surface.free_energy - reference.free_energy
            errors.append(offsets.std() / KCAL)
            covered.append(np.abs(offsets - offsets[surface.visited].mean()) <= 2 * surface.error)
            found = surface.difference(*HALVES)
            scores.append((found.value - true_difference) / found.error)
        print(f"At {picoseconds} ps, over {len(runs)} seeds:")
        print(f"  error {np.mean(errors):.3f} kcal/mol, at worst {max(errors):.3f}")
        print(f"  ΔF(φ > 0, φ < 0) is off by {np.sqrt(np.mean(np.square(scores))):.2f} σ RMS")
        targets.check("  error of the first 10 seeds", np.mean(errors[:10]), most=largest)
        targets.check("  grid points within 2σ, %", 100 * np.mean(covered), 90, 99)
    targets.finish()


if __name__ == "__main__":
    main()
