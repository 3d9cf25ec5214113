"""The barriers between the minima of a surface, each at the top of the lowest path."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import optimize, sparse
from scipy.sparse import csgraph

from openfes.core.arrays import Floats, Indices
from openfes.core.grid import nearest_points
from openfes.surface.minima import GridIndex, Minimum, error_between, grid_point, grid_spacings
from openfes.surface.surface import Estimate, Surface

# The saddle of the spline is sought this far from the highest grid point of the path.
_SADDLE_SEARCH_RADIUS = 1.5  # grid spacings
# A point is stationary if half its squared gradient is smaller than this.
_STATIONARY_TOLERANCE = 1e-6  # (kJ/mol per grid spacing)²


@dataclass(frozen=True)
class Pass:
    """The highest point of the lowest path between two minima.

    Attributes:
        ends: The indices of the two minima, in the list that `lowest_passes` was given.
        position: The value of each CV at the pass, by name, in nm or rad.
        heights: The height of the pass above each of the two minima.
    """

    ends: tuple[int, int]
    position: dict[str, float]
    heights: tuple[Estimate, Estimate]


def lowest_passes(surface: Surface, minima: Sequence[Minimum]) -> list[Pass]:
    """Return the pass between each pair of minima that a path of visited grid points joins.

    The minimum spanning tree of the grid holds the lowest path between any two points.
    """
    energy, shape = surface.free_energy.ravel(), surface.free_energy.shape
    names = [axis.name for axis in surface.axes]
    points = np.array([list(minimum.position.values()) for minimum in minima])
    # A node of the tree is the flat index of a grid point.
    nodes = nearest_points(surface.axes, shape, points.reshape(-1, len(shape)))[0].tolist()
    tree = _spanning_tree(surface)
    parents = [csgraph.breadth_first_order(tree, node, directed=False)[1] for node in nodes]

    def grid_index(node: int) -> GridIndex:
        return tuple(map(int, np.unravel_index(node, shape)))

    passes = []
    for first, second in combinations(range(len(nodes)), 2):
        path = _path_to_root(parents[first], nodes[second])
        if path[-1] != nodes[first]:
            continue
        top = grid_index(path[int(energy[path].argmax())])
        saddle = _saddle_near(surface, top)
        at_saddle, *at_minima = surface.evaluate(np.vstack([saddle, points[[first, second]]]))
        above_first, above_second = (
            Estimate(
                max(0.0, float(at_saddle - at_minimum)),
                error_between(surface, top, grid_index(nodes[end])),
            )
            for at_minimum, end in zip(at_minima, (first, second), strict=True)
        )
        position = dict(zip(names, saddle.tolist(), strict=True))
        passes.append(Pass((first, second), position, (above_first, above_second)))
    return passes


def _path_to_root(parents: Indices, start: int) -> list[int]:
    """Follow a tree from a node until a node has no parent, which SciPy marks as negative."""
    path = [start]
    while parents[path[-1]] >= 0:
        path.append(parents[path[-1]])
    return path


def _spanning_tree(surface: Surface) -> sparse.csr_matrix:
    """Return the minimum spanning tree of the visited points. An edge weighs as its higher end."""
    energy, visited = surface.free_energy.ravel(), surface.visited.ravel()
    nodes = np.arange(energy.size).reshape(surface.free_energy.shape)
    edges = []
    for index, axis in enumerate(surface.axes):
        neighbours = np.stack([nodes, np.roll(nodes, -1, index)])
        if not axis.periodic:
            neighbours = np.delete(neighbours, -1, index + 1)
        edges.append(neighbours.reshape(2, -1))
    ends = np.hstack(edges)
    ends = ends[:, visited[ends].all(axis=0)]
    heights = energy[ends].max(axis=0) - energy.min() + 1  # a weight of 0 would mean no edge
    return csgraph.minimum_spanning_tree(sparse.coo_matrix((heights, ends), (energy.size,) * 2))


def _saddle_near(surface: Surface, index: GridIndex) -> Floats:
    """Return a first-order saddle of the spline near a grid point, or else the grid point."""
    axes = surface.axes
    start, spacings = grid_point(surface, index), grid_spacings(surface)
    lower = np.array([-np.inf if axis.periodic else axis.lower for axis in axes])
    upper = np.array([np.inf if axis.periodic else axis.upper for axis in axes])

    # The search works on offsets from the grid point, in grid spacings.
    def point_at(offsets: Floats) -> Floats:
        return np.asarray((start + spacings * offsets).clip(lower, upper))

    def gradient_at(offsets: Floats) -> Floats:
        return np.asarray(spacings * surface.gradient(point_at(offsets)[None])[0])

    saddle, half_steps = start, np.eye(len(axes)) / 2
    for first_guess in (np.zeros(len(axes)), *half_steps, *-half_steps):
        fit = optimize.least_squares(
            gradient_at, first_guess, bounds=(-_SADDLE_SEARCH_RADIUS, _SADDLE_SEARCH_RADIUS)
        )
        curvatures = np.linalg.eigvalsh(fit.jac + fit.jac.T)
        if fit.cost < _STATIONARY_TOLERANCE and np.sum(curvatures < 0) == 1:
            saddle = point_at(fit.x)
            break
    return np.array([axis.wrap(value) for axis, value in zip(axes, saddle, strict=True)])
