"""The estimators that work on cells, on data whose answer is exact."""

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, KT, LENGTH, MODELS, Model, rms
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.analysis.estimators.cells import BLOCKS, jackknife
from openfes.analysis.estimators.czar import CZAR
from openfes.analysis.estimators.hills import HillAverage
from openfes.analysis.estimators.histogram import Histogram
from openfes.analysis.estimators.integration import Integrator
from openfes.analysis.estimators.wham_equations import ManyWindows, WhamEquations
from openfes.core.axis import mesh
from openfes.core.cells import Cells
from openfes.core.measurements.data import BiasHistory, ForceSeries, Measurements, SpringSeries
from openfes.core.measurements.hills import Hills


@given(
    st.lists(st.tuples(st.booleans(), st.integers(4, 6)), min_size=1, max_size=4), st.integers(0)
)
def test_exact_steps_integrate_exactly_in_any_dimension(layout, seed):
    axes = [openfes.Axis(f"z{n}", 0, 1, periodic) for n, (periodic, _) in enumerate(layout)]
    cells, rng = Cells.over(axes, [count for _, count in layout]), np.random.default_rng(seed)
    integrator, values = Integrator(cells), rng.normal(size=cells.size)
    weights = rng.integers(10, 10_000, integrator.above.shape).astype(float)
    found, known = integrator.integrate(values[integrator.above] - values, weights)
    assert known.all()
    assert np.ptp(found - values) < 1e-3


@pytest.mark.parametrize("name", [*MODELS, "three"])
def test_exact_gradients_give_the_exact_surface(name):
    model = MODELS.get(name) or Model(ANGLE, LENGTH, ANGLE2)
    counts = {1: 100, 2: 48, 3: 30}[len(model.axes)]
    points = mesh(Cells(model.axes, (2 * counts,) * len(model.axes)).centres)
    points = np.random.default_rng(0).permutation(points.reshape(-1, len(model.axes)))
    estimator = {"name": "mean-force", "cells": counts}
    surface = openfes.reconstruct_from_forces(
        model.axes, points, -model.gradient(points), estimator=estimator, bins=21
    )
    assert surface.visited.all()
    assert rms(surface.free_energy - model.on_grid(surface)) < 0.02 * len(model.axes)


def test_a_region_that_no_samples_connect_is_not_visited():
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.uniform(0.5, 1.4, 9000), rng.uniform(1.6, 2.5, 3000)])
    surface = openfes.reconstruct_from_forces([LENGTH], points, points, estimator="mean-force")
    assert surface.visited[surface.grids[0] < 1.35].all()
    assert not surface.visited[surface.grids[0] > 1.45].any()


def test_hills_are_averaged_over_the_time_after_filling():
    rng = np.random.default_rng(0)
    centres, heights, grids = rng.uniform(-3, 3, (40, 1)), rng.uniform(size=40), [ANGLE.points(30)]
    data = Measurements((ANGLE,), 300, hills=(Hills(centres, heights, (0.3,), None),))
    biases = [
        Hills(centres[:n], heights[:n], (0.3,), None).summed([ANGLE], grids) for n in range(40)
    ]
    found = HillAverage(filling=0.5).estimate(data, grids, "cpu").free_energy
    assert found == pytest.approx(-np.mean(biases[20:], axis=0))


def test_the_histogram_undoes_a_changing_bias_on_hot_variables():
    """Exact samples at 900 K, under hills that come at random."""
    model, rng, fine = MODELS["periodic"], np.random.default_rng(0), ANGLE.points(3600)
    hills = Hills(rng.uniform(-3, 3, (200, 1)), np.full(200, 2.0), (0.3,), None)
    samples = []
    for count in range(200):
        bias = hills.between(0, (count + 0.5) / 200).summed([ANGLE], [fine])
        density = np.exp(-(model.energy(fine[:, None]) + bias) / (3 * KT))
        samples.append(rng.choice(fine + 1e-6, 5000, p=density / density.sum()))
    points = np.concatenate(samples)[:, None]
    history = BiasHistory(ForceSeries.in_memory(points, points), 900, {(0,): hills})
    data, grid = Measurements((ANGLE,), 300, histories=(history,)), ANGLE.points(40)
    found = Histogram(cells=60).estimate(data, [grid], "cpu")
    assert rms(bias) > 3
    assert rms(found.free_energy - model.energy(grid[:, None])) < 0.2


def test_the_jackknife_gives_the_standard_error_of_a_mean():
    blocks = np.random.default_rng(0).normal(size=BLOCKS)
    draws = jackknife(lambda kept: blocks[kept].mean())
    assert np.sqrt(np.mean(draws**2)) == pytest.approx(blocks.std(ddof=1) / np.sqrt(BLOCKS))


def test_czar_joins_the_density_and_the_pull_of_the_spring():
    """Exact samples under a harmonic bias on λ, so that both of CZAR's terms are large."""
    axis, rng = openfes.Axis("z", -1, 1), np.random.default_rng(0)
    stiffness, bias, fine = 100.0, 8.0, axis.points(4001)
    share = stiffness / (stiffness + bias)
    density = np.exp(-(4 * np.cos(4 * fine) + share * bias / 2 * fine**2) / KT)
    values = rng.choice(fine, (400_000, 1), p=density / density.sum())
    positions = rng.normal(share * values, np.sqrt(KT / (stiffness + bias)))
    columns = (values, positions, stiffness * (positions - values))
    series = SpringSeries(
        len(values), lambda start, stop: tuple(one[start:stop] for one in columns), (stiffness,)
    )
    data, grid = Measurements((axis,), 300, springs=(series,)), np.linspace(-0.9, 0.9, 19)
    found = CZAR(cells=50).estimate(data, [grid], "cpu")
    assert rms(found.free_energy - 4 * np.cos(4 * grid)) < 0.08  # of 2.7


@pytest.mark.parametrize("spread", [0, 60])
def test_the_solver_for_many_windows_finds_the_exact_surface_as_newtons_does(spread):
    """The windows' free energies lie up to `spread` kT from the first guess."""
    cells, rng = Cells.over([ANGLE], 40), np.random.default_rng(0)
    exact = 4 * np.cos(2 * cells.centres[0])
    biases = 6 * np.cos(cells.centres[0] - rng.uniform(-3, 3, (320, 1))) - exact
    chances = np.exp(-biases - exact)
    counts = rng.multinomial(200, chances / chances.sum(axis=1, keepdims=True))
    counts[5] = 0
    blocks = np.eye(BLOCKS)[:, np.arange(320) % BLOCKS]
    biases += rng.uniform(-spread, spread, (320, 1))
    arguments = (cells, biases, blocks * counts.sum(axis=1), blocks @ counts, 1.0)
    many, newton = ManyWindows(*arguments), WhamEquations(*arguments)
    for kept in (np.ones(BLOCKS, bool), np.arange(BLOCKS) != 3):
        energy = many.solve(kept)[0]
        assert rms(energy - newton.solve(kept)[0]) < 1e-3
        assert rms(energy - exact) < 0.1
