"""The dipeptide in water: the cost of a step, and the error with good, bad and no priors.

    python -m scripts.benchmarks.water.dipeptide [--only cost|accuracy]

Errors are in kcal/mol over the whole grid, with the reference's own noise taken out. The wrong
priors enter only the fit, of the samples that were taken under the good prior.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.core.axis import mesh
from openfes.core.measurements.data import Measurements
from openfes.core.measurements.prior import Prior
from openfes.core.units import KCAL
from openfes.molecules.systems.backbone_map import map_energy
from scripts.support.errors import HEADER, error_of, judged, pooled_difference
from scripts.support.runs import job, parser, reference_path, simulate
from scripts.support.targets import Targets
from scripts.support.timing import step_cost

NAME, SEEDS = "alanine-dipeptide-water", range(1, 11)
# These are 242,500 steps, whose forces the samples reuse. The prior takes less wall time than the
# 7,500 evaluations that remain of 250,000.
PICOSECONDS, PICOSECONDS_WITHOUT_PRIOR = 970, 1000
FAULT = 2 * KCAL
ALPHA_R, BASIN_WIDTH = np.radians([-75, -25]), np.radians(30)


def faults(prior: Prior) -> dict[str, np.ndarray]:
    """Return what is added to a prior to make it wrong, by name."""
    points = mesh([axis.points(n) for axis, n in zip(prior.axes, prior.energy.shape, strict=True)])
    closeness = np.sum(np.cos(points - ALPHA_R) - 1, axis=-1) / BASIN_WIDTH**2
    smooth = np.sin(points[..., 0]) * np.cos(points[..., 1])
    return {"smoothly wrong": FAULT * smooth, "wrong in αR": FAULT * np.exp(closeness)}


def measured(work: Path, seed: int, **changes: object) -> Measurements:
    changes |= {"method__prior": True}
    directory = work / f"water-prior-{seed}"
    return StoredRun(simulate(job(NAME, directory, seed, PICOSECONDS, **changes))).measurements()


def without_prior(work: Path, seed: int) -> Measurements:
    """Return a run that never has a prior, and so starts with hills."""
    run = job(
        NAME, work / f"water-hills-{seed}", seed, PICOSECONDS_WITHOUT_PRIOR, method__prior=False
    )
    return StoredRun(simulate(run)).measurements()


def print_priors(runs: list[Measurements]) -> None:
    """Print the mean error of the runs' priors, with and without the map of the backbone."""
    reference = openfes.Surface.load(reference_path(NAME))
    backbone = map_energy(*np.moveaxis(mesh(reference.grids), -1, 0))
    priors = [one.prior.on_grid(reference.grids) for one in runs]
    own, plain = (
        np.mean([error_of(one - less, reference) for one in priors]) for less in (0, backbone)
    )
    print(f"The prior alone has an error of {own:.3f}, or of {plain:.3f} without its map.")


def first_tenth(data: Measurements) -> Measurements:
    return replace(data, forces=tuple(one.part(0, one.count // 10) for one in data.forces))


def spoiled(data: Measurements, fault: str) -> Measurements:
    energy = data.prior.energy + faults(data.prior)[fault]
    return replace(data, prior=replace(data.prior, energy=energy))


def check_accuracy(work: Path, targets: Targets) -> None:
    print(HEADER)
    good = [measured(work, seed) for seed in SEEDS]
    error, _ = judged(NAME, "prior from implicit solvent", good)
    targets.check("Error after 250,000 force evaluations", error, most=0.17)
    without, _ = judged(NAME, "fit without the prior", [replace(one, prior=None) for one in good])
    judged(NAME, "prior from implicit solvent, a tenth of the run", list(map(first_tenth, good)))
    judged(NAME, "run without a prior", [without_prior(work, seed) for seed in SEEDS])
    for fault in faults(good[0].prior):
        error, coverage = judged(NAME, f"prior {fault}", [spoiled(one, fault) for one in good])
        targets.check("  error over that with no prior", error / without, most=1.2)
        targets.check("  points within 2σ, %", coverage, least=90)
    print_priors(good)
    targets.check("  over both error bars", pooled_difference(NAME, good), most=1.3)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", choices=("cost", "accuracy"))
    arguments, targets = options.parse_args(), Targets()
    if arguments.only != "accuracy":
        with tempfile.TemporaryDirectory() as scratch:
            cost = step_cost(job(NAME, Path(scratch), 1, PICOSECONDS), 200, 20)
        targets.check("Cost of a step, in plain steps", cost, most=1.05)
    if arguments.only != "cost":
        check_accuracy(arguments.work, targets)
    targets.finish()


if __name__ == "__main__":
    main()
