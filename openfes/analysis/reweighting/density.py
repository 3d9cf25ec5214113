"""Weights that turn the sampled density of the CVs into the Boltzmann density of a surface."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage, optimize

from openfes.analysis.estimators.cells import BLOCKS
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh, within
from openfes.core.cells import Cells
from openfes.core.grid import nearest_points
from openfes.surface.surface import Surface

# A cell's probability is a sum over nodes. This many lie along each axis of the finest cell, by the
# number of CVs. More CVs get one node.
_NODES_PER_CELL = {1: 8, 2: 4, 3: 3, 4: 2}
_SAMPLES_PER_CELL = 40  # at least, on average, because an empty cell loses its probability
_EXCLUDED_ENERGY = 200.0  # kT; so high that a point counts for nothing
_MAX_MISSED_PROBABILITY = 0.05  # more than this without any sample gives a warning


def sample_weights(surface: Surface, points: Floats, prior: Floats) -> tuple[Floats, list[str]]:
    """Return a weight for each sample, and a warning if much of the probability has no sample.

    `points` has shape (samples, CVs), and the weights are up to a common factor. `prior` holds the
    weights that undo any bias on other things than the CVs.

    The sampled region is cut into cells. Each cell gets its Boltzmann probability from the surface,
    and shares it among its samples. A sample beyond the surface's ranges gets the weight 0, and so
    do all samples if too few lie within the ranges.
    """
    weights = np.zeros(len(points))
    inside = within(surface.axes, points) & (prior > 0)
    if np.count_nonzero(inside) < BLOCKS:
        return weights, []
    axes, points = _sampled_ranges(surface.axes, points[inside])
    cells, nodes = _cells_and_nodes(axes, len(points))
    sample_cells, _ = cells.locate(points)
    counts = np.bincount(sample_cells, prior[inside], cells.size).astype(np.float64)
    node_cells, _ = cells.locate(nodes)
    node_energies = _energies(surface, nodes)
    probabilities = np.bincount(node_cells, np.exp(-node_energies), cells.size)
    missed = probabilities[counts == 0].sum() / probabilities.sum()
    energies = _energies(surface, points)
    density = _interpolated_counts(cells, counts, points)

    def weights_with(power: float) -> Floats:
        """Share each cell's probability in proportion to exp(−power·A/kT) over the density."""
        shares = prior[inside] * np.exp(-power * energies) / density
        cell_totals = np.bincount(sample_cells, shares)
        return np.asarray(shares * probabilities[sample_cells] / cell_totals[sample_cells])

    # The power would be 1 if the density were exact. But where a basin is as narrow as a cell, the
    # interpolated density lacks part of the Boltzmann factor that the samples have. So the power is
    # chosen to give the samples the mean energy that the surface has in the sampled cells.
    node_weights = np.where(counts[node_cells] > 0, np.exp(-node_energies), 0.0)
    mean_energy = np.average(node_energies, weights=node_weights)
    best = optimize.minimize_scalar(
        lambda power: (np.average(energies, weights=weights_with(power)) - mean_energy) ** 2,
        bounds=(-0.5, 1.5),
        options={"xatol": 0.01},
    )
    weights[inside] = weights_with(best.x)
    warning = (
        f"{100 * missed:.0f} % of the probability lies where the run has no sample, and the "
        "weights leave it out. Run for longer."
    )
    return weights, [warning] if missed > _MAX_MISSED_PROBABILITY else []


def _sampled_ranges(axes: Sequence[Axis], points: Floats) -> tuple[tuple[Axis, ...], Floats]:
    """Return the shortest range along each axis that holds the points, and the points within them.

    A periodic axis is cut open at its widest gap between points, and the points are unwrapped.
    """
    ranges, columns = [], []
    for axis, column in zip(axes, points.T, strict=True):
        if axis.periodic:
            ordered = np.sort(column)
            gaps = np.diff(ordered, prepend=ordered[-1] - axis.span)
            start = ordered[gaps.argmax()]
            column = start + (column - start) % axis.span
        slack = 1e-9 * axis.span  # keeps the outermost points inside, despite rounding
        ranges.append(Axis(axis.name, column.min() - slack, column.max() + slack))
        columns.append(column)
    return tuple(ranges), np.column_stack(columns)


def _cells_and_nodes(axes: tuple[Axis, ...], sample_count: int) -> tuple[Cells, Floats]:
    """Return cells that the samples can fill, and nodes of shape (nodes, CVs) to integrate them."""
    finest = Cells.over(axes).shape[0]
    fillable = int((sample_count / _SAMPLES_PER_CELL) ** (1 / len(axes)))
    cells_per_axis = max(2, min(finest, fillable))
    nodes_per_cell = math.ceil(_NODES_PER_CELL.get(len(axes), 1) * finest / cells_per_axis)
    nodes = mesh(Cells(axes, (cells_per_axis * nodes_per_cell,) * len(axes)).centres)
    return Cells.over(axes, cells_per_axis), nodes.reshape(-1, len(axes))


def _interpolated_counts(cells: Cells, counts: Floats, points: Floats) -> Floats:
    """Return the counts of the cells, interpolated linearly from their centres to the points."""
    places = (points - [axis.lower for axis in cells.axes]) / cells.widths - 0.5
    grid = counts.reshape(cells.shape)
    return np.asarray(ndimage.map_coordinates(grid, places.T, order=1, mode="nearest"))


def _energies(surface: Surface, points: Floats) -> Floats:
    """Return the free energy at the points in kT. It is prohibitive where it is extrapolated."""
    nearest, _ = nearest_points(surface.axes, surface.free_energy.shape, points)
    energies = (surface.evaluate(points) / surface.kT).clip(max=_EXCLUDED_ENERGY)
    return np.where(surface.visited.ravel()[nearest], energies, _EXCLUDED_ENERGY)
