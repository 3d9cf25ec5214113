import math

import numpy as np
import pytest
import torch
from helpers import ANGLE, ANGLE2, LENGTH, MODELS, Model
from hypothesis import given, settings
from hypothesis import strategies as st

import openfes
from openfes.gpr import transforms
from openfes.gpr.basis import BasisPosterior
from openfes.gpr.devices import cholesky, inverse_diagonal
from openfes.gpr.exact import ExactSolver
from openfes.gpr.fourier import FourierSolver
from openfes.gpr.inducing import InducingSolver, grid_inducing_points, kmeans_inducing_points
from openfes.gpr.kernels import Kernel
from openfes.gpr.observations import Observations


def kernel_for(axes, smoothness=math.inf, share=1 / 6):
    return Kernel.additive(axes, {len(axes): 8.0}, [share * axis.span for axis in axes], smoothness)


def observe(model, count, rng, values=False):
    points = model.uniform(count, rng)
    exact = model.energy(points) if values else model.gradient(points)
    variances = rng.uniform(0.5, 8.0, exact.shape)
    return Observations(*map(torch.tensor, (points, rng.normal(exact, variances**0.5), variances)))


def solvers(kernel):
    count = len(kernel.axes)
    dense = Model(*kernel.axes).uniform(5000, np.random.default_rng(0))
    return {
        "fourier": FourierSolver(kernel, 300 if count == 1 else 1500),
        "grid": InducingSolver(kernel, grid_inducing_points(kernel.axes, 80 if count == 1 else 26)),
        "k-means": InducingSolver(
            kernel, kmeans_inducing_points(kernel.axes, dense, 80 if count == 1 else 700)
        ),
    }


def assert_agreement_with_exact(model, kernel, approximate, tolerance):
    """The tolerance is in error bars of the exact posterior."""
    rng = np.random.default_rng(1)
    data = [observe(model, 150, rng), observe(model, 6, rng, values=True)]
    probes = torch.tensor(model.uniform(30, rng))
    exact = ExactSolver(kernel).fit(data)
    spread = exact.covariance(probes).diagonal().sqrt()
    for label, solver in approximate.items():
        posterior = solver.fit(data)
        offsets = (posterior.mean(probes) - exact.mean(probes)) / spread
        assert offsets.abs().max() < tolerance, label
        scaled = (posterior.covariance(probes) - exact.covariance(probes)) / torch.outer(
            spread, spread
        )
        assert scaled.abs().max() < tolerance, label
        assert (posterior.gradient(probes) - exact.gradient(probes)).std() < 3 * tolerance, label


@pytest.mark.parametrize("smoothness", [3.5, math.inf])
@pytest.mark.parametrize("name", MODELS)
def test_the_three_solvers_agree(name, smoothness):
    model = MODELS[name]
    kernel = kernel_for(model.axes, smoothness)
    approximate = solvers(kernel)
    if name == "mixed":
        # These two bases reach beyond the bounds. Otherwise the Fourier period ties the two ends
        # together, and the cluster centres stop short of them.
        longer = [openfes.Axis("d", 0.3, 2.7, unit="nm"), ANGLE]
        same = Kernel.additive(longer, {2: 8.0}, [axis.span / 6 for axis in model.axes], smoothness)
        dense = Model(*longer).uniform(5000, np.random.default_rng(0))
        approximate["fourier"] = FourierSolver(same, 1500)
        approximate["k-means"] = InducingSolver(same, kmeans_inducing_points(longer, dense, 1100))
    # A finite basis misses the finest detail of a Matérn kernel.
    tolerance = 0.01 if math.isinf(smoothness) else 0.1
    assert_agreement_with_exact(model, kernel, approximate, tolerance)


@pytest.mark.parametrize("smoothness", [3.5, math.inf])
def test_the_usual_padding_leaves_the_ends_of_a_bounded_axis_nearly_independent(smoothness):
    """In two dimensions it is three lengths, at which the kernel is still a hundredth or two."""
    model = MODELS["mixed"]
    kernel = kernel_for(model.axes, smoothness)
    assert_agreement_with_exact(model, kernel, {"fourier": FourierSolver(kernel, 1500)}, 0.03)


def test_one_gradient_gives_the_textbook_posterior():
    kernel = Kernel.additive([LENGTH], {1: 2.0}, [0.5], math.inf)
    one = Observations(*(torch.tensor([[value]]).double() for value in (1.0, 3.0, 4.0)))
    posterior, probe = ExactSolver(kernel).fit([one]), torch.tensor([[1.5]]).double()
    cross, own = 4 * 0.5 / 0.25 * math.exp(-0.5), 4 / 0.25 + 4
    assert float(posterior.mean(probe)) == pytest.approx(cross * 3 / own)
    assert float(posterior.covariance(probe)) == pytest.approx(4 - cross**2 / own)


@pytest.mark.parametrize("name", ["exact", "fourier", "grid"])
def test_draws_have_the_posterior_covariance(name):
    model, rng = MODELS["mixed"], np.random.default_rng(2)
    kernel = kernel_for(model.axes, 2.5)
    solver = ExactSolver(kernel) if name == "exact" else solvers(kernel)[name]
    posterior = solver.fit([observe(model, 40, rng)])
    grids = [
        torch.tensor(axis.points(count)) for axis, count in zip(model.axes, (3, 4), strict=True)
    ]
    points = torch.cartesian_prod(*grids)
    draws = posterior.deviations(grids, 3000, rng).reshape(3000, -1)
    expected = posterior.covariance(points)
    assert (draws.T.cov() - expected).abs().max() < 0.1 * expected.max()
    assert torch.allclose(posterior.mean_on_grid(grids).flatten(), posterior.mean(points))


