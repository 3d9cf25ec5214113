"""Measuring time and memory."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import openmm

from openfes.app.running.job import Job
from openfes.simulation.dynamics.start import start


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
