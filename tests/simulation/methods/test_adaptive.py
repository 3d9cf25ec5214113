"""Green's function sampling, OPES and the fixed bias."""

import numpy as np
import pytest
from helpers import ANGLE, KT, LENGTH, ROOT, dynamics, particle_in, rms, stream

import openfes
from openfes.analysis.runs import findings
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.bases import basis
from openfes.simulation.biases.force import wall_thickness

LINE = openfes.Position("x", 0, "x", [-1, 1])
FAST = {"timestep": 0.005, "friction": 5, "sample_interval": 0.05}


def on_the_line(directory, method, potential, start=0.0):
    return openfes.create_simulation(
        *particle_in(potential, mass=0.5),
        [[start, 0, 0]],
        [LINE],
        directory=directory,
        method=method,
        dynamics=dynamics(**FAST),
    )


def bias_along(simulation, points):
    energies = []
    for x in points:
        simulation.context.setPositions([[x, 0, 0]])
        energies.append(simulation.context.getState(energy=True, groups={31}).getPotentialEnergy())
    return np.array([energy._value for energy in energies])


@pytest.mark.parametrize(
    ("axis", "walls"), [(ANGLE, (0, 0)), (LENGTH, (0, 0)), (LENGTH, (0.02, 0.05))]
)
def test_the_bases_are_orthonormal_under_the_walls(axis, walls):
    lower, upper = axis.lower - 6 * walls[0], axis.upper + 6 * walls[1]
    points = lower + (upper - lower) * (np.arange(20_000) + 0.5) / 20_000
    depths = np.maximum(0, (axis.lower - points) / (walls[0] or 1)) + np.maximum(
        0, (points - axis.upper) / (walls[1] or 1)
    )
    weights, functions = np.exp(-(depths**2) / 2), basis(axis, walls, points, 12)
    gram = functions.T @ (functions * weights[:, None]) / weights.sum()
    assert gram == pytest.approx(np.eye(len(gram)), abs=1e-4)
    assert basis(axis, walls, points[77:78], 12) == pytest.approx(functions[77:78])


def test_the_bias_is_the_sum_of_the_deposits_without_the_constant(tmp_path):
    walls, points = (wall_thickness(LINE.axis),) * 2, np.linspace(-1, 1, 50)
    with on_the_line(tmp_path, openfes.GreensFunction(order=40, height=0.3, delay=0), "0*x") as run:
        run.step(1000)
        run.raise_order(60)
        run.step(1000)
        found = bias_along(run, points)
    expected = 0
    for _, centre, height, order in stream(tmp_path, "hills-0"):
        there, here = (
            basis(LINE.axis, walls, z, int(order))[:, 1:] for z in (points, np.array([centre]))
        )
        expected += height / (order + 1) * there @ here[0]
    assert list(stream(tmp_path, "hills-0")[[49, 50], 3]) == [40, 60]
    assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.physics
def test_the_late_histogram_calls_for_a_higher_order_which_mends_the_estimate(tmp_path):
    def error():
        surface = openfes.reconstruct(tmp_path, estimator="hills-average")
        return rms(surface.free_energy - 2.5 * np.cos(12 * surface.grids[0]) - 3 * surface.grids[0])

    settings, potential = {"height": 0.05, "delay": 0}, "2.5*cos(12*x) + 3*x"
    with on_the_line(tmp_path, openfes.GreensFunction(order=6, **settings), potential) as run:
        assert np.isnan(run.roughness())
        run.step(100_000)
        assert run.roughness() > 1
    assert "needs a higher method.order" in next(findings.notes(StoredRun(tmp_path).walkers[0]))
    assert error() > 1.4
    with on_the_line(tmp_path, openfes.GreensFunction(order=18, **settings), potential) as run:
        run.step(200_000)
        assert run.roughness() < 0.5
        with pytest.raises(InputError, match="can only rise"):
            run.raise_order(10)
    assert error() < 0.4


