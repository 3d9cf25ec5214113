import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, KT, LENGTH, MODELS, Model, covered, rms
from scipy.signal import lfilter

import openfes
from openfes.analysis.estimators.hills import HillSum
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.hills import Hills

FORCE_ESTIMATORS = {
    "gpr": "gpr",
    "lsrbf": "lsrbf",
    "gpr-exact": openfes.GPR(solver="exact", kernel="squared-exponential"),
    "gpr-k-means": openfes.GPR(solver="inducing", basis_size=200, kernel="matern-9/2"),
    "gpr-grid": openfes.GPR(inducing_grid=16, kernel="squared-exponential"),
}


def noisy_run(model, count, seed, memory=0.8):
    """Noise that is correlated in time, and five times larger in part of the domain."""
    rng = np.random.default_rng(seed)
    points = model.wander(count, rng)
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=points.shape), axis=0)
    size = 10 + 40 * np.exp(2 * np.cos(points[:, -1:] * model.scales[-1] - 1) - 2)
    return points, size * noise - model.gradient(points)


@pytest.mark.parametrize("estimator", FORCE_ESTIMATORS)
@pytest.mark.parametrize("name", MODELS)
def test_exact_gradients_give_the_exact_surface(name, estimator):
    model = MODELS[name]
    count = 60 if len(model.axes) == 1 else 16
    points = mesh([axis.points(count) for axis in model.axes]).reshape(-1, len(model.axes))
    surface = openfes.reconstruct_from_forces(
        model.axes, points, -model.gradient(points), estimator=FORCE_ESTIMATORS[estimator], bins=21
    )
    assert surface.visited.all()
    assert rms(surface.free_energy - model.on_grid(surface)) < 0.02


@pytest.mark.parametrize("name", ["bounded", "torus"])
def test_lsrbf_shares_centres_among_many_samples(name):
    model = MODELS[name]
    surface = openfes.reconstruct_from_forces(
        model.axes, *noisy_run(model, 50_000, 0, memory=0), estimator="lsrbf"
    )
    assert rms(surface.free_energy - model.on_grid(surface)) < 0.6
    assert np.isnan(surface.error).all()


def test_hills_are_summed_and_rescaled():
    rng = np.random.default_rng(0)
    axes, widths = (ANGLE, LENGTH, ANGLE2), (0.3, 0.05, 0.5)
    centres, heights = rng.uniform([-3, 1.2, -3], [3, 1.8, 3], (40, 3)), rng.uniform(size=40)
    grids = [axis.points(count) for axis, count in zip(axes, (9, 30, 7), strict=True)]
    offsets = [
        axis.difference(mesh(grids)[..., i, None], centres[:, i]) / widths[i]
        for i, axis in enumerate(axes)
    ]
    bias = np.exp(-0.5 * np.sum(np.square(offsets), axis=0)) @ heights
    for bias_factor, scale in ((None, 1), (6, 1.2)):
        data = Measurements(axes, 300, hills=(Hills(centres, heights, widths, bias_factor),))
        assert HillSum().estimate(data, grids, "cpu").free_energy == pytest.approx(
            -scale * bias, abs=1e-7
        )


