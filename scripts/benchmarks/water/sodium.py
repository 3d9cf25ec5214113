"""Na⁺ to one water, against the radial distribution function of plain OpenMM dynamics.

python -m scripts.benchmarks.water.sodium

The two runs take about half an hour each. The plain one counts every water, and uses no part
of openfes but the system.
"""

from pathlib import Path

import numpy as np
import openmm
from numpy.typing import NDArray

import openfes
from openfes.app.running.job import Job
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets

STRIDE, BLOCKS = 10, 10  # steps between frames; stretches that give the error
# nm. The bins hold the first minimum, the barrier and the second shell.
REGIONS = {"minimum": (0.23, 0.24), "barrier": (0.30, 0.33), "second shell": (0.43, 0.47)}


def plain_distances(work: Job, frames: int, path: Path) -> NDArray[np.float32]:
    """From the ion to each oxygen, with shape (frames, waters)."""
    if not path.exists() or len(np.load(path)) < frames:
        integrator = work.spec.dynamics.integrator(2)
        context = openmm.Context(work.spec.molecules.system, integrator)
        context.setPositions(work.spec.molecules.positions)
        context.setVelocitiesToTemperature(work.spec.dynamics.temperature, 2)
        integrator.step(2500)
        edges, rows = work.spec.molecules.box.diagonal(), []
        for _ in range(frames):
            integrator.step(STRIDE)
            positions = context.getState(positions=True).getPositions(asNumpy=True)._value
            offsets = positions[1::3] - positions[0]
            rows.append(np.linalg.norm(offsets - edges * np.round(offsets / edges), axis=1))
        np.save(path, np.array(rows, np.float32))
    return np.asarray(np.load(path))


def from_counts(distances: NDArray[np.float32], name: str, kT: float) -> tuple[float, float]:
    """The free energy of a region over that of the second shell, and its jackknife error."""
    counts = np.array(
        [
            [np.histogram(block, [*REGIONS[region]])[0][0] for region in (name, "second shell")]
            for block in np.array_split(distances, BLOCKS)
        ]
    )
    totals = counts.sum(axis=0)
    left_out = -kT * np.log(np.divide(*(totals - counts).T))
    return -kT * np.log(totals[0] / totals[1]), np.sqrt(BLOCKS - 1) * left_out.std()


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--picoseconds", type=int, default=500)
    arguments = options.parse_args()
    work = job("sodium-water", arguments.work / "sodium", 1, arguments.picoseconds)
    simulate(work)
    distances = plain_distances(
        work, work.spec.steps // STRIDE, arguments.work / "sodium-plain.npy"
    )
    targets, kT = Targets(), work.spec.dynamics.kT
    for estimator in ("gpr", "czar"):
        surface = openfes.reconstruct(
            work.directory, estimator=estimator, bins=391, jacobian="remove"
        )
        print(
            f"{estimator}: the first minimum is at {10 * surface.minima()[0].position['r']:.2f} Å"
        )
        for name in ("minimum", "barrier"):
            ours = surface.difference({"r": REGIONS[name]}, {"r": REGIONS["second shell"]})
            plain, error = from_counts(distances, name, kT)
            print(f"  The {name} over the second shell: {ours}; plain {plain:.2f} ± {error:.2f}")
            apart = abs(ours.value - plain) / np.hypot(ours.error, error)
            targets.check("    apart, in standard deviations", apart, most=2)
    targets.finish()


if __name__ == "__main__":
    main()
