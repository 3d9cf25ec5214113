"""Plain and well-tempered metadynamics."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, ClassVar, Literal, Self

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.papers import CUENDET, LAIO
from openfes.core.quantities import BiasFactor, Energy, PerCV, Time, TimeOrZero, check_names
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.couplings import ExtendedVariables
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.hills import (
    HillDeposition,
    check_all_tables,
    hill_widths,
    table_cells,
)
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.store.histories import HillHistory, parsed_widths

# The default width of a hill as a share of each range, by the number of CVs in the hill. The volume
# to fill grows steeply with that number, so the hills get wider.
_WIDTH_FRACTIONS = {1: 1 / 20, 2: 1 / 20, 3: 1 / 10, 4: 1 / 8}
_MAX_GROUPS = 100  # each has a table and a stream of its own
_TEMPERING_PAPER = (
    "Barducci, Bussi and Parrinello, Phys. Rev. Lett. 100, 020603 (2008): tempered hills."
)


class Metadynamics(Method):
    """Metadynamics, which adds Gaussian hills to the bias wherever the CVs have been.

    The hills fill each basin until the CVs leave it. Of all the methods, this one explores soonest
    and costs least, and it takes up to 10 CVs. Use it beyond four CVs, or to reproduce
    published work.

    The hills are well-tempered by default. A hill's height is then `height`·exp(−V/((γ − 1)kT)),
    where V is the bias at the hill's centre and γ is the `bias_factor`.

    Unlike in the textbook method, a hill is placed where the CVs were `delay` earlier. A hill right
    under the system hands it the hill's whole height as heat, and a hot molecule has a different
    mean force.

    Examples:
        >>> import openfes
        >>> method = openfes.Metadynamics(height="0.5 kcal/mol", width={"phi": "20 deg"})
        >>> method.height
        2.092
    """

    name: ClassVar[str] = "metadynamics"
    is_direct: ClassVar[bool] = True
    papers: ClassVar[tuple[str, ...]] = (LAIO,)
    takes_functions: ClassVar[bool] = True

    height: Energy = units.KCAL
    """The height of a hill before tempering, in kJ/mol."""
    interval: Time = 0.1
    """The time between hills, in ps."""
    delay: TimeOrZero = 1.0
    """A hill is placed where the CVs were this much earlier, in ps. 0 gives the textbook method,
    which heats the molecule, but whose sum of hills is a less noisy estimate of the surface.
    """
    bias_factor: BiasFactor | None = 30.0
    """The bias factor γ of well-tempered hills. The variables under the hills end up sampled as if
    at γ times their temperature. None (`null` in a config) gives hills of constant height.
    """
    width: PerCV = None
    """The standard deviation of a hill, in the CV's unit (nm or rad). Give one value for all CVs,
    values by name such as `{phi: 20 deg}`, or a list with one such entry for each group. By default
    it is 1/20 of each range, but 1/10 for hills on three CVs and 1/8 for hills on four.
    """
    groups: Literal["pairs", "all", "both"] | tuple[tuple[str, ...], ...] = "both"
    """The CVs that share a hill. Each group has a bias of its own, which is tempered separately.
    `pairs` groups each CV with the next, `all` groups all CVs (at most four), and `both` uses both
    kinds of group, or only the pairs beyond four CVs. Lists such as `[[phi, psi], [chi]]` name the
    groups, of which there may be 100.
    """

    @classmethod
    def citations(cls, record: Mapping[str, Any]) -> tuple[str, ...]:
        return cls.papers if record.get("bias_factor") is None else (*cls.papers, _TEMPERING_PAPER)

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
                    f"a list of widths needs one entry for each of the {len(groups)} groups. "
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

    def create_bias(self, setup: Setup) -> Bias:
        tables = self._empty_tables(setup)
        force = BiasForce(setup, tables)
        hills = self._deposition(tables, force, setup, setup.kT)
        return Bias(force, (hills,), history=HillHistory())

    def _deposition(
        self, tables: Sequence[SplineTable], force: BiasForce, setup: Setup, kT: float
    ) -> HillDeposition:
        """Return the task that adds the hills. `kT` is that of the variables on which they act."""
        widths = [
            parsed_widths(width, table.axes)
            for table, width in zip(tables, self.width, strict=True)
        ]
        tempering = 0.0 if self.bias_factor is None else 1 / ((self.bias_factor - 1) * kT)
        timing = self.interval, self.delay
        return HillDeposition(tables, force, setup, *timing, self.height, widths, tempering)

    def _empty_tables(self, setup: Setup) -> list[SplineTable]:
        """Return a table without any hills for each group of CVs."""
        named = {axis.name: axis for axis in setup.axes}
        groups = [[named[name] for name in group] for group in self.groups]
        cells = [
            table_cells(axes, parsed_widths(width, axes))
            for axes, width in zip(groups, self.width, strict=True)
        ]
        check_all_tables(cells)
        return list(map(SplineTable, groups, cells))

    def _groups(self, axes: list[Axis]) -> tuple[tuple[str, ...], ...]:
        """Return the names of the CVs in each group, after checking them."""
        names = [axis.name for axis in axes]
        if self.groups in ("pairs", "both") and len(names) > 2:
            together = [tuple(names)] if self.groups == "both" and len(names) <= 4 else []
            return (*pairwise(names), *together)
        groups = (tuple(names),) if isinstance(self.groups, str) else self.groups
        if len(groups) > _MAX_GROUPS:
            raise InputError(f"there are {len(groups):,} groups. Give at most {_MAX_GROUPS}.")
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
    """Metadynamics whose hills act on extended variables, which pull the CVs along by springs.

    Every estimator of hills, springs or forces can use such a run, so use this method to compare
    estimators. The springs measure the mean force, so it needs no ICFs.

    By default an extended variable is at the molecule's temperature, has 3 times the effective mass
    of its CV, and has a spring whose width is 1/120 of the range.

    Examples:
        >>> import openfes
        >>> springs = openfes.Extended(width="3 deg")
        >>> method = openfes.ExtendedMetadynamics(bias_factor=None, extended=springs)
    """

    name: ClassVar[str] = "extended-metadynamics"
    is_direct: ClassVar[bool] = False
    papers: ClassVar[tuple[str, ...]] = (LAIO, CUENDET)
    takes_functions: ClassVar[bool] = False
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=3.0)

    extended: Extended = Extended()
    """The springs, masses and heat bath of the extended variables, as an `Extended` section."""

    def resolved(self, setup: Setup) -> Self:
        extended = self.extended.resolved(setup, self.regime)
        return super().resolved(setup).model_copy(update={"extended": extended})

    def create_bias(self, setup: Setup) -> Bias:
        springs, tables = self.extended.springs(setup), self._empty_tables(setup)
        force = BiasForce(setup, tables, springs.stiffness)
        hills = self._deposition(tables, force, setup, units.BOLTZMANN * springs.temperature)
        return Bias(force, (hills,), ExtendedVariables(springs), HillHistory())
