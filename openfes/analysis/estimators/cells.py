"""Sorting samples into the cells of a grid, and from values in cells back to a surface."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.cells import Cells
from openfes.core.measurements.data import Measurements
from openfes.core.quantities import Bins

BLOCKS = 16  # stretches of time; leaving out each in turn gives the error bars
_CHUNK = 1 << 16  # samples in memory at once
_FEWEST_SAMPLES = 50 * BLOCKS


class Counted(Protocol):
    @property
    def count(self) -> int: ...


Series = TypeVar("Series", bound=Counted)


class CellEstimator(Estimator):
    """An estimator that works on `cells` cells along each CV, whatever the surface's grid."""

    cells: Bins | tuple[Bins, ...] | None = None

    def check(self, axes: Sequence[Axis]) -> None:
        Cells.over(axes, self.cells)

    def warnings(self, data: Measurements) -> Iterator[str]:
        count = sum(series.count for series in data.forces)
        if count < _FEWEST_SAMPLES and data.bins is None:
            yield (
                f"{count} samples are too few for the cells of '{self.name}', and its error bars "
                "may be far too small. Run for longer, or use gpr."
            )


def stretches(
    series: Sequence[Series], parts: int = BLOCKS
) -> Iterator[tuple[Series, int, int, int]]:
    """Each series cut into equal `parts`, and those into chunks: (series, part, start, stop)."""
    for one in series:
        ends = np.linspace(0, one.count, parts + 1).astype(int).tolist()
        for part, (first, last) in enumerate(pairwise(ends)):
            for start in range(first, last, _CHUNK):
                yield one, part, start, min(start + _CHUNK, last)


def jackknife(estimate: Callable[[Mask], Floats]) -> Floats:
    """Draws of the error of a result, from what it is when one of the blocks is not kept."""
    results = np.array([estimate(kept) for kept in ~np.eye(BLOCKS, dtype=bool)])
    draws: Floats = math.sqrt(BLOCKS - 1) * (results - results.mean(axis=0))
    return draws


def from_blocks(
    cells: Cells,
    solve: Callable[[Mask], tuple[Floats, Mask]],
    grids: Sequence[Floats],
    error_bars: bool = True,
) -> GridEstimate:
    """`solve` gives the free energy of the cells and which have one, from the blocks it keeps."""
    energy, known = solve(np.ones(BLOCKS, dtype=bool))
    deviations = None
    if error_bars:
        deviations = jackknife(lambda kept: cells.on_grids(solve(kept)[0], grids))
    return GridEstimate(
        cells.on_grids(energy, grids), deviations, known=cells.known_on_grids(known, grids)
    )
