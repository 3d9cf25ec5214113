"""Error bars along CVs that diffuse through a solvent."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ANGLE
from scipy.signal import lfilter

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.friction import friction_memory
from openfes.analysis.runs.reader import StoredRun
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.units import BOLTZMANN

KT = BOLTZMANN * 300
DIFFUSION, RELAXATION, INTERVAL = 0.13, 0.1, 0.028  # rad²/ps, ps and ps; as of a dihedral in water


def diffusing(seed, picoseconds):
    """Return the path of an angle on a flat surface, and the forces of the bath that drives it."""
    mass, decay = KT * RELAXATION / DIFFUSION, np.exp(-INTERVAL / RELAXATION)
    kicks = np.random.default_rng(seed).standard_normal((int(picoseconds / INTERVAL), 1))
    speeds = lfilter([np.sqrt((1 - decay**2) * KT / mass)], [1, -decay], kicks, axis=0)
    angles = (np.cumsum(speeds[:-1], axis=0) * INTERVAL + np.pi) % (2 * np.pi) - np.pi
    return ForceSeries.in_memory(angles, mass * np.diff(speeds, axis=0) / INTERVAL)


def test_the_memory_of_a_diffusing_angle_is_two_over_its_diffusion_coefficient():
    walkers = [diffusing(seed, 5000) for seed in range(4)]
    assert INTERVAL * friction_memory([ANGLE], walkers) == pytest.approx(2 / DIFFUSION, rel=0.2)
    assert friction_memory([ANGLE], [walkers[0].part(0, 3)]) == 0


def test_the_error_bars_hold_the_noise_of_friction():
    """The surface is flat, so all that a fit finds is its error."""
    estimator, errors, bars = openfes.GPR(length=1.0, amplitude=20.0), [], {0: [], 1: []}
    for seed in range(30):
        series = diffusing(seed, 300)
        for known in bars:
            memory = known * friction_memory([ANGLE], [series])
            data = Measurements((ANGLE,), 300, (replace(series, memory=memory),))
            surface = estimated(data, estimator, 24, "cpu")
            bars[known].append(surface.deviations.var(1).mean())
        errors.append(surface.free_energy.var())
    assert np.sqrt(np.mean(bars[0]) / np.mean(errors)) < 0.8
    assert np.sqrt(np.mean(bars[1]) / np.mean(errors)) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("solvent", ["tip3p", None])
def test_only_a_run_in_a_solvent_has_the_memory_of_friction(config, solvent):
    brief = {"dynamics.equilibration": "0.1 ps", "dynamics.duration": "0.6 ps"}
    openfes.run(config, brief | {"system.solvent": solvent, "dynamics.platform": "CPU"})
    (series,) = StoredRun(config.parent / "run").measurements().forces
    assert (series.memory > 0) == bool(solvent)
