"""What a surface gives, against exact answers: values, marginals, minima and differences."""

from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from helpers import ANGLE, ANGLE2, KT, LENGTH, MODELS, Model
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import openfes
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.grid import cell_shares


def tabulated(axes, shape, energy, draws=None):
    """Return a fully visited surface at 300 K, from functions of the grid points."""
    points = mesh([axis.points(count) for axis, count in zip(axes, shape, strict=True)])
    uncertainty = None if draws is None else draws(points)
    return openfes.Surface.levelled(axes, energy(points), np.ones(shape, bool), uncertainty, 300.0)


def tilts(points):
    """Return two draws of the error: slopes of +0.1 and −0.1 along the first CV."""
    return np.multiply.outer([0.1, -0.1], points[..., 0])


def test_evaluate_and_gradient_between_grid_points_and_across_the_seam():
    model = MODELS["mixed"]
    surface = tabulated(model.axes, (40, 50), model.energy)
    points = model.uniform(50, np.random.default_rng(0))
    assert np.ptp(surface.evaluate(points + np.array([0, 4 * np.pi])) - model.energy(points)) < 2e-3
    assert surface.gradient(points) == pytest.approx(model.gradient(points), abs=0.05)
    with pytest.raises(InputError, match=r"covers d from 0\.5 to 2\.5 nm"):
        surface.evaluate([12.0, 0.0])


def test_marginal_has_the_entropy_of_the_other_cv():
    surface = tabulated(
        (LENGTH, ANGLE), (11, 40), lambda z: 5 * z[..., 0] * np.cos(z[..., 1]), tilts
    )
    marginal = surface.marginalise("d")
    (d,) = marginal.grids
    assert np.ptp(marginal.free_energy + KT * np.log(special.i0(5 * d / KT))) < 1e-9
    assert marginal.error == pytest.approx(0.1 * np.abs(d - 1.5), abs=1e-5)


def test_marginals_and_slices_keep_the_axes_in_the_order_asked():
    model = Model(LENGTH, ANGLE, ANGLE2)
    surface = tabulated(model.axes, (9, 24, 30), model.energy, tilts)
    assert surface.marginalise("psi", "d", "phi").free_energy == pytest.approx(
        surface.free_energy.transpose(2, 0, 1)
    )
    assert surface.marginalise("psi", "d").error.shape == (30, 9)
    cut = surface.slice({"phi": "50 deg"})
    assert cut.axes == (LENGTH, ANGLE2)
    points = np.insert(mesh(cut.grids), 1, np.radians(50), axis=-1)
    assert np.ptp(cut.free_energy - model.energy(points)) < 2e-3


def test_a_derived_surface_is_a_frozen_surface_too():
    surface = tabulated((LENGTH, ANGLE), (11, 40), MODELS["mixed"].energy, tilts)
    warmer = replace(surface, temperature=600.0)
    assert warmer.kT == pytest.approx(2 * KT)
    for derived in (warmer, surface.marginalise("d"), surface.slice({"d": 1.0})):
        assert type(derived) is openfes.Surface
        with pytest.raises(FrozenInstanceError):
            derived.temperature = 310.0


def test_minima_lie_between_grid_points_with_errors_of_the_difference():
    def energy(z):
        return (
            20 * ((z[..., 0] - 1.5) ** 2 - 0.25) ** 2 * 16
            - 9 * np.cos(z[..., 1] - 3.1)
            + 1e-3 * z[..., 0]
        )

    first, second = tabulated((LENGTH, ANGLE), (41, 20), energy, tilts).minima()
    assert first.position == pytest.approx({"d": 1.0, "phi": 3.1}, abs=0.005)
    assert second.position == pytest.approx({"d": 2.0, "phi": 3.1}, abs=0.005)
    assert (first.error, second.error) == pytest.approx((0, 0.1), abs=1e-5)


def test_difference_is_the_boltzmann_integral_across_the_seam():
    model = MODELS["periodic"]
    surface = tabulated(model.axes, (200,), model.energy)

    def weight(lower, upper):
        return integrate.quad(lambda x: np.exp(-model.energy(np.array([x])) / KT), lower, upper)[0]

    found = surface.difference({"phi": ("120 deg", "-150 deg")}, {"phi": (-1, 0.5)})
    expected = -KT * np.log(weight(np.radians(120), np.radians(210)) / weight(-1, 0.5))
    assert found.value == pytest.approx(expected, abs=0.01)
    assert np.isnan(found.error)


