"""What the estimators on cells share: blocks of time, and error bars by the jackknife."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from openfes.analysis.estimators.base import Estimator, GridEstimate
from openfes.analysis.estimators.edges import carried, steadied
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.quantities import Bins

BLOCKS = 16  # equal spans of time; leaving out each in turn gives the error bars
_MIN_SAMPLES = 50 * BLOCKS  # with fewer, the blocks are too short to give sound error bars


class CellEstimator(Estimator):
    """An estimator that sorts the samples into equal cells.

    The cells are independent of the surface's grid. A cubic spline carries the result from the
    cells to the grid.
    """

    cells: Bins | tuple[Bins, ...] | None = None
    """The number of cells along each CV, as one number or a list, each at least 4. Fewer cells give
    less noise and more blur. None gives 100 for one CV, 48 for two, 20 for three, 12 for four,
    8 for five, 6 for six and 4 for more. There may be at most 10,000 cells along a CV, and
    200,000 in all."""

    def check(self, axes: Sequence[Axis]) -> None:
        Cells.over(axes, self.cells)

    def warnings(self, data: Measurements) -> Iterator[str]:
        count = sum(series.count for series in data.forces)
        if count < _MIN_SAMPLES and data.bins is None:
            yield (
                f"{count} samples are too few for the cells of '{self.name}', and its error bars "
                "may be far too small. Run for longer, or use gpr."
            )


def block_chunks(
    all_series: Sequence[ForceSeries], blocks: int = BLOCKS
) -> Iterator[tuple[int, Floats, Floats]]:
    """Cut each series into equal blocks of time, and each block into chunks that fit in memory.

    Yields:
        For each chunk: the number of its block, its points and its forces.
    """
    for series in all_series:
        for number, block in enumerate(series.blocks(blocks)):
            for points, forces in block.chunks():
                yield number, points, forces


def jackknife(estimate: Callable[[Mask], Floats]) -> Floats:
    """Return draws of the error of a result, by leaving out each block of time in turn.

    `estimate` computes the result from the blocks that its argument marks as kept. There is one
    draw for each block, and the RMS of the draws is the standard error.
    """
    results = np.array([estimate(kept) for kept in ~np.eye(BLOCKS, dtype=bool)])
    draws: Floats = math.sqrt(BLOCKS - 1) * (results - results.mean(axis=0))
    return draws


def from_counts(
    cells: Cells,
    solve: Callable[[Mask], tuple[Floats, Mask]],
    counts: Floats,
    kT: float,
    grids: Sequence[Floats],
    refined: Callable[[], Floats | None] = lambda: None,
) -> GridEstimate:
    """Solve for the free energy of the cells, and carry it to the grid with its error bars.

    The free energy rests on the count of samples in each cell. It is therefore noisy from one cell
    to the next, which needs care at the bounds.

    Args:
        cells: The cells.
        solve: A function of the blocks of time that are kept. It returns the free energy of each
            cell in kJ/mol, and which cells have data.
        counts: The number of samples in each cell.
        kT: The thermal energy of the samples, in kJ/mol.
        grids: The points along each CV.
        refined: A function that returns a better free energy of the cells, or None. It is called
            after `solve`, which then gives only the error bars.
    """
    energy, known = solve(np.ones(BLOCKS, dtype=bool))
    draws = jackknife(lambda kept: solve(kept)[0])
    if (better := refined()) is not None:
        energy = better
    values = steadied(cells, np.vstack([energy, draws]), counts * known, kT)
    values = carried(cells, values, known, grids)
    return GridEstimate(values[0], values[1:], known=cells.known_on_grids(known, grids))
