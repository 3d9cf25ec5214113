"""The wall time in which openfes and OpenMM's metadynamics converge the dipeptide in water."""

import tempfile
import time
from pathlib import Path

import numpy as np
from openmm import app

import openfes
from openfes.app.running.job import Job
from openfes.core.units import KCAL
from openfes.molecules.phase import PhasePoint
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.start import start
from scripts.support.errors import error_of
from scripts.support.other_tools import bias_variables
from scripts.support.runs import job, reference_path
from scripts.support.targets import Targets

NAME, GOAL = "alanine-dipeptide-water", 0.15  # kcal/mol
BELOW = 8 * KCAL  # hills never reach the highest ridges, so both are judged below this
LOOKS = 12  # at the error, which do not count towards the time
HILLS = {"biasFactor": 5, "height": 2.0, "frequency": 50}  # the best of PLUMED's in water


def ours(work: Job, seconds: float, reference: openfes.Surface) -> tuple[float, float, PhasePoint]:
    """Return the time at which openfes stops, its error then, and the state that it began in.

    The time includes the last fit.
    """
    spent = 0.0
    with start(work.spec, work.directory) as simulation:
        point = PhasePoint.of(simulation.context)
        for _ in range(LOOKS):
            started = time.perf_counter()
            simulation.runForClockTime(seconds / LOOKS / 3600)
            spent, started = spent + time.perf_counter() - started, time.perf_counter()
            surface = openfes.reconstruct(work.directory, bins=reference.free_energy.shape)
            if (error := error_of(surface.free_energy, reference, BELOW)) <= GOAL:
                break
    return spent + time.perf_counter() - started, error, point


def theirs(work: Job, point: PhasePoint, seconds: float, reference: openfes.Surface) -> float:
    """Return the lowest error that OpenMM's metadynamics shows within this time."""
    spec, system, size = work.spec, work.spec.unbiased_system(), len(reference.grids[0])
    variables = bias_variables(spec, size + 1)
    bias = app.Metadynamics(system, variables, spec.dynamics.temperature, **HILLS)
    hardware = Hardware.of(spec.dynamics.platform, spec.dynamics)
    with hardware.starting() as platform:
        parts = (spec.source.topology, system, spec.dynamics.integrator(1))
        simulation = app.Simulation(*parts, platform, dict(hardware.properties))
    point.apply(simulation.context)
    errors = []
    for _ in range(LOOKS):
        end = time.perf_counter() + seconds / LOOKS
        while time.perf_counter() < end:
            bias.step(simulation, HILLS["frequency"])
        energy = np.asarray(bias.getFreeEnergy()._value).T[:size, :size]
        errors.append(error_of(energy, reference, BELOW))
    return min(errors)


def check(platform: str, seconds: float, targets: Targets) -> None:
    """Give openfes at most `seconds`, and OpenMM's metadynamics twice what openfes took."""
    reference = openfes.Surface.load(reference_path(NAME))
    with tempfile.TemporaryDirectory() as scratch:
        work = job(NAME, Path(scratch), 1, 1e5, dynamics__platform=platform, method__prior=False)
        spent, error, point = ours(work, seconds, reference)
        rival = theirs(work, point, 2 * spent, reference)
    print("\n| The dipeptide in water | Seconds | Error |\n|---|---|---|")
    print(f"| openfes, without a prior | {spent:.0f} | {error:.2f} |")
    print(f"| `openmm.app.Metadynamics` | {2 * spent:.0f} | {rival:.2f} |")
    targets.check("Error of openfes", error, most=GOAL)
    targets.check("Error of OpenMM's metadynamics in twice the time", rival, least=GOAL)
