"""The adaptive biasing force (ABF) in bins: on the CVs, on extended variables, or both."""

import math
from collections.abc import Collection
from typing import Any, ClassVar, Self

from pydantic import field_validator

from openfes.core import units
from openfes.core.errors import InputError, blame
from openfes.core.measurements.springs import Springs
from openfes.core.papers import DARVE, LAIO, LESAGE
from openfes.core.quantities import BiasFactor, Bins, Energy, PositiveCount, Time, check_names
from openfes.simulation.biases.couplings import Coupling, ExtendedVariables
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.force_table import BinnedLearner, ForceTable
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.simulation.methods.metadynamics import ExtendedMetadynamics

_FOLLOWING = Regime(width=1 / 72, mass=3.0)  # λ is light, and its spring about a bin wide
_BINS = {1: 72, 2: 48, 3: 16, 4: 12}  # by the number of CVs
_FULL_SAMPLES = {1: 100}  # likewise
_FULL_SAMPLES_ELSE = 20  # where there are thousands of bins to fill
_MAX_BINS = 1_000_000


class ABF(Method):
    """A force that cancels the mean ICF so far in each of `bins` bins along each CV.

    It is 0 in a bin until that has half of `full_samples` samples, and whole when it has
    them all. It follows the samples every `update_interval`.

    >>> method = ABF(bins=36, full_samples=50)
    """

    name: ClassVar[str] = "abf"
    papers: ClassVar[tuple[str, ...]] = (DARVE,)

    bins: Bins | tuple[Bins, ...] | None = None
    full_samples: PositiveCount | None = None
    update_interval: Time = 0.5

    def resolved(self, setup: Setup) -> Self:
        return self.model_copy(update=_grid(self, setup))

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        springs = self._springs(setup)
        table = _empty_table(self, setup, springs.extended if springs else ())
        force = setup.force([table], springs.stiffness if springs else ())
        learner = _learner(self, table, force, setup)
        coupling = ExtendedVariables(springs, table.forces_at) if springs else Coupling()
        return [BiasTerm(force.force, (learner,), coupling)]

    def without_icfs(self) -> Method:
        return EABF(**dict(self)) if self.name == ABF.name else self

    def _springs(self, setup: Setup) -> Springs | None:
        return None


class EABF(ABF):
    """Extended-system ABF: the bias acts on extended variables, and cancels their springs' force.

    >>> method = EABF(extended=Extended(width="0.2 angstrom", period="100 fs"))
    """

    name: ClassVar[str] = "eabf"
    papers: ClassVar[tuple[str, ...]] = (DARVE, LESAGE)

    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        extended = self.extended.resolved(setup, _FOLLOWING)
        return self.model_copy(update=_grid(self, setup) | {"extended": extended})

    def _springs(self, setup: Setup) -> Springs:
        return self.extended.springs(setup)


class SemiEABF(EABF):
    """eABF in which the CVs named in `direct`, by default the last, take the bias themselves.

    >>> method = SemiEABF(direct=["psi"])
    """

    name: ClassVar[str] = "semi-eabf"
    needs_icfs: ClassVar[bool] = True

    direct: tuple[str, ...] | None = None

    @field_validator("direct", mode="before")
    @classmethod
    def _one_or_many(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    def resolved(self, setup: Setup) -> Self:
        direct = (setup.axes[-1].name,) if self.direct is None else self.direct
        with blame("method.direct"):
            check_names(direct, setup.axes)
            if not 0 < len(set(direct)) < len(setup.axes):
                raise InputError(
                    "semi-eabf needs at least one direct CV and one extended one. "
                    "Name some of the CVs, or use the method abf or eabf."
                )
        extended = self.extended.resolved(setup, _FOLLOWING, direct)
        return self.model_copy(update=_grid(self, setup) | {"extended": extended, "direct": direct})


class WTMEABF(ExtendedMetadynamics):
    """eABF with small well-tempered hills on the extended variables, which speed its start.

    >>> method = WTMEABF(height="0.1 kcal/mol", full_samples=50)
    """

    name: ClassVar[str] = "wtm-eabf"
    papers: ClassVar[tuple[str, ...]] = (DARVE, LESAGE, LAIO)
    regime: ClassVar[Regime] = _FOLLOWING

    height: Energy = 0.2 * units.KCAL
    interval: Time = 0.2
    bias_factor: BiasFactor | None = 10.0
    bins: Bins | tuple[Bins, ...] | None = None
    full_samples: PositiveCount | None = None
    update_interval: Time = 0.5

    def resolved(self, setup: Setup) -> Self:
        return super().resolved(setup).model_copy(update=_grid(self, setup))

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        springs, splines = self.extended.springs(setup), self._empty_tables(setup)
        table = _empty_table(self, setup, springs.extended)
        force = setup.force([*splines, table], springs.stiffness)
        hills = self._deposition(splines, force, setup, units.BOLTZMANN * springs.temperature)
        learner = _learner(self, table, force, setup)
        return [BiasTerm(force.force, (hills, learner), ExtendedVariables(springs))]


def _bins(method: ABF | WTMEABF, setup: Setup) -> tuple[int, ...]:
    count = len(setup.axes)
    given = _BINS.get(count, 6) if method.bins is None else method.bins
    bins = (given,) * count if isinstance(given, int) else given
    if len(bins) != count:
        raise InputError(f"give one number, or one for each of the {count} CVs.", "method.bins")
    if math.prod(bins) > _MAX_BINS:
        raise InputError(
            f"the table would have {math.prod(bins):,} bins, or about "
            f"{math.prod(bins) * count * 1e-7:,.1f} GB, and the limit is {_MAX_BINS:,}. Use fewer.",
            "method.bins",
        )
    return bins


def _full_samples(method: ABF | WTMEABF, setup: Setup) -> int:
    return method.full_samples or _FULL_SAMPLES.get(len(setup.axes), _FULL_SAMPLES_ELSE)


def _grid(method: ABF | WTMEABF, setup: Setup) -> dict[str, Any]:
    return {"bins": _bins(method, setup), "full_samples": _full_samples(method, setup)}


def _empty_table(method: ABF | WTMEABF, setup: Setup, extended: Collection[int]) -> ForceTable:
    scaled = [
        index
        for index, cv in enumerate(setup.coordinates)
        if (cv.needs_box or cv.absolute) and index not in extended
    ]
    if setup.barostat and len(scaled) > 1:
        raise InputError(
            "a barostat needs the energy of the bias, and ABF has none for two CVs that change "
            "with the box. Use eabf or abf-gpr, or run at constant volume.",
            "method.name",
        )
    return ForceTable(setup.axes, _bins(method, setup), scaled[0] if scaled else 0)


def _learner(
    method: ABF | WTMEABF, table: ForceTable, force: BiasForce, setup: Setup
) -> BinnedLearner:
    full_samples = _full_samples(method, setup)
    return BinnedLearner(table, force, full_samples, method.update_interval, setup.timestep)
