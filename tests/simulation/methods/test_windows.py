"""Umbrellas, blue moon and the single sweep."""

import numpy as np
import pytest
from helpers import (
    ANGLE,
    KT,
    LENGTH,
    covered,
    dipeptide_simulation,
    particle_in,
    rms,
    rotor,
    simulate,
    stream,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.runs import findings
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.loading import load_job
from openfes.app.running.resolved import resolved_config
from openfes.core.axis import mesh
from openfes.core.correlation import mean_and_error
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.data import Measurements
from openfes.core.measurements.windows import Umbrellas
from openfes.simulation.biases.scheduler import growth_order, separations
from openfes.simulation.dynamics.assembly import build_parts
from openfes.simulation.dynamics.start import start

LINE = openfes.Position("x", 0, "x", [-1, 1])
FAST = {"timestep": 0.005, "friction": 10, "sample_interval": 0.025}


def on_the_line(directory, method, steps, **settings):
    model = particle_in("3*cos(5*x) + 2*x + 30*(y-x)^2", mass=0.5)
    simulate(model, [[0.1, 0, 0]], [LINE], directory, steps, method, **FAST | settings)
    return directory


def misfit(surface):
    return surface.free_energy - 3 * np.cos(5 * surface.grids[0]) - 2 * surface.grids[0]


@given(st.integers(0), st.integers(1, 30))
def test_each_window_starts_from_the_nearest_one_before_it(seed, count):
    axes, rng = (ANGLE, LENGTH), np.random.default_rng(seed)
    first, *centres = rng.uniform([-3, 0.5], [3, 2.5], (count + 1, 2))
    order, parents = growth_order(axes, np.array(centres), first)
    ordered = np.array(centres)[order]
    assert sorted(order) == list(range(count))
    assert separations(axes, ordered, first).argmin() == 0
    for place in range(1, count):
        assert parents[place] == separations(axes, ordered[:place], ordered[place]).argmin()


@pytest.mark.parametrize("memory", [0.9, 0, -0.7])
def test_a_mean_has_the_error_of_its_effective_sample_size(memory):
    noise = np.random.default_rng(0).normal(size=(10_000, 300))
    means, errors = mean_and_error(lfilter([1], [1, -memory], noise, axis=0))
    assert np.std(means) == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.15)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"windows": [3, 2]}, [(x, y) for x in (-180, -60, 60) for y in (-180, 0)]),
        (
            {"windows": 2, "layout": "interlocking"},
            [*mesh([[-180, 0]] * 2).reshape(-1, 2), *mesh([[-90, 90]] * 2).reshape(-1, 2)],
        ),
        (
            {"centres": [["-60 deg", "150 deg"], {"psi": "0 deg", "phi": "-80 deg"}]},
            [(-60, 150), (-80, 0)],
        ),
    ],
)
def test_layouts(config, settings, expected):
    job = load_job(
        config, {"method": {"name": "umbrella", **settings}, "dynamics.duration": "1 ns"}
    )
    assert np.degrees(build_parts(job.spec).bias.tasks[0].centres) == pytest.approx(
        np.array(expected)
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, r"dynamics\.duration: .* a first turn for each takes 864 ps"),
        ({"windows": [4, 4, 4]}, "one for each of the 2 CVs"),
        ({"centres": [["1 rad"]]}, "not a value for each of the 2 CVs"),
        ({"centres": []}, "one entry for each window"),
        ({"centres": [[1, 2]]}, "has no unit"),
        ({"centres": [["1 rad", "2 rad"]], "windows": 3}, "has no windows or layout"),
        ({"visit": "0.1 ps"}, "fewer than 10 samples"),
        ({"name": "blue-moon", "centres": [["1 rad", "2 rad"]]}, "too few for a surface"),
        ({"width": "0.5 deg"}, "too fast for the time step"),
        ({"width": "5 deg", "spring": "9 kJ/mol/rad^2"}, "has a width too"),
    ],
)
def test_bad_settings(config, settings, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {"method": {"name": "umbrella", **settings}})


