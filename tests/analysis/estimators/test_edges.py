"""A bound makes no step and no minimum: every estimator on exact samples, flat and steep."""

import numpy as np
import pytest
from helpers import KT
from scipy import stats
from scipy.interpolate import make_interp_spline

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.estimators.cv_limits import continued
from openfes.analysis.estimators.edges import carried, steadied
from openfes.analysis.reweighting.ensemble import Weights
from openfes.core.cells import Cells
from openfes.core.measurements.data import (
    BiasHistory,
    FixedBias,
    ForceSeries,
    Measurements,
    Projection,
    SpringSeries,
    Supply,
)
from openfes.core.measurements.windows import Umbrellas
from openfes.surface.folding import folded

COSINE, WIDTH = openfes.Axis("c", -1, 1), 1 / 60
STIFFNESS = KT / WIDTH**2


def held(anchors, slope, limit, rng, width=WIDTH):
    """Return exact samples of a CV within ±limit, on a slope and tied to the anchors."""
    means = anchors - slope * width**2 / KT
    cuts = (-limit - means) / width, (limit - means) / width
    return stats.truncnorm.rvs(*cuts, means, width, random_state=rng)


def extended_run(slope, limit=1.0, axis=COSINE, count=150_000):
    """Return a run whose extended variable is spread evenly, by a bias that cancels its surface."""
    rng = np.random.default_rng(0)
    anchors = rng.uniform(axis.lower, axis.upper, (count, 1))
    values = held(anchors, slope, limit, rng)
    springs = SpringSeries.in_memory(
        values, anchors, STIFFNESS * (anchors - values), np.array([STIFFNESS])
    )

    def bias(points):
        means = points[..., 0] - slope / STIFFNESS
        inside = stats.norm.logcdf((limit - means) / WIDTH) + stats.norm.logcdf(
            (limit + means) / WIDTH
        )
        return KT * inside - slope * points[..., 0]

    history = BiasHistory(springs.on_lambda(), 300, {(0,): FixedBias(bias)})
    forces = (springs.on_lambda(),)
    return Measurements(
        (axis,), 300, forces, springs=(springs,), histories=(history,), source="springs"
    )


def windows(axis, centres, stiffness, samples):
    values = np.concatenate(samples)[:, None]
    run = Umbrellas(centres[:, None], (stiffness,), lambda window: samples[window][:, None])
    forces = (ForceSeries.in_memory(values, values),)
    return Measurements((axis,), 300, forces, umbrellas=(run,), source="none")


def steps_at_ends(surface, slope, inside=1.0):
    """Return how far the outer visited points lie from the exact line through their neighbours."""
    grid = surface.grids[0]
    errors = (surface.free_energy - slope * grid)[surface.visited & (np.abs(grid) <= inside)]
    return np.abs(np.r_[errors[:3] - errors[3:8].mean(), errors[-3:] - errors[-8:-3].mean()])


@pytest.mark.parametrize("slope", [0, 40])
@pytest.mark.parametrize(
    "name",
    [
        "gpr",
        "mean-force",
        "naive",
        "zheng-yang",
        "czar",
        "histogram",
        pytest.param("kriging", marks=pytest.mark.physics),
    ],
)
def test_a_cosine_on_a_spring_has_no_step_at_its_limits(name, slope):
    """Springs alone raise both ends by kT ln 2, which is 1.7 kJ/mol."""
    surface = estimated(extended_run(slope), ESTIMATORS[name](), None, "cpu")
    assert surface.visited.all()
    assert steps_at_ends(surface, slope).max() < 0.45


@pytest.mark.parametrize("name", ["mean-force", "histogram", "czar"])
def test_a_range_beyond_the_limits_is_right_within_them_and_unvisited_beyond(name):
    data = extended_run(20, axis=openfes.Axis("c", -1.11, 1.07))
    surface = estimated(data, ESTIMATORS[name](), None, "cpu")
    assert steps_at_ends(surface, 20).max() < 0.45
    assert not surface.visited[np.abs(surface.grids[0]) > 1.02].any()


