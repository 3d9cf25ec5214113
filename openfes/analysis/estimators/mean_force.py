"""The free energy from forces that are averaged in cells, and then integrated."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import (
    BLOCKS,
    CellEstimator,
    block_chunks,
    from_counts,
    jackknife,
)
from openfes.analysis.estimators.edges import filled_shares
from openfes.analysis.estimators.integration import Integrator
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.cells import Cells
from openfes.core.measurements.data import ForceSeries, Measurements, Supply, points_of
from openfes.core.papers import LESAGE

_SAMPLES_PER_BIN = 1e4  # the weight of another program's bin, whose mean stands for many samples


class MeanForce(CellEstimator):
    """The estimator that averages the forces in cells, and integrates the averages.

    The instantaneous collective forces (ICFs) are averaged between the centres of each two
    neighbouring cells, and integrated by weighted least squares. Only the best-sampled region that
    the averages connect counts as visited. It has error bars if the forces are a time series. It
    cannot use a `blue-moon` run, which has forces only at the centres of its windows.
    """

    name: ClassVar[str] = "mean-force"
    needs: ClassVar[Supply] = Supply.SAMPLES

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        if data.bins is not None and self.cells is None:
            return _integrate_bins(data, data.bins, grids)
        # Mean forces that come with their own errors cannot be cut into blocks of time.
        is_time_series = all(series.errors is None for series in data.forces)
        cells = Cells.over(data.axes, self.cells)
        if data.source == "positions":
            return integrate_positions(cells, data.forces, grids)
        return integrate_forces(cells, data.forces, grids, error_bars=is_time_series)


class Naive(CellEstimator):
    """The estimator that integrates the mean force of the springs on the extended variables.

    It integrates A′(λ) = κ⟨λ − z | λ⟩, where z is a CV, λ is its extended variable, and κ is the
    stiffness of the spring between them. Every CV must have an extended variable. The surface is
    blurred by the width of the springs, and the error bars leave the blur out.
    """

    name: ClassVar[str] = "naive"
    papers: ClassVar[tuple[str, ...]] = (LESAGE,)
    needs: ClassVar[Supply] = Supply.ALL_SPRINGS

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        forces = [series.on_lambda() for series in data.springs]
        return integrate_forces(Cells.over(data.axes, self.cells), forces, grids)


def integrate_forces(
    cells: Cells, forces: Sequence[ForceSeries], grids: Sequence[Floats], error_bars: bool = True
) -> GridEstimate:
    """Average the forces along each edge between two cells, and integrate them to a surface."""
    block_totals = np.zeros((BLOCKS, 2, len(cells.axes), cells.size))
    for block, points, chunk in block_chunks(forces):
        block_totals[block] += edge_totals(cells, points, chunk)
    integrator = Integrator(cells)

    def solve(kept: Mask) -> tuple[Floats, Mask]:
        totals = block_totals[kept].sum(axis=0)
        return integrator.integrate(-mean_work(cells, totals), totals[0])

    energy, known = solve(np.ones(BLOCKS, dtype=bool))
    draws = jackknife(lambda kept: cells.on_grids(solve(kept)[0], grids)) if error_bars else None
    return GridEstimate(
        cells.on_grids(energy, grids), draws, known=cells.known_on_grids(known, grids)
    )


def integrate_positions(
    cells: Cells, slopes: Sequence[ForceSeries], grids: Sequence[Floats]
) -> GridEstimate:
    """Integrate the mean force ∇V + kT ∇ln p, from the bias's slopes and the samples' density p."""
    visits, kT = np.zeros((BLOCKS, cells.size)), slopes[0].kT
    edges = np.zeros((BLOCKS, 2, len(cells.axes), cells.size))
    for block, values, forces in block_chunks(slopes):
        visits[block] += np.bincount(cells.locate(values)[0], minlength=cells.size)
        edges[block] += edge_totals(cells, values, forces)
    integrator = Integrator(cells)
    shares = filled_shares(cells, lambda: points_of(slopes))

    def solve(kept: Mask) -> tuple[Floats, Mask]:
        counts, totals = visits[kept].sum(axis=0), edges[kept].sum(axis=0)
        # A step between two cells is only as sure as the smallest count that enters it.
        weights = np.minimum(totals[0], np.minimum(counts, counts[integrator.above]))
        log_counts = np.log(np.maximum(counts, 1) / shares)
        density_steps = kT * (log_counts - log_counts[integrator.above])
        return integrator.integrate(density_steps - mean_work(cells, totals), weights)

    return from_counts(cells, solve, visits.sum(axis=0), kT, grids)


def edge_totals(cells: Cells, points: Floats, forces: Floats) -> Floats:
    """Return the number of samples on each edge, and the sum of their forces along the edge.

    An edge joins the centre of a cell to the centre of its upper neighbour along one CV. The result
    has shape (2, CVs, cells).
    """
    by_cv = [cells.totals(points, forces[:, [cv]], cv) for cv in range(len(cells.axes))]
    return np.stack(by_cv, axis=1)


def mean_work(cells: Cells, totals: Floats) -> Floats:
    """Return the work of the mean force along each edge in kJ/mol, from `edge_totals`."""
    counts, force_sums = totals
    work: Floats = force_sums / np.maximum(counts, 1) * cells.widths[:, None]
    return work


def _integrate_bins(
    data: Measurements, bins: Sequence[int], grids: Sequence[Floats]
) -> GridEstimate:
    """Integrate forces that another program has averaged in bins, as Colvars does.

    The surface is found at the bins' corners. Each edge between two corners takes the mean force of
    the bins beside it. For one CV, the result is the running sum.
    """
    corners = _cells_around_corners(data.axes, bins)
    points, forces = data.forces[0].read(0, data.forces[0].count)
    # A bin's centre is equally far from several edges. A copy that is moved a little towards each
    # corner of the bin counts the bin for all of them.
    nudges = mesh([np.array([-0.25, 0.25]) * width for width in corners.widths])
    nudges = nudges.reshape(-1, len(data.axes))
    totals = np.sum([edge_totals(corners, points + nudge, forces) for nudge in nudges], axis=0)
    weights = _SAMPLES_PER_BIN * totals[0]
    energy, known = Integrator(corners).integrate(-mean_work(corners, totals), weights)
    return GridEstimate(corners.on_grids(energy, grids), known=corners.known_on_grids(known, grids))


def _cells_around_corners(axes: Sequence[Axis], bins: Sequence[int]) -> Cells:
    """Return the cells whose centres are the corners of the bins."""
    shifted_axes, shape = [], []
    for axis, count in zip(axes, bins, strict=True):
        half_bin = axis.span / count / 2
        upper = axis.upper - half_bin if axis.periodic else axis.upper + half_bin
        shifted_axes.append(replace(axis, lower=axis.lower - half_bin, upper=upper))
        shape.append(count if axis.periodic else count + 1)
    return Cells(tuple(shifted_axes), tuple(shape))