@pytest.mark.physics
def test_one_window_against_three_leaves_no_step_where_they_join(tmp_path):
    one = openfes.Umbrella(centres=[0], width=1.0)
    three = openfes.Umbrella(centres=[-0.7, 0, 0.7], width=0.3)
    for name, method in (("one", one), ("three", three)):
        on_the_line(tmp_path / name, method, 150_000)
        for estimator in ("gpr", "wham", "mbar"):
            cells = {} if estimator == "gpr" else {"cells": 25}
            surface = openfes.reconstruct(tmp_path / name, estimator={"name": estimator, **cells})
            assert rms(misfit(surface)) < min(0.7, 3 * surface.error.mean())  # of 2.4
            assert not surface.warnings


@pytest.mark.parametrize("estimator", ["wham", pytest.param("mbar", marks=pytest.mark.physics)])
def test_exact_samples_of_a_steep_surface_keep_their_slopes(estimator):
    rng, fine, centres = np.random.default_rng(0), ANGLE.points(7200) + 1e-4, ANGLE.points(36)
    stiffness, windows = KT / np.radians(5) ** 2, []
    for centre in centres:
        energy = 25 * np.cos(fine) + stiffness / 2 * ANGLE.difference(fine, centre) ** 2
        density = np.exp((energy.min() - energy) / KT)
        windows.append(rng.choice(fine, (5000, 1), p=density / density.sum()))
    umbrellas = Umbrellas(centres[:, None], (stiffness,), windows.__getitem__)
    data = Measurements((ANGLE,), 300, umbrellas=(umbrellas,))
    found = ESTIMATORS[estimator](cells=48).estimate(data, [ANGLE.points(12)], "cpu")
    assert np.ptp(found.free_energy) == pytest.approx(50, abs=1.5)
    assert not found.warnings
    coarse = ESTIMATORS[estimator](cells=20).estimate(data, [ANGLE.points(12)], "cpu")
    assert "twice as wide as the springs" in coarse.warnings[-1]


def test_stiff_windows_feed_gpr_d_and_wham_says_that_they_do_not_overlap(tmp_path):
    on_the_line(tmp_path, openfes.Umbrella(windows=11, width=0.02), 80_000)
    surface = openfes.reconstruct(tmp_path, estimator=openfes.GPR(forces="windows"))
    assert surface.visited.all()
    assert rms(misfit(surface)) < 0.5
    assert covered(surface, surface.free_energy - misfit(surface)) > 0.8
    for estimator in ("wham", "mbar"):
        (warning,) = openfes.reconstruct(tmp_path, estimator=estimator).warnings
        assert "11 groups that hardly overlap" in warning


def test_equilibration_is_not_recorded_and_is_counted_apart(tmp_path):
    on_the_line(tmp_path, openfes.Umbrella(windows=4, equilibration=1, visit=2), 4 * 600 + 3 * 400)
    run = StoredRun(tmp_path)
    assert list(stream(tmp_path, "windows")[:, 1]) == [0, 1, 2, 3, 0, 1, 2, 3]
    assert list(stream(tmp_path)[[0, 79, 80], 0]) == [205, 600, 805]
    (note,) = findings.notes(run.walkers[0])
    assert "sampled for 14 ps in all, and reached and equilibrated in 4 ps" in note
    (umbrellas,) = run.measurements().umbrellas
    for window, centre in enumerate(umbrellas.centres):
        assert np.abs(umbrellas.read(window) - centre).max() < 0.15


def test_a_window_goes_on_from_its_own_state_also_from_an_earlier_checkpoint(tmp_path):
    method = openfes.Umbrella(windows=3, equilibration=0.5, visit=0.5)
    on_the_line(tmp_path / "whole", method, 3000)
    for steps in (700, 700, 700):
        on_the_line(tmp_path / "broken", method, steps)
    (tmp_path / "broken/walker-0/checkpoint.npz").write_bytes(b"damaged")
    on_the_line(tmp_path / "broken", method, 1600)
    assert np.array_equal(stream(tmp_path / "broken"), stream(tmp_path / "whole"))
    files = sorted((tmp_path / "broken/walker-0/windows").iterdir())
    assert len(files) <= 4 * 3
    for file in files:
        file.unlink()
    with pytest.raises(OpenFESError, match="so its window cannot go on"):
        on_the_line(tmp_path / "broken", method, 100)


