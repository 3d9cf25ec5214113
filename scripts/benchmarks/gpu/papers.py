"""The two large systems of the papers, side by side on one GPU."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import openfes
from openfes.core.units import KCAL
from openfes.simulation.dynamics.start import start
from scripts.support.errors import error_of
from scripts.support.runs import job, reference_path
from scripts.support.targets import Targets

TRIPEPTIDE, HELIX, BELOW = "alanine-tripeptide-water", "alanine-15-water", 8 * KCAL


def simulated(name: str, platform: str, work: Path, seconds: float) -> tuple[float, float]:
    """Run for some wall time. Return the ns so far, and the error or else the error bar."""
    changes = {"dynamics__platform": platform} | (
        {"method__prior": False} if name == TRIPEPTIDE else {}
    )
    run = job(name, work / f"{name}-{platform}", 1, 1e6, **changes)
    with start(run.spec, run.directory) as simulation:
        simulation.runForClockTime(seconds / 3600)
    nanoseconds = simulation.currentStep * run.spec.dynamics.timestep / 1000
    if name == HELIX:
        return nanoseconds, np.sqrt(np.mean(openfes.reconstruct(run.directory).error ** 2)) / KCAL
    reference = openfes.Surface.load(reference_path(name))
    surface = openfes.reconstruct(run.directory, bins=reference.free_energy.shape)
    return nanoseconds, error_of(surface.free_energy, reference, BELOW)


def check(platform: str, work: Path, seconds: float, targets: Targets) -> None:
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        runs = [
            pool.submit(simulated, name, platform, work, seconds) for name in (TRIPEPTIDE, HELIX)
        ]
        (short, error), (long, bar) = (one.result() for one in runs)
    print()
    targets.check(f"Error of the tripeptide in water after {short:.3g} ns", error, most=0.6)
    targets.check(f"Error bar of 15-alanine after {long:.3g} ns", bar, most=0.5)
