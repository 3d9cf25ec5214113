"""Measuring time and memory."""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import openmm

from openfes.app.running.job import Job
from openfes.simulation.dynamics.start import start
from scripts.support.runs import SYSTEMS


def step_cost(work: Job, steps: int, rounds: int) -> float:
    """Print and return the cost of a step with bias, ICFs and writing, in plain OpenMM steps.

    The two take turns, so that a change in the machine's speed affects both.
    """
    with start(work.spec, work.directory) as simulation:
        integrator, kind = work.spec.dynamics.integrator(1), simulation.context.getPlatform()
        plain = openmm.Context(work.spec.molecules.system, integrator, kind)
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


def command_seconds(config: str, directory: Path, picoseconds: float, *changes: str) -> float:
    """Return the wall time of `openfes run` on a bundled config. Each change is a KEY=VALUE."""
    changes += (f"dynamics.duration={picoseconds} ps", f"output.directory={directory.resolve()}")
    command = [sys.executable, "-m", "openfes", "run", str(SYSTEMS / f"{config}.yaml")]
    command += [f"--set={change}" for change in changes]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]


def in_new_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The function's result, and the peak memory of the whole process in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def _with_peak(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    result, peak = function(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
