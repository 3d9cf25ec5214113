"""Groups of hills on alanine tripeptide in vacuum, and the cost of its 4-D reconstruction.

python -m scripts.benchmarks.hill_groups [--groups pairs]
"""

import tempfile
from pathlib import Path

import numpy as np

import openfes
from openfes.core.units import KCAL
from scripts.support.runs import job, parser, reference_path, simulate, surface_after
from scripts.support.targets import Targets
from scripts.support.timing import in_new_process, timed

NAME = "alanine-tripeptide"
SEEDS = (1, 2, 3)
BINS = 12
LARGEST_ERRORS = {500: 1.0, 3000: 0.5}  # kcal/mol, by ps


def seconds_to_reconstruct(run: Path) -> float:
    return timed(lambda: openfes.reconstruct(run))[0]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--groups", help="method.groups, if not the default")
    options.add_argument("--only", choices=("errors", "cost"))
    arguments, targets = options.parse_args(), Targets()
    changes = {"method__name": "metadynamics", "method__groups": arguments.groups or "both"}
    longest = max(LARGEST_ERRORS)
    if arguments.only != "cost":
        reference = openfes.Surface.load(reference_path(NAME))
        stem = arguments.work / f"tripeptide-{arguments.groups or 'default'}"
        runs = [simulate(job(NAME, Path(f"{stem}-{n}"), n, longest, **changes)) for n in SEEDS]
        for picoseconds, largest in LARGEST_ERRORS.items():
            errors = []
            for run in runs:
                found = openfes.compare(surface_after(run, picoseconds, BINS), reference)
                errors.append(found.rms / KCAL)
                print(
                    f"  {run.name}: {errors[-1]:.3f} kcal/mol; "
                    f"{100 * found.visited_points / found.points:.0f} % visited, "
                    f"and {100 * found.coverage:.1f} % of those within 2σ"
                )
            targets.check(f"Error at {picoseconds} ps, kcal/mol", np.mean(errors), most=largest)
    if arguments.only != "errors":
        with tempfile.TemporaryDirectory() as scratch:
            simulating, run = timed(simulate, job(NAME, Path(scratch), 1, longest, **changes))
            reconstructing, peak = in_new_process(seconds_to_reconstruct, run)
        print(
            f"{longest} ps: {simulating:.0f} s to simulate, {reconstructing:.0f} s to reconstruct"
        )
        targets.check("Reconstruction over simulation time", reconstructing / simulating, most=1)
        targets.check("Peak memory, GB", peak, most=4)
    targets.finish()


if __name__ == "__main__":
    main()
