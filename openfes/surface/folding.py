"""The free energy along functions of a surface's CVs."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.grid import cell_shares, nearest_points
from openfes.core.measurements.data import Projection
from openfes.surface.gridded import MAX_DEVIATION
from openfes.surface.surface import Surface

_QUADRATURE_NODES = 1_500_000  # in all, whatever the number of CVs
# Limits on −A/kT, so that no Boltzmann factor underflows to zero and no sum of them overflows.
_MIN_EXPONENT = -600
_MAX_EXPONENT = 50
_GOLDEN_RATIO_ITERATIONS = 40  # enough to converge in double precision


def folded(surface: Surface, projection: Projection, shape: tuple[int, ...]) -> Surface:
    """Return the surface along the functions of a `projection`, on a grid of the given `shape`.

    The free energy of a new grid point is −kT ln(P/V), where P is the probability that the
    functions fall in the point's cell, and V is the volume of the cell. A new point is visited if
    any visited point of `surface` contributes to it, and then only visited points count.
    """
    kT = surface.kT
    contributions = _contributions(surface, projection, shape)
    old_visited = surface.visited.ravel()
    visited = contributions @ old_visited > 0
    if not visited.any():
        raise InputError(
            "the run never came within the ranges of the functions. Check those ranges."
        )
    measured = sparse.diags(visited * 1.0) @ contributions @ sparse.diags(old_visited * 1.0)
    extrapolated = sparse.diags(~visited * 1.0) @ contributions
    contributions = measured + extrapolated
    totals = contributions @ np.ones(len(old_visited))
    # A cell that no values of the CVs lead to gets the highest visited free energy.
    totals = np.where(totals > 0, totals, totals[visited].min())
    deviations = None
    if surface.deviations is not None:
        factors = (
            np.exp((draw.ravel() / -kT).clip(-MAX_DEVIATION, MAX_DEVIATION))
            for draw in surface.deviations
        )
        ratios = np.array([contributions @ factor / totals for factor in factors])
        deviations = -kT * np.log(np.where(ratios > 0, ratios, 1)).reshape(-1, *shape)
    energy, visited = -kT * np.log(totals).reshape(shape), visited.reshape(shape)
    return Surface.levelled(
        projection.axes, energy, visited, deviations, surface.temperature, surface.warnings
    )


def _contributions(
    surface: Surface, projection: Projection, shape: tuple[int, ...]
) -> sparse.csr_matrix:
    """Return the density that each old grid point (column) gives to each new grid point (row)."""
    nodes = _quadrature_nodes(surface.axes)
    sources, _ = nearest_points(surface.axes, surface.free_energy.shape, nodes)
    targets, inside = nearest_points(projection.axes, shape, projection.apply(nodes))
    volumes = mesh(list(map(cell_shares, projection.axes, shape))).prod(axis=-1).ravel()
    exponents = surface.evaluate(nodes[inside]) / -surface.kT
    densities = np.exp(exponents.clip(_MIN_EXPONENT, _MAX_EXPONENT))
    densities *= np.sin(nodes[inside][:, list(projection.free_angles)]).prod(axis=1)
    return sparse.csr_matrix(
        (densities / volumes[targets[inside]], (targets[inside], sources[inside])),
        (math.prod(shape), surface.free_energy.size),
    )


def _quadrature_nodes(axes: Sequence[Axis]) -> Floats:
    """Return points that cover the axes evenly, with shape (nodes, CVs).

    The steps between the points are irrational. On a regular grid, a function such as x − y would
    take only a few values.
    """
    ratio = 2.0  # converges to the golden ratio of d dimensions, the root of x^(d + 1) = x + 1
    for _ in range(_GOLDEN_RATIO_ITERATIONS):
        ratio = (1 + ratio) ** (1 / (len(axes) + 1))
    steps = ratio ** -np.arange(1.0, len(axes) + 1)
    fractions = np.outer(np.arange(_QUADRATURE_NODES) + 0.5, steps) % 1
    return np.asarray([axis.lower for axis in axes] + fractions * [axis.span for axis in axes])
