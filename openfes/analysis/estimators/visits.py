"""Which parts of the grid the samples came near."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import cKDTree

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh, widened, within
from openfes.core.cells import Cells

_CELLS = 64  # per axis; samples are pooled in cells, so that memory stays bounded
_NEAR = 0.04  # of each range, times √dimensions: 20° for two dihedrals and 29° for four
_SPARSE = 2000  # samples; so few are separate measurements, and not a path


def visited(axes: Sequence[Axis], chunks: Iterable[Floats], grids: Sequence[Floats]) -> Mask:
    """Whether a sample lies near each grid point. `chunks` yields CV values, (rows, CVs)."""
    lower, spans = np.array([axis.lower for axis in axes]), np.array([axis.span for axis in axes])
    periodic = np.array([axis.periodic for axis in axes])
    per_axis = min(_CELLS, int(2 ** (62 / len(axes))))
    cells = Cells(tuple(axes), (per_axis,) * len(axes))
    occupied, count = np.empty(0, dtype=np.intp), 0
    for values in chunks:
        found = cells.nearest(values[within(widened(axes), values)])
        occupied = np.sort(np.append(occupied, found))
        occupied = occupied[np.diff(occupied, prepend=-1) > 0]
        count += len(found)
    points = np.clip((mesh(grids) - lower) / spans, 0, 1)
    if count == 0:
        return np.zeros(points.shape[:-1], dtype=bool)
    centres = (np.column_stack(np.unravel_index(occupied, cells.shape)) + 0.5) / per_axis
    tree = cKDTree(centres, boxsize=np.where(periodic, 1.0, 4.0))
    radius = _NEAR * math.sqrt(len(axes))
    if 1 < count <= _SPARSE and len(centres) > 1:
        # Evenly spaced windows cover the gaps between them.
        spacing = float(np.median(tree.query(centres, k=2)[0][:, 1]))
        radius = max(radius, math.sqrt(len(axes)) * (spacing / 2 + 1 / per_axis))
    distances, _ = tree.query(points, distance_upper_bound=radius)
    near: Mask = np.isfinite(distances)
    return near
