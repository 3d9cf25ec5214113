"""HILLS files beside metadynminer: the time to sum a large one, and a run's exported one.

pip install metadynminer
python -m scripts.benchmarks.speed.hills_files

Both programs read the file and take the exact sum.
"""

from pathlib import Path

import metadynminer
import numpy as np
from numpy.typing import NDArray

import openfes
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets
from scripts.support.timing import timed

COUNT, POINTS = 100_000, 256
HEADER = """#! FIELDS time phi psi sigma_phi sigma_psi height biasf
#! SET multivariate false
#! SET kerneltype stretched-gaussian
#! SET min_phi -pi
#! SET max_phi pi
#! SET min_psi -pi
#! SET max_psi pi"""


def theirs(path: Path, points: int) -> NDArray[np.float64]:
    hills = metadynminer.Hills(name=str(path), periodic=[True, True])
    return np.asarray(
        metadynminer.Fes(hills, resolution=points, original=True, print_output=False).fes
    )


def ours(path: Path, points: int) -> NDArray[np.float64]:
    return openfes.reconstruct(path, bins=points).free_energy


def main() -> None:
    work, targets = parser(__doc__).parse_args().work, Targets()
    run = simulate(job("alanine-dipeptide", work / "dipeptide-1", 1, 300, method="metadynamics"))
    openfes.export(run, work / "HILLS.exported")
    own = openfes.reconstruct(run, estimator="hills", bins=48).free_energy
    print(f"The run's hills span {np.ptp(own):.0f} kJ/mol.")
    difference = float(np.std(theirs(work / "HILLS.exported", 48) - own))
    targets.check("metadynminer's surface from the export is off by, RMS", difference, most=0.25)

    rng, path = np.random.default_rng(0), work / "HILLS.large"
    centres = (rng.normal(0, 0.3, (COUNT, 2)).cumsum(axis=0) + np.pi) % (2 * np.pi) - np.pi
    columns = [np.arange(1, COUNT + 1), centres, np.full((COUNT, 2), 0.3), rng.uniform(size=COUNT)]
    np.savetxt(
        path, np.column_stack([*columns, np.full(COUNT, 10)]), "%.6f", header=HEADER, comments=""
    )
    (our_time, our_sum), (their_time, their_sum) = (
        timed(one, path, POINTS) for one in (ours, theirs)
    )
    print(
        f"{COUNT:,} hills on {POINTS}² points: {our_time:.1f} s, metadynminer {their_time:.1f} s."
    )
    targets.check("The sums differ by at most", float(np.ptp(our_sum - their_sum)), most=1e-6)
    targets.check("metadynminer's time over ours", their_time / our_time, least=5)
    targets.finish()


if __name__ == "__main__":
    main()
