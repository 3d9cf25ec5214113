"""The free energy from a histogram that is reweighted for a bias which changed in time."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from scipy.sparse import csgraph

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, from_blocks, stretches
from openfes.analysis.estimators.wham import Wham
from openfes.core.arrays import Floats
from openfes.core.cells import Cells
from openfes.core.errors import InputError
from openfes.core.measurements.data import BiasHistory, Measurements, Supply, summed_slices
from openfes.core.papers import CUENDET
from openfes.core.units import BOLTZMANN

_SLICES = 4 * BLOCKS  # of a run, within each of which the bias counts as constant


class Histogram(CellEstimator):
    """A = −kT ln ρ, with ρ the density that the biased variables would have without the bias.

    For extended variables it is that of λ at their own temperature: the surface blurred by
    the springs' width, which the error bars leave out.
    """

    name: ClassVar[str] = "histogram"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    needs: ClassVar[Supply] = Supply.POTENTIAL

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        cells = Cells.over(data.axes, self.cells)
        return from_blocks(cells, sliced_histogram(cells, data.histories).solve, grids)


def sliced_histogram(cells: Cells, histories: Sequence[BiasHistory]) -> Wham:
    """Each slice of time is a window under its mean bias."""
    kT = BOLTZMANN * histories[0].temperature
    sizes, visits = np.zeros((BLOCKS, len(histories), _SLICES)), np.zeros((BLOCKS, cells.size))
    reached = np.zeros((len(histories), cells.size))
    for run, history in enumerate(histories):
        for series, part, start, stop in stretches([history.variables], _SLICES):
            (found, inside), block = (
                cells.locate(series.read(start, stop)[0]),
                part * BLOCKS // _SLICES,
            )
            weights = (
                np.ones(stop - start) if history.weights is None else history.weights[start:stop]
            )
            sizes[block, run, part] += weights[inside].sum()
            visits[block] += np.bincount(found, weights[inside], cells.size)
            reached[run, found] = 1
    if csgraph.connected_components(reached @ reached.T, directed=False)[0] > 1:
        raise InputError(
            "some of the runs share no cell with the others, so a histogram cannot level them. "
            "Add a run that joins them, or reconstruct them separately."
        )
    biases = np.concatenate([_mean_biases(cells, history) for history in histories]) / kT
    # Hills cancel the surface, so the windows are level where their biases have the same mean.
    biases -= (biases @ visits.sum(axis=0) / max(visits.sum(), 1))[:, None]
    wham = Wham(cells, biases, sizes.reshape(BLOCKS, -1), visits, kT)
    wham.offsets[:] = 0
    return wham


def _mean_biases(cells: Cells, history: BiasHistory) -> Floats:
    """The bias at the cells' centres, averaged over each slice, with shape (slices, cells)."""
    slices = summed_slices(history.terms, cells.axes, cells.centres, _SLICES)
    return np.array([bias.ravel() for bias in slices])