@pytest.mark.parametrize(
    ("name", "memory"),
    [("bounded", 0.8), ("bounded", -0.6), pytest.param("mixed", 0.8, marks=pytest.mark.physics)],
)
def test_error_bars_hold_over_20_seeds(name, memory):
    model, shares, scores = MODELS[name], [], []
    upper, lower = {"d": (1.5, 2.5)}, {"d": (0.5, 1.5)}
    for seed in range(20):
        run = noisy_run(model, 10_000, seed, memory)
        surface = openfes.reconstruct_from_forces(model.axes, *run, temperature=300, bins=24)
        exact = model.on_grid(surface)
        shares.append(covered(surface, exact))
        truth = openfes.Surface.levelled(model.axes, exact, surface.visited, temperature=300)
        found = surface.difference(upper, lower)
        scores.append((found.value - truth.difference(upper, lower).value) / found.error)
    print(f"coverage {np.mean(shares):.3f}, RMS z of ΔF {np.sqrt(np.mean(np.square(scores))):.2f}")
    assert 0.90 <= np.mean(shares) <= 0.99
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_error_bars_hold_when_the_rows_are_sorted_by_cv():
    model, shares = MODELS["bounded"], []
    for seed in range(10):
        points, forces = noisy_run(model, 3000, seed, memory=0)
        order = points[:, 0].argsort()
        surface = openfes.reconstruct_from_forces(model.axes, points[order], forces[order])
        shares.append(covered(surface, model.on_grid(surface)))
    assert np.mean(shares) >= 0.88


@pytest.mark.parametrize(("count", "solver"), [(8, "exact"), (20, "Fourier")])
def test_mean_forces_with_stated_errors(count, solver, caplog):
    caplog.set_level("INFO")
    model, shares = MODELS["torus"], []
    points = mesh([axis.points(count) for axis in model.axes]).reshape(-1, 2)
    for seed in range(5):
        rng = np.random.default_rng(seed)
        errors = rng.choice([0.3, 10.0], points.shape, p=[0.8, 0.2])
        forces = rng.normal(-model.gradient(points), errors)
        surface = openfes.reconstruct_from_forces(
            model.axes, points, forces, errors=errors, bins=16
        )
        assert rms(surface.free_energy - model.on_grid(surface)) < 0.4
        shares.append(covered(surface, model.on_grid(surface)))
    assert np.mean(shares) > 0.9
    assert solver in caplog.text


def test_fixed_hyperparameters_are_kept():
    model = MODELS["torus"]
    estimator = openfes.GPR(length={"phi": "60 deg", "psi": 0.5}, amplitude="1 kcal/mol")
    data = Measurements(model.axes, None, (ForceSeries.in_memory(*noisy_run(model, 2000, 0)),))
    (term,) = estimator.posterior(data).kernel.terms
    assert (term.amplitude, *term.lengths) == pytest.approx((4.184, np.pi / 3, 0.5))


def test_unvisited_regions_are_marked_and_hold_no_minimum(tmp_path):
    rng = np.random.default_rng(0)
    points = rng.uniform(0.9, 2.3, 5000)  # the slope of cos runs down to a minimum at π
    forces = rng.normal(10 * np.sin(points), 1)
    surface = openfes.reconstruct_from_forces([ANGLE], points, forces, temperature=300)
    (grid,) = surface.grids
    assert surface.visited[(grid > 0.9) & (grid < 2.3)].all()
    assert not surface.visited[(grid < 0.5) | (grid > 2.7)].any()
    assert surface.error[grid < -1].min() > 10 * np.median(surface.error[surface.visited])
    assert surface.minima() == []
    with pytest.raises(InputError, match="never came near"):
        surface.difference({"phi": (-2, -1)}, {"phi": (1, 2)})
    surface.save(tmp_path / "fes.dat")
    assert np.array_equal(openfes.Surface.load(tmp_path / "fes.dat").visited, surface.visited)
    assert [text.get_text() for text in surface.plot().legends[0].get_texts()] == ["not visited"]


@pytest.mark.parametrize("dimensions", [3, 5])
def test_more_dimensions(dimensions, caplog):
    caplog.set_level("INFO")
    axes = [LENGTH, *(openfes.Axis.angle(f"angle{n}") for n in range(dimensions - 1))]
    rng = np.random.default_rng(0)
    points = Model(*axes).uniform(1500, rng)

    def energy(z):
        return 2 * KT * np.cos(z[..., 1:]).sum(axis=-1) + 4 * z[..., 0] ** 2

    gradients = np.column_stack([8 * points[:, 0], -2 * KT * np.sin(points[:, 1:])])
    estimator = openfes.GPR(orders=[1], basis_size=200)
    surface = openfes.reconstruct_from_forces(
        axes, points, rng.normal(-gradients, 1), estimator=estimator, bins=5
    )
    assert rms(surface.free_energy - energy(mesh(surface.grids))) < 0.2
    assert ("inducing points" in caplog.text) == (dimensions > 4)


