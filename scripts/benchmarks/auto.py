"""The method auto on other molecules, its cost, its target error, and the diagnostics.

python -m scripts.benchmarks.auto [PART ...]

The parts are tripeptide, deca-alanine, cost, target and diagnostics. The errors on the
dipeptide are in dipeptide.py, whose runs the diagnostics share.
"""

import shutil
from pathlib import Path

import numpy as np
from scipy import stats

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.core.measurements.data import Measurements
from openfes.core.units import KCAL
from openfes.store.goal import steps_done
from scripts.support.errors import error
from scripts.support.runs import job, reference_path, simulate, surface_after
from scripts.support.targets import Targets, run_parts
from scripts.support.timing import timed

DI, TRI, DECA = "alanine-dipeptide", "alanine-tripeptide", "deca-alanine"
FIXED = ("metadynamics", "abf", "abf-gpr", "eabf", "wtm-eabf")
NO_TURNS = {"dynamics__turn_torsions": False}  # hard_set.py measures the turns
SEEDS = {"auto": 16, "metadynamics": 16, "abf-gpr": 7}  # on deca-alanine; the rest get 3


def run(work: Path, system: str, method: str, seed: int, picoseconds: float) -> Path:
    directory = work / f"{system}-{method}-{seed}"
    return simulate(job(system, directory, seed, picoseconds, method__name=method, **NO_TURNS))


def tripeptide(work: Path, targets: Targets) -> None:
    reference = openfes.Surface.load(reference_path(TRI))
    runs = [run(work, TRI, "auto", seed, 200) for seed in range(1, 11)]
    errors = [error(surface_after(one, 200, 12), reference) for one in runs]
    print("Tripeptide at 200 ps:", *np.round(errors, 2))
    targets.check("  mean error", np.mean(errors), most=1.0)


def deca_alanine(work: Path, targets: Targets) -> None:
    """There is no exact answer, so each run is held against all the others together."""
    seeds = {m: range(1, SEEDS.get(m, 3) + 1) for m in ("auto", *FIXED)}
    runs = {(m, seed): run(work, DECA, m, seed, 2000) for m in seeds for seed in seeds[m]}
    errors = {}
    for key, directory in runs.items():
        own, reference = surface_after(directory, 2000, 101), pooled(runs, key)
        errors[key] = error(own, reference)
    by_method = {m: np.array([errors[m, seed] for seed in seeds[m]]) for m in seeds}
    for method, own in by_method.items():
        print(f"{method}: {own.mean():.2f} ± {stats.sem(own):.2f}, of", *own.round(2))
    best = min(by_method[method].mean() for method in FIXED)
    targets.check("  auto over the best fixed method", by_method["auto"].mean() / best, most=1)


def pooled(runs: dict, left_out: tuple) -> openfes.Surface:
    parts = [StoredRun(path).measurements() for key, path in runs.items() if key != left_out]
    return estimated(Measurements.joined(parts), openfes.GPR(), 101, "cpu")


def cost(work: Path, targets: Targets) -> None:
    """Of the first nanosecond, in which the refits are most frequent. The methods take turns."""
    for system, rounds in ((DI, 3), (TRI, 1)):
        seconds = {"auto": 0.0, "metadynamics": 0.0}
        for seed in range(rounds):
            for method in seconds:
                shutil.rmtree(work / "cost", ignore_errors=True)
                seconds[method] += timed(run, work / "cost", system, method, seed, 1000)[0]
        ratio = seconds["auto"] / seconds["metadynamics"]
        targets.check(f"{system}, wall time over that of metadynamics", ratio, most=1.5)


def target(work: Path, targets: Targets) -> None:
    reference, errors, times = openfes.Surface.load(reference_path(DI)), [], []
    for seed in range(21, 41):
        directory = work / f"target-{seed}"
        simulate(job(DI, directory, seed, 5000, dynamics__target_error="0.1 kcal/mol"))
        errors.append(openfes.compare(openfes.reconstruct(directory), reference).rms / KCAL)
        times.append(0.002 * steps_done(directory))
    print(f"A target of 0.1 stops at {min(times):.0f} to {max(times):.0f} ps, with the errors")
    print(" ", *np.sort(errors).round(3))
    targets.check("  seeds within 0.12", np.sum(np.array(errors) <= 0.12), least=18)


def diagnostics(work: Path, targets: Targets) -> None:
    def doubts(directory: Path) -> list[str]:
        return [c.name for c in openfes.diagnose(directory) if c.verdict == "warning"]

    healthy = {
        "auto, 1 ns": [run(work, DI, "auto", seed, 1000) for seed in range(1, 21)],
        "auto, at a target of 0.1": sorted(work.glob("target-*")),
    }
    for name, runs in healthy.items():
        found = [names for names in map(doubts, runs) if names]
        targets.check(f"Of {len(runs)} runs of {name}, warned of {found}", len(found), most=1)
    crossed = warned = 0
    for seed in range(1, 11):
        psi = {"psi": {"dihedral": "psi ALA2"}}
        directory = simulate(job(DI, work / f"psi-{seed}", seed, 2000, cvs=psi, **NO_TURNS))
        phi = np.fromfile(directory / "walker-0/dihedrals.bin").reshape(-1, 2)[:, 1]
        share, names = float(np.mean((phi > 0) & (phi < 2))), doubts(directory)
        print(f"  ψ alone, seed {seed}: φ > 0 for {100 * share:.0f} % of the time; {names}")
        crossed, warned = crossed + (share > 0.01), warned + (share > 0.01 and bool(names))
    targets.check(f"Of {crossed} runs in which φ crossed, warned", warned, least=max(1, crossed))


PARTS = {
    f.__name__.replace("_", "-"): f for f in (tripeptide, deca_alanine, cost, target, diagnostics)
}


if __name__ == "__main__":
    run_parts(__doc__, PARTS)
