"""The free energy from a histogram that is reweighted for a bias which changed in time."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from scipy.sparse import csgraph

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, block_chunks, from_counts
from openfes.analysis.estimators.edges import filled_shares
from openfes.analysis.estimators.wham_equations import ManyWindows, WhamEquations
from openfes.core.arrays import Floats
from openfes.core.cells import Cells
from openfes.core.errors import InputError
from openfes.core.measurements.data import (
    BiasHistory,
    Measurements,
    Supply,
    points_of,
    summed_slices,
)
from openfes.core.papers import CUENDET
from openfes.core.units import BOLTZMANN

_SLICES = 4 * BLOCKS  # equal spans of a run's time, within each of which the bias counts as fixed
_FEW_RUNS = 3  # up to so many runs or walkers, Newton's method is the quickest
_MAX_BIASES = _SLICES * 3_000_000  # numbers in the table of biases, which then takes 1.5 GB


class Histogram(CellEstimator):
    """The estimator that reweights the histogram of the samples for the bias.

    The surface is A = −kT ln ρ, where ρ is the density that the biased variables would have without
    the bias. A run is cut into 64 slices of time, each under its mean bias, and WHAM joins the
    slices. It works with any method but ABF and windows, and has error bars.

    With extended variables, ρ is the density of the extended variables at their own temperature.
    The surface is then blurred by the width of the springs, and the error bars leave the blur out.
    """

    name: ClassVar[str] = "histogram"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    needs: ClassVar[Supply] = Supply.POTENTIAL

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        cells = Cells.over(data.axes, self.cells)
        equations, counts = sliced_histogram(cells, data.histories), np.zeros(cells.size)
        for points in points_of(history.variables for history in data.histories):
            counts += np.bincount(cells.locate(points)[0], minlength=cells.size)
        kT = BOLTZMANN * data.histories[0].temperature
        return from_counts(cells, equations.solve, counts, kT, grids)


def sliced_histogram(cells: Cells, histories: Sequence[BiasHistory]) -> WhamEquations | ManyWindows:
    """Return WHAM's equations with each slice of time as a window, under the slice's mean bias."""
    if len(histories) * _SLICES * cells.size > _MAX_BIASES:
        raise InputError(
            f"{len(histories):,} runs or walkers on {cells.size:,} cells are too many for a "
            f"histogram, which takes at most {_MAX_BIASES // _SLICES:,} of them times cells. "
            "Use fewer cells, or use gpr."
        )
    kT = BOLTZMANN * histories[0].temperature
    sizes = np.zeros((BLOCKS, len(histories), _SLICES))
    visits = np.zeros((BLOCKS, cells.size))
    reached = np.zeros((len(histories), cells.size))
    for run, history in enumerate(histories):
        for time_slice, points, weights in block_chunks([history.weighted()], _SLICES):
            block = time_slice * BLOCKS // _SLICES
            indices, inside = cells.locate(points)
            sizes[block, run, time_slice] += weights[inside].sum()
            visits[block] += np.bincount(indices, weights[inside, 0], cells.size)
            reached[run, indices] = 1
    group_count, _ = csgraph.connected_components(reached @ reached.T, directed=False)
    if group_count > 1:
        raise InputError(
            "some of the runs share no cell with the others, so a histogram cannot tell their "
            "relative free energy. Add a run that joins them, or reconstruct them separately."
        )
    biases = np.concatenate([_mean_biases(cells, history) for history in histories]) / kT
    # A cell that the variables can reach only in part has fewer samples, as if under a bias.
    biases -= np.log(filled_shares(cells, lambda: points_of(one.variables for one in histories)))
    # Hills cancel the surface. Once every window's bias has the same mean over the samples, the
    # windows therefore have about the same free energy, and offsets of 0 are a good first guess.
    biases -= (biases @ visits.sum(axis=0) / max(visits.sum(), 1))[:, None]
    if len(histories) > _FEW_RUNS:
        return ManyWindows(cells, biases, sizes.reshape(BLOCKS, -1), visits, kT)
    equations = WhamEquations(cells, biases, sizes.reshape(BLOCKS, -1), visits, kT)
    equations.offsets[:] = 0
    return equations


def _mean_biases(cells: Cells, history: BiasHistory) -> Floats:
    """Return the mean bias of each slice at the cells' centres, with shape (slices, cells)."""
    slices = summed_slices(history.terms, cells.axes, cells.centres, _SLICES)
    return np.array([bias.ravel() for bias in slices])
