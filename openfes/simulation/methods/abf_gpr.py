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
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.regression import DEFAULT_AMPLITUDE, RegressionLearner, mean_on_grid
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method

# These two are by the number of CVs.
_BASIS_SIZES = {1: 128, 2: 400, 3: 800, 4: 1400}  # the basis functions of the fit
_TABLE_CELLS = {1: 200, 2: 64, 3: 24, 4: 14}  # along each axis

_REFIT_GROWTH = 0.02  # a refit waits until the samples have grown by this share
_MAX_WAITING_SAMPLES = 20_000  # this many new samples always bring a refit, which bounds the memory
_MIN_NEW_SAMPLES = 8  # fewer give no estimate of the noise


class ABFGPR(Method):
    """The adaptive biasing force from a Gaussian process regression: ABF(GPR) of Mones et al.

    The bias is minus the surface that a Gaussian process fits to the forces measured so far. The
    fit also covers points that have few samples, so use this method in place of `ABF` where there
    would be too many bins to fill. It takes at most four CVs.

    The kernel is Matérn 5/2, and its `amplitude` and `length` stay fixed during the run.

    Examples:
        >>> import openfes
        >>> method = openfes.ABFGPR(length="60 deg", update_interval="2 ps")
    """

    name: ClassVar[str] = "abf-gpr"
    is_direct: ClassVar[bool] = True
    papers: ClassVar[tuple[str, ...]] = (DARVE, MONES)
    needs_icfs: ClassVar[bool] = True

    length: PerCV = None
    """The length scale of the kernel, in the CV's unit (nm or rad), for all CVs or by name. By
    default it is 1/6 of each range.
    """
    amplitude: Energy = DEFAULT_AMPLITUDE
    """The amplitude of the kernel, in kJ/mol."""
    update_interval: Time = 2.0
    """The shortest time between fits, in ps. Later in the run the fits are 2 % of the time so far
    apart, since new samples then matter less.
    """

    def resolved(self, setup: Setup) -> Self:
        if len(setup.axes) not in _BASIS_SIZES:
            raise InputError("abf-gpr takes at most four CVs. Use metadynamics.", "method.name")
        lengths = zip(setup.axes, self.lengths(setup), strict=True)
        named = {axis.name: units.along(axis.unit).format(length) for axis, length in lengths}
        return self.model_copy(update={"length": named})

    def lengths(self, setup: Setup) -> list[float]:
        """Return the kernel's length scale along each CV, in nm or rad.

        Args:
            setup: The CVs and the dynamics of the run.
        """
        with blame("method.length"):
            return per_cv(self.length, setup.axes, [axis.span / 6 for axis in setup.axes])

    def create_bias(self, setup: Setup) -> Bias:
        count = len(setup.axes)
        table = SplineTable(setup.axes, [_TABLE_CELLS[count]] * count)
        force = BiasForce(setup, [table])
        return Bias(force, (SurfaceCancellation(self, table, force, setup),))


class SurfaceCancellation(RegressionLearner):
    """The task of ABF(GPR), which sets the table to minus the surface that the ICFs so far give."""

    name = "abf-gpr"

    def __init__(self, method: ABFGPR, table: SplineTable, force: BiasForce, setup: Setup) -> None:
        from openfes.gpr.running import UniformNoiseRegression  # torch is slow to import

        super().__init__(setup.axes)
        self.interval = units.whole_steps(method.update_interval, setup.timestep)
        self._table, self._force, count = table, force, len(setup.axes)
        solver = self._solver(method.amplitude, method.lengths(setup), _BASIS_SIZES[count])
        self._regression, self._fitted = UniformNoiseRegression(solver), 0
        # A checkpoint holds the waiting rows with forces in place of gradients.
        self._stored_signs = np.repeat([1.0, -1.0], count)

    def run(self, context: openmm.Context, step: int) -> None:
        self.reporter.flush()
        waiting = sum(map(len, self._waiting))
        needed = min(math.ceil(_REFIT_GROWTH * self._fitted), _MAX_WAITING_SAMPLES)
        if waiting >= max(_MIN_NEW_SAMPLES, needed):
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