def test_difference_errors_use_the_correlations_and_a_file_bounds_them(tmp_path):
    surface = tabulated((LENGTH,), (41,), lambda z: 0 * z[..., 0], tilts)
    near, nearer = {"d": (2.2, 2.3)}, {"d": (2.3, 2.4)}
    assert surface.difference(near, nearer).error == pytest.approx(0.01, rel=1e-3)
    surface.save(tmp_path / "fes.dat")
    assert openfes.Surface.load(tmp_path / "fes.dat").difference(
        near, nearer
    ).error == pytest.approx(0.16, rel=1e-3)
    mask = surface.grids[0] > 1.51
    assert surface.difference(mask, ~mask).value == pytest.approx(-KT * np.log(19.5 / 20.5))
    with pytest.raises(InputError, match="no temperature"):
        replace(surface, temperature=None).difference(near, nearer)


@given(st.integers(4, 30), st.floats(-7, 7), st.floats(0.01, 6.2))
def test_an_arc_and_its_complement_share_out_every_cell(count, start, length):
    arc = cell_shares(ANGLE, count, (start, start + length))
    assert arc.sum() * ANGLE.spacing(count) == pytest.approx(length)
    assert arc + cell_shares(ANGLE, count, (start + length, start)) == pytest.approx(1)


def test_compare_removes_the_mean_and_matches_axes_by_name():
    model = MODELS["torus"]
    fine = tabulated(model.axes, (48, 36), model.energy)
    other = tabulated(
        model.axes[::-1], (12, 24), lambda z: model.energy(z[..., ::-1]) + 2 * np.cos(z[..., 0])
    )
    for result in (openfes.compare(fine, other), openfes.compare(other, fine)):
        assert (result.rms, result.largest, result.points) == pytest.approx((np.sqrt(2), 2, 288))
    assert openfes.compare(fine, other, below="2 kcal/mol").points < 100
    for unlike in ("periodic", "mixed"):
        axes = MODELS[unlike].axes
        with pytest.raises(InputError, match="Compare surfaces"):
            openfes.compare(fine, tabulated(axes, (8,) * len(axes), MODELS[unlike].energy))


@pytest.mark.parametrize(("dimensions", "panels"), [(1, 1), (2, 4), (4, 21)])
def test_pictures(tmp_path, dimensions, panels):
    axes = [openfes.Axis("$d_\\x$", 0.5, 2.5, unit="nm"), ANGLE, ANGLE2, openfes.Axis.angle("chi")][
        :dimensions
    ]
    surface = tabulated(axes, (8,) * dimensions, Model(*axes).energy, tilts)
    figure = surface.plot(tmp_path / "fes.png", unit="kcal/mol")
    assert len(figure.axes) == panels
    assert figure.axes[0].get_xlabel() == "$d_\\x$ (nm)"
    assert (tmp_path / "fes.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "use",
    [
        lambda surface: surface.evaluate([[-80, 60]]),
        lambda surface: surface.slice({"psi": 60}),
        lambda surface: surface.difference({"phi": (30, 90)}, {}),
        lambda surface: surface.difference({"phi": (-10, 10)}, {}),
        lambda surface: openfes.reconstruct_from_forces([ANGLE], np.arange(90), np.ones(90)),
    ],
)
def test_degrees_are_never_taken_for_radians(use):
    with pytest.raises(InputError, match="deg"):
        use(tabulated((ANGLE, ANGLE2), (12, 12), MODELS["torus"].energy))


@pytest.mark.parametrize(("bins", "coarse"), [(21, True), (100, False)])
def test_a_sum_over_a_grid_that_misses_a_basin_draws_a_warning(caplog, bins, coarse):
    def energy(z):
        return -12 * np.exp(-0.5 * ((z[..., 0] - 1) / 0.06) ** 2)

    surface = tabulated((LENGTH, ANGLE), (bins, 6), energy)
    found = surface.difference({"d": (0.5, 1.5)}, {"d": (1.5, 2.5)}).value
    exact = -KT * np.log(integrate.quad(lambda d: np.exp(-energy(np.array([d])) / KT), 0.5, 1.5)[0])
    assert (abs(found - exact) > 0.1) == coarse
    surface.marginalise("d")
    surface.marginalise("phi")
    assert caplog.text.count("too coarse along d") == (2 if coarse else 0)


def test_a_region_that_runs_down_into_unvisited_points_draws_a_warning(caplog):
    surface = tabulated((LENGTH,), (41,), lambda z: 100 * (z[..., 0] - 1.5) ** 2)
    surface = replace(surface, visited=surface.grids[0] < 1.3)
    surface.difference({"d": (0.5, 0.8)}, {"d": (0.8, 1.1)})
    assert not caplog.text
    surface.difference({"d": (0.5, 0.8)}, {"d": (0.8, 2.5)})
    assert "at the edge of what the run visited" in caplog.text
