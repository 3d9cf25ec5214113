"""Quick surfaces from parts of a run, which the diagnostics compare with each other."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import numpy as np

from openfes.analysis.estimators.prior_mean import PriorMean
from openfes.analysis.estimators.visits import visited
from openfes.core.arrays import Floats
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.gpr.choice import Choices
from openfes.gpr.devices import CPU, small_fits, tensor
from openfes.gpr.regression import mean_and_deviations, regress_forces
from openfes.gpr.solver import Posterior
from openfes.surface.surface import Surface

# The grid and the basis are smaller than those of `gpr`, so that a dozen fits take seconds.
_GRID_POINTS = {1: 60, 2: 32, 3: 14, 4: 10}  # along each axis, by the number of CVs
_GRID_POINTS_FOR_MORE_CVS = 4
_BASIS_SIZES = {1: 200, 2: 700, 3: 1000, 4: 1400}  # by the number of CVs
_BASIS_SIZE_FOR_MORE_CVS = 300
_DRAWS = 200  # of each surface's error
_MIN_SAMPLES = 500  # a part with fewer gets no surface


class PartFits:
    """Gaussian process regressions on parts of a run, such as one half or one walker.

    Every part is fitted with the kernel that is learnt from the whole run. `data` must hold raw
    forces in time order. If they have a prior, the attribute `data` holds the forces of the
    correction to that prior. Up to `threads` parts are fitted side by side.
    """

    def __init__(self, data: Measurements, threads: int = 1) -> None:
        self._threads, data = threads, data.with_angles_in_range()
        self._prior = PriorMean.of(data)
        self.data = self._prior.removed_from(data) if self._prior else data
        self.count = sum(series.count for series in data.forces)  # the samples of all walkers
        points = _GRID_POINTS.get(len(data.axes), _GRID_POINTS_FOR_MORE_CVS)
        self.grids = [axis.points(points) for axis in data.axes]
        basis_size = _BASIS_SIZES.get(len(data.axes), _BASIS_SIZE_FOR_MORE_CVS)
        self._choices = Choices(basis_size=basis_size, is_correction=self._prior is not None)

    @cached_property
    def whole(self) -> Posterior:
        """The fit to all samples of the run."""
        return regress_forces(self.data.axes, self.data.forces, self._choices)

    def between(self, start: float, stop: float) -> list[ForceSeries]:
        """Return each walker's samples between two shares of its run, which go from 0 to 1."""
        return [
            series.part(math.floor(start * series.count), math.floor(stop * series.count))
            for series in self.data.forces
        ]

    def surface(self, forces: Sequence[ForceSeries], seed: int = 0) -> Surface | None:
        """Return the surface from some of the run's forces, or None if the samples are too few.

        `seed` seeds the draws of the surface's error. Give two surfaces different seeds if they
        will be compared.
        """
        axes = self.data.axes
        near = visited(axes, forces, self.grids)
        if sum(series.count for series in forces) < _MIN_SAMPLES or not near.any():
            return None
        posterior = regress_forces(axes, forces, replace(self._choices, kernel=self.whole.kernel))
        energy, deviations = mean_and_deviations(posterior, self.grids, _DRAWS, seed)
        if self._prior:
            energy += self._prior.on_grid(self.grids)
        return Surface.levelled(axes, energy, near, deviations, self.data.temperature)

    def surfaces(self, parts: Sequence[Sequence[ForceSeries]]) -> list[Surface | None]:
        """Return the `surface` of each of several parts, with its place in the list as its seed."""
        if any(sum(series.count for series in part) >= _MIN_SAMPLES for part in parts):
            _ = self.whole  # once, and not in each thread
        with small_fits(len(self.data.axes)), ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(self.surface, parts, range(len(parts))))

    def residuals(self, points: Floats, forces: Floats) -> Floats:
        """Return the forces at `points` minus the mean force that the whole run's fit gives."""
        return np.asarray(forces + self.whole.gradient(tensor(points, CPU)).numpy())
