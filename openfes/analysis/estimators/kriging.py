"""Gradient-enhanced kriging: one Gaussian process through the histogram and the mean forces."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.cells import BLOCKS, CellEstimator, jackknife, stretches
from openfes.analysis.estimators.histogram import sliced_histogram
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.cells import Cells
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements, Supply
from openfes.core.papers import CUENDET

if TYPE_CHECKING:
    from openfes.gpr.basis import BasisPosterior
    from openfes.gpr.observations import Observations

_BASIS = {1: 200, 2: 900, 3: 1400, 4: 1800}  # Fourier functions, by dimension
_ROUNDS = 8  # of learning the kernel and then the two noises
_QUIETEST = 1e-8  # of the mean square; noise-free data would make the equations singular

# Points, what was measured there, and the number of samples behind it.
Binned = tuple[Floats, Floats, Floats]


class Kriging(CellEstimator):
    """Joins the values of `histogram` and the mean forces in the same cells.

    As in appendix B of Cuendet and Tuckerman, the likelihood decides how far to trust each
    kind. With extended variables both are those of λ, so the surface is blurred by the springs.
    """

    name: ClassVar[str] = "kriging"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    needs: ClassVar[Supply] = Supply.POTENTIAL_AND_FORCES

    def check(self, axes: Sequence[Axis]) -> None:
        super().check(axes)
        if len(axes) not in _BASIS:
            raise InputError("kriging stops at 4 CVs. Use gpr, histogram or mean-force.")

    def estimate(self, data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate:
        grid = Cells.over(data.axes, self.cells)
        cells = _BinnedRuns(grid, data)
        fit = _Fit(data.axes, cells.observed(np.ones(BLOCKS, dtype=bool)), grids, device)
        deviations = jackknife(lambda kept: fit.surface(cells.observed(kept)))
        # Leaving out blocks does not show what the prior smooths away, or fills in.
        deviations += fit.deviations(BLOCKS)
        values, gradients = np.sqrt(fit.noises)
        note = (
            f"Kriging: {fit.kernel.describe()}; the noise of one sample is {values:.3g} in the "
            f"histogram and {gradients:.3g} in the force."
        )
        known = grid.known_on_grids(cells.known(), grids)
        return GridEstimate(fit.surface(fit.binned), deviations, note, known=known)


class _BinnedRuns:
    """The histogram and the forces of some runs, by cell and block of time."""

    def __init__(self, cells: Cells, data: Measurements) -> None:
        self._histogram = sliced_histogram(cells, data.histories)
        self._centres = mesh(cells.centres).reshape(cells.size, -1)
        self._totals = np.zeros((BLOCKS, 1 + 2 * len(cells.axes), cells.size))
        for series, block, start, stop in stretches([one.variables for one in data.histories]):
            points, forces = series.read(start, stop)
            self._totals[block] += cells.totals(points, np.hstack([points, -forces]))

    def known(self) -> Mask:
        return np.asarray(self._totals[:, 0].any(axis=0))

    def observed(self, kept: Mask) -> list[Binned]:
        """Values at the cells' centres, and gradients at the mean place of their samples."""
        energy, known = self._histogram.solve(kept)
        counts, *sums = self._totals[kept].sum(axis=0)[:, known]
        places, gradients = np.hsplit(np.transpose(sums) / counts[:, None], 2)
        values = energy[known] - energy[known].mean()
        return [(self._centres[known], values, counts), (places, gradients, counts[:, None])]


class _Fit:
    """A kernel and two noise levels, learnt by expectation–maximisation."""

    def __init__(
        self, axes: Sequence[Axis], binned: list[Binned], grids: Sequence[Floats], device: str
    ) -> None:
        from openfes.gpr.choice import Choices
        from openfes.gpr.devices import find_device, tensor
        from openfes.gpr.fourier import FourierSolver

        self.binned, self._device = binned, find_device(device)
        self._grids = [tensor(grid, self._device) for grid in grids]
        self.kernel = Choices().first_kernel(axes, np.sqrt(np.mean(binned[1][1] ** 2, axis=0)))
        self._solver = FourierSolver(self.kernel, _BASIS[len(axes)], None, self._device)
        squares = np.array([np.mean(measured**2) or 1.0 for _, measured, _ in binned])
        self.noises, rng = squares, np.random.default_rng(0)
        for _ in range(_ROUNDS):
            sums = self._solver.accumulate(self._observations(binned))
            posterior = self._solver.learn(self.kernel, self._solver.normal_equations(sums))
            self.kernel = posterior.kernel
            self.noises = np.maximum(self._misfits(posterior, rng), _QUIETEST * squares)

    def surface(self, binned: list[Binned]) -> Floats:
        return np.asarray(self._posterior(binned).mean_on_grid(self._grids).cpu().numpy())

    def deviations(self, count: int) -> Floats:
        draws = self._posterior(self.binned).deviations(
            self._grids, count, np.random.default_rng(1)
        )
        return np.asarray(draws.cpu().numpy())

    def _posterior(self, binned: list[Binned]) -> "BasisPosterior":
        from openfes.gpr.basis import BasisPosterior

        equations = self._solver.normal_equations(
            self._solver.accumulate(self._observations(binned))
        )
        return BasisPosterior(self._solver, self.kernel, equations)

    def _observations(self, binned: list[Binned]) -> list["Observations"]:
        from openfes.gpr.devices import tensor
        from openfes.gpr.observations import Observations

        parts = [
            (points, measured, np.ones_like(measured) * noise / counts)
            for (points, measured, counts), noise in zip(binned, self.noises, strict=True)
        ]
        return [Observations(*(tensor(array, self._device) for array in part)) for part in parts]

    def _misfits(self, posterior: "BasisPosterior", rng: np.random.Generator) -> Floats:
        """The noise of one sample of each kind, from its residuals about a posterior draw."""
        draw, (values, gradients) = posterior.sample(1, rng), self._observations(self.binned)
        fitted = (
            self._solver.values(draw, values.points).squeeze(1),
            self._solver.gradient(draw.squeeze(1), gradients.points),
        )
        ratios = [
            float(((kind.measured - fit).square() / kind.variances).mean())
            for kind, fit in zip((values, gradients), fitted, strict=True)
        ]
        noises: Floats = self.noises * ratios
        return noises
