"""Other tools on the dipeptide, with our system, integrator settings and platform.

Each has a few settings, of which the best on the first seed is kept.
"""

import io
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from openmm import app

from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.units import KCAL
from openfes.simulation.planning.spec import RunSpec
from scripts.benchmarks.comparison.curves import DIPEPTIDE, Curves
from scripts.support.other_tools import bias_variables, minimised_simulation, ufedmm_simulation
from scripts.support.runs import job

SETTINGS = {
    "openmm.app.Metadynamics": [
        {"height": KCAL, "frequency": 100, "biasFactor": 15},
        {"height": KCAL, "frequency": 50, "biasFactor": 10},
        {"height": KCAL, "frequency": 25, "biasFactor": 15},
    ],
    "openmm-opes": [
        {"barrier": 80, "frequency": 100, "exploreMode": False},
        {"barrier": 100, "frequency": 50, "exploreMode": False},
        {"barrier": 60, "frequency": 100, "exploreMode": True},
    ],
    "ufedmm": [
        # The first settings are those of its own example.
        {"masses": (30, 30), "temperature": 1500, "height": 2.0, "frequency": 200},
        {"masses": (5, 5), "temperature": 900, "height": 4.0, "frequency": 100},
    ],
}
STRIDE = 10  # steps between looks at the CVs, as in our runs

# One function takes steps and gives the CVs on the way, and the other gives the surface.
Driver = tuple[Callable[[int], Floats], Callable[[], Floats]]


def curves(name: str, choice: int, seed: int) -> Curves:
    spec = job(DIPEPTIDE.name, Path("never-written"), seed, 1000).spec
    make = _ufedmm if name == "ufedmm" else partial(_tabulated, name)
    advance, energy = make(spec, seed, SETTINGS[name][choice])
    points, values, done = [], [], 0
    for time in DIPEPTIDE.times:
        values.append(advance(round((time - done) / spec.dynamics.timestep)))
        points.append(DIPEPTIDE.measure(done := time, np.concatenate(values), energy))
    return {name: points}


def _tabulated(name: str, spec: RunSpec, seed: int, settings: dict) -> Driver:
    import openmm_opes

    # Twice our grid, so that their tables do not limit them.
    points, temperature = 2 * DIPEPTIDE.bins + 1, spec.dynamics.temperature
    if name != "openmm-opes":
        points = DIPEPTIDE.bins + 1  # hills this wide need no more
    system, variables = spec.unbiased_system(), bias_variables(spec, points)
    if name == "openmm-opes":
        bias = openmm_opes.OPES(
            system, variables, temperature, varianceFrequency=STRIDE, **settings
        )
    else:
        bias = app.Metadynamics(system, variables, temperature, **settings)
    simulation = minimised_simulation(spec, system, seed)

    def advance(steps: int) -> Floats:
        rows = []
        for _ in range(steps // 5):
            bias.step(simulation, 5)
            if simulation.currentStep % STRIDE == 0:
                rows.append(bias.getCollectiveVariables(simulation))
        return np.array(rows)

    def energy() -> Floats:
        every = points // DIPEPTIDE.bins
        return np.asarray(bias.getFreeEnergy()._value).T[:-1:every, :-1:every]

    return advance, energy


def _ufedmm(spec: RunSpec, seed: int, settings: dict) -> Driver:
    """Its surface is the radial-basis fit of its mean forces, as its manual has it."""
    import pandas
    import ufedmm

    ufed, simulation = ufedmm_simulation(spec, seed, springs=(1000, 1000), **settings)
    log = io.StringIO()
    simulation.reporters.append(ufedmm.StateDataReporter(log, STRIDE, step=True, variables=True))

    def table() -> "pandas.DataFrame":
        return pandas.read_csv(io.StringIO(log.getvalue()))

    def advance(steps: int) -> Floats:
        simulation.step(steps)
        return table()[["phi", "psi"]].to_numpy()[-steps // STRIDE :]

    def energy() -> Floats:
        analyzer = ufedmm.FreeEnergyAnalyzer(ufed, table())
        centres, forces = analyzer.centers_and_mean_forces(20)
        potential, _ = analyzer.mean_force_free_energy(centres, forces, sigma=math.pi / 10)
        grid = mesh(DIPEPTIDE.reference.grids)
        return np.asarray(potential(grid[..., 0], grid[..., 1]))

    return advance, energy