def test_a_limit_is_found_beside_a_second_cv_along_which_the_slope_varies():
    rng, axes = np.random.default_rng(0), (openfes.Axis.angle("phi"), COSINE)
    anchors = rng.uniform([-np.pi, -1], [np.pi, 1], (200_000, 2))
    phi, stiffness = anchors[:, 0], np.array([KT / 0.05**2, STIFFNESS])
    cosines = held(anchors[:, 1], 20 * np.cos(phi), 1.0, rng)
    values = np.column_stack(
        [rng.normal(phi + 20 * np.sin(phi) * cosines / stiffness[0], 0.05), cosines]
    )
    springs = SpringSeries.in_memory(values, anchors, stiffness * (anchors - values), stiffness)
    data = Measurements(axes, 300, (springs.on_lambda(),), springs=(springs,), source="springs")
    surface = estimated(data, ESTIMATORS["naive"](cells=(24, 100)), (48, 100), "cpu")
    along_cosine = surface.free_energy.mean(axis=0)  # flat, and less noisy than any one line
    assert np.abs(along_cosine[[0, -1]] - along_cosine[[4, -5]]).max() < 0.45


def test_the_limits_are_found_in_every_one_of_many_short_runs():
    rng = np.random.default_rng(0)
    for _ in range(30):
        anchors = rng.uniform(-1, 1, (15_000, 1))
        values = held(anchors, 0, 1.0, rng)
        pulls = STIFFNESS * (anchors - values)
        springs = SpringSeries.in_memory(values, anchors, pulls, np.array([STIFFNESS]))
        data = Measurements((COSINE,), 300, springs=(springs,))
        assert len(continued(data, Supply.ALL_SPRINGS)[1]) == 2


def test_springs_that_meet_no_limit_are_left_alone():
    for slope in (0, 100):
        data = extended_run(slope, limit=5.0, count=20_000)
        assert continued(data, Supply.FORCES) == (data, [])


@pytest.mark.parametrize("power", [1, 2])
def test_a_density_that_falls_to_zero_has_no_limit(power):
    """The density of an angle near 0 goes as θ, and that of a distance as r²."""
    rng = np.random.default_rng(0)
    values = rng.uniform(size=(40_000, 1)) ** (1 / (1 + power)) * 0.2
    anchors = rng.normal(values, WIDTH)
    kept = (anchors[:, 0] > 0) & (anchors[:, 0] < 0.1)
    pulls = STIFFNESS * (anchors - values)
    springs = SpringSeries.in_memory(
        values[kept], anchors[kept], pulls[kept], np.array([STIFFNESS])
    )
    data = Measurements((openfes.Axis("r", 0, 0.1),), 300, springs=(springs,))
    assert not continued(data, Supply.ALL_SPRINGS)[1]


@pytest.mark.parametrize("slope", [0, 15])
@pytest.mark.parametrize(
    ("estimator", "bound"),
    [
        (ESTIMATORS["wham"](), 1.0),
        (ESTIMATORS["wham"](), 1.047),
        pytest.param(ESTIMATORS["mbar"](), 1.047, marks=pytest.mark.physics),
        (openfes.GPR(forces="windows"), 1.0),
    ],
)
def test_windows_on_a_cosine_have_no_step_at_its_limits(estimator, bound, slope):
    rng, centres = np.random.default_rng(0), np.linspace(-1, 1, 21)
    samples = [held(np.full(8000, centre), slope, 1.0, rng, 0.06) for centre in centres]
    data = windows(openfes.Axis("c", -bound, bound), centres, KT / 0.06**2, samples)
    assert steps_at_ends(estimated(data, estimator, None, "cpu"), slope).max() < 0.45


@pytest.mark.parametrize("margin", [0.0, 0.02])
def test_the_last_few_samples_on_a_repulsive_wall_make_no_minimum(margin):
    def exact(r):
        return 24 * ((0.34 / r) ** 12 - (0.34 / r) ** 6)

    fine, centres, errors = np.linspace(0.3, 0.9, 6001), np.linspace(0.35, 0.7, 6), []
    densities = np.exp(-(exact(fine) + 750 * (fine - centres[:, None]) ** 2) / KT)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        samples = [rng.choice(fine, 500, p=density / density.sum()) for density in densities]
        axis = openfes.Axis("r", np.min(samples) - margin, np.max(samples), unit="nm")
        surface = estimated(windows(axis, centres, 1500, samples), ESTIMATORS["wham"](), 100, "cpu")
        assert all(minimum.position["r"] > 0.345 for minimum in surface.minima(below=50))
        grid, first = surface.grids[0], surface.visited.argmax()
        misfit = surface.free_energy - exact(grid)
        errors.append(misfit[first] - misfit[(grid > 0.36) & (grid < 0.42)].mean())
    assert np.sqrt(np.mean(np.square(errors))) < 2.0  # of about 12 kJ/mol


