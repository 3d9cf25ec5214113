"""Regression of noisy forces, with error bars that allow for correlation in time.

A time series takes three passes, each in bounded memory:

1. A pilot fit to part of the samples measures the noise: how it varies over the
   domain, and how many samples are worth one independent sample.
2. All samples stream into the solver's sums, weighted by that noise.
3. The samples stream by again in long blocks. The differences between the blocks' pulls on the
   fit measure its error, whatever the correlations within a block.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial, reduce

import numpy as np
import torch
from scipy.special import ndtr, stdtrit
from torch import Tensor

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, widened, within
from openfes.core.correlation import statistical_inefficiency
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries
from openfes.core.measurements.positions import Taper
from openfes.gpr.basis import BasisPosterior
from openfes.gpr.choice import Choices
from openfes.gpr.cross_validation import noise_factor
from openfes.gpr.devices import tensor
from openfes.gpr.hyperparameters import typical_length
from openfes.gpr.kernels import Kernel
from openfes.gpr.noise import NoiseModel
from openfes.gpr.observations import Observations, Sums
from openfes.gpr.score_matching import PositionNoise
from openfes.gpr.solver import Posterior

_CHUNK_SAMPLES = 1 << 18  # samples in memory at once
_PILOT_SAMPLES = 40_000  # the pilot fit uses about so many samples at most
_PILOT_PIECE = 2500  # samples in each unbroken piece, within which correlations are measured
_PILOT_ROUNDS = 12  # the pilot alternates between the fit and the noise at most so often
_POSITION_ROUNDS = 2  # the same for positions, whose first guess of the noise is close
# The smallest variance of the noise, as a share of the gradients' mean square. Data without noise
# would make the equations singular.
_MIN_NOISE = 1e-9
_MIN_VALIDATED_SAMPLES = 100  # fewer cannot show how well a fit predicts
_BLOCKS = 64  # the samples are cut into about so many blocks, which are taken as independent
# A slow noise calls for fewer and longer blocks. With too few, the error bars are themselves noisy.
_MEMORIES_PER_BLOCK, _MIN_BLOCKS = 3, 8
# The blocks' estimate of the covariance assumes little. But in regions that few blocks have visited
# it is noisy, and so often too small. This share of the noise model's estimate is added to it.
_COVARIANCE_MARGIN = 0.1


def regress_forces(
    axes: Sequence[Axis], forces: Sequence[ForceSeries], choices: Choices
) -> Posterior:
    """Return the posterior of a function, given forces whose mean is minus its gradient.

    Samples a little beyond the ends of a bounded axis count too. Forces that state their errors are
    taken as independent. Other forces are time series, whose noise the regression measures.
    """
    axes, memory = widened(axes), max(series.memory for series in forces)
    forces = [series for series in forces if series.count]
    if errors := [series.errors for series in forces if series.errors is not None]:
        if len(errors) < len(forces):
            raise InputError(
                "some inputs state the errors of their forces and others do not. "
                "Reconstruct the two kinds separately."
            )
        return _regress_known_noise(axes, forces, np.concatenate(errors), choices)
    regress = _regress_positions if forces[0].kT else _regress_series
    return regress(axes, [series.inside(axes) for series in forces], choices, memory)


def mean_and_deviations(
    posterior: Posterior, grids: Sequence[Floats], draws: int, seed: int, device: str = "cpu"
) -> tuple[Floats, Floats]:
    """Return a posterior's mean on the product of `grids`, and random draws minus that mean.

    The draws have the shape (draws, *grid sizes). `device` is the one that holds the posterior.
    """
    points = [tensor(grid, torch.device(device)) for grid in grids]
    deviations = posterior.deviations(points, draws, np.random.default_rng(seed))
    return posterior.mean_on_grid(points).cpu().numpy(), deviations.cpu().numpy()


def _regress_known_noise(
    axes: Sequence[Axis], series: Sequence[ForceSeries], errors: Floats, choices: Choices
) -> Posterior:
    """Fit independent forces, such as those of windows, whose `errors` have the shape (n, d)."""
    points, forces = map(
        np.concatenate, zip(*(one.read(0, one.count) for one in series), strict=True)
    )
    inside = within(axes, points)
    points, gradients, variances = points[inside], -forces[inside], errors[inside] ** 2
    kernel = choices.first_kernel(axes, np.sqrt(np.mean(gradients**2, axis=0)))
    variances = np.maximum(variances, _MIN_NOISE * np.mean(gradients**2, axis=0))
    batch = Observations(*(tensor(part, choices.device) for part in (points, gradients, variances)))
    samples = points[:: math.ceil(len(points) / _PILOT_SAMPLES)]
    information = np.sum(1 / variances, axis=0).tolist()
    if choices.learns:
        pilot = choices.pilot_solver(choices.floored(kernel, information), samples)
        kernel = pilot.fit([batch], learn=True).kernel
    solver = choices.final_solver(kernel, samples, len(points), information)
    return solver.fit([batch], learn=choices.learns)


def _regress_series(
    axes: Sequence[Axis], series: Sequence[ForceSeries], choices: Choices, memory: float
) -> Posterior:
    """Fit time series of forces whose noise is not known, by this module's three passes."""
    rng, total = np.random.default_rng(0), sum(trajectory.count for trajectory in series)
    samples, gradients, lengths = _pilot_samples(series)
    kernel, noise = _pilot(axes, samples, gradients, lengths, choices, rng)

    def observations() -> Iterator[Observations]:
        for rows in _chunks(series):
            points, gradients = (tensor(part, choices.device) for part in rows)
            yield Observations(points, gradients, noise.variances(points))

    information = total * (1 / noise.variances(tensor(samples, choices.device))).mean(dim=0)
    solver = choices.final_solver(kernel, samples, total, information.tolist())
    posterior = solver.fit(observations(), learn=choices.learns)
    if isinstance(posterior, BasisPosterior):
        scores = block_scores(posterior, noise, series, memory, rng)
        posterior.use_scores(scores, _COVARIANCE_MARGIN)
    return posterior


