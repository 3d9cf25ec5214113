"""Quick surfaces from parts of a run, all with the kernel that the whole of it suggests."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from openfes.analysis.estimators.gradients import GradientSeries
from openfes.analysis.estimators.visits import visited
from openfes.core.arrays import Floats
from openfes.core.axis import widened
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.gpr.choice import Choices
from openfes.gpr.devices import CPU, tensor
from openfes.gpr.regression import regress_series
from openfes.gpr.solver import Posterior
from openfes.surface.surface import Surface

# By the number of CVs.
_POINTS = {1: 60, 2: 32, 3: 14, 4: 10}
_BASIS = {1: 200, 2: 700, 3: 1000, 4: 1400}
_DRAWS = 200
_FEWEST = 500  # samples in a part


class PartFits:
    """`data` must have raw forces, in time order."""

    def __init__(self, data: Measurements) -> None:
        self.data = data = data.with_angles_in_range()
        self.count = sum(series.count for series in data.forces)
        self.grids = [axis.points(_POINTS.get(len(data.axes), 4)) for axis in data.axes]
        self._choices = Choices(basis_size=_BASIS.get(len(data.axes), 300))

    @cached_property
    def whole(self) -> Posterior:
        return self._fit(self.data.forces, self._choices)

    def between(self, start: float, stop: float) -> list[ForceSeries]:
        """That share of each walker's samples."""
        return [
            series.part(math.floor(start * series.count), math.floor(stop * series.count))
            for series in self.data.forces
        ]

    def surface(self, forces: Sequence[ForceSeries], seed: int = 0) -> Surface | None:
        """None if the samples are too few. The `seed` is that of the draws of its error."""
        data = self.data
        near = visited(data.axes, (z for one in forces for z, _ in one.chunks()), self.grids)
        if sum(series.count for series in forces) < _FEWEST or not near.any():
            return None
        posterior = self._fit(forces, replace(self._choices, kernel=self.whole.kernel))
        grids = [tensor(grid, CPU) for grid in self.grids]
        draws = posterior.deviations(grids, _DRAWS, np.random.default_rng(seed)).numpy()
        energy = posterior.mean_on_grid(grids).numpy()
        return Surface.levelled(data.axes, energy, near, draws, data.temperature)

    def residuals(self, points: Floats, forces: Floats) -> Floats:
        return np.asarray(forces + self.whole.gradient(tensor(points, CPU)).numpy())

    def _fit(self, forces: Sequence[ForceSeries], choices: Choices) -> Posterior:
        axes = widened(self.data.axes)
        return regress_series(axes, [GradientSeries(f, axes) for f in forces if f.count], choices)
