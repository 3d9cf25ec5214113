"""Plain and well-tempered metadynamics."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.settings import Energy, PerCV, Time, TimeOrZero, check_names, per_cv
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.methods.base import Bias, Method, Setup

# By the number of CVs in a hill. The volume to fill grows steeply with it, so hills get wider.
_WIDTH_FRACTIONS = {1: 1 / 20, 2: 1 / 20, 3: 1 / 10, 4: 1 / 8}
_CELLS_PER_WIDTH = {1: 4.0, 2: 2.0, 3: 2.0, 4: 1.5}
_MAX_COEFFICIENTS = 4_000_000


class Metadynamics(Method):
    """Gaussian hills, dropped every `interval` where the CVs were `delay` earlier.

    A hill dropped right under the system hands it the hill's whole height as heat, and
    a hot molecule has another mean force. The delay avoids that; 0 gives the textbook method.

    A hill's height is `height`·exp(−V/((γ − 1)kT)), with V the bias there and γ the
    `bias_factor`; None gives plain metadynamics. `width` is the standard deviation,
    one for all CVs or by name. `groups` lists the CVs that share a hill: each group
    has a bias of its own, tempered by itself. "pairs" takes each CV with the next,
    "all" takes all together, and "both" adds the two, or keeps to pairs beyond four CVs.

    >>> method = Metadynamics(height="0.5 kcal/mol", interval="200 fs", width={"phi": "20 deg"})
    """

    name: ClassVar[str] = "metadynamics"
    takes_functions: ClassVar[bool] = True

    height: Energy = units.KCAL
    interval: Time = 0.1
    delay: TimeOrZero = 1.0
    bias_factor: Annotated[float, Field(gt=1)] | None = 30.0
    width: PerCV = None
    groups: Literal["pairs", "all", "both"] | tuple[tuple[str, ...], ...] = "both"

    def resolved(self, setup: Setup) -> Self:
        axes = setup.axes
        with blame("method.groups"):
            groups = self._groups(axes)
        with blame("method.width"):
            given = (
                self.width if isinstance(self.width, list | tuple) else [self.width] * len(groups)
            )
            if len(given) != len(groups):
                raise InputError(
                    f"a list needs one entry for each of the {len(groups)} groups. "
                    "To set widths by CV, write them as {phi: 20 deg, psi: 15 deg}."
                )
            widths = [
                hill_widths(
                    width, [a for a in axes if a.name in group], axes, _WIDTH_FRACTIONS[len(group)]
                )
                for width, group in zip(given, groups, strict=True)
            ]
        return self.model_copy(update={"groups": groups, "width": widths})

    def without_icfs(self) -> Method:
        from openfes.simulation.methods.adiabatic import (
            ExtendedMetadynamics,  # which builds on this module
        )

        return ExtendedMetadynamics(**dict(self)) if self.name == Metadynamics.name else self

    def create_bias(self, setup: Setup) -> Bias:
        tables = self._empty_tables(setup)
        force = setup.force(tables)
        return Bias(force.force, (HillDeposition(self, tables, force, setup, setup.kT),))

    def _empty_tables(self, setup: Setup) -> list[SplineTable]:
        named = {axis.name: axis for axis in setup.axes}
        groups = [[named[name] for name in group] for group in self.groups]
        return [
            SplineTable(
                axes, table_cells(axes, parsed_widths(width, axes)), spline_degree(len(axes))
            )
            for axes, width in zip(groups, self.width, strict=True)
        ]

    def _groups(self, axes: list[Axis]) -> tuple[tuple[str, ...], ...]:
        names = [axis.name for axis in axes]
        if self.groups in ("pairs", "both") and len(names) > 2:
            together = self.groups == "both" and len(names) <= 4
            return (*pairwise(names), *[tuple(names)] * together)
        groups = (tuple(names),) if isinstance(self.groups, str) else self.groups
        for group in groups:
            check_names(group, axes)
        sizes_fit = all(1 <= len(set(group)) == len(group) <= 4 for group in groups)
        if not groups or not sizes_fit or len(set(map(frozenset, groups))) < len(groups):
            raise InputError(
                "a hill spans one to four different CVs, and no group may repeat. "
                "Use 'pairs', or lists such as [[phi, psi], [chi]]."
            )
        return groups


def hill_widths(
    setting: PerCV, group: Sequence[Axis], axes: Sequence[Axis], fraction: float
) -> dict[str, str]:
    """The hills' width along each CV of a group, by default a `fraction` of the range."""
    widths = {}
    for axis, width in zip(
        axes, per_cv(setting, axes, [fraction * a.span for a in axes]), strict=True
    ):
        if axis not in group:
            continue
        if width > axis.span / 4:
            raise InputError(
                f"{width:g} {axis.unit} is too wide for {axis.name}. "
                f"Use at most a quarter of its range, {axis.span / 4:g} {axis.unit}."
            )
        widths[axis.name] = units.along(axis.unit).format(width)
    return widths


def parsed_widths(widths: Mapping[str, str], axes: Sequence[Axis]) -> list[float]:
    return [units.along(axis.unit).parse(widths[axis.name]) for axis in axes]


def table_cells(axes: Sequence[Axis], widths: Sequence[float]) -> list[int]:
    """Along each axis, enough for hills of these widths."""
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


class HillDeposition(DepositionTask):
    """Adds tempered Gaussians. `kT` is that of the variables on which they act."""

    def __init__(
        self,
        method: Metadynamics,
        tables: Sequence[SplineTable],
        force: BiasForce,
        setup: Setup,
        kT: float,
    ) -> None:
        super().__init__(tables, force, setup, method.interval, method.delay)
        self._height = method.height
        self._tempering = 0.0 if method.bias_factor is None else 1 / ((method.bias_factor - 1) * kT)
        self._widths = [
            parsed_widths(width, table.axes)
            for table, width in zip(tables, method.width, strict=True)
        ]

    def drop(self, number: int, centre: list[float]) -> Sequence[float]:
        table = self._tables[number]
        height = self._height * math.exp(-self._tempering * table.value(centre))
        table.add_gaussian(centre, self._widths[number], height)
        return (height,)

    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        self._tables[number].add_gaussians(centres, self._widths[number], fields[:, 0])
