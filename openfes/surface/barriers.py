"""The lowest passes between the minima of a surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import optimize, sparse
from scipy.sparse import csgraph

from openfes.core.arrays import Floats
from openfes.core.grid import nearest_points
from openfes.surface.minima import Minimum, error_between
from openfes.surface.surface import Estimate, Surface

_REACH = 1.5  # cells, within which the spline's saddle must lie of the grid's


@dataclass(frozen=True)
class Pass:
    """The highest point of the lowest path between two minima, and its height above each."""

    ends: tuple[int, int]  # places in the list of minima
    position: dict[str, float]
    heights: tuple[Estimate, Estimate]


def lowest_passes(surface: Surface, minima: Sequence[Minimum]) -> list[Pass]:
    """For each pair of minima that visited ground joins.

    The minimum spanning tree of the grid holds the lowest path between any two points.
    """
    energy, shape = surface.free_energy.ravel(), surface.free_energy.shape
    points = np.array([list(minimum.position.values()) for minimum in minima])
    homes = nearest_points(surface.axes, shape, points.reshape(-1, len(shape)))[0].tolist()
    tree, names, passes = _spanning_tree(surface), [axis.name for axis in surface.axes], []
    parents = [csgraph.breadth_first_order(tree, home, directed=False)[1] for home in homes]
    for first, second in combinations(range(len(homes)), 2):
        path = [homes[second]]
        while path[-1] != homes[first] and parents[first][path[-1]] >= 0:
            path.append(parents[first][path[-1]])
        if path[-1] != homes[first]:
            continue
        top, *ends = (
            tuple(map(int, np.unravel_index(node, shape)))
            for node in (path[int(energy[path].argmax())], homes[first], homes[second])
        )
        place = _saddle(surface, top)
        value, *floors = surface.evaluate(np.vstack([place, points[[first, second]]]))
        up, down = (
            Estimate(max(0.0, float(value - floor)), error_between(surface, top, end))
            for floor, end in zip(floors, ends, strict=True)
        )
        passes.append(
            Pass((first, second), dict(zip(names, place.tolist(), strict=True)), (up, down))
        )
    return passes


def _spanning_tree(surface: Surface) -> sparse.csr_matrix:
    energy, seen = surface.free_energy.ravel(), surface.visited.ravel()
    nodes, edges = np.arange(energy.size).reshape(surface.free_energy.shape), []
    for index, axis in enumerate(surface.axes):
        pairs = np.stack([nodes, np.roll(nodes, -1, index)])
        edges.append((pairs if axis.periodic else np.delete(pairs, -1, index + 1)).reshape(2, -1))
    ends = np.hstack(edges)
    ends = ends[:, seen[ends].all(axis=0)]
    heights = energy[ends].max(axis=0) - energy.min() + 1  # a weight of 0 would mean no edge
    return csgraph.minimum_spanning_tree(sparse.coo_matrix((heights, ends), (energy.size,) * 2))


def _saddle(surface: Surface, index: tuple[int, ...]) -> Floats:
    """Where the spline is level near a grid point and falls one way only, or else that point."""
    axes = surface.axes
    start = np.array([grid[n] for grid, n in zip(surface.grids, index, strict=True)])
    cells = np.array([a.spacing(n) for a, n in zip(axes, surface.free_energy.shape, strict=True)])
    bounds = np.array([(-np.inf, np.inf) if a.periodic else (a.lower, a.upper) for a in axes]).T

    def place(offsets: Floats) -> Floats:
        return np.asarray((start + cells * offsets).clip(*bounds))

    def slope(offsets: Floats) -> Floats:
        return np.asarray(cells * surface.gradient(place(offsets)[None])[0])

    found, halves = start, np.eye(len(axes)) / 2
    for offsets in (np.zeros(len(axes)), *halves, *-halves):
        fit = optimize.least_squares(slope, offsets, bounds=(-_REACH, _REACH))
        if fit.cost < 1e-6 and np.sum(np.linalg.eigvalsh(fit.jac + fit.jac.T) < 0) == 1:
            found = place(fit.x)
            break
    return np.array([axis.wrap(value) for axis, value in zip(axes, found, strict=True)])
