"""A bias whose force is constant within each bin of a grid, and the ABF rule that sets it."""

import math
from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.axis import Axis
from openfes.core.cells import Cells
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.task import ForceLearner


class ForceTable:
    """A table with a constant force in each bin of a grid.

    Beyond a bound, the force has no component along that axis. In two or more dimensions such a
    force has no potential, so only the slopes of the energy are right. The energy is also
    continuous along the axis with the index `continuous`, which a barostat's trial moves need.
    """

    def __init__(self, axes: Sequence[Axis], bins: Sequence[int], continuous: int = 0) -> None:
        self.axes, self.bins = tuple(axes), tuple(bins)
        # The energy's slope along each axis, and then its value at the bin's centre.
        self.coefficients = np.zeros((*bins, len(axes) + 1))
        self._continuous = continuous
        self.cells = Cells(self.axes, self.bins)

    def forces_at(self, points: Floats) -> Floats:
        """Return the force at points within the bounds, with shape (points, CVs)."""
        return -self.coefficients.reshape(-1, len(self.axes) + 1)[self.cells.nearest(points), :-1]

    def set_slopes(self, slopes: Floats) -> None:
        """Set the energy's gradient in every bin. `slopes` has the shape (bins, CVs)."""
        along = self._continuous
        self.coefficients[..., :-1] = slopes.reshape(*self.bins, -1)
        rises = self.coefficients[..., along] * self.cells.widths[along]
        self.coefficients[..., -1] = rises.cumsum(axis=along) - rises / 2

    def expression(self, table: str, variables: Sequence[str]) -> tuple[str, list[str]]:
        """Return the energy in OpenMM's syntax, and the definitions that it uses."""
        strides = [stride // self.coefficients.itemsize for stride in self.coefficients.strides]
        count = len(self.axes)
        terms = [f"{table}({table}_first+{count})"]
        first = "+".join(f"{strides[index]}*{table}_i{index}" for index in range(count))
        definitions = [f"{table}_first={first}"]
        for index, (axis, bins) in enumerate(zip(self.axes, self.bins, strict=True)):
            cell, position = f"{table}_i{index}", f"{table}_u{index}"
            from_centre = f"({position}-{cell}-0.5)*{axis.span / bins}"
            terms.append(f"{table}({table}_first+{index})*{from_centre}")
            scaled = f"({variables[index]}+({-axis.lower}))*{bins / axis.span}"
            definitions += [
                f"{cell}=max(0,min({bins - 1},floor({position})))",
                f"{position}={scaled if axis.periodic else f'max(0,min({bins},{scaled}))'}",
            ]
        return "+".join(terms), definitions


def ramp(counts: Floats, full_samples: int) -> Floats:
    """Return the share of the mean force that ABF cancels in bins with these `counts` of samples.

    The share is 0 up to half of `full_samples`, and rises linearly to 1 at `full_samples`.
    """
    return np.clip(2 * counts / full_samples - 1, 0, 1)


class BinnedLearner(ForceLearner):
    """The task of ABF, which averages the force in each bin and sets the table to cancel it.

    It updates the table every `interval` steps.
    """

    name = "abf"

    def __init__(
        self, table: ForceTable, force: BiasForce, full_samples: int, interval: int
    ) -> None:
        self.interval = interval
        self.table, self.force, self._full_samples = table, force, full_samples
        self._counts = np.zeros(math.prod(table.bins))
        self._sums = np.zeros((len(self._counts), len(table.axes)))

    def receive(self, points: Floats, forces: Floats) -> None:
        bins, inside = self.table.cells.locate(points)
        # Samples are added one at a time, so that the sums do not depend on where batches end.
        np.add.at(self._counts, bins, 1)
        np.add.at(self._sums, bins, forces[inside])

    def run(self, context: openmm.Context, step: int) -> None:
        self.reporter.flush()
        shares = ramp(self._counts, self._full_samples) / np.maximum(self._counts, 1)
        self.table.set_slopes(shares[:, None] * self._sums)
        self.force.upload(context, [self.table])

    def state(self) -> Arrays:
        return {"counts": self._counts, "sums": self._sums, "table": self.table.coefficients}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        for name, array in self.state().items():
            np.copyto(array, state[name])
        self.force.upload(context, [self.table])
