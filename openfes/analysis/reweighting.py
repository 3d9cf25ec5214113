"""Weights that turn the frames of a biased run into an unbiased ensemble.

At fixed CVs z a bias changes nothing, so a frame's weight is exp(−A(z)/kT)/ρ(z), with ρ the
density that the run sampled. That needs only the surface, and so serves every method alike.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, optimize

from openfes.analysis.estimators import default_estimator
from openfes.analysis.estimators.cells import BLOCKS, jackknife
from openfes.analysis.reconstruction import surface_from
from openfes.analysis.runs.reader import StoredRun
from openfes.core import units
from openfes.core.arrays import Floats, Indices
from openfes.core.axis import Axis, mesh, within
from openfes.core.cells import Cells
from openfes.core.errors import InputError, require, require_list
from openfes.core.files import PathLike, writing_result
from openfes.core.grid import Bins, cell_shares, grid_shape, nearest_points
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_HEADER = "#! FIELDS frame time"
_QUADRATURE = {1: 8, 2: 4, 3: 3, 4: 2}  # points along each axis of the finest cell
_PER_CELL = 40  # samples on average, or more; an empty cell loses its probability
_NEVER = 200.0  # kT
_DRAWS = 32  # of the surface's error
_MOST_MISSED = 0.05  # of the probability
_FEWEST_EFFECTIVE = 30  # frames


@dataclass(frozen=True)
class Average:
    """An ensemble average and one standard deviation of it, in the observable's unit."""

    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.4g} ± {self.error:.2g}"


