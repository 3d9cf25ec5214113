"""The estimators of Lesage et al. that undo the blur of the springs: CZAR, and Zheng and Yang's."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, from_blocks, stretches
from openfes.analysis.estimators.integration import Integrator
from openfes.analysis.estimators.mean_force import edge_totals, integrated, mean_work
from openfes.core.arrays import Floats, Mask
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, Measurements, SpringSeries, Supply
from openfes.core.papers import LESAGE

_PRIOR_SAMPLES = 10.0  # worth of belief that z spreads about λ as the spring alone would let it


class CZAR(CellEstimator):
    """A′(z) = −kT d ln ρ(z)/dz + κ(⟨λ | z⟩ − z), with ρ the sampled density of z.

    For a CV that is not extended, the second term is the mean force of the bias on it.
    """

    name: ClassVar[str] = "czar"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    needs: ClassVar[Supply] = Supply.SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        cells = Cells.over(data.axes, self.cells)
        visits = np.zeros((BLOCKS, cells.size))
        edges = np.zeros((BLOCKS, 2, len(cells.axes), cells.size))
        for series, block, start, stop in stretches(data.springs):
            values, _, pulls = series.read(start, stop)
            visits[block] += np.bincount(cells.locate(values)[0], minlength=cells.size)
            edges[block] += edge_totals(cells, values, pulls)
        integrator = Integrator(cells)

        def solve(kept: Mask) -> tuple[Floats, Mask]:
            counts, totals = visits[kept].sum(axis=0), edges[kept].sum(axis=0)
            weights = np.minimum(totals[0], np.minimum(counts, counts[integrator.above]))
            logarithms = np.log(np.maximum(counts, 1))
            entropic = data.kT * (logarithms - logarithms[integrator.above])
            return integrator.integrate(entropic + mean_work(cells, totals), weights)

        return from_blocks(cells, solve, grids)


class ZhengYang(CellEstimator):
    """Umbrella integration over the values of λ, taking z at each to be Gaussian.

    That holds for stiff springs. There is no error bar, as its main error is that assumption.
    """

    name: ClassVar[str] = "zheng-yang"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    has_errors: ClassVar[bool] = False
    needs: ClassVar[Supply] = Supply.ALL_SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        cells = Cells.over(data.axes, self.cells)
        stiffness = np.array(data.springs[0].stiffness)
        means, covariances = _stretch_moments(cells, data.springs, data.kT / stiffness)
        curvatures = data.kT * np.linalg.inv(covariances)

        def as_forces(series: SpringSeries) -> ForceSeries:
            def read(start: int, stop: int) -> tuple[Floats, Floats]:
                values, positions, pulls = series.read(start, stop)
                windows, inside = cells.locate(positions)
                offsets = -pulls[inside] / stiffness - means[windows]
                slopes = np.einsum("nij,nj->ni", curvatures[windows], offsets) + pulls[inside]
                return values[inside], -slopes

            return ForceSeries(series.count, read)

        return integrated(cells, list(map(as_forces, data.springs)), grids, error_bars=False)


def _stretch_moments(
    cells: Cells, springs: Sequence[SpringSeries], free_variances: Floats
) -> tuple[Floats, Floats]:
    """The mean and covariance of z − λ in each cell of λ.

    Those of z itself would hold the cell's own width too.
    """
    count = len(cells.axes)
    totals = np.zeros((1 + count + count**2, cells.size))
    for series, _, start, stop in stretches(springs):
        _, positions, pulls = series.read(start, stop)
        offsets = -pulls / np.array(series.stiffness)
        products = (offsets[:, :, None] * offsets[:, None, :]).reshape(len(offsets), -1)
        totals += cells.totals(positions, np.hstack([offsets, products]))
    samples, sums, squares = np.hsplit(totals.T, [1, 1 + count])
    means = sums / np.maximum(samples, 1)
    scatter = squares.reshape(-1, count, count) - sums[:, :, None] * means[:, None, :]
    scatter += _PRIOR_SAMPLES * np.diag(free_variances)
    return means, scatter / (samples[:, :, None] + _PRIOR_SAMPLES)
