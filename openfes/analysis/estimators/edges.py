"""The edges of a histogram: the outer half cells of a range, and the cells where samples end."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce

import numpy as np

from openfes.core.arrays import Floats, Indices, Mask
from openfes.core.cells import Cells

# A parabola through so many outer cells may give the value at a bound, from the noisiest on.
_FITTED_CELLS = (5, 8)
_MAX_DISAGREEMENT = 4.0  # standard errors, between a parabola and each noisier value at the bound
_SPARSE_COUNT = 10  # a cell with fewer samples is sparse, and its free energy mostly noise
_MAX_MISFIT = 3.0  # standard errors, between a cell and the parabola that replaces sparse cells
# The samples end abruptly if each of their last three half cells holds at least so many, and holds
# between these multiples of the half cell before it.
_FEWEST_AT_EDGE = 20
_EDGE_RATIOS = (0.5, 3.0)
_MIN_MISSING = 5.0  # samples; an empty part of a cell that would hold fewer may be chance


def steadied(cells: Cells, values: Floats, counts: Floats, kT: float) -> Floats:
    """Replace the few sparse cells in which the samples end, on a steep slope, by a parabola.

    The outermost cell with samples has them by luck, so it tends to lie too low, and to look like a
    minimum. The parabola is fitted to the next cells along each bounded CV, weighted by their
    counts. It is used only if it fits each cell within its error.

    Args:
        cells: The cells.
        values: The free energy and then each draw of its error, with shape (1 + draws, cells).
        counts: The number of samples in each cell.
        kT: The thermal energy of the samples, in kJ/mol.
    """
    values, replaced = values.copy(), np.zeros(cells.size, dtype=bool)
    indices = np.arange(cells.size).reshape(cells.shape)
    for cv, axis in enumerate(cells.axes):
        lines = np.moveaxis(indices, cv, -1).reshape(-1, cells.shape[cv])
        for inwards in () if axis.periodic else (lines, lines[:, ::-1]):
            for size in reversed(_FITTED_CELLS):
                outer = _sparse_ends(inwards, counts, size)
                outer = outer[~replaced[outer[:, 0]]]
                parabolas = _weighted_parabolas(values[:, outer], counts[outer])
                fits = _fits(parabolas - values[:, outer], counts[outer], kT)
                sparse = np.logical_and.accumulate(counts[outer] < _SPARSE_COUNT, axis=1)
                chosen = sparse & fits[:, None]
                values[:, outer[chosen]] = parabolas[:, chosen]
                replaced[outer[chosen]] = True
    if replaced.any():  # the empty cells that copied a replaced cell follow it
        nearest = cells.filled(indices.ravel().astype(np.float64), replaced | (counts > 0)).astype(
            np.intp
        )
        values[:, replaced[nearest]] = values[:, nearest[replaced[nearest]]]
    return values


def _sparse_ends(lines: Indices, counts: Floats, size: int) -> Indices:
    """Return the first `size` cells with samples of each line that begins sparse, and soon fills.

    Each row of `lines` holds the indices of the cells from a bound inwards.
    """
    places = (counts[lines] > 0).argmax(axis=1)[:, None] + np.arange(size)
    long_enough = places[:, -1] < lines.shape[1]
    outer = np.take_along_axis(lines[long_enough], places[long_enough], axis=1)
    sparse = counts[outer] < _SPARSE_COUNT
    return np.asarray(outer[sparse[:, 0] & ~sparse[:, -3:].any(axis=1)])


def _weighted_parabolas(values: Floats, counts: Floats) -> Floats:
    """Fit a parabola to all cells but the first, in `values` of shape (..., lines, cells)."""
    weights = counts * (np.arange(counts.shape[1]) > 0)
    powers = np.vander(np.linspace(-1, 1, weights.shape[1]), 3)
    weighted = powers.T * weights[:, None, :]
    smoothers = powers @ np.linalg.solve(weighted @ powers, weighted)
    return np.asarray(np.einsum("lij,...lj->...li", smoothers, values))


def _fits(misfits: Floats, counts: Floats, kT: float) -> Mask:
    """Return which lines have only misfits within their errors.

    `misfits` has the shape (1 + draws, lines, cells). The draws say little about a sparse cell, so
    it is judged by the count that the fit predicts, whose square root has an error of 1/2.
    """
    predicted = counts * np.exp((misfits[0] / -kT).clip(max=50))
    by_counts = 2 * np.abs(np.sqrt(predicted) - np.sqrt(counts)) <= _MAX_MISFIT
    by_draws = np.abs(misfits[0]) <= _MAX_MISFIT * np.sqrt(np.mean(misfits[1:] ** 2, axis=0))
    return np.asarray((by_counts | by_draws & (counts >= _SPARSE_COUNT)).all(axis=1))


def carried(cells: Cells, values: Floats, known: Mask, grids: Sequence[Floats]) -> Floats:
    """Carry a histogram's free energy, and the draws of its error, from the cells to a grid.

    Between the centres of the cells this is the spline of `Cells.on_grids`. From the outermost
    centre to a bound, that spline would triple the noise of cells that often hold the fewest
    samples. A parabola through several cells gives the value at the bound instead, unless the draws
    show that the surface is known too well for a parabola.

    Args:
        cells: The cells.
        values: The free energy and then each draw, with shape (1 + draws, cells).
        known: Which cells have samples.
        grids: The points along each CV.

    Returns:
        The free energy and then each draw, with shape (1 + draws, *grid sizes).
    """
    values = values.reshape(-1, *cells.shape)
    coverage = known.reshape(cells.shape).astype(np.float64)
    for cv, (axis, grid) in enumerate(zip(cells.axes, grids, strict=True)):
        # The CV at hand comes first, and its grid points go last.
        lines = np.moveaxis(values, 1, 0)
        on_grid = cells.along(cv, lines, grid)
        if not axis.periodic:
            for bound, inwards in ((axis.lower, 1), (axis.upper, -1)):
                outwards = 1 - 2 * inwards * (grid - bound) / cells.widths[cv]  # 1 at the bound
                if (outer := outwards > 0).any():
                    by_spline = cells.along(cv, lines, np.array([bound]))[0]
                    ends = lines[::inwards]
                    at_bound, fitted = _at_bound(ends, coverage[::inwards] > 0.9, by_spline)
                    straight = ends[0] + np.multiply.outer(outwards[outer], at_bound - ends[0])
                    on_grid[outer] = np.where(fitted, straight, on_grid[outer])
        values = np.moveaxis(on_grid, 0, -1)
        coverage = np.moveaxis(cells.along(cv, coverage, grid, degree=1), 0, -1)
    return values


def _at_bound(lines: Floats, known: Mask, by_spline: Floats) -> tuple[Floats, Mask]:
    """Return the least noisy value at a bound that agrees with all noisier ones, for each line.

    `lines` has the shape (cells from the bound inwards, 1 + draws, ...), and `known` the shape
    (cells, ...). The second result marks the lines whose value is not that of the spline.
    """
    best, noisier = by_spline, [by_spline]
    agrees, fitted = np.ones(known.shape[1:], bool), np.zeros(known.shape[1:], bool)
    for count in _FITTED_CELLS:
        if count > len(lines):
            break
        weights = np.linalg.pinv(np.vander(np.arange(count) + 0.5, 3))[-1]
        parabola = np.tensordot(weights, lines[:count], axes=1)
        for other in noisier:
            difference, *draws = parabola - other
            error = np.sqrt(np.mean(np.square(draws), axis=0))
            agrees = agrees & (np.abs(difference) <= _MAX_DISAGREEMENT * error)
        # An empty cell only copies a neighbour, and the spline would swing on that step.
        agrees = agrees | (~known[:4].all(axis=0) & ~fitted)
        best, fitted = np.where(agrees, parabola, best), fitted | agrees
        noisier.append(parabola)
    # No parabola follows a wall within the outermost cell, and none may put a dip on top of it.
    on_wall = (lines[:4, 0].argmax(axis=0) == 0) & (best[0] < lines[0, 0])
    return np.where(on_wall, lines[0], best), fitted


def filled_shares(cells: Cells, chunks: Callable[[], Iterable[Floats]]) -> Floats:
    """Return the share of each cell that the CVs can reach.

    It is 1, except where the samples end abruptly within a cell, as those of a cosine do at ±1 if
    its range is wider. `chunks()` yields the samples, in arrays of shape (rows, CVs).
    """
    shares = [np.ones(count) for count in cells.shape]
    bounded = [cv for cv, axis in enumerate(cells.axes) if not axis.periodic]
    if not bounded:
        return np.ones(cells.size)
    lower, sides = np.array([axis.lower for axis in cells.axes]), np.array([-1, 1])[:, None, None]

    def outwards() -> Iterable[Floats]:
        """Yield the samples' places in cells, first negated, with shape (2, rows, CVs)."""
        return (sides * (points - lower) / cells.widths for points in chunks())

    ends = np.full((2, len(cells.axes)), -np.inf)
    for places in outwards():
        ends = np.maximum(ends, places.max(axis=1, initial=-np.inf))
    counts = np.zeros((3, *ends.shape))  # in each of the last three half cells
    for places in outwards():
        halves = np.floor(2 * (ends[:, None] - places))
        counts += [np.sum(halves == half, axis=1) for half in range(3)]
    for side, sign in enumerate((-1, 1)):
        for cv in bounded:
            last, end = counts[:, side, cv], ends[side, cv]
            if last.min() < _FEWEST_AT_EDGE:
                continue
            ratios, cell = last[:-1] / last[1:], int(np.floor(sign * end))
            abrupt = _EDGE_RATIOS[0] <= ratios.min() and ratios.max() <= _EDGE_RATIOS[1]
            share = end - (cell if sign > 0 else -cell - 1)
            if abrupt and 0 <= cell < cells.shape[cv] and 2 * last[0] * (1 - share) > _MIN_MISSING:
                # The edge lies about one gap between samples beyond the outermost sample.
                shares[cv][cell] = share + 1 / (2 * last[0])
    return np.asarray(reduce(np.multiply.outer, shares)).ravel()
