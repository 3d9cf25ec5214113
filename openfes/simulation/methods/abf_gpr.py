"""ABF(GPR) of Mones et al.: the bias is minus the surface that the ICFs so far give."""

import math
from typing import ClassVar, Self

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats
from openfes.core.axis import widened, within
from openfes.core.errors import InputError, blame
from openfes.core.settings import Energy, PerCV, Time, per_cv
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.methods.base import Bias, ForceLearner, Method, Setup

# By the number of CVs.
_BASIS = {1: 128, 2: 400, 3: 800, 4: 1400}
_CELLS = {1: 200, 2: 64, 3: 24, 4: 14}
_FRESH = 0.02  # a refit waits until this share of the samples is new
_MOST_WAITING = 20_000  # samples
_FEWEST = 8  # samples that give a noise level
_SMOOTHNESS = 2.5


class ABFGPR(Method):
    """A bias that cancels a Gaussian process's fit to the ICFs so far.

    The kernel is Matérn 5/2, with a fixed `amplitude` and `length`; the latter defaults to a
    sixth of each range. Refits are `update_interval` apart at first, and later 2 % of the
    time so far, as new samples matter less.

    >>> method = ABFGPR(length="60 deg", update_interval="2 ps")
    """

    name: ClassVar[str] = "abf-gpr"
    needs_icfs: ClassVar[bool] = True

    length: PerCV = None
    amplitude: Energy = 4.5 * units.KCAL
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

    def create_bias(self, setup: Setup) -> Bias:
        count = len(setup.axes)
        table = SplineTable(setup.axes, [_CELLS[count]] * count, spline_degree(count))
        force = setup.force([table])
        return Bias(force.force, (RegressionLearner(self, table, force, setup),), past="unknown")


class RegressionLearner(ForceLearner):
    """Keeps the sums of a Fourier solver, and sets the table to minus their posterior mean."""

    name = "abf-gpr"

    def __init__(self, method: ABFGPR, table: SplineTable, force: BiasForce, setup: Setup) -> None:
        from openfes.gpr import FourierSolver, Kernel  # torch is slow to import
        from openfes.gpr.observations import Sums

        self.interval = units.whole_steps(method.update_interval, setup.timestep)
        self._table, self._force, self._axes = table, force, widened(setup.axes)
        count = len(self._axes)
        amplitudes = dict.fromkeys({min(2, count), count}, method.amplitude)
        kernel = Kernel.additive(self._axes, amplitudes, method.lengths(setup), _SMOOTHNESS)
        self._solver = FourierSolver(kernel, _BASIS[count])
        self._sums = Sums(self._solver.fingerprint, {})
        self._waiting: list[Floats] = [np.empty((0, 2 * count))]
        self._fitted = 0
        self._jitter = np.zeros(count)  # Σ(Δf)²/2 over successive samples, which is mostly noise

    def receive(self, points: Floats, forces: Floats) -> None:
        self._waiting.append(np.hstack([points, forces])[within(self._axes, points)])

    def run(self, context: openmm.Context, step: int) -> None:
        self.collect()
        waiting = sum(map(len, self._waiting))
        if waiting >= max(_FEWEST, min(math.ceil(_FRESH * self._fitted), _MOST_WAITING)):
            rows = np.concatenate(self._waiting)
            self._waiting = [rows[:0].copy()]
            self._refit(*np.hsplit(rows, 2))
            self._force.upload(context, [self._table])

    def _refit(self, points: Floats, forces: Floats) -> None:
        from openfes.gpr.basis import BasisPosterior
        from openfes.gpr.devices import CPU, tensor
        from openfes.gpr.observations import Observations

        self._fitted += len(points)
        self._jitter = self._jitter + np.sum(np.diff(forces, axis=0) ** 2, axis=0) / 2
        # A model without noise would make the equations singular.
        least = [1e-3 * self._solver.kernel.variance / axis.span**2 for axis in self._axes]
        variances = np.tile(np.maximum(self._jitter / self._fitted, least), (len(points), 1))
        batch = Observations(*(tensor(part, CPU) for part in (points, -forces, variances)))
        self._sums += self._solver.sums(batch)
        equations = self._solver.normal_equations(self._sums)
        posterior = BasisPosterior(self._solver, self._solver.kernel, equations)
        surface = posterior.mean_on_grid([tensor(knots, CPU) for knots in self._table.knots])
        self._table.coefficients[...] = -surface.numpy()

    def state(self) -> Arrays:
        return {
            "table": self._table.coefficients,
            "waiting": np.concatenate(self._waiting),
            "fitted": np.array(self._fitted),
            "jitter": self._jitter,
            **{f"sums.{name}": part.numpy() for name, part in self._sums.parts.items()},
        }

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        import torch

        np.copyto(self._table.coefficients, state["table"])
        self._waiting, self._jitter = [state["waiting"]], state["jitter"]
        self._fitted = int(state["fitted"])
        for key in (key for key in state if key.startswith("sums.")):
            self._sums.parts[key.removeprefix("sums.")] = torch.tensor(state[key])
        self._force.upload(context, [self._table])