@pytest.mark.parametrize("explore", [False, pytest.param(True, marks=pytest.mark.physics)])
def test_opes_reaches_its_well_tempered_target(tmp_path, explore):
    method = openfes.OPES(barrier=30, bias_factor=4, explore=explore, delay=0)
    points = np.linspace(-0.9, 0.9, 40)
    with on_the_line(tmp_path, method, "8*cos(5*x)", start=0.6) as run:
        run.step(800_000)  # a quarter of this leaves the histogram with an error bar of 0.3
        assert rms(bias_along(run, points) + 0.75 * 8 * np.cos(5 * points)) < 0.6
    surface = openfes.reconstruct(tmp_path, estimator={"name": "histogram", "cells": 30})
    assert rms(surface.free_energy - 8 * np.cos(5 * surface.grids[0])) < 0.4


def test_each_opes_kernel_is_weighted_by_the_bias_at_its_centre(tmp_path):
    with on_the_line(tmp_path, openfes.OPES(barrier=15, bias_factor=4, width=0.1), "60*x^2") as run:
        run.step(4000)
    _, centres, heights, shrinks, levels = stream(tmp_path, "hills-0").T
    floor, weights = np.exp(-15 / (0.75 * KT)), heights * shrinks
    for count in range(1, len(centres)):
        offsets = (centres[:count] - centres[count]) / (0.1 * shrinks[:count])
        density = heights[:count] @ np.exp(-(offsets**2) / 2) / levels[count - 1]
        assert weights[count] == pytest.approx((density + floor) ** 0.75, rel=0.02)
    assert weights.max() > 10 * weights[1:].min()


def test_opes_climbs_no_higher_than_its_barrier(tmp_path):
    with on_the_line(tmp_path, openfes.OPES(barrier=25), "100*x^2") as run:
        run.step(100_000)
        assert bias_along(run, [-0.95, 0.95]) == pytest.approx([-25, -25], abs=1e-3)
    assert 20 < 100 * np.max(stream(tmp_path)[:, 1] ** 2) < 25 + 12 * KT


def test_a_fixed_bias_flattens_up_to_its_ceiling_and_keeps_the_jacobian(tmp_path):
    axis = openfes.Axis("x", 0.2, 0.8, unit="nm")
    energy = 40 * (axis.points(30) - 0.2)
    removed = openfes.Surface((axis,), energy, energy, energy >= 0, 300, jacobian_removed=("x",))
    points = np.array([-0.5, 0.3, 0.5, 0.75])
    whole = 40 * (points.clip(0.2) - 0.2) - 2 * KT * np.log(points.clip(0.2) / 0.2)
    with on_the_line(tmp_path, openfes.Flat(surface=removed, ceiling=10), "0*x") as run:
        assert bias_along(run, points) == pytest.approx(-whole.clip(max=10), abs=0.02)


def test_a_fixed_bias_comes_from_a_file_beside_the_config_which_must_not_change(config):
    surface = openfes.Surface.load(ROOT / "systems/alanine-dipeptide-reference.dat")
    surface.save(config.parent / "known.dat")
    settings = {"method": {"name": "flat", "surface": "known.dat"}, "output.estimator": "lsrbf"}
    openfes.run(config, settings)
    assert load_job(config.parent / "run/resolved.yaml", {}).stored
    surface.marginalise("phi").save(config.parent / "known.dat")
    with pytest.raises(OpenFESError, match=r"method\.surface: this is values \w+, but the run"):
        load_job(config, settings)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"name": "flat"}, r"method\.surface: this key is required"),
        ({"name": "flat", "surface": "absent.dat"}, "absent.dat"),
        (
            {"name": "flat", "surface": str(ROOT / "systems/alanine-tripeptide-reference.dat")},
            "there is no CV",
        ),
        ({"name": "opes", "barrier": "1 kJ/mol"}, "Give one above 1 kT"),
        ({"name": "greens-function", "order": 99}, "resolves orders up to 26"),
    ],
)
def test_bad_settings(config, method, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {"method": method})