def test_blue_moon_holds_the_dipeptide_and_its_bonds(tmp_path):
    method = openfes.BlueMoon(
        centres=[[-1.4, 1.0], [-1.0, 3.1], [1, 1], [1, -1]], equilibration=1, visit=1
    )
    with dipeptide_simulation(tmp_path, method=method) as simulation:
        simulation.step(2000)
        positions = simulation.context.getState(positions=True).getPositions(asNumpy=True)._value
        for index in range(simulation.system.getNumConstraints()):
            first, second, length = simulation.system.getConstraintParameters(index)
            assert np.linalg.norm(positions[first] - positions[second]) == pytest.approx(
                length._value, rel=1e-4
            )
    centres = np.repeat(stream(tmp_path, "windows")[:2, 2:], 50, axis=0)
    assert stream(tmp_path)[:, 1:3] == pytest.approx(centres, abs=5e-5)
    with pytest.raises(InputError, match="needs the CVs to move"):
        dipeptide_simulation(tmp_path / "darve", method=method, icf="darve")
    with pytest.raises(InputError, match="held its CVs at a few values"):
        openfes.weights(tmp_path)


def test_blue_moon_has_its_metric_correction(tmp_path):
    """At a fixed polar angle, a constraint weighs the radius r by a wrong factor of 1/r."""
    topology, system = rotor(2.0, "12*(r-1)^2 + 8*x + 9/r^2/50 + 20*z^2; r=sqrt(x^2+y^2)")
    positions = [[1, 0, -9], [0, 0, -9], [0, 0, -8], [0, 1, 0]]
    cvs, method = [openfes.Dihedral("t", [0, 1, 2, 3])], openfes.BlueMoon(windows=8, visit=40)
    settings = {"timestep": 0.01, "friction": 3, "sample_interval": 0.1}
    simulate((topology, system), positions, cvs, tmp_path, 170_000, method, **settings)
    (series,) = StoredRun(tmp_path).measurements().forces
    angles, forces = (part[:, 0] for part in series.read(0, 8))
    r = np.linspace(0.01, 4, 2000)[:, None]
    density = np.exp(-(12 * (r - 1) ** 2 + 8 * r * np.cos(angles) + 0.18 / r**2) / KT)
    uncorrected, exact = (
        8 * np.sin(angles) * np.sum(r * w, 0) / np.sum(w, 0) for w in (density, r * density)
    )
    assert rms(uncorrected - exact) > 0.45
    assert rms(forces - exact) < 0.2


def test_the_sweep_leaves_centres_apart_and_then_stands_still(tmp_path):
    method = openfes.SingleSweep(sweep=50, spacing=0.1, visit=1, extended={"mass": 5})
    on_the_line(tmp_path, method, 10_000 + 9000)
    (umbrellas,) = StoredRun(tmp_path).measurements().umbrellas
    gaps = np.diff(np.sort(umbrellas.centres[:, 0]))
    assert len(gaps) >= 5
    assert 0.2 < gaps.min() <= gaps.max() < 0.45
    for window, centre in enumerate(umbrellas.centres):
        assert np.abs(umbrellas.read(window) - centre).max() < 0.2


@pytest.mark.parametrize("name", ["umbrella", "blue-moon", "single-sweep"])
def test_each_works_from_its_name_and_from_its_resolved_config(config, name):
    job = load_job(config, {"method.name": name, "dynamics.duration": "1 ns"})
    with start(job.spec, job.directory) as simulation:
        simulation.step(3000)
        (job.directory / "resolved.yaml").write_text(resolved_config(job, "Reference", 3000))
    assert load_job(job.directory / "resolved.yaml", {}).stored


@pytest.mark.parametrize(
    ("method", "coarse"),
    [
        ({"name": "blue-moon", "windows": 4}, "phi, psi"),
        ({"name": "blue-moon", "windows": [8, 7]}, "psi"),
        ({"name": "blue-moon", "windows": 4, "layout": "interlocking"}, None),
        ({"name": "blue-moon", "centres": [[f"{z} deg", "0 deg"] for z in range(4)]}, None),
        ({"name": "umbrella", "windows": 4}, None),
    ],
)
def test_too_few_points_around_a_dihedral_are_warned_of(config, method, coarse):
    warnings = load_job(config, {"method": method, "dynamics.duration": "1 ns"}).spec.warnings
    assert [f"8 values of {coarse}." in one for one in warnings] == [True] * bool(coarse)