def test_a_wall_within_the_outermost_cell_is_not_smoothed_away():
    cells, counts = Cells((COSINE,), (20,)), np.r_[1.0, np.full(19, 300)]
    energy = -KT * np.log(counts)
    draws = np.random.default_rng(0).normal(size=(16, 20)) * np.r_[14, np.full(19, 0.15)]
    values = steadied(cells, np.vstack([energy, draws]), counts, KT)
    assert carried(cells, values, counts > 0, [np.array([-1.0])])[0, 0] >= energy[0]


def test_a_histogram_of_two_cvs_has_no_step_along_the_bounded_one():
    rng, axes = np.random.default_rng(0), (openfes.Axis.angle("phi"), openfes.Axis("c", -1.1, 1.2))
    points = rng.uniform([-np.pi, -1], [np.pi, 1], (300_000, 2))
    series = ForceSeries.in_memory(points, points)
    history = BiasHistory(series, 300, {(1,): FixedBias(lambda at: -5 * at[..., 0])})
    data = Measurements(axes, 300, (series,), histories=(history,), source="none")
    surface = estimated(data, ESTIMATORS["histogram"](cells=(6, 20)), (6, 47), "cpu")
    assert np.ptp((surface.free_energy - 5 * surface.grids[1])[surface.visited]) < 0.5


def test_the_cells_spline_is_scipys_and_needs_no_matrix_of_cells_by_cells():
    axes, rng = (openfes.Axis.angle("phi"), COSINE), np.random.default_rng(0)
    cells, values = Cells(axes, (5, 7)), rng.normal(size=(5, 7))
    (angles, cosines), grids = cells.centres, [axis.points(9) for axis in axes]
    closed = np.append(angles, angles[0] + 2 * np.pi), np.vstack([values, values[:1]])
    around = make_interp_spline(*closed, bc_type="periodic")(grids[0])
    expected = make_interp_spline(cosines, around, axis=1)(grids[1])
    assert cells.on_grids(values.ravel(), grids) == pytest.approx(expected, abs=1e-12)
    many = Cells.over(axes[:1], 10_000)
    found = many.on_grids(np.cos(many.centres[0]), grids[:1])
    assert found == pytest.approx(np.cos(grids[0]), abs=1e-9)


def test_a_lone_cell_at_a_bound_does_not_make_the_bound_known():
    known = np.array([1, 0, 1, 1, 1, 1], dtype=bool)
    found = Cells((COSINE,), (6,)).known_on_grids(known, [np.array([-1.0, 1.0])])
    assert found.tolist() == [False, True]


@pytest.mark.parametrize("slope", [0, 15])
def test_folding_and_projecting_make_no_step_at_a_turning_point(slope):
    """If θ has the density sin θ · exp(−slope·cos θ/kT), the surface of cos θ is straight."""
    angle = openfes.Axis("theta", 0, np.pi, unit="rad")
    theta = angle.points(400)
    energy = slope * np.cos(theta) - KT * np.log(np.sin(theta).clip(min=2e-3))
    surface = openfes.Surface.levelled([angle], energy, np.ones(400, bool), None, 300)
    cosines = np.random.default_rng(0).permutation(np.linspace(-1, 1, 40_000))
    weights = np.exp(-slope * cosines / KT)
    frames = Weights(weights / weights.sum(), cosines, np.arccos(cosines)[:, None], surface)
    for along_cosine in (
        folded(surface, Projection((COSINE,), np.cos), (100,)),
        frames.project([COSINE], cosines),
    ):
        assert steps_at_ends(along_cosine, slope).max() < 0.1
