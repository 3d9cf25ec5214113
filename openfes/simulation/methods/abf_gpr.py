"""ABF(GPR) of Mones et al.: the bias is minus the surface that the ICFs so far give."""

import math
from typing import ClassVar, Self

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays
from openfes.core.errors import InputError, blame
from openfes.core.papers import DARVE, MONES
from openfes.core.quantities import Energy, PerCV, Time, per_cv
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.regression import DEFAULT_AMPLITUDE, RegressionLearner, mean_on_grid
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method

# By the number of CVs.
_BASIS = {1: 128, 2: 400, 3: 800, 4: 1400}
_CELLS = {1: 200, 2: 64, 3: 24, 4: 14}
_FRESH = 0.02  # a refit waits until this share of the samples is new
_MOST_WAITING = 20_000  # samples
_FEWEST = 8  # samples that give a noise level


class ABFGPR(Method):
    """A bias that cancels a Gaussian process's fit to the ICFs so far.

    The kernel is Matérn 5/2, with a fixed `amplitude` and `length`; the latter defaults to a
    sixth of each range. Refits are `update_interval` apart at first, and later 2 % of the
    time so far, as new samples matter less.

    >>> method = ABFGPR(length="60 deg", update_interval="2 ps")
    """

    name: ClassVar[str] = "abf-gpr"
    papers: ClassVar[tuple[str, ...]] = (DARVE, MONES)
    needs_icfs: ClassVar[bool] = True

    length: PerCV = None
    amplitude: Energy = DEFAULT_AMPLITUDE
    update_interval: Time = 2.0

    def resolved(self, setup: Setup) -> Self:
        if len(setup.axes) not in _BASIS:
            raise InputError("abf-gpr takes at most four CVs. Use metadynamics.", "method.name")
        lengths = zip(setup.axes, self.lengths(setup), strict=True)
        named = {axis.name: units.along(axis.unit).format(length) for axis, length in lengths}
        return self.model_copy(update={"length": named})

    def lengths(self, setup: Setup) -> list[float]:
        with blame("method.length"):
            return per_cv(self.length, setup.axes, [axis.span / 6 for axis in setup.axes])

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        count = len(setup.axes)
        table = SplineTable(setup.axes, [_CELLS[count]] * count, spline_degree(count))
        force = setup.force([table])
        return [BiasTerm(force.force, (SurfaceCancellation(self, table, force, setup),))]


class SurfaceCancellation(RegressionLearner):
    """The task of ABF(GPR), which sets the table to minus the surface that the ICFs so far give."""

    name = "abf-gpr"

    def __init__(self, method: ABFGPR, table: SplineTable, force: BiasForce, setup: Setup) -> None:
        from openfes.gpr.running import UniformNoiseRegression  # torch is slow to import

        super().__init__(setup.axes)
        self.interval = units.whole_steps(method.update_interval, setup.timestep)
        self._table, self._force, count = table, force, len(setup.axes)
        solver = self._solver(method.amplitude, method.lengths(setup), _BASIS[count])
        self._regression, self._fitted = UniformNoiseRegression(solver), 0
        # A checkpoint holds the waiting rows with forces in place of gradients.
        self._stored_signs = np.repeat([1.0, -1.0], count)

    def run(self, context: openmm.Context, step: int) -> None:
        self.collect()
        waiting = sum(map(len, self._waiting))
        if waiting >= max(_FEWEST, min(math.ceil(_FRESH * self._fitted), _MOST_WAITING)):
            posterior = self._regression.fit(self._take_waiting())
            self._fitted += waiting
            self._table.coefficients[...] = -mean_on_grid(posterior, self._table.knots)
            self._force.upload(context, [self._table])

    def state(self) -> Arrays:
        waiting = np.concatenate(self._waiting) * self._stored_signs
        return {"table": self._table.coefficients, "waiting": waiting, **self._regression.state()}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        np.copyto(self._table.coefficients, state["table"])
        self._waiting, self._fitted = [state["waiting"] * self._stored_signs], int(state["fitted"])
        self._regression.restore(state)
        self._force.upload(context, [self._table])