def _regress_positions(
    axes: Sequence[Axis], series: Sequence[ForceSeries], choices: Choices, memory: float
) -> Posterior:
    """Fit the positions of time series by score matching, in this module's three passes."""
    total = sum(trajectory.count for trajectory in series)
    taper = Taper.around(axes, (points for points, _ in _chunks(series)), total)
    samples, gradients, lengths = _pilot_samples(series)
    kernel, noise = _pilot_of_positions(samples, gradients, lengths, series[0].kT, taper, choices)
    solver = choices.basis_solver(kernel, samples, (total / noise.white).tolist())
    sums = (noise.sums(solver, *rows) for rows in _chunks(series))
    equations = noise.equations(solver, reduce(Sums.__add__, sums))
    posterior = solver.solve(solver.kernel, equations, learn=choices.learns)
    scores = block_scores(posterior, noise, series, memory, np.random.default_rng(0))
    posterior.use_scores(equations.weighted(scores), _COVARIANCE_MARGIN)
    return posterior


def _pilot_of_positions(
    points: Floats, gradients: Floats, lengths: list[int], kT: float, taper: Taper, choices: Choices
) -> tuple[Kernel, PositionNoise]:
    """Return a first kernel and the noise, from samples in unbroken pieces of these `lengths`."""
    measure = partial(PositionNoise.measured, kT, taper, points, lengths=lengths)
    # The first guess is that the bias cancels the function, apart from slopes of kT over a length.
    noise = measure(np.zeros_like(gradients))
    sizes = np.sqrt(np.mean(gradients**2, axis=0)) + kT / typical_length(1) / taper.spans
    kernel = choices.first_kernel(taper.axes, sizes.tolist())
    solver = choices.pilot_solver(kernel, points)
    for _ in range(_POSITION_ROUNDS):
        kernel = choices.floored(kernel, (len(points) / noise.white).tolist())
        equations = noise.equations(solver, noise.sums(solver, points, gradients))
        posterior = solver.solve(kernel, equations, learn=choices.learns)
        fitted = posterior.gradient(tensor(points, choices.device)).cpu().numpy()
        kernel, noise = posterior.kernel, measure(gradients - fitted)
    return kernel, noise


def _chunks(series: Sequence[ForceSeries]) -> Iterator[tuple[Floats, Floats]]:
    """Yield the points and the gradients of some trajectories, in chunks that are not empty."""
    for trajectory in series:
        for points, forces in trajectory.chunks(_CHUNK_SAMPLES):
            if len(points):
                yield points, -forces


