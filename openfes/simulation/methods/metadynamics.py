"""Plain and well-tempered metadynamics."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, ClassVar, Literal, Self

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.papers import CUENDET, LAIO
from openfes.core.quantities import BiasFactor, Energy, PerCV, Time, TimeOrZero, check_names
from openfes.simulation.biases.couplings import ExtendedVariables
from openfes.simulation.biases.deposition import Timing
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.hills import HillDeposition, hill_widths, table_cells
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.store.histories import HillHistory, parsed_widths

# By the number of CVs in a hill. The volume to fill grows steeply with it, so hills get wider.
_WIDTH_FRACTIONS = {1: 1 / 20, 2: 1 / 20, 3: 1 / 10, 4: 1 / 8}
_TEMPERING = "Barducci, Bussi and Parrinello, Phys. Rev. Lett. 100, 020603 (2008): tempered hills."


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
    papers: ClassVar[tuple[str, ...]] = (LAIO,)
    takes_functions: ClassVar[bool] = True

    height: Energy = units.KCAL
    interval: Time = 0.1
    delay: TimeOrZero = 1.0
    bias_factor: BiasFactor | None = 30.0
    width: PerCV = None
    groups: Literal["pairs", "all", "both"] | tuple[tuple[str, ...], ...] = "both"

    @classmethod
    def citations(cls, record: Mapping[str, Any]) -> tuple[str, ...]:
        return cls.papers if record.get("bias_factor") is None else (*cls.papers, _TEMPERING)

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
        return ExtendedMetadynamics(**dict(self)) if self.name == Metadynamics.name else self

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        tables = self._empty_tables(setup)
        force = setup.force(tables)
        hills = self._deposition(tables, force, setup, setup.kT)
        return [BiasTerm(force.force, (hills,), history=HillHistory())]

    def _deposition(
        self, tables: Sequence[SplineTable], force: BiasForce, setup: Setup, kT: float
    ) -> HillDeposition:
        """Return the task that adds the hills. `kT` is that of the variables on which they act."""
        widths = [
            parsed_widths(width, table.axes)
            for table, width in zip(tables, self.width, strict=True)
        ]
        tempering = 0.0 if self.bias_factor is None else 1 / ((self.bias_factor - 1) * kT)
        timing = Timing(self.interval, self.delay)
        return HillDeposition(tables, force, setup, timing, self.height, widths, tempering)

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
            together = [tuple(names)] if self.groups == "both" and len(names) <= 4 else []
            return (*pairwise(names), *together)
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


class ExtendedMetadynamics(Metadynamics):
    """Plain or well-tempered hills on extended variables at the molecule's temperature.

    >>> method = ExtendedMetadynamics(bias_factor=None, extended=Extended(width="3 deg"))
    """

    name: ClassVar[str] = "extended-metadynamics"
    papers: ClassVar[tuple[str, ...]] = (LAIO, CUENDET)
    takes_functions: ClassVar[bool] = False
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=3.0)

    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        extended = self.extended.resolved(setup, self.regime)
        return super().resolved(setup).model_copy(update={"extended": extended})

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        springs, tables = self.extended.springs(setup), self._empty_tables(setup)
        force = setup.force(tables, springs.stiffness)
        hills = self._deposition(tables, force, setup, units.BOLTZMANN * springs.temperature)
        return [BiasTerm(force.force, (hills,), ExtendedVariables(springs), HillHistory())]
