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
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.hills import hill_widths, table_cells
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method
from openfes.store.histories import KernelHistory, parsed_widths

# The default width of the first kernels as a share of each range, by the number of CVs.
_WIDTH_FRACTIONS = {1: 1 / 30, 2: 1 / 24, 3: 1 / 12, 4: 1 / 8}
# The narrowest kernel that the table resolves as a share of the first width, by the number of CVs.
_MIN_WIDTH_SHARES = {1: 0.25, 2: 0.5, 3: 0.7, 4: 1.0}
_MAX_BARRIER = 75.0  # kT; above this, the range of the density overflows single precision
_MIN_FLOOR = 1e-35  # the smallest ε in ln(P/Z + ε) that is safe in single precision


class OPES(Method):
    """On-the-fly probability enhanced sampling (OPES), which biases by an estimate of the density.

    The method keeps a running kernel estimate P of the unbiased density of the CVs. The bias is (1
    − 1/γ)·kT·ln(P/Z + ε), where γ is the `bias_factor`, Z normalises P over the visited region, and
    ε sets the `barrier`. Use it to explore up to a set free energy and no higher.

    It takes at most four CVs. The estimator `histogram` gives the reweighted estimate of the paper.

    Examples:
        >>> import openfes
        >>> method = openfes.OPES(barrier="15 kcal/mol", explore=True)
    """

    name: ClassVar[str] = "opes"
    is_direct: ClassVar[bool] = True
    papers: ClassVar[tuple[str, ...]] = (
        "Invernizzi and Parrinello, J. Phys. Chem. Lett. 11, 2731 (2020): OPES.",
    )
    takes_functions: ClassVar[bool] = True

    barrier: Energy = 15 * units.KCAL
    """The highest free energy to which the bias lifts the CVs, in kJ/mol. It must be above 1 kT and
    at most 75 kT.
    """
    explore: bool = False
    """Whether to use the exploring variant, which estimates the sampled density in place of the
    unbiased density. It explores sooner, and its bias settles later.
    """
    bias_factor: BiasFactor | None = None
    """The bias factor γ. The sampled density tends to the unbiased density to the power 1/γ. By
    default it is barrier/kT.
    """
    interval: Time = 0.2
    """The time between kernels, in ps."""
    delay: TimeOrZero = 1.0
    """A kernel is placed where the CVs were this much earlier, in ps, so that it does not heat the
    molecule. Only `explore` uses the delay, since only its kernels are large enough for that.
    """
    width: PerCV = None
    """The standard deviation of the first kernels, in the CV's unit (nm or rad), for all CVs or by
    name. Later kernels narrow by Silverman's rule, as far as the table resolves. By default it is
    1/30 of the range for one CV, 1/24 for two, 1/12 for three and 1/8 for four. It is
    PLUMED's SIGMA, except with `explore`: OPES_METAD_EXPLORE multiplies SIGMA by √γ, and `width` is
    taken as it is. To match such a run, give SIGMA·√γ.
    """

    def resolved(self, setup: Setup) -> Self:
        axes = setup.axes
        if len(axes) not in _WIDTH_FRACTIONS:
            raise InputError("opes takes at most four CVs. Use metadynamics.", "method.name")
        if not 1 < self.barrier / setup.kT <= _MAX_BARRIER:
            raise InputError(
                f"the barrier is {self.barrier / setup.kT:.3g} kT. Give one above 1 kT and at most "
                f"{_MAX_BARRIER:g} kT, or use metadynamics.",
                "method.barrier",
            )
        with blame("method.width"):
            width = hill_widths(self.width, axes, axes, _WIDTH_FRACTIONS[len(axes)])
        bias_factor = self.bias_factor or round(self.barrier / setup.kT, 6)
        if OpesBias.of(self.barrier, bias_factor, self.explore, setup.kT).floor < _MIN_FLOOR:
            raise InputError(
                "the bias factor is too near 1 for this barrier. Raise it.", "method.bias_factor"
            )
        return self.model_copy(update={"width": width, "bias_factor": bias_factor})

    def create_bias(self, setup: Setup) -> Bias:
        count, widths = len(setup.axes), parsed_widths(self.width, setup.axes)
        bias = OpesBias.of(self.barrier, self.bias_factor or math.inf, self.explore, setup.kT)
        narrowest = [_MIN_WIDTH_SHARES[count] * width for width in widths]
        table = DensityTable(setup.axes, table_cells(setup.axes, narrowest), bias)
        force = BiasForce(setup, [table])
        deposition = KernelDeposition(self, table, force, setup)
        return Bias(force, (deposition,), history=KernelHistory())


class DensityTable(SplineTable):
    """A table whose spline holds the density P/Z, and whose energy is the OPES bias of P/Z."""

    def __init__(self, axes: Sequence[Axis], cells: Sequence[int], bias: OpesBias) -> None:
        super().__init__(axes, cells)
        self.bias = bias

    def expression(self, table: str, variables: Sequence[str]) -> tuple[str, list[str]]:
        density, definitions = super().expression(table, variables)
        return f"{self.bias.strength}*log(max(0,{density})+{self.bias.floor})", definitions


class KernelDeposition(DepositionTask):
    """The task that adds the kernels of OPES to the density P, and renormalises P by Z.

    Z is the mean of P over the visited cells of the table. The paper takes the mean over its
    compressed kernels instead.
    """

    fields = KernelHistory.columns

    def __init__(self, method: OPES, table: DensityTable, force: BiasForce, setup: Setup) -> None:
        delay = method.delay if method.explore else 0.0
        super().__init__([table], force, setup, method.interval, delay)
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
        shrink = min(1.0, max(_MIN_WIDTH_SHARES[count], silverman))
        height = weight / shrink**count
        return height, shrink, self._add_kernel(centre, height, shrink)

    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        for centre, (height, shrink, _) in zip(centres.tolist(), fields.tolist(), strict=True):
            weight = height * shrink ** len(centre)
            self._totals[:2] += weight, weight**2
            self._add_kernel(centre, height, shrink)

    def _add_kernel(self, centre: list[float], height: float, shrink: float) -> float:
        """Add a kernel with `shrink` times the first widths, renormalise, and return the new Z."""
        table, old_norm = self._table, float(self._totals[2])
        table.add_gaussian(centre, [shrink * width for width in self._widths], height / old_norm)
        nearest = [np.abs(knots - z).argmin() for knots, z in zip(table.knots, centre, strict=True)]
        self._visited[tuple(nearest)] = True
        growth = float(table.coefficients[self._visited].mean())
        table.coefficients /= growth
        self._totals[2] = old_norm * growth
        return old_norm * growth

    def state(self) -> Arrays:
        return super().state() | {"visited": self._visited, "totals": self._totals}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._visited, self._totals = state["visited"].copy(), state["totals"].copy()
        super().restore(state, context)
