"""Green's function sampling: a bias that grows in an orthonormal basis."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Annotated, ClassVar, Self

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats
from openfes.core.errors import InputError
from openfes.core.measurements.bases import Walls, basis, basis_size
from openfes.core.quantities import Energy, PositiveCount, Time, TimeOrZero
from openfes.core.settings import Adjustable
from openfes.molecules.cvs.base import Variable
from openfes.simulation.biases.deposition import DepositionTask, Timing
from openfes.simulation.biases.force import BiasForce, wall_thickness
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.store.histories import BasisHistory

logger = logging.getLogger(__name__)

# By the number of CVs.
_ORDERS = {1: 30, 2: 10, 3: 6, 4: 3}
_HIGHEST_ORDERS = {1: 256, 2: 26, 3: 9, 4: 4}
_CELLS = {1: 2048, 2: 80, 3: 28, 4: 14}  # of the table, enough for the highest order
_DEPTH = 5.0  # wall thicknesses, to which the table reaches beyond a bound
_RISE = 0.0067  # kJ/mol; how far a default deposit would lift the mean bias, with its constant


class GreensFunction(Method):
    """Deposits that are Dirac functions cut off at `order`, in an orthonormal basis.

    The basis is Fourier's along a periodic CV and Legendre's along a bounded one. A deposit
    is about `height` high. `interval` and `delay` are as in metadynamics. `order` may be
    raised when a run resumes, or by `simulation.raise_order`.

    >>> method = GreensFunction(order=50, height="0.05 kcal/mol")
    """

    name: ClassVar[str] = "greens-function"
    takes_functions: ClassVar[bool] = True

    order: Annotated[PositiveCount | None, Adjustable()] = None
    height: Energy | None = None
    interval: Time = 0.1
    delay: TimeOrZero = 1.0

    def resolved(self, setup: Setup) -> Self:
        count = len(setup.axes)
        if count not in _ORDERS:
            raise InputError(
                "greens-function takes at most four CVs. Use metadynamics.", "method.name"
            )
        _check_order(self.order or 1, count)
        # From the default order, so that raising the order leaves the height alone.
        functions = math.prod(basis_size(axis, _ORDERS[count]) for axis in setup.axes)
        bounded = sum(not axis.periodic for axis in setup.axes)  # deposits are far taller at bounds
        height = self.height or min(units.KCAL, _RISE * functions) / 2**bounded
        return self.model_copy(update={"order": self.order or _ORDERS[count], "height": height})

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        count, walls = len(setup.axes), tuple(map(_walls, setup.coordinates))
        reach = [
            replace(axis, lower=axis.lower - _DEPTH * lower, upper=axis.upper + _DEPTH * upper)
            for axis, (lower, upper) in zip(setup.axes, walls, strict=True)
        ]
        table = SplineTable(reach, [_CELLS[count]] * count, spline_degree(count))
        force = setup.force([table])
        deposition = BasisDeposition(self, table, force, setup, walls)
        return [BiasTerm(force.force, (deposition,), history=BasisHistory(walls))]


def _walls(cv: Variable) -> Walls:
    """Those that the CV can get into. One such as cos φ ends where its range does."""
    axis, (least, most) = cv.axis, cv.limits
    if axis.periodic:
        return 0.0, 0.0
    thickness = wall_thickness(axis)
    if least > axis.lower + _DEPTH * thickness or most < axis.upper - _DEPTH * thickness:
        raise InputError(
            f"it stays within about {least:.3g} to {most:.3g}, and greens-function would dig "
            "without end where it cannot go. Narrow its range.",
            f"cvs.{axis.name}",
        )
    return thickness * (least < axis.lower - thickness), thickness * (most > axis.upper + thickness)


def _check_order(order: int, count: int) -> None:
    if order > _HIGHEST_ORDERS[count]:
        raise InputError(
            f"the table of {count} CVs resolves orders up to {_HIGHEST_ORDERS[count]}. Lower it.",
            "method.order",
        )


class BasisDeposition(DepositionTask):
    """Adds W·Σₙ φₙ(z)φₙ(s), without the constant term, over the number of functions."""

    fields = BasisHistory.columns

    def __init__(
        self,
        method: GreensFunction,
        table: SplineTable,
        force: BiasForce,
        setup: Setup,
        walls: Sequence[Walls],
    ) -> None:
        super().__init__([table], force, setup, Timing(method.interval, method.delay))
        self._table, self._height = table, method.height or 0.0
        highest = _HIGHEST_ORDERS[len(table.axes)]
        # Along each axis, the table's coefficients for every function that may be needed.
        self._bases = [partial(basis, *both) for both in zip(setup.axes, walls, strict=True)]
        self._shapes = [
            table.fitted(index, partial(functions, order=highest))
            for index, functions in enumerate(self._bases)
        ]
        self.order = method.order or 1

    def raise_order(self, order: int) -> None:
        if not isinstance(order, int) or order < self.order:
            raise InputError(f"the order is {self.order}, and can only rise. Give a higher one.")
        _check_order(order, len(self._table.axes))
        self.order = order

    def drop(self, number: int, centre: list[float]) -> Sequence[float]:
        self._deposit(centre, self._height, self.order)
        return self._height, self.order

    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        for centre, (height, order) in zip(centres.tolist(), fields.tolist(), strict=True):
            self._deposit(centre, height, int(order))

    def _deposit(self, centre: list[float], height: float, order: int) -> None:
        profiles = []
        for own, shapes, value in zip(self._bases, self._shapes, centre, strict=True):
            functions = own(np.array([value]), order)[0]
            profiles.append(shapes[:, : len(functions)] @ functions)
            height /= len(functions)
        self._table.coefficients += reduce(np.multiply.outer, profiles[1:], height * profiles[0])
        self._table.coefficients -= height

    def state(self) -> Arrays:
        return super().state() | {"order": np.array(self.order)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        stored = int(state["order"])
        if stored != self.order:
            change = "rises from" if stored < self.order else "can only rise, so it stays at"
            logger.info("The order %s %d.", change, stored)
        self.order = max(self.order, stored)
        super().restore(state, context)