PEAK_MEMORY = """
import re
from pathlib import Path

import numpy as np

import openfes
from openfes.analysis.estimation import estimated
from openfes.core.measurements.data import ForceSeries, Measurements


def read(start, stop):
    rng = np.random.default_rng(start)
    points = rng.uniform(-np.pi, np.pi, (stop - start, 1))
    return points, rng.normal(6 * np.sin(points), 20)


for count in (600_000, 3_000_000):
    data = Measurements((openfes.Axis.angle("phi"),), None, (ForceSeries(count, read),))
    estimated(data, openfes.GPR(), 24, "cpu")
    print(re.search(r"VmHWM:\\s*(\\d+) kB", Path("/proc/self/status").read_text())[1])
"""


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="it reads Linux's peak memory")
def test_memory_does_not_grow_with_the_samples():
    """The peak resident memory of a fresh process counts torch's arrays as well as numpy's."""
    # With a fixed threshold, malloc hands each large array back to the system when it is freed.
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "65536"}
    output = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY], env=environment)
    few, many = (1024 * int(kilobytes) for kilobytes in output.split())
    print(f"the peak grew by {(many - few) / 1e6:.1f} MB")
    assert (many - few) / 2_400_000 < 2  # bytes for each added sample; one number would take 8


@pytest.mark.parametrize(
    ("values", "forces", "options", "message"),
    [
        (np.ones((9, 2)), np.ones((9, 2)), {}, r"Give both as \(samples, 1\)"),
        (np.ones(9), np.full(9, np.nan), {}, "not finite"),
        (np.full(9, 7.0), np.ones(9), {}, "only 0 samples lie within"),
        (np.ones(9), np.ones(9), {"estimator": "hills"}, "These would work: gpr, lsrbf"),
        (np.ones(9), np.ones(9), {"estimator": openfes.GPR(orders=[2])}, "orders from 1 to 1"),
        (
            np.ones(13_000),
            np.ones(13_000),
            {"estimator": openfes.GPR(solver="exact")},
            "at most 12,000",
        ),
    ],
)
def test_refusals(values, forces, options, message):
    with pytest.raises(InputError, match=message):
        openfes.reconstruct_from_forces([LENGTH], values, forces, **options)


@pytest.mark.parametrize(("count", "noise", "stated"), [(5000, 150, False), (20, 20, True)])
def test_a_surface_that_the_noise_hides_is_not_called_flat(count, noise, stated):
    axis, scores = openfes.Axis("d", 0.4, 1.0, unit="nm"), []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        points = rng.uniform(0.4, 1.0, count)
        surface = openfes.reconstruct_from_forces(
            [axis], points, rng.normal(2 * KT / points, noise), errors=noise if stated else None
        )
        rise = surface.free_energy[-1] - surface.free_energy[0]
        error = np.std(surface.deviations[:, -1] - surface.deviations[:, 0])
        scores.append((rise + 2 * KT * np.log(1.0 / 0.4)) / error)
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_an_angle_is_wrapped_into_a_range_across_the_seam():
    axis, rng = openfes.Axis("psi", np.pi / 2, 3 * np.pi / 2, unit="rad"), np.random.default_rng(0)
    points = rng.uniform(axis.lower, axis.upper, 2000)
    forces = rng.normal(-5 * np.cos(points), 1)
    surface = openfes.reconstruct_from_forces([axis], ANGLE.wrap(points), forces)
    assert surface.visited.all()
    assert rms(surface.free_energy - 5 * np.sin(surface.grids[0])) < 0.05
