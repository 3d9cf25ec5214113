"""Finding the points of the grid that the samples came near."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import cKDTree

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh, widened, within
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, points_of

_CELLS_PER_AXIS = 64  # samples are pooled in cells, so that the memory stays bounded
_INDEX_BITS = 62  # the flat index of a cell must fit into a 64-bit integer
# A point is near a sample within this share of the ranges, times √(number of CVs). That is 20° for
# two dihedrals, and 29° for four.
_NEAR_SHARE = 0.04
_MAX_SPARSE_SAMPLES = 2000  # so few samples count as separate measurements, and not as a path


def visited(axes: Sequence[Axis], series: Iterable[ForceSeries], grids: Sequence[Floats]) -> Mask:
    """Return whether a sample of any `series` lies near each point of the product of `grids`."""
    lower = np.array([axis.lower for axis in axes])
    spans = np.array([axis.span for axis in axes])
    periodic = np.array([axis.periodic for axis in axes])
    per_axis = min(_CELLS_PER_AXIS, int(2 ** (_INDEX_BITS / len(axes))))
    cells = Cells(tuple(axes), (per_axis,) * len(axes))
    occupied = np.empty(0, dtype=np.intp)
    sample_count = 0
    for values in points_of(series):
        indices = cells.nearest(values[within(widened(axes), values)])
        occupied = np.sort(np.append(occupied, indices))
        occupied = occupied[np.diff(occupied, prepend=-1) > 0]  # each cell once
        sample_count += len(indices)
    # From here on, every range is scaled to run from 0 to 1.
    points = np.clip((mesh(grids) - lower) / spans, 0, 1)
    if sample_count == 0:
        return np.zeros(points.shape[:-1], dtype=bool)
    centres = (np.column_stack(np.unravel_index(occupied, cells.shape)) + 0.5) / per_axis
    # A bounded axis gets a period so long that its two ends are never neighbours.
    tree = cKDTree(centres, boxsize=np.where(periodic, 1.0, 4.0))
    radius = _NEAR_SHARE * math.sqrt(len(axes))
    if 1 < sample_count <= _MAX_SPARSE_SAMPLES and len(centres) > 1:
        # Evenly spaced windows cover the gaps between them.
        spacing = float(np.median(tree.query(centres, k=2)[0][:, 1]))
        radius = max(radius, math.sqrt(len(axes)) * (spacing / 2 + 1 / per_axis))
    distances, _ = tree.query(points, distance_upper_bound=radius)
    near: Mask = np.isfinite(distances)
    return near
