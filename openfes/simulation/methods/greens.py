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
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.force import BiasForce, wall_thickness
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method
from openfes.store.histories import BasisHistory

logger = logging.getLogger(__name__)

# These three are by the number of CVs.
_DEFAULT_ORDERS = {1: 30, 2: 10, 3: 6, 4: 3}
_MAX_ORDERS = {1: 256, 2: 26, 3: 9, 4: 4}  # the highest that the table resolves
_TABLE_CELLS = {1: 2048, 2: 80, 3: 28, 4: 14}  # along each axis

_REACH_INTO_WALL = 5.0  # how far the table extends beyond a bound, in wall thicknesses
# How far a default deposit would lift the mean bias, if its constant term were kept.
_RISE_PER_DEPOSIT = 0.0067  # kJ/mol


class GreensFunction(Method):
    """Green's function sampling, which builds up the bias in an orthonormal basis.

    The method works like metadynamics without tempering, but each deposit is a Dirac function whose
    expansion is cut off at `order`. The basis is Fourier's along a periodic CV and Legendre's along
    a bounded CV. Use it for a bias whose time average gives the surface right up to a bound, such
    as cos φ = 1. The estimator `hills-average` computes that average.

    It takes at most four CVs, and they must be able to reach all of their ranges. The log says how
    far the late histogram is from flat. If that stays above about kT/4, raise `order`.

    Examples:
        >>> import openfes
        >>> method = openfes.GreensFunction(order=50, height="0.05 kcal/mol")
    """

    name: ClassVar[str] = "greens-function"
    is_direct: ClassVar[bool] = True
    takes_functions: ClassVar[bool] = True

    order: Annotated[PositiveCount | None, Adjustable()] = None
    """The highest degree or harmonic along each CV. By default it is 30 for one CV, 10 for two, 6
    for three and 3 for four, and it may be at most 256, 26, 9 and 4. It can be raised when the run
    resumes, or by `simulation.raise_order` in Python.
    """
    height: Energy | None = None
    """The approximate height of a deposit, in kJ/mol. At a bound, a deposit is `order` times
    higher. By default it is 0.0067 kJ/mol for each basis function of the default order, up to 1
    kcal/mol, and is then halved for each bounded CV.
    """
    interval: Time = 0.1
    """The time between deposits, in ps."""
    delay: TimeOrZero = 1.0
    """A deposit is placed where the CVs were this much earlier, in ps, so that it does not heat the
    molecule.
    """

    def resolved(self, setup: Setup) -> Self:
        count = len(setup.axes)
        if count not in _DEFAULT_ORDERS:
            raise InputError(
                "greens-function takes at most four CVs. Use metadynamics.", "method.name"
            )
        _check_order(self.order or 1, count)
        # The height follows from the default order, so that raising the order does not change it.
        functions = math.prod(basis_size(axis, _DEFAULT_ORDERS[count]) for axis in setup.axes)
        bounded = sum(not axis.periodic for axis in setup.axes)  # deposits are far taller at bounds
        height = self.height or min(units.KCAL, _RISE_PER_DEPOSIT * functions) / 2**bounded
        return self.model_copy(
            update={"order": self.order or _DEFAULT_ORDERS[count], "height": height}
        )

    def create_bias(self, setup: Setup) -> Bias:
        count, walls = len(setup.axes), tuple(map(_walls, setup.coordinates))
        reach = [
            replace(
                axis,
                lower=axis.lower - _REACH_INTO_WALL * lower,
                upper=axis.upper + _REACH_INTO_WALL * upper,
            )
            for axis, (lower, upper) in zip(setup.axes, walls, strict=True)
        ]
        table = SplineTable(reach, [_TABLE_CELLS[count]] * count)
        force = BiasForce(setup, [table])
        deposition = BasisDeposition(self, table, force, setup, walls)
        return Bias(force, (deposition,), history=BasisHistory(walls))


def _walls(cv: Variable) -> Walls:
    """Return the thickness of the lower and upper wall, or 0 for a wall that the CV cannot enter.

    A CV such as cos φ cannot enter its walls, since its values end where its range does.
    """
    axis, (least, most) = cv.axis, cv.limits
    if axis.periodic:
        return 0.0, 0.0
    thickness = wall_thickness(axis)
    if (
        least > axis.lower + _REACH_INTO_WALL * thickness
        or most < axis.upper - _REACH_INTO_WALL * thickness
    ):
        raise InputError(
            f"this CV stays within about {least:.3g} to {most:.3g}, and greens-function would dig "
            "without end where the CV cannot go. Narrow its range.",
            f"cvs.{axis.name}",
        )
    lower = thickness if least < axis.lower - thickness else 0.0
    upper = thickness if most > axis.upper + thickness else 0.0
    return lower, upper


def _check_order(order: int, count: int) -> None:
    if order > _MAX_ORDERS[count]:
        raise InputError(
            f"the table of {count} CVs resolves orders up to {_MAX_ORDERS[count]}. Lower it.",
            "method.order",
        )


class BasisDeposition(DepositionTask):
    """The task that adds the deposits of Green's function sampling.

    A deposit at s adds W·Σₙ φₙ(z)φₙ(s)/N to the bias, where W is the height and N is the number of
    basis functions φₙ. The constant term of the sum is left out.
    """

    fields = BasisHistory.columns

    def __init__(
        self,
        method: GreensFunction,
        table: SplineTable,
        force: BiasForce,
        setup: Setup,
        walls: Sequence[Walls],
    ) -> None:
        super().__init__([table], force, setup, method.interval, method.delay)
        self._table, self._height = table, method.height or 0.0
        highest = _MAX_ORDERS[len(table.axes)]
        # Along each axis, the table's coefficients for every function that may be needed.
        self._bases = [partial(basis, *both) for both in zip(setup.axes, walls, strict=True)]
        self._shapes = [
            table.fitted(index, partial(functions, order=highest))
            for index, functions in enumerate(self._bases)
        ]
        self.order = method.order or 1

    def raise_order(self, order: int) -> None:
        """Use this higher order for all later deposits."""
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
        for axis_basis, shapes, value in zip(self._bases, self._shapes, centre, strict=True):
            functions = axis_basis(np.array([value]), order)[0]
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
