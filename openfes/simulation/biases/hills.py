"""Gaussian hills: their widths, the tables that hold them, and the task that adds them."""

import math
from collections.abc import Sequence

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.quantities import PerCV, per_cv
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable

# The table's cells in one standard deviation of a hill, by the number of CVs in the table.
_CELLS_PER_WIDTH = {1: 4.0, 2: 2.0, 3: 2.0, 4: 1.5}
_MAX_COEFFICIENTS = 4_000_000  # in one table, which then takes about 0.16 GB
_MAX_COEFFICIENTS_IN_ALL = 20_000_000  # in the tables of all groups together


def hill_widths(
    setting: PerCV, group: Sequence[Axis], axes: Sequence[Axis], fraction: float
) -> dict[str, str]:
    """Return the hills' width along each CV of `group`, by name and as text with its unit.

    `setting` is what the user gave, and may name any of the run's `axes`. The default width is
    `fraction` of the range.
    """
    widths = {}
    defaults = [fraction * axis.span for axis in axes]
    for axis, width in zip(axes, per_cv(setting, axes, defaults), strict=True):
        if axis not in group:
            continue
        if width > axis.span / 4:
            raise InputError(
                f"{width:g} {axis.unit} is too wide for {axis.name}. "
                f"Use at most a quarter of its range, {axis.span / 4:g} {axis.unit}."
            )
        widths[axis.name] = units.along(axis.unit).format(width)
    return widths


def table_cells(axes: Sequence[Axis], widths: Sequence[float]) -> list[int]:
    """Return the number of cells along each axis that resolves hills of these widths."""
    density = _CELLS_PER_WIDTH[len(axes)]
    cells = [
        math.ceil(density * axis.span / width - 1e-6)
        for axis, width in zip(axes, widths, strict=True)
    ]
    if math.prod(cells) > _MAX_COEFFICIENTS:
        raise InputError(
            f"hills this narrow need a table of {math.prod(cells):,} cells, or about "
            f"{math.prod(cells) * 4e-8:,.1f} GB, and the limit is {_MAX_COEFFICIENTS:,}. "
            "Widen them, or use smaller groups.",
            "method.width",
        )
    return cells


def check_all_tables(cells: Sequence[Sequence[int]]) -> None:
    """Refuse tables that are too large together. `cells` holds the shape of each table."""
    total = sum(map(math.prod, cells))
    if total > _MAX_COEFFICIENTS_IN_ALL:
        raise InputError(
            f"hills this narrow need {total:,} cells in the tables of all groups, and the limit is "
            f"{_MAX_COEFFICIENTS_IN_ALL:,}. Widen them, or use fewer groups.",
            "method.width",
        )


class HillDeposition(DepositionTask):
    """The task that adds Gaussian hills to the tables. `widths` has an entry for each table.

    A hill's height is `height`·exp(−`tempering`·V), where V is the table's value at the hill's
    centre. `tempering` is 1/((γ − 1)kT) for the bias factor γ, and 0 for hills of constant height.
    """

    def __init__(
        self,
        tables: Sequence[SplineTable],
        force: BiasForce,
        setup: Setup,
        interval: float,
        delay: float,
        height: float,
        widths: Sequence[Sequence[float]],
        tempering: float,
    ) -> None:
        super().__init__(tables, force, setup, interval, delay)
        self._height, self._widths, self._tempering = height, widths, tempering

    def drop(self, number: int, centre: list[float]) -> Sequence[float]:
        table = self.tables[number]
        height = self._height * math.exp(-self._tempering * table.value(centre))
        table.add_gaussian(centre, self._widths[number], height)
        return (height,)

    def level(self) -> float:
        """Return about the mean of the bias over the CVs' ranges, in kJ/mol."""
        return sum(float(table.coefficients.mean()) for table in self.tables)

    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        self.tables[number].add_gaussians(centres, self._widths[number], fields[:, 0])
