"""The free energy from forces that are averaged in cells, and then integrated."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, from_blocks, stretches
from openfes.analysis.estimators.integration import Integrator
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import mesh
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, Measurements, Supply
from openfes.core.papers import LESAGE


class MeanForce(CellEstimator):
    """The mean ICF between each two neighbouring cells, integrated by least squares."""

    name: ClassVar[str] = "mean-force"
    needs: ClassVar[Supply] = Supply.SAMPLES

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        if data.bins is not None and self.cells is None:
            return _from_bins(data, data.bins, grids)
        # Mean forces that come with their own errors are no time series to cut into blocks.
        in_time = all(series.errors is None for series in data.forces)
        return integrated(Cells.over(data.axes, self.cells), data.forces, grids, in_time)


class Naive(CellEstimator):
    """The same from the springs' mean force at λ, A′ = κ⟨λ − z | λ⟩.

    It gives the surface blurred by the springs' width, which its error bars leave out.
    """

    name: ClassVar[str] = "naive"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    needs: ClassVar[Supply] = Supply.ALL_SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        forces = [series.on_lambda() for series in data.springs]
        return integrated(Cells.over(data.axes, self.cells), forces, grids)


def _from_bins(data: Measurements, bins: Sequence[int], grids: Sequence[Floats]) -> GridEstimate:
    """Forces that another program has binned give the surface at the bins' corners.

    Each edge between corners takes the mean of the bins beside it. In one CV, the result is
    the running sum.
    """
    axes = [
        replace(
            a,
            lower=a.lower - a.span / n / 2,
            upper=a.upper + (-1 if a.periodic else 1) * a.span / n / 2,
        )
        for a, n in zip(data.axes, bins, strict=True)
    ]
    corners = Cells(
        tuple(axes), tuple(n + (not a.periodic) for a, n in zip(axes, bins, strict=True))
    )
    points, forces = data.forces[0].read(0, data.forces[0].count)
    nudges = mesh([np.array([-0.25, 0.25]) * width for width in corners.widths]).reshape(
        -1, len(axes)
    )
    totals = np.sum([edge_totals(corners, points + nudge, forces) for nudge in nudges], axis=0)
    # Large weights, since the means stand for many samples.
    energy, known = Integrator(corners).integrate(-mean_work(corners, totals), 1e4 * totals[0])
    return GridEstimate(corners.on_grids(energy, grids), known=corners.known_on_grids(known, grids))


def edge_totals(cells: Cells, points: Floats, forces: Floats) -> Floats:
    """The count, and the sum of the force along it, for each edge: shape (2, CVs, cells)."""
    edges = range(len(cells.axes))
    return np.stack([cells.totals(points, forces[:, [edge]], edge) for edge in edges], axis=1)


def mean_work(cells: Cells, totals: Floats) -> Floats:
    """That of the mean force along each edge, from `edge_totals`."""
    work: Floats = totals[1] / np.maximum(totals[0], 1) * cells.widths[:, None]
    return work


def integrated(
    cells: Cells, forces: Sequence[ForceSeries], grids: Sequence[Floats], error_bars: bool = True
) -> GridEstimate:
    blocks = np.zeros((BLOCKS, 2, len(cells.axes), cells.size))
    for series, block, start, stop in stretches(forces):
        blocks[block] += edge_totals(cells, *series.read(start, stop))
    integrator = Integrator(cells)

    def solve(kept: Mask) -> tuple[Floats, Mask]:
        totals = blocks[kept].sum(axis=0)
        return integrator.integrate(-mean_work(cells, totals), totals[0])

    return from_blocks(cells, solve, grids, error_bars)
