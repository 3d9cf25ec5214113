"""A good prior lowers the error of `gpr`, a bad one hardly raises it, and the error bars hold."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import MODELS, covered, rms

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.estimators.prior_mean import PriorMean
from openfes.core.axis import mesh
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.prior import Prior
from openfes.core.units import KCAL
from openfes.gpr.choice import _CORRECTION_FLOORS

TORUS, SEEDS = MODELS["torus"], range(4)
GRID = mesh([axis.points(48) for axis in TORUS.axes])
EXACT, (PHI, PSI) = TORUS.energy(GRID), np.moveaxis(GRID, -1, 0)
BASIN = np.exp((np.cos(PHI - 2.3) + np.cos(PSI - 2.3) - 2) / 0.5**2)
FAULTS = {
    "smooth": 2 * KCAL * np.cos(PHI + 1) * np.cos(PSI),
    "one basin": 2 * KCAL * BASIN,
    "upside down": -2 * EXACT,
    "in kcal/mol": EXACT * (1 / KCAL - 1),
    "far too large": 3 * EXACT,
}


def measured(seed, model=TORUS, count=8000):
    rng = np.random.default_rng(seed)
    points = model.uniform(count, rng)
    forces = -model.gradient(points) + rng.normal(0, 30, points.shape)
    return Measurements(model.axes, 300.0, (ForceSeries.in_memory(points, forces),))


def fitted(data, energy=None, error=0.0, **settings):
    prior = None if energy is None else Prior(data.axes, energy, np.full(energy.shape, error))
    return estimated(replace(data, prior=prior), openfes.GPR(basis_size=400, **settings), 24, "cpu")


def error_of(surfaces):
    return np.mean([rms(one.free_energy - TORUS.on_grid(one)) for one in surfaces])


def coverage_of(surfaces):
    return np.mean([covered(one, TORUS.on_grid(one)) for one in surfaces])


@pytest.fixture(scope="module")
def without():
    return [fitted(measured(seed)) for seed in SEEDS]


def test_a_prior_that_is_nearly_right_lowers_the_error(without):
    surfaces = [fitted(measured(seed), EXACT + np.sin(PHI)) for seed in SEEDS]
    assert error_of(surfaces) < 0.65 * error_of(without)
    assert coverage_of(surfaces) > 0.9


def test_a_short_run_spoils_a_good_prior_less_under_the_lower_floor(monkeypatch):
    def surfaces():
        return [fitted(measured(seed, count=2000), EXACT + 0.5 * np.sin(PHI)) for seed in SEEDS]

    own = surfaces()
    monkeypatch.setattr("openfes.gpr.choice._SMALL_CORRECTION_FLOORS", _CORRECTION_FLOORS)
    assert error_of(own) < 0.9 * error_of(surfaces())
    assert coverage_of(own) > 0.9


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_prior_does_little_harm_and_the_error_bars_hold(without, fault):
    surfaces = [fitted(measured(seed), EXACT + FAULTS[fault]) for seed in SEEDS]
    assert error_of(surfaces) < 1.2 * error_of(without)
    assert coverage_of(surfaces) > 0.9


def test_the_estimator_can_leave_the_prior_out(without):
    surface = fitted(measured(0), EXACT, use_prior=False)
    assert np.array_equal(surface.free_energy, without[0].free_energy)


def test_the_priors_own_error_stays_where_no_force_mends_it():
    def bars(error):
        mean = PriorMean(Prior(TORUS.axes, EXACT, np.full(EXACT.shape, error)), 1.0)
        draws, visited = np.random.default_rng(0).normal(size=(4000, 4, 4)), np.eye(4) == 0
        widened = mean.widened(draws, [axis.points(4) for axis in TORUS.axes], visited)
        variances = widened.var(axis=0)
        return np.array([variances[visited].mean(), variances[~visited].mean()])

    assert bars(0.1) - bars(0) == pytest.approx([0.01, 0.01], rel=0.05)
    assert bars(10) - bars(0) == pytest.approx([0, 100], rel=0.01, abs=0.02)
    exact, rough = (fitted(measured(0), EXACT, error).error.mean() for error in (0, 1))
    assert rough == pytest.approx(np.sqrt(1.25) * exact, rel=0.02)  # both errors are near 1 kJ/mol


def test_a_prior_on_a_bounded_axis_takes_samples_beyond_its_bounds():
    model = MODELS["bounded"]
    (axis,), data = model.axes, measured(0, model, 2000)
    points, forces = data.forces[0].read(0, 2000)
    points[:10] = axis.upper + 0.01
    forces[:10] = -model.gradient(points[:10])
    surface = fitted(data, model.energy(axis.points(50)[:, None]))
    assert rms(surface.free_energy - model.on_grid(surface)) < 2 * surface.error.mean() < 1.5
