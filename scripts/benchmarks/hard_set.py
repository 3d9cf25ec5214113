"""The error of the default method on problems whose CVs miss a slow motion.

    python -m scripts.benchmarks.hard_set                   # the whole set; its runs resume
    python -m scripts.benchmarks.hard_set leucine --seeds 3
    python -m scripts.benchmarks.hard_set --route plain     # without turns, for comparison
    python -m scripts.benchmarks.hard_set --seeds 0         # only the costs

Errors are in kcal/mol, where the reference is below 8 kcal/mol. Each run is judged at a tenth of
its length, and at its end.
"""

import json
from argparse import Namespace
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.diagnostics.checks import Diagnosis
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.job import Job
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from scripts.references.hard_set.problems import PROBLEMS, reference_path
from scripts.support.runs import job, parser, simulate
from scripts.support.targets import Targets
from scripts.support.timing import timed

BELOW = 8 * KCAL
SHARES = (0.1, 1.0)  # of a problem's length
TIMED_ROUNDS, TIMED_STEPS = 10, 500
LADDER_START = 10_000  # steps, after which a walker has begun to climb
ROUTES = {
    "default": {},
    "plain": {"dynamics__turn_torsions": False},
    "moves": {"dynamics__turn_by": "moves"},
    "bias": {"dynamics__turn_by": "bias"},
    "turns": {"dynamics__tempering": False},
    "ladder": {"dynamics__turn_torsions": False, "dynamics__tempering": True},
}


@dataclass(frozen=True)
class Result:
    error: float  # RMS, in kcal/mol
    error_bar: float  # RMS, in kcal/mol
    coverage: float  # the share of the points within two error bars
    warnings: list[str]

    @property
    def misleads(self) -> bool:
        return self.error > 3 * self.error_bar and not self.warnings


def job_of(name: str, work: Path, route: str, seed: int, share: float) -> Job:
    problem = PROBLEMS[name]
    changes = {"system": problem.system, "cvs": problem.cvs} | problem.dynamics
    directory, picoseconds = work / f"{name}-{route}-{seed}", share * problem.picoseconds
    return job("alanine-dipeptide", directory, seed, picoseconds, **changes, **ROUTES[route])


def judged(work: Job, reference: openfes.Surface) -> Result:
    surface = openfes.reconstruct(work.directory, bins=reference.free_energy.shape)
    doubts = Diagnosis(StoredRun(work.directory), surface, "gpr", work.goal.below).doubts()
    region = reference.visited & (reference.free_energy < BELOW)
    offsets = (surface.free_energy - reference.free_energy)[region]
    draws = surface.deviations[:, region]
    bars = np.sqrt(np.mean((draws - draws.mean(axis=1, keepdims=True)) ** 2, axis=0))
    return Result(
        error=offsets.std() / KCAL,
        error_bar=float(np.sqrt(np.mean(bars**2))) / KCAL,
        coverage=float(np.mean(np.abs(offsets - offsets.mean()) <= 2 * bars)),
        warnings=[*surface.warnings, *doubts],
    )


def result_of(name: str, work: Job) -> Result:
    """Simulate and judge a job, unless an earlier call has stored the result."""
    path = work.directory / f"result-{work.spec.steps}.json"
    if not path.exists():
        simulate(work)
        result = judged(work, openfes.Surface.load(reference_path(name)))
        path.write_text(json.dumps(asdict(result)))
    return Result(**json.loads(path.read_text()))


def cost_of(name: str, work: Path, route: str) -> float:
    """Return the wall time on a route over that of plain dynamics. The two runs take turns."""
    jobs = [job_of(name, work / "timing", one, 1, 1.0) for one in (route, "plain")]
    with start(jobs[0].spec, jobs[0].directory) as a, start(jobs[1].spec, jobs[1].directory) as b:
        if a.walker.parts.ladder:
            a.step(LADDER_START)
        times = [[timed(one.step, TIMED_STEPS)[0] for one in (a, b)] for _ in range(TIMED_ROUNDS)]
    return float(np.median(np.divide(*np.transpose(times))))


def row(name: str, picoseconds: float, results: list[Result]) -> str:
    errors = [result.error for result in results]
    cells = [
        name,
        f"{picoseconds:g}",
        f"{np.mean(errors):.2f}",
        f"{max(errors):.2f}",
        f"{np.mean([result.error_bar for result in results]):.2f}",
        f"{100 * np.mean([result.coverage for result in results]):.0f} %",
        f"{sum(bool(result.warnings) for result in results)} of {len(results)}",
    ]
    return f"| {' | '.join(cells)} |"


def check_accuracy(names: list[str], arguments: Namespace, targets: Targets) -> None:
    results: dict[str, tuple[list[Result], ...]] = {}
    print("| Problem | ps | Mean error | Worst | Error bar | Within 2σ | Runs that warn |")
    for name in names:
        own_job = partial(job_of, name, arguments.work, arguments.route)
        seeds = range(1, (arguments.seeds or PROBLEMS[name].seeds) + 1)
        results[name] = tuple(
            [result_of(name, own_job(seed, share)) for seed in seeds] for share in SHARES
        )
        for share, found in zip(SHARES, results[name], strict=True):
            print(row(name, share * PROBLEMS[name].picoseconds, found), flush=True)

    for name, (_, full) in results.items():
        problem, errors = PROBLEMS[name], [result.error for result in full]
        targets.check(f"{name}: mean error", np.mean(errors), most=problem.largest_error)
        if np.isfinite(problem.largest_in_a_seed):
            targets.check(f"{name}: worst seed", max(errors), most=problem.largest_in_a_seed)
    short, full = ([one for both in results.values() for one in both[n]] for n in range(2))
    for label, runs in (("short", short), ("full", full)):
        coverage = 100 * np.mean([result.coverage for result in runs])
        targets.check(f"points within 2σ in {label} runs, %", coverage, 90, 98)
    misleading = 100 * np.mean([result.misleads for result in short + full])
    targets.check("runs over three error bars off with no warning, %", misleading, most=2)
    warning = 100 * np.mean([bool(result.warnings) for result in full])
    targets.check("full runs that warn, %", warning, most=20)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("names", nargs="*", help=f"any of: {', '.join(PROBLEMS)}")
    options.add_argument("--seeds", type=int, help="by default 10, or 3 for a costly problem")
    options.add_argument("--route", choices=ROUTES, default="default", help="to the hidden states")
    arguments, targets = options.parse_args(), Targets()
    names = arguments.names or list(PROBLEMS)
    for name in names:
        if name not in PROBLEMS:
            options.error(f"there is no problem {name!r}; choose from {', '.join(PROBLEMS)}")
        if not reference_path(name).exists():
            options.error(f"{name} has no reference; see scripts/references/hard_set")
    if arguments.seeds != 0:
        check_accuracy(names, arguments, targets)
    if arguments.route != "plain":
        for name in names:
            cost = cost_of(name, arguments.work, arguments.route)
            targets.check(f"{name}: wall time", cost, most=1.5)
    targets.finish()


if __name__ == "__main__":
    main()
