"""The function on a grid of cells whose steps between neighbours best match measured ones."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from openfes.core.arrays import Floats, Mask
from openfes.core.cells import Cells

_GLUE = 1e-4  # samples' worth of belief that a step is 0, which carries the result over gaps
_TOLERANCE = 1e-9


class Integrator:
    """Solves the weighted Poisson equation on `cells`, in any dimension.

    Steps and weights have shape (CVs, cells). Each belongs to the edge from a cell up to its
    neighbour along that CV; the last cell of a bounded axis has none, and must have weight 0.
    """

    def __init__(self, cells: Cells) -> None:
        numbers = np.arange(cells.size).reshape(cells.shape)
        self.above = np.array([np.roll(numbers, -1, axis).ravel() for axis in range(numbers.ndim)])
        below = np.broadcast_to(numbers.ravel(), self.above.shape)
        periodic = np.array([[axis.periodic] for axis in cells.axes])
        self._real = periodic | (self.above > below)
        self._ends = below[self._real], self.above[self._real]
        identity = sparse.identity(cells.size, format="csr")
        self._difference = identity[self._ends[1]] - identity[self._ends[0]]
        self._latest = np.zeros(cells.size)  # the next problem is usually much the same

    def integrate(self, steps: Floats, weights: Floats) -> tuple[Floats, Mask]:
        """The function, and the cells of the best-sampled region that edges with data connect."""
        steps, weights = steps[self._real], weights[self._real]
        matrix = self._difference.T @ sparse.diags(weights + _GLUE) @ self._difference
        scale = sparse.diags(matrix.diagonal() ** -0.5)
        scaled, _ = linalg.cg(
            (scale @ matrix @ scale).tocsr(),
            scale @ (self._difference.T @ (weights * steps)),
            self._latest / scale.diagonal(),
            rtol=_TOLERANCE,
        )
        self._latest = scale @ scaled
        measured = weights > 0
        lower, upper = (ends[measured] for ends in self._ends)
        links = sparse.coo_matrix((weights[measured], (lower, upper)), shape=matrix.shape)
        regions = csgraph.connected_components(links, directed=False)[1]
        best = np.bincount(regions[lower], weights[measured], 1).argmax()
        return self._latest, (regions == best) & measured.any()
