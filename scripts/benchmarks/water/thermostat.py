"""How much faster the CVs diffuse in water under the weaker thermostat that `auto` chooses.

    python -m scripts.benchmarks.water.thermostat

The noise in the forces, and so the time to a given error, goes as one over the diffusion
coefficient. For alanine's peptides, the runs with the weaker thermostat are those of the two
benchmarks in water. The tripeptide shows no gain, so it may miss its target.
"""

from pathlib import Path

import numpy as np

from openfes.analysis.runs.reader import StoredRun
from openfes.core.measurements.data import Measurements
from openfes.simulation.planning.defaults import INTERVAL_OF_LONG_STEPS
from scripts.benchmarks.water import dipeptide, tripeptide
from scripts.support.runs import parser, simulate
from scripts.support.targets import Targets
from scripts.tools.calibration.peptides import PEPTIDES

_LAG = 3.0  # ps; the water's friction has built up by then
_STRONGER = {"dynamics__friction": "1 /ps"}
_GLYCINE_SEEDS = (1, 2, 3)


def diffusion(data: Measurements) -> float:
    """Return the mean diffusion coefficient of a run's dihedrals, in rad²/ps."""
    (series,), rows = data.forces, round(_LAG / INTERVAL_OF_LONG_STEPS)
    path = np.unwrap(series.read(0, series.count)[0], axis=0)
    return float(np.mean((path[rows:] - path[:-rows]) ** 2)) / (2 * rows * INTERVAL_OF_LONG_STEPS)


def glycine(work: Path, seed: int, **changes: str) -> Measurements:
    run = PEPTIDES["glycine"].job(work / f"glycine-{seed}", seed, **changes)
    return StoredRun(simulate(run)).measurements()


def runs(work: Path, **changes: str) -> dict[str, list[Measurements]]:
    steps = tripeptide.FEWER_STEPS
    return {
        "dipeptide": [dipeptide.measured(work, n, **changes) for n in dipeptide.SEEDS],
        "tripeptide": [tripeptide.measured(work, n, steps, **changes) for n in tripeptide.SEEDS],
        "glycine": [glycine(work, n, **changes) for n in _GLYCINE_SEEDS],
    }


def main() -> None:
    options = parser(__doc__)
    arguments, targets = options.parse_args(), Targets()
    work = arguments.work
    both = runs(work / "stronger-thermostat", **_STRONGER), runs(work)
    for name in both[0]:
        found = np.array([[diffusion(data) for data in one[name]] for one in both])
        means, errors = found.mean(axis=1), found.std(axis=1, ddof=1) / np.sqrt(found.shape[1])
        cells = [f"{mean:.3f} ± {error:.3f}" for mean, error in zip(means, errors, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |")
        targets.check("  weaker over stronger", means[1] / means[0], least=1)
    targets.finish()


if __name__ == "__main__":
    main()