@dataclass(frozen=True, eq=False)
class Weights:
    """The weight of each stored frame, in order, walker after walker. They sum to 1.

    A frame beyond the CVs' ranges has weight 0, so averages belong to the ensemble within them.
    """

    weights: Floats = field(repr=False)
    times: Floats = field(repr=False)  # ps
    cvs: Floats = field(repr=False)  # (frames, CVs)
    surface: Surface
    walkers: Indices = field(repr=False, default_factory=lambda: np.zeros(0, np.intp))  # by frame

    @property
    def effective_frames(self) -> float:
        """How many frames of equal weight they are worth, if the frames are independent."""
        return float(1 / np.sum(self.weights**2))

    def average(self, observable: ArrayLike) -> Average:
        """The unbiased mean of one number for each frame."""
        numbers = self._columns(observable, 1)[:, 0]
        value, errors = self._with_errors(lambda w: np.array(w @ numbers / (w.sum() or math.nan)))
        return Average(float(value), float(np.sqrt(np.mean(errors**2))))

    def project(self, axes: Sequence[Axis], values: ArrayLike, bins: Bins = None) -> Surface:
        """The free energy along other CVs, from their `values`, of shape (frames, axes)."""
        require_list("axes", axes, Axis, "[Axis('d', 0.3, 0.8, unit='nm')]")
        points, shape = self._columns(values, len(axes)), grid_shape(axes, bins)
        for axis, column in zip(axes, points.T, strict=True):
            axis.check_radians(column)
        nearest, inside = nearest_points(axes, shape, points)
        volumes = mesh(list(map(cell_shares, axes, shape))).prod(axis=-1).ravel()
        used = inside & (self.weights > 0)
        if not used.any():
            raise InputError("no frame lies within these axes. Check their ranges and units.")

        def energy(weights: Floats) -> Floats:
            density = np.bincount(nearest[used], weights[used], len(volumes)) / volumes
            floor = self.weights[used].min()
            logarithms: Floats = np.log(np.maximum(density, floor)).reshape(shape)
            return -self.surface.kT * logarithms

        visited = np.bincount(nearest[used], minlength=len(volumes)).reshape(shape) > 0
        free_energy, errors = self._with_errors(energy)
        source = self.surface
        return Surface.levelled(
            axes, free_energy, visited, errors, source.temperature, source.warnings
        )

    def save(self, path: PathLike) -> None:
        """Write a row for each frame: its number from 0, time, CVs, weight, and any walker."""
        names = " ".join(axis.name for axis in self.surface.axes)
        frames, header, extra = np.arange(len(self.times)), f"{_HEADER} {names} weight", []
        if self.walkers.any():
            frames -= np.searchsorted(self.walkers, self.walkers)
            header, extra = f"{header} walker", [self.walkers]
        rows = np.column_stack([frames, self.times, self.cvs, self.weights, *extra])
        with writing_result(Path(path)) as file:
            np.savetxt(file, rows, "%.10g", header=header, comments="")

    def _columns(self, values: ArrayLike, count: int) -> Floats:
        array = np.asarray(values, dtype=np.float64)
        array = array[:, None] if array.ndim == 1 else array
        if array.shape != (len(self.weights), count) or not np.isfinite(array).all():
            raise InputError(
                f"the values have shape {np.shape(values)}. Give {count} finite "
                f"number{'s' * (count > 1)} for each of the {len(self.weights)} frames."
            )
        return array

    def _with_errors(self, result: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """A function of the weights, with draws of its error from the frames and the surface."""
        value, surface = result(self.weights), self.surface
        blocks = np.arange(len(self.weights)) * BLOCKS // len(self.weights)
        errors = jackknife(lambda kept: result(self.weights * kept[blocks]))
        if surface.deviations is None:
            return value, errors
        nearest = nearest_points(surface.axes, surface.free_energy.shape, self.cvs)[0]
        shifts = np.array(
            [
                result(self.weights * np.exp((draw.ravel()[nearest] / -surface.kT).clip(-50, 50)))
                for draw in surface.deviations[:_DRAWS]
            ]
        )
        both = [errors / math.sqrt(len(errors)), (shifts - value) / math.sqrt(len(shifts))]
        return value, np.concatenate(both) * math.sqrt(len(errors) + len(shifts))


def weights(run: PathLike, surface: Surface | None = None, *, samples: bool = False) -> Weights:
    """The weights of a run's trajectory frames.

    If it has no trajectory, or with `samples`, they are those of the rows of its samples
    stream. `surface` defaults to the run's own, by `gpr`.
    """
    require("surface", surface, Surface | None, "openfes.reconstruct('run')")
    stored = StoredRun(run)
    manifest, parts = stored.manifest, [one.streams["samples"].read() for one in stored.walkers]
    rows = np.concatenate(parts)
    if manifest.constrained:
        raise InputError(
            f"{run} held its CVs at a few values, so its frames cannot stand for the whole "
            "ensemble. Use a run with another method."
        )
    axes = manifest.measured or manifest.axes
    if surface is None:
        data = replace(stored.measurements(), projection=None)
        surface = surface_from(data, default_estimator(data.supplies()), None, "cpu")
    pairs = zip(surface.axes, axes, strict=False)
    if len(surface.axes) != len(axes) or not all(
        a.name == b.name and a.matches(b) for a, b in pairs
    ):
        names = ", ".join(axis.name for axis in axes)
        raise InputError(
            f"the surface is not along {names}, as {run} is. Give one that is, or none."
        )
    if surface.temperature not in (None, manifest.temperature):
        raise InputError(f"the surface is not at the temperature of {run}. Give one from that run.")
    surface = with_jacobians(replace(surface, temperature=manifest.temperature))
    steps, cvs = rows[:, 0], rows[:, 1 : 1 + len(axes)]
    walkers = np.repeat([one.number for one in stored.walkers], [len(part) for part in parts])
    found, interval = _sample_weights(surface, cvs), manifest.settings["output"]["trajectory"]
    if interval is not None and not samples and len(rows):
        stride = units.whole_steps(units.TIME.parse(interval), manifest.timestep)
        if stride % manifest.stride:
            raise InputError(
                f"the frames of {run} are {interval} apart, so not all fall on a sample. Run with "
                "an output.trajectory that is a multiple of dynamics.sample_interval."
            )
        frames, nearest = _frames_and_samples(stored, steps, walkers, stride)
        walkers = walkers[nearest]
        # A frame has no sample if its window was still equilibrating.
        steps, cvs, found = frames, cvs[nearest], found[nearest] * (steps[nearest] == frames)
    if np.count_nonzero(found) < BLOCKS:
        raise InputError(f"{run} has fewer than {BLOCKS} frames in range. Run for longer.")
    result = Weights(found / found.sum(), steps * manifest.timestep, cvs, surface, walkers)
    if result.effective_frames < _FEWEST_EFFECTIVE:
        logger.warning(
            "The weights leave only %.0f effective frames, so averages and their error bars are "
            "unreliable. Store frames more often, or run for longer.",
            result.effective_frames,
        )
    return result


def _frames_and_samples(
    stored: StoredRun, steps: Floats, walkers: Indices, stride: int
) -> tuple[Floats, Indices]:
    """The step of each trajectory frame, and the first of its walker's samples from then on."""
    frames, nearest = [], []
    for walker in stored.walkers:
        own = np.flatnonzero(walkers == walker.number)
        frames.append(np.arange(stride, max(walker.step, steps[own[-1]]) + 1, stride))
        nearest.append(own[np.searchsorted(steps[own], frames[-1]).clip(max=len(own) - 1)])
    return np.concatenate(frames), np.concatenate(nearest)


def may_replace(path: Path) -> bool:
    """Whether a file is empty, or holds weights."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _HEADER.encode().startswith(file.read(len(_HEADER)))


def _sample_weights(surface: Surface, points: Floats) -> Floats:
    """Each cell gets its Boltzmann probability, and shares it among its samples."""
    inside, result = within(surface.axes, points), np.zeros(len(points))
    if np.count_nonzero(inside) < BLOCKS:
        return result
    axes, points = _sampled_part(surface.axes, points[inside])
    finest = Cells.over(axes).shape[0]
    count = max(2, min(finest, int((len(points) / _PER_CELL) ** (1 / len(axes)))))
    cells = Cells.over(axes, count)
    own = cells.locate(points)[0]
    counts = np.bincount(own, minlength=cells.size).astype(np.float64)
    fine = count * math.ceil(_QUADRATURE.get(len(axes), 1) * finest / count)
    nodes = mesh(Cells(axes, (fine,) * len(axes)).centres)
    nodes = nodes.reshape(-1, len(axes))
    node_cells, node_energies = cells.locate(nodes)[0], _energies(surface, nodes)
    probabilities = np.bincount(node_cells, np.exp(-node_energies), cells.size)
    missed = probabilities[counts == 0].sum() / probabilities.sum()
    if missed > _MOST_MISSED:
        logger.warning(
            "%.0f %% of the probability lies where the run has no sample, and the weights leave "
            "it out. Run for longer.",
            100 * missed,
        )
    energies, density = _energies(surface, points), _interpolated(cells, counts, points)

    def shared(power: float) -> Floats:
        shares = np.exp(-power * energies) / density
        return np.asarray(shares * probabilities[own] / np.bincount(own, shares)[own])

    # Where a basin is as narrow as a cell, the interpolated density lacks part of the Boltzmann
    # factor that the samples have. The mean energy shows how much.
    sampled = np.exp(-node_energies) * (counts[node_cells] > 0)
    target = np.average(node_energies, weights=sampled)
    best = optimize.minimize_scalar(
        lambda power: (np.average(energies, weights=shared(power)) - target) ** 2,
        bounds=(-0.5, 1.5),
        options={"xatol": 0.01},
    )
    result[inside] = shared(best.x)
    return result


def _sampled_part(axes: Sequence[Axis], points: Floats) -> tuple[tuple[Axis, ...], Floats]:
    """The shortest stretch of each axis that holds the points, and the points on those."""
    parts, columns = [], []
    for axis, column in zip(axes, points.T, strict=True):
        if axis.periodic:
            ordered = np.sort(column)
            gaps = np.diff(ordered, prepend=ordered[-1] - axis.span)
            column = ordered[gaps.argmax()] + (column - ordered[gaps.argmax()]) % axis.span
        slack = 1e-9 * axis.span
        parts.append(Axis(axis.name, column.min() - slack, column.max() + slack))
        columns.append(column)
    return tuple(parts), np.column_stack(columns)


def _interpolated(cells: Cells, counts: Floats, points: Floats) -> Floats:
    places = (points - [axis.lower for axis in cells.axes]) / cells.widths - 0.5
    grid = counts.reshape(cells.shape)
    return np.asarray(ndimage.map_coordinates(grid, places.T, order=1, mode="nearest"))


def _energies(surface: Surface, points: Floats) -> Floats:
    """In kT, and so high as to count for nothing where the surface is only extrapolated."""
    nearest = nearest_points(surface.axes, surface.free_energy.shape, points)[0]
    energies = surface.evaluate(points) / surface.kT
    return np.where(surface.visited.ravel()[nearest], energies.clip(max=_NEVER), _NEVER)