def block_scores(
    posterior: BasisPosterior,
    noise: NoiseModel | PositionNoise,
    series: Sequence[ForceSeries],
    memory: float,
    rng: np.random.Generator,
) -> Tensor:
    """Cut the trajectories into blocks, and return the score b − Gθ of each, as (size, blocks).

    The score is the pull of a block's residuals on the coefficients θ. The fit absorbs part of each
    block's noise, and all of it in a region that only one block has visited. Taking θ as a random
    draw from the posterior, and not as its mean, puts the absorbed part back.

    If the noise is known to have a slow part, `memory` is the number of rows that are worth one
    independent sample of that part. The blocks are then made long enough to hold it.
    """
    total = sum(trajectory.count for trajectory in series)
    fitting = total / (_MEMORIES_PER_BLOCK * memory) if memory else math.inf
    count = min(_BLOCKS, max(_MIN_BLOCKS, fitting))
    blocks, scores = [], []
    for trajectory in series:
        rows = trajectory.count
        blocks += trajectory.blocks(max(1, min(rows, round(count * rows / total))))
    for block, draw in zip(blocks, posterior.sample(len(blocks), rng).unbind(1), strict=True):
        pulls = (noise.score(posterior.solver, draw, *chunk) for chunk in _chunks([block]))
        scores.append(sum(pulls, torch.zeros_like(draw)))
    return _widening(count) * torch.stack(scores, dim=1)


def _widening(blocks: float) -> float:
    """Return the factor on error bars from so many blocks that keeps the coverage of two bars.

    An error bar from few blocks is itself noisy, so the error over the bar follows Student's
    distribution. The factor is 1 for the full number of blocks, which the margin allows for.
    """
    own, full = stdtrit([blocks - 1, _BLOCKS - 1], ndtr(2))
    return float(own / full)


def _pilot_samples(series: Sequence[ForceSeries]) -> tuple[Floats, Floats, list[int]]:
    """Return the points and the gradients of about `_PILOT_SAMPLES` samples.

    They lie in unbroken, evenly spread pieces. The third result is the length of each piece.
    """
    total, pieces = sum(trajectory.count for trajectory in series), []
    for trajectory in series:
        wanted = math.ceil(trajectory.count * _PILOT_SAMPLES / total)
        if wanted >= trajectory.count:
            pieces.append(trajectory.read(0, trajectory.count))
            continue
        count = math.ceil(wanted / _PILOT_PIECE)
        length = wanted // count
        for start in np.linspace(trajectory.count - length, 0, count).astype(int).tolist():
            pieces.append(trajectory.read(start, start + length))
    points, forces = map(np.concatenate, zip(*pieces, strict=True))
    return points, -forces, [len(piece) for piece, _ in pieces if len(piece)]


def _pilot(
    axes: Sequence[Axis],
    samples: Floats,
    measured: Floats,
    lengths: list[int],
    choices: Choices,
    rng: np.random.Generator,
) -> tuple[Kernel, NoiseModel]:
    """Return a first kernel and a model of the noise, from a fit to `_pilot_samples`.

    The model's variances include the statistical inefficiency, so the samples can be weighted as if
    they were independent.
    """
    points, gradients = tensor(samples, choices.device), tensor(measured, choices.device)
    squares = gradients.square().mean(dim=0)
    squares = squares.clamp(min=1e-6 * float(squares.max()) or 1.0)
    kernel = choices.first_kernel(axes, squares.sqrt().tolist())
    # Successive samples share their signal, so their differences are mostly noise.
    variances = (gradients.diff(dim=0).square().mean(dim=0) / 2).clamp(1e-3 * squares, squares)
    solver = choices.pilot_solver(kernel, samples)
    batch = Observations(points, gradients, variances.expand_as(gradients))
    equations, scale = solver.normal_equations(solver.sums(batch)), 1.0
    for _ in range(_PILOT_ROUNDS):
        kernel = choices.floored(kernel, (len(points) / (scale * variances)).tolist())
        posterior = solver.solve(kernel, equations.scaled(1 / scale), learn=choices.learns)
        kernel, draw = posterior.kernel, posterior.sample(1, rng)
        residuals = gradients - solver.gradient(draw.squeeze(1), points)
        found = residuals.square().mean(dim=0) * statistical_inefficiency(residuals.split(lengths))
        found = found.maximum(_MIN_NOISE * squares)
        previous, scale = scale, float((found / variances).log().mean().exp())
        if 0.6 < scale / previous < 1 / 0.6:
            break
    noise = NoiseModel.fit(axes, points, residuals)
    standardised = residuals * noise.variances(points).rsqrt()
    factors = standardised.square().mean(dim=0) * statistical_inefficiency(
        standardised.split(lengths)
    )
    noise = noise.scaled(factors.maximum(_MIN_NOISE * squares / noise.level))
    if choices.is_correction and choices.learns and len(points) >= _MIN_VALIDATED_SAMPLES:
        batch = Observations(points, gradients, noise.variances(points))
        noise = noise.scaled(torch.full_like(factors, noise_factor(solver, kernel, batch)))
    return kernel, noise
