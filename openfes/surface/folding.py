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
from openfes.surface.surface import Surface

_NODES = 1_500_000  # of the quadrature, in all


def _spread(axes: Sequence[Axis]) -> Floats:
    """Evenly spread points with irrational steps. On a grid, x − y would take only a few values."""
    ratio = 2.0
    for _ in range(40):  # the golden ratio of that dimension
        ratio = (1 + ratio) ** (1 / (len(axes) + 1))
    fractions = np.outer(np.arange(_NODES) + 0.5, ratio ** -np.arange(1.0, len(axes) + 1)) % 1
    return np.asarray([axis.lower for axis in axes] + fractions * [axis.span for axis in axes])


def folded(surface: Surface, projection: Projection, shape: tuple[int, ...]) -> Surface:
    """−kT ln of the probability in each grid point's cell, over that cell's volume."""
    nodes, kT = _spread(surface.axes), surface.kT
    sources = nearest_points(surface.axes, surface.free_energy.shape, nodes)[0]
    targets, inside = nearest_points(projection.axes, shape, projection.apply(nodes))
    volumes = mesh(list(map(cell_shares, projection.axes, shape))).prod(axis=-1).ravel()
    densities = np.exp((surface.evaluate(nodes[inside]) / -kT).clip(-600, 50))
    # The probability that each of the surface's grid points gives to each new one.
    shares = sparse.csr_matrix(
        (densities / volumes[targets[inside]], (targets[inside], sources[inside])),
        (math.prod(shape), surface.free_energy.size),
    )
    seen = surface.visited.ravel()
    visited = shares @ seen > 0
    if not visited.any():
        raise InputError("the run never came within the ranges of the functions. Check them.")
    counted = sparse.diags(visited * 1.0) @ shares @ sparse.diags(seen * 1.0)
    shares = counted + sparse.diags(~visited * 1.0) @ shares
    totals = shares @ np.ones(len(seen))
    totals = np.where(totals > 0, totals, totals[visited].min())  # where no CVs lead
    deviations = None
    if surface.deviations is not None:
        factors = (np.exp((draw.ravel() / -kT).clip(-80, 80)) for draw in surface.deviations)
        ratios = np.array([shares @ factor / totals for factor in factors])
        deviations = -kT * np.log(np.where(ratios > 0, ratios, 1)).reshape(-1, *shape)
    energy, known = -kT * np.log(totals).reshape(shape), visited.reshape(shape)
    return Surface.levelled(
        projection.axes, energy, known, deviations, surface.temperature, surface.warnings
    )
