"""Kriging: a Gaussian process through the histogram, with or without the mean forces."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, block_chunks, jackknife
from openfes.analysis.estimators.histogram import sliced_histogram
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.cells import Cells
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.measurements.positions import as_forces
from openfes.core.measurements.resampling import resampled
from openfes.core.papers import CUENDET

if TYPE_CHECKING:
    from torch import Tensor

    from openfes.gpr.basis import BasisPosterior
    from openfes.gpr.observations import Observations

_BASIS_SIZES = {1: 200, 2: 900, 3: 1400, 4: 1800}  # Fourier functions, by the number of CVs
_LEARNING_ROUNDS = 8  # each learns the kernel, and then the two noise levels
# The lowest noise variance, as a share of the data's mean square. Data without noise would make
# the equations singular.
_MIN_RELATIVE_NOISE = 1e-8


class Kriging(CellEstimator):
    """The estimator that fits one Gaussian process to both the histogram and the mean forces.

    Each cell gives a value of the free energy, as in the estimator `histogram`, and a gradient from
    its mean force. As in appendix B of Cuendet and Tuckerman, the likelihood decides how far to
    trust each of the two kinds. It takes at most four CVs, none of them a function of other CVs,
    and has error bars.

    With extended variables, both kinds of data belong to the extended variables. The surface is
    then blurred by the width of the springs, and the error bars leave the blur out.
    """

    name: ClassVar[str] = "kriging"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    needs: ClassVar[Supply] = Supply.POTENTIAL_AND_FORCES
    uses_forces: ClassVar[bool] = True

    def check(self, axes: Sequence[Axis]) -> None:
        super().check(axes)
        if len(axes) not in _BASIS_SIZES:
            raise InputError(f"{self.name} takes at most 4 CVs. Use gpr, histogram or mean-force.")

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        from openfes.gpr.regression import mean_and_deviations

        cells = Cells.over(data.axes, self.cells)
        runs = _BinnedRuns(cells, data, self.uses_forces)
        whole = runs.cell_data(np.ones(BLOCKS, dtype=bool))
        fit = _JointFit(data.axes, whole, grids, device)
        energy, smoothed = mean_and_deviations(fit.posterior(whole), grids, BLOCKS, 1, device)
        deviations = jackknife(lambda kept: fit.surface(runs.cell_data(kept)))
        # Leaving out blocks does not show what the prior smooths away, or fills in.
        deviations += smoothed
        pairs = zip(np.sqrt(fit.noises), ("histogram", "force"), strict=False)
        noises = " and ".join(f"{noise:.3g} in the {kind}" for noise, kind in pairs)
        note = f"Kriging: {fit.kernel.describe()}; the noise of one sample is {noises}."
        known = cells.known_on_grids(runs.known(), grids)
        return GridEstimate(energy, deviations, note, known=known)


class Density(Kriging):
    """The estimator that fits a Gaussian process to the reweighted histogram alone.

    It is a smooth form of the estimator `histogram`, and needs no forces. `gpr` falls back on it
    where the forces are singular. It takes at most four CVs, and has error bars.
    """

    name: ClassVar[str] = "density"
    needs: ClassVar[Supply] = Supply.POTENTIAL
    uses_forces: ClassVar[bool] = False


class _Binned(NamedTuple):
    """One kind of observation, with a row for each cell that has samples."""

    points: Floats
    measured: Floats
    counts: Floats  # the samples behind each row


# The free energy from the histogram, at the cells' centres. If forces are used, it is followed by
# minus the mean force, at the mean position of each cell's samples.
_CellData = list[_Binned]


class _BinnedRuns:
    """The histogram and the forces of some runs, by cell and by block of time."""

    def __init__(self, cells: Cells, data: Measurements, uses_forces: bool) -> None:
        self._uses_forces = uses_forces
        self._histogram = sliced_histogram(cells, data.histories)
        self._centres = mesh(cells.centres).reshape(cells.size, -1)
        # The count of the samples, then the sums of their positions and of their gradients.
        self._totals = np.zeros((BLOCKS, 1 + 2 * len(cells.axes), cells.size))
        variables = [resampled(history.variables, history.weights) for history in data.histories]
        if uses_forces:
            variables = [as_forces(series, data.axes) for series in variables]
        for block, points, forces in block_chunks(variables):
            forces = forces if uses_forces else np.zeros_like(points)
            self._totals[block] += cells.totals(points, np.hstack([points, -forces]))

    def known(self) -> Mask:
        """Return which cells have samples."""
        return np.asarray(self._totals[:, 0].any(axis=0))

    def cell_data(self, kept: Mask) -> _CellData:
        """Return the observations from the blocks of time that are `kept`."""
        energy, known = self._histogram.solve(kept)
        totals = self._totals[kept].sum(axis=0)
        known = known & (totals[0] > 0)  # resampling by the weights may have emptied a cell
        counts, *sums = totals[:, known]
        positions, gradients = np.hsplit(np.transpose(sums) / counts[:, None], 2)
        values = energy[known] - energy[known].mean()
        forces = [_Binned(positions, gradients, counts[:, None])] if self._uses_forces else []
        return [_Binned(self._centres[known], values, counts), *forces]


class _JointFit:
    """A kernel and the noise levels, learnt from all the data by expectation–maximisation.

    `noises` holds the variance of one sample in the values, and then in any gradients.
    """

    def __init__(
        self, axes: Sequence[Axis], whole: _CellData, grids: Sequence[Floats], device: str
    ) -> None:
        from openfes.gpr.choice import Choices
        from openfes.gpr.devices import find_device, tensor
        from openfes.gpr.fourier import FourierSolver
        from openfes.gpr.hyperparameters import typical_length

        self._device = find_device(device)
        self._grids = [tensor(grid, self._device) for grid in grids]
        gradient_sizes = np.sqrt(np.mean(whole[-1].measured ** 2, axis=0))
        if len(whole) == 1:  # the values may rise by their RMS over a kernel's length
            gradient_sizes = [gradient_sizes / typical_length(axis.span) for axis in axes]
        self.kernel = Choices().first_kernel(axes, gradient_sizes)
        self._solver = FourierSolver(self.kernel, _BASIS_SIZES[len(axes)], None, self._device)
        mean_squares = np.array([np.mean(kind.measured**2) or 1.0 for kind in whole])
        self.noises = mean_squares
        rng = np.random.default_rng(0)
        for _ in range(_LEARNING_ROUNDS):
            sums = self._solver.accumulate(self._observations(whole))
            posterior = self._solver.learn(self.kernel, self._solver.normal_equations(sums))
            self.kernel = posterior.kernel
            measured_noises = self._residual_noises(posterior.sample(1, rng), whole)
            self.noises = np.maximum(measured_noises, _MIN_RELATIVE_NOISE * mean_squares)

    def posterior(self, data: _CellData) -> "BasisPosterior":
        """Return the posterior from `data`, with the learnt kernel and noises."""
        sums = self._solver.accumulate(self._observations(data))
        return self._solver.solve(self.kernel, self._solver.normal_equations(sums), learn=False)

    def surface(self, data: _CellData) -> Floats:
        """Return the mean of `posterior` on the grid."""
        return np.asarray(self.posterior(data).mean_on_grid(self._grids).cpu().numpy())

    def _observations(self, data: _CellData) -> list["Observations"]:
        """Return the values and the gradients as tensors, with the variance of each cell's mean."""
        from openfes.gpr.devices import tensor
        from openfes.gpr.observations import Observations

        observations = []
        for kind, noise in zip(data, self.noises, strict=True):
            variances = np.ones_like(kind.measured) * noise / kind.counts
            arrays = (kind.points, kind.measured, variances)
            observations.append(Observations(*(tensor(array, self._device) for array in arrays)))
        return observations

    def _residual_noises(self, draw: "Tensor", data: _CellData) -> Floats:
        """Return the variance of one sample of each kind, from the residuals about a draw."""
        values, *gradients = kinds = self._observations(data)
        fitted = [self._solver.values(draw, values.points).squeeze(1)]
        fitted += [self._solver.gradient(draw.squeeze(1), kind.points) for kind in gradients]
        ratios = [
            float(((kind.measured - fit).square() / kind.variances).mean())
            for kind, fit in zip(kinds, fitted, strict=True)
        ]
        noises: Floats = self.noises * ratios
        return noises
