"""Integrating measured steps between neighbouring cells, by weighted least squares."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from openfes.core.arrays import Floats, Mask
from openfes.core.cells import Cells

# Every edge also gets a step of 0 with this weight, in samples. That carries the result over the
# edges without data, where the equations would otherwise be singular.
_PRIOR_WEIGHT = 1e-4
_TOLERANCE = 1e-9  # the relative residual at which the conjugate gradients stop


class Integrator:
    """A solver for the function on `cells` whose steps between neighbours best match measured ones.

    It solves the weighted Poisson equation, in any dimension. Steps and weights have shape
    (CVs, cells). Each entry belongs to the edge from a cell up to its neighbour along that CV. The
    last cell of a bounded axis has no such edge, and its entry is ignored.

    Attributes:
        above: The index of each cell's upper neighbour along each CV, with shape (CVs, cells).
    """

    def __init__(self, cells: Cells) -> None:
        indices = np.arange(cells.size).reshape(cells.shape)
        self.above = np.array([np.roll(indices, -1, axis).ravel() for axis in range(indices.ndim)])
        below = np.broadcast_to(indices.ravel(), self.above.shape)
        periodic = np.array([[axis.periodic] for axis in cells.axes])
        self._is_edge = periodic | (self.above > below)
        self._lower_ends = below[self._is_edge]
        self._upper_ends = self.above[self._is_edge]
        identity = sparse.identity(cells.size, format="csr")
        self._difference = identity[self._upper_ends] - identity[self._lower_ends]
        # Each search starts from the last solution, since the jackknife's problems are much alike.
        self._solution = np.zeros(cells.size)

    def integrate(self, steps: Floats, weights: Floats) -> tuple[Floats, Mask]:
        """Return the function's value in each cell, and the cells in which the value is known.

        Edges with data join the cells into regions, whose levels relative to each other are
        unknown. Only the best-sampled region counts as known.
        """
        steps, weights = steps[self._is_edge], weights[self._is_edge]
        matrix = self._difference.T @ sparse.diags(weights + _PRIOR_WEIGHT) @ self._difference
        scale = sparse.diags(matrix.diagonal() ** -0.5)  # Jacobi preconditioning
        scaled, _ = linalg.cg(
            (scale @ matrix @ scale).tocsr(),
            scale @ (self._difference.T @ (weights * steps)),
            self._solution / scale.diagonal(),
            rtol=_TOLERANCE,
        )
        self._solution = scale @ scaled
        measured = weights > 0
        lower, upper = self._lower_ends[measured], self._upper_ends[measured]
        links = sparse.coo_matrix((weights[measured], (lower, upper)), shape=matrix.shape)
        _, regions = csgraph.connected_components(links, directed=False)
        best = np.bincount(regions[lower], weights[measured], minlength=1).argmax()
        return self._solution, (regions == best) & measured.any()
