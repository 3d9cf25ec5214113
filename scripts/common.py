"""What the benchmark scripts share."""

import argparse
import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import openmm

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running import walkers as running
from openfes.app.running.cheap_model import with_prior
from openfes.app.running.job import Job, load_job
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start

SYSTEMS = Path(__file__).resolve().parent.parent / "systems"
HILLS = {"method__name": "metadynamics"}  # in place of the default method


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    arguments.add_argument(
        "--work", type=Path, default=Path("run-scripts"), help="where runs are kept and resumed"
    )
    return arguments


def reference_path(system: str) -> Path:
    return SYSTEMS / f"{system}-reference.dat"


def job(config: str, directory: Path, seed: int, picoseconds: float, **overrides: Any) -> Job:
    """A bundled config. In the names of `overrides`, two underscores stand for a dot."""
    changes = {key.replace("__", "."): value for key, value in overrides.items()}
    changes |= {
        "output.directory": str(directory.resolve()),
        "dynamics.seed": seed,
        "dynamics.duration": f"{picoseconds} ps",
    }
    return load_job(SYSTEMS / f"{config}.yaml", changes)


def simulate(work: Job) -> Path:
    """Run or resume a job without reconstructing."""
    with start(with_prior(work).spec, work.directory) as simulation:
        running.simulate(work, simulation)
    return work.directory


def surface_after(directory: Path, picoseconds: float, bins: int) -> openfes.Surface:
    """The surface that a stored run would have given, had it stopped at that time."""
    run = StoredRun(directory)
    steps = run.walkers[0].streams["samples"].read()[:, 0]
    count = int((steps <= round(picoseconds / run.manifest.timestep)).sum())
    data = run.measurements()
    early = replace(data, forces=(replace(data.forces[0], count=count),))
    return estimated(early, openfes.GPR(), bins, "cpu")


def error(surface: openfes.Surface, reference: openfes.Surface) -> float:
    """In kcal/mol."""
    return openfes.compare(surface, reference).rms / KCAL


def step_cost(work: Job, steps: int, rounds: int) -> float:
    """Print and return the cost of a step with bias, ICFs and writing, in plain OpenMM steps.

    The two take turns, so that a change in the machine's speed affects both.
    """
    with start(work.spec, work.directory) as simulation:
        integrator, kind = work.spec.dynamics.integrator(1), simulation.context.getPlatform()
        plain = openmm.Context(work.built.system, integrator, kind)
        state = simulation.context.getState(positions=True, velocities=True)
        plain.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
        plain.setPositions(state.getPositions())
        plain.setVelocities(state.getVelocities())
        seconds = np.zeros(2)
        for _ in range(rounds):
            seconds += [timed(one.step, steps)[0] for one in (integrator, simulation)]
    theirs, ours = 1e6 * seconds / (steps * rounds)
    print(f"A step on {kind.getName()}: {ours:.1f} µs, plain {theirs:.1f} µs.")
    return float(ours / theirs)


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - started, result


def in_new_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The function's result, and the peak memory of the whole process in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def _with_peak(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    result, peak = function(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


class Targets:
    """Prints each figure beside its target. The script fails if any is missed."""

    def __init__(self) -> None:
        self.missed = 0
        print(f"{machine()}; OpenMM {openmm.__version__}", flush=True)

    def check(self, name: str, value: float, least: float = -np.inf, most: float = np.inf) -> None:
        bounds = [f"≥ {least:g}"] * (least > -np.inf) + [f"≤ {most:g}"] * (most < np.inf)
        met = least <= value <= most
        self.missed += not met
        verdict = "met" if met else "MISSED"
        print(f"{name}: {value:.3g} (target {' and '.join(bounds)}: {verdict})", flush=True)

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{len(names)} × {names[0]}" if names else platform.processor()
