"""A bias takes a hidden torsion over its barriers, and every result undoes that bias."""

import logging
from functools import partial

import hidden_chain
import numpy as np
import pytest
from helpers import KT, covered, on_each_gpu, on_reference_and_gpus, rms, setup_of, stream
from hidden_chain import CIRCLE, LOW_BARRIER

import openfes
from openfes.analysis.reweighting.populations import state_populations
from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.measurements.rotamers import Rotor
from openfes.simulation.biases.barriers import BarrierBias

BIASED = {"barrier": LOW_BARRIER, "turn_torsions": True, "turn_by": "bias"}
TOLERANCE = 0.35  # kJ/mol; a run that stays in one state of χ is over 2 kJ/mol off
run = partial(hidden_chain.run, **BIASED)


def error_of(surface):
    return rms(surface.free_energy - hidden_chain.exact_along_phi(surface.grids[0], LOW_BARRIER))


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    return run(tmp_path_factory.mktemp("bias"), 1_000_000, method=openfes.Metadynamics(height=0.5))


def test_plain_dynamics_never_cross_even_the_low_barrier(tmp_path):
    hidden_chain.run(tmp_path, 50_000, barrier=LOW_BARRIER, turn_torsions=False)
    assert StoredRun(tmp_path).torsions[0].states.changes == 0
    assert error_of(openfes.reconstruct(tmp_path, bins=36)) > 2


def reduced_energies(bias):
    """Return the bias on each torsion around the circle in kT, from its Fourier series."""
    series = bias.state()["real"] + 1j * bias.state()["imaginary"]
    return (series @ np.exp(1j * np.outer(np.arange(series.shape[1]), CIRCLE))).real


@pytest.mark.parametrize(("count", "mean_weight"), [(1, 0.65), (4, 0.5**0.25)])
def test_the_bias_settles_where_the_torsion_has_an_even_floor(count, mean_weight):
    """The torsions are drawn afresh from their biased density, so there are no dynamics."""
    bias = BarrierBias([Rotor("x", (0, 1, 2, 3), 1)] * count, setup_of([]))
    density = np.exp(-(12 * np.cos(3 * CIRCLE) + 4 * np.sin(CIRCLE)) / KT)
    density, rng = density / density.sum(), np.random.default_rng(0)
    for hill in range(1, 5000):
        biased = density * np.exp(-reduced_energies(bias))
        biased /= biased.sum(axis=1, keepdims=True)
        drawn = (biased.cumsum(axis=1) < rng.random((count, 1))).sum(axis=1)
        bias.adapt(CIRCLE[drawn], 0.2 * hill)
    wanted = mean_weight * density + (1 - mean_weight) / len(CIRCLE)
    assert rms(np.log(density / wanted)) > 2
    assert rms(np.log(biased / wanted)) < 0.4
    weights = np.exp(reduced_energies(bias))
    assert np.sum(biased * weights, axis=1).mean() == pytest.approx(mean_weight, abs=0.05)


@pytest.mark.physics
def test_every_result_undoes_the_bias(long_run, tmp_path, caplog):
    for estimator in ("gpr", "mean-force", "lsrbf", "histogram", "kriging", "hills-average"):
        surface = openfes.reconstruct(long_run, estimator=estimator, bins=36)
        assert error_of(surface) < TOLERANCE, estimator
    surface = openfes.reconstruct(long_run, bins=36)
    assert covered(surface, hidden_chain.exact_along_phi(surface.grids[0], LOW_BARRIER)) > 0.8

    stored = StoredRun(long_run)
    (torsion,), (found,) = stored.torsions, state_populations(stored, surface)
    assert torsion.states.changes > 200
    order = np.argsort(np.add(torsion.angles, 120) % 360)
    for state, expected in zip(order, hidden_chain.exact_populations(LOW_BARRIER), strict=True):
        assert found[state].error < 0.05
        assert found[state].value == pytest.approx(expected, abs=3 * found[state].error)

    # The biased run spends a sixth of its time near the barriers, and the ensemble none.
    weights = openfes.weights(long_run, surface)
    steps, chi = stream(long_run, "dihedrals").T
    at_frames = weights.weights[np.isin(stream(long_run)[:, 0], steps)]
    assert np.mean(np.cos(3 * chi) > 0) > 0.1
    assert np.average(np.cos(3 * chi) > 0, weights=at_frames) < 0.005

    with caplog.at_level(logging.WARNING):
        openfes.export(long_run, tmp_path / "COLVAR")
        openfes.export(long_run, tmp_path / "HILLS")
    assert "drawn by those weights" in caplog.text
    assert "the sum of these hills is not its surface" in caplog.text
    assert error_of(openfes.reconstruct(tmp_path / "COLVAR", bins=36, temperature=300)) < TOLERANCE
    # Without the weights, the same samples give another surface.
    raw = stream(long_run)
    unweighted = openfes.reconstruct_from_forces(surface.axes, raw[:, 1:2], raw[:, 2:3], bins=36)
    assert error_of(unweighted) > 1.5 * TOLERANCE


@pytest.mark.physics
def test_auto_takes_the_bias_in_a_box_with_a_barostat_and_a_virtual_site(tmp_path):
    hidden_chain.run(tmp_path, 600_000, barrier=LOW_BARRIER, site=True, box=True, pressure="6 bar")
    assert StoredRun(tmp_path).manifest.settings["dynamics"]["turn_by"] == "bias"
    assert error_of(openfes.reconstruct(tmp_path, bins=36)) < TOLERANCE


@pytest.mark.physics
@on_each_gpu
def test_the_bias_gives_the_exact_surface_on_a_gpu(tmp_path, gpu):
    run(tmp_path, 100_000, platform=gpu)
    assert error_of(openfes.reconstruct(tmp_path, bins=36)) < 3 * TOLERANCE


@on_reference_and_gpus
def test_a_run_with_the_bias_resumes_exactly(tmp_path, platform):
    for name, stops in [("whole", [2000]), ("parts", [0, 500, 51, 1449])]:
        for steps in stops:
            run(tmp_path / name, steps, platform=platform)
    for name in ("samples", "barriers"):
        assert np.array_equal(stream(tmp_path / "whole", name), stream(tmp_path / "parts", name))
    assert np.array_equal(stream(tmp_path / "whole", "barriers")[:, 0], np.arange(10, 2001, 10))
    assert stream(tmp_path / "whole", "barriers")[:, 1].std() > 0.1


def test_each_walker_has_its_own_bias_and_weights(tmp_path):
    for walker in range(2):
        run(tmp_path, 3000, team={"walker": walker, "walkers": 2})
    first, second = (walker.weights for walker in StoredRun(tmp_path).walkers)
    assert (first.mean(), second.mean()) == pytest.approx((1, 1))
    assert np.abs(first - second).max() > 0.1
    assert [one.count for one in StoredRun(tmp_path).measurements().forces] == [300, 300]


def test_a_method_whose_samples_cannot_carry_weights_refuses_the_bias(tmp_path):
    with pytest.raises(InputError, match=r"turn_by: eabf has extended variables.*Use moves"):
        run(tmp_path, 0, method=openfes.EABF())
