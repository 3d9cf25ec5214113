"""On-the-fly probability enhanced sampling (OPES), of Invernizzi and Parrinello."""

import math
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.measurements.kernel_density import OpesBias
from openfes.core.quantities import BiasFactor, Energy, PerCV, Time, TimeOrZero
from openfes.simulation.biases.deposition import DepositionTask, Timing
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.hills import hill_widths, table_cells
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.store.histories import KernelHistory, parsed_widths

_WIDTH_FRACTIONS = {1: 1 / 30, 2: 1 / 24, 3: 1 / 12, 4: 1 / 8}  # by the number of CVs
_NARROWEST = {1: 0.25, 2: 0.5, 3: 0.7, 4: 1.0}  # of the first width; the table resolves no less
_HIGHEST_BARRIER = 75.0  # kT; beyond, the density's range overflows single precision


class OPES(Method):
    """A bias from a running estimate of the CVs' density, which lifts them by up to `barrier`.

    The sampled distribution tends to the true one to the power 1/`bias_factor`, which defaults
    to barrier/kT. With `explore`, the estimate is that of the sampled density itself: the bias
    settles later, and explores sooner. A kernel is added every `interval`. They start at
    `width`, and narrow as they grow in number. Those of `explore` are large enough to heat a
    molecule, so they have the `delay` of metadynamics.

    >>> method = OPES(barrier="15 kcal/mol", explore=True)
    """

    name: ClassVar[str] = "opes"
    papers: ClassVar[tuple[str, ...]] = (
        "Invernizzi and Parrinello, J. Phys. Chem. Lett. 11, 2731 (2020): OPES.",
    )
    takes_functions: ClassVar[bool] = True

    barrier: Energy = 15 * units.KCAL
    explore: bool = False
    bias_factor: BiasFactor | None = None
    interval: Time = 0.2
    delay: TimeOrZero = 1.0
    width: PerCV = None

    def resolved(self, setup: Setup) -> Self:
        axes = setup.axes
        if len(axes) not in _WIDTH_FRACTIONS:
            raise InputError("opes takes at most four CVs. Use metadynamics.", "method.name")
        if not 1 < self.barrier / setup.kT <= _HIGHEST_BARRIER:
            raise InputError(
                f"it is {self.barrier / setup.kT:.3g} kT. Give one above 1 kT and at most "
                f"{_HIGHEST_BARRIER:g} kT, or use metadynamics.",
                "method.barrier",
            )
        with blame("method.width"):
            width = hill_widths(self.width, axes, axes, _WIDTH_FRACTIONS[len(axes)])
        bias_factor = self.bias_factor or round(self.barrier / setup.kT, 6)
        if OpesBias.of(self.barrier, bias_factor, self.explore, setup.kT).floor < 1e-35:
            raise InputError("it is too near 1 for this barrier. Raise it.", "method.bias_factor")
        return self.model_copy(update={"width": width, "bias_factor": bias_factor})

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        count, widths = len(setup.axes), parsed_widths(self.width, setup.axes)
        bias = OpesBias.of(self.barrier, self.bias_factor or math.inf, self.explore, setup.kT)
        narrowest = [_NARROWEST[count] * width for width in widths]
        table = DensityTable(setup.axes, table_cells(setup.axes, narrowest), bias)
        force = setup.force([table])
        deposition = KernelDeposition(self, table, force, setup)
        return [BiasTerm(force.force, (deposition,), history=KernelHistory())]


class DensityTable(SplineTable):
    """The spline holds P/Z, and the energy is the bias that follows from it."""

    def __init__(self, axes: Sequence[Axis], cells: Sequence[int], bias: OpesBias) -> None:
        super().__init__(axes, cells, spline_degree(len(axes)))
        self.bias = bias

    def expression(self, table: str, variables: Sequence[str]) -> tuple[str, list[str]]:
        density, definitions = super().expression(table, variables)
        return f"{self.bias.strength}*log(max(0,{density})+{self.bias.floor})", definitions


class KernelDeposition(DepositionTask):
    """Z is the mean of P over the cells of the table that have been visited.

    That stands in for the paper's mean over its compressed kernels.
    """

    fields = KernelHistory.columns

    def __init__(self, method: OPES, table: DensityTable, force: BiasForce, setup: Setup) -> None:
        timing = Timing(method.interval, method.delay if method.explore else 0.0)
        super().__init__([table], force, setup, timing)
        self._table, self._explore, self._kT = table, method.explore, setup.kT
        self._widths = parsed_widths(method.width, table.axes)
        self._visited = np.zeros(table.coefficients.shape, dtype=bool)
        self._totals = np.array([0.0, 0.0, 1.0])  # Σw, Σw² and Z

    def drop(self, number: int, centre: list[float]) -> Sequence[float]:
        table, count = self._table, len(centre)
        bias = float(table.bias.at(np.array(max(0.0, table.value(centre)))))
        weight = 1.0 if self._explore else math.exp(bias / self._kT)
        self._totals[:2] += weight, weight**2
        total, squares, _ = self._totals.tolist()
        silverman = (total**2 / squares * (count + 2) / 4) ** (-1 / (count + 4))
        shrink = min(1.0, max(_NARROWEST[count], silverman))
        height = weight / shrink**count
        return height, shrink, self._add_kernel(centre, height, shrink)

    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        for centre, (height, shrink, _) in zip(centres.tolist(), fields.tolist(), strict=True):
            weight = height * shrink ** len(centre)
            self._totals[:2] += weight, weight**2
            self._add_kernel(centre, height, shrink)

    def _add_kernel(self, centre: list[float], height: float, shrink: float) -> float:
        """Gives the new Z."""
        table, level = self._table, float(self._totals[2])
        table.add_gaussian(centre, [shrink * width for width in self._widths], height / level)
        nearest = [np.abs(knots - z).argmin() for knots, z in zip(table.knots, centre, strict=True)]
        self._visited[tuple(nearest)] = True
        growth = float(table.coefficients[self._visited].mean())
        table.coefficients /= growth
        self._totals[2] = level * growth
        return level * growth

    def state(self) -> Arrays:
        return super().state() | {"visited": self._visited, "totals": self._totals}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._visited, self._totals = state["visited"].copy(), state["totals"].copy()
        super().restore(state, context)
