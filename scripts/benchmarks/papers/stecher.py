"""Stecher, Bernstein and Csányi's finding: GPR(d) beats LSRBF, most where the data are scarce.

python -m scripts.benchmarks.papers.stecher

Both get the same mean forces, from umbrellas on interlocking grids, and the paper's length of
π/3. The last two columns are openfes's own fit to those mean forces, and to the raw ICFs.

The two cases with the shortest windows miss their target, because 10 or 20 samples give only a
rough estimate of the noise.
"""

import logging
from dataclasses import dataclass

import numpy as np

import openfes
from scripts.support.errors import error
from scripts.support.runs import job, parser, reference_path, simulate
from scripts.support.targets import Targets

FIXED = {"kernel": "squared-exponential", "length": "60 deg", "amplitude": "4.47 kcal/mol"}
ESTIMATORS = {
    "LSRBF": openfes.LSRBF(forces="windows", length="60 deg", centres=2000),
    "GPR(d)": openfes.GPR(forces="windows", solver="exact", **FIXED),
    "gpr, windows": openfes.GPR(forces="windows"),
    "gpr, ICFs": openfes.GPR(),
}


@dataclass(frozen=True)
class Case:
    system: str
    dimensions: int
    per_axis: int  # windows of each of the two grids
    picoseconds: float  # recorded in each window
    spring: int  # kcal/mol/rad²
    seeds: int

    @property
    def windows(self) -> int:
        return 2 * self.per_axis**self.dimensions


CASES = [
    Case("alanine-dipeptide", 2, 3, 20, 100, 3),
    Case("alanine-dipeptide", 2, 6, 20, 100, 3),
    Case("alanine-dipeptide", 2, 6, 0.4, 100, 3),
    Case("alanine-dipeptide", 2, 12, 0.2, 100, 3),
    Case("alanine-tripeptide", 4, 4, 2, 400, 1),
    Case("alanine-tripeptide", 4, 5, 2, 400, 1),
]


def main() -> None:
    work, targets = parser(__doc__).parse_args().work, Targets()
    logging.disable(logging.WARNING)
    for case in CASES:
        reference, errors = openfes.Surface.load(reference_path(case.system)), []
        for seed in range(1, case.seeds + 1):
            run = job(
                case.system,
                work / f"stecher-{case.windows}-{case.picoseconds}-{seed}",
                seed,
                case.windows * (2 + case.picoseconds),
                method={
                    "name": "umbrella",
                    "windows": case.per_axis,
                    "layout": "interlocking",
                    "spring": f"{case.spring} kcal/mol/rad^2",
                    "visit": f"{case.picoseconds} ps",
                },
            )
            directory, bins = simulate(run), reference.free_energy.shape
            surfaces = (
                openfes.reconstruct(directory, estimator=e, bins=bins) for e in ESTIMATORS.values()
            )
            errors.append([error(surface, reference) for surface in surfaces])
        means = dict(zip(ESTIMATORS, np.mean(errors, axis=0), strict=True))
        shown = ", ".join(f"{name} {mean:.2f}" for name, mean in means.items())
        print(f"{case.dimensions}-D, {case.windows} windows of {case.picoseconds} ps: {shown}")
        targets.check("  LSRBF's error over GPR(d)'s", means["LSRBF"] / means["GPR(d)"], least=1)
    targets.finish()


if __name__ == "__main__":
    main()