@pytest.mark.parametrize("name", ["fourier", "grid"])
def test_sums_merge_across_chunks_and_do_not_grow(name):
    model, rng = MODELS["mixed"], np.random.default_rng(3)
    solver, whole = solvers(kernel_for(model.axes))[name], observe(model, 900, rng)
    parts = [
        solver.sums(Observations(whole.points[rows], whole.measured[rows], whole.variances[rows]))
        for rows in (slice(0, 20), slice(20, 600), slice(600, None))
    ]
    merged = parts[2] + parts[0] + parts[1]
    assert [part.shape for part in merged.parts.values()] == [
        p.shape for p in parts[0].parts.values()
    ]
    posterior = BasisPosterior(solver, solver.kernel, solver.normal_equations(merged))
    assert torch.allclose(
        posterior.gradient(whole.points), solver.fit([whole]).gradient(whole.points), atol=1e-3
    )
    with pytest.raises(ValueError, match="same basis"):
        merged + solvers(kernel_for(model.axes, share=0.1))[name].sums(whole)


@settings(max_examples=15)
@given(st.lists(st.integers(1, 3), min_size=1, max_size=4), st.sampled_from([5, 300]))
def test_moments_are_the_plain_sums_by_either_route(bands, count):
    rng = np.random.default_rng(0)
    angles, weights = rng.uniform(-9, 9, (count, len(bands))), rng.uniform(size=(count, 2))
    box = np.stack(np.meshgrid(*(np.arange(-b, b + 1) for b in bands), indexing="ij"), -1)
    expected = weights.T @ np.exp(1j * angles @ box.reshape(-1, len(bands)).T)
    found = transforms.moments(torch.tensor(angles), torch.tensor(weights), bands)
    assert np.abs(found.numpy() - expected).max() < 1e-6 * count


@settings(max_examples=25)
@given(st.integers(1, 4), st.integers(1, 200), st.sampled_from([5, 300]))
def test_chosen_harmonics_give_the_plain_sums(dimensions, size, count):
    rng = np.random.default_rng(size)
    orders = np.unique(np.rint(rng.laplace(0, 2, (size, dimensions))).astype(int), axis=0)
    angles, weights = rng.uniform(-3, 3, (count, dimensions)), rng.normal(size=(count, 3))
    waves = np.exp(1j * angles @ orders.T)
    harmonics = transforms.Harmonics(torch.tensor(orders), torch.device("cpu"))
    sums = harmonics.analyse(torch.tensor(angles), torch.tensor(weights))
    assert sums.numpy() == pytest.approx(waves.T @ weights, abs=1e-6)
    values = harmonics.synthesise(torch.tensor(angles), sums).numpy()
    assert values == pytest.approx((waves @ sums.numpy()).real, abs=1e-5)


def test_inverse_diagonal():
    root = torch.tensor(np.random.default_rng(0).normal(size=(150, 300)))
    matrix = root @ root.T
    assert torch.allclose(inverse_diagonal(cholesky(matrix)), matrix.inverse().diagonal())


def test_additive_kernel_in_four_dimensions_matches_exact():
    model, rng = Model(ANGLE, ANGLE2, ANGLE, ANGLE2), np.random.default_rng(4)
    kernel = Kernel.additive(model.axes, {2: 5.0, 4: 1.0}, [1.6] * 4, math.inf)
    data, probes = [observe(model, 200, rng)], torch.tensor(model.uniform(20, rng))
    exact, fourier = (
        s.fit(data).mean(probes) for s in (ExactSolver(kernel), FourierSolver(kernel, 1800))
    )
    assert (exact - fourier).std() < 0.02 < 1 < exact.std()


@pytest.mark.physics
def test_marginal_likelihood_recovers_the_hyperparameters():
    rng = np.random.default_rng(5)
    truth = Kernel.additive([ANGLE, LENGTH], {2: 4.0}, [1.2, 0.25], 3.5)
    points = torch.tensor(Model(ANGLE, LENGTH).uniform(200, rng))
    covariance = truth.gradient_gradient_covariance(points, points).reshape(400, 400) + torch.eye(
        400
    )
    measured = (torch.linalg.cholesky(covariance) @ torch.tensor(rng.normal(size=400))).reshape(
        200, 2
    )
    data = [Observations(points, measured, torch.ones_like(measured))]
    start = Kernel.additive(truth.axes, {2: 15.0}, [0.7, 0.5], 3.5)
    exact = ExactSolver(start).fit(data, learn=True).kernel.log_parameters()
    assert exact == pytest.approx(truth.log_parameters(), abs=0.25)
    # The harmonics that suit the first guess are too coarse for the truth, so the Fourier solver
    # chooses them again for the kernel that it learnt.
    learnt = FourierSolver(start, 1600).fit(data, learn=True).kernel
    for solver in (
        FourierSolver(learnt, 1600),
        InducingSolver(start, grid_inducing_points(start.axes, 26)),
    ):
        assert solver.fit(data, learn=True).kernel.log_parameters() == pytest.approx(exact, abs=0.1)


def test_kmeans_has_no_seam():
    samples = ANGLE.wrap(np.random.default_rng(6).normal(np.pi, 0.1, (500, 1)))
    (centre,) = kmeans_inducing_points([ANGLE], samples, 1)
    assert abs(ANGLE.difference(centre[0], np.pi)) < 0.02
