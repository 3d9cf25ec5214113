"""How long the noise lasts that the friction of a solvent puts into the forces.

The friction's share of the forces follows the path of the CVs. In the broadest features of a
surface, it therefore stays correlated for as long as the CVs take to diffuse over their ranges.
"""

from collections.abc import Sequence

from openfes.core.axis import Axis
from openfes.core.correlation import FEWEST_SAMPLES, effective_sample_size
from openfes.core.measurements.data import ForceSeries
from openfes.store.manifest import Manifest

_SMALLEST_BATH = 600  # degrees of freedom; a lone small molecule feels hardly any friction
_MOST_ROWS = 1 << 18  # that are read of each trajectory


def has_friction(manifest: Manifest) -> bool:
    """Return whether a run's CVs diffuse freely through a bath, such as explicit water."""
    return (manifest.degrees_of_freedom or 0) >= _SMALLEST_BATH and not manifest.has_windows


def friction_memory(axes: Sequence[Axis], forces: Sequence[ForceSeries]) -> float:
    """Return how many rows of some trajectories are worth one independent point of their paths."""
    rows = points = 0.0
    for series in forces:
        if series.count >= FEWEST_SAMPLES:
            path, _ = series.read(max(0, series.count - _MOST_ROWS), series.count)
            rows, points = rows + len(path), points + effective_sample_size(axes, path)
    return rows / points if points else 0.0
