"""Compute references of the hard set, and write them into the folder `data` beside this file.

    python -m scripts.references.hard_set leucine [phenylalanine ...]

A reference comes from two halves, whose difference gives its noise. Its runs resume.
"""

from pathlib import Path

import openfes
from openfes.core.units import KCAL
from scripts.references.hard_set import deca_alanine
from scripts.references.hard_set.problems import PROBLEMS, reference_path
from scripts.support.runs import job, parser, simulate

SEEDS = (1001, 1002)
CEILING = "20 kcal/mol"  # above the barriers between the states of the hidden torsions
BASIS_SIZES = {2: 2000, 3: 6000}  # by the number of CVs
NAMES = [name for name, problem in PROBLEMS.items() if problem.hidden or name == "deca-alanine"]


def marginals(name: str, work: Path) -> list[openfes.Surface]:
    """Return the reference from two runs in more CVs together, and then from each run."""
    problem = PROBLEMS[name]
    cvs = problem.cvs | problem.hidden
    changes = {"system": problem.system, "cvs": cvs, "method__ceiling": CEILING}
    changes |= problem.dynamics | {"dynamics__turn_torsions": False}
    runs = [
        simulate(
            job(
                "alanine-dipeptide",
                work / f"{name}-reference-{seed}",
                seed,
                problem.reference_picoseconds,
                **changes,
            )
        )
        for seed in SEEDS
    ]

    def marginal(runs: list[Path]) -> openfes.Surface:
        estimator = openfes.GPR(basis_size=BASIS_SIZES[len(cvs)])
        surface = openfes.reconstruct(runs, estimator=estimator, bins=problem.reference_bins)
        return surface.marginalise(*problem.cvs)

    return [marginal(part) for part in (runs, runs[:1], runs[1:])]


def write_reference(name: str, work: Path) -> None:
    if name == "deca-alanine":
        whole, *halves = deca_alanine.surfaces(work / f"{name}-reference")
    else:
        whole, *halves = marginals(name, work)
    whole.save(reference_path(name))
    gap = openfes.compare(*halves, below="8 kcal/mol").rms / KCAL
    print(f"{name}: the halves differ by {gap:.3f} kcal/mol, so the noise is {gap / 2:.3f}")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("names", nargs="+", choices=NAMES)
    arguments = options.parse_args()
    for name in arguments.names:
        write_reference(name, arguments.work)


if __name__ == "__main__":
    main()
