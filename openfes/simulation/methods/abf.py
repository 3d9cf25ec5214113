"""The adaptive biasing force (ABF) in bins: on the CVs, on extended variables, or both."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from pydantic import field_validator

from openfes.core import units
from openfes.core.errors import InputError, blame
from openfes.core.measurements.springs import Springs
from openfes.core.papers import DARVE, LAIO, LESAGE
from openfes.core.quantities import BiasFactor, Bins, Energy, PositiveCount, Time, check_names
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.couplings import Coupling, ExtendedVariables
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.force_table import BinnedLearner, ForceTable
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.simulation.methods.metadynamics import ExtendedMetadynamics

_EABF_REGIME = Regime(width=1 / 72, mass=3.0)  # λ is light, and its spring is about a bin wide
_DEFAULT_BINS = {1: 72, 2: 48, 3: 16, 4: 12}  # along each axis, by the number of CVs
_FULL_SAMPLES_ONE_CV = 100
_FULL_SAMPLES_SEVERAL_CVS = 20  # fewer, because there are thousands of bins to fill
_MAX_BINS = 1_000_000  # in the whole table, which then takes about 0.1 GB for each CV


class ABF(Method):
    """The adaptive biasing force (ABF), which cancels the mean force in each bin of a grid.

    The bias in a bin is minus the mean of the instantaneous collective forces (ICFs) measured there
    so far, so the CVs end up diffusing freely. Use it for one CV. With two CVs it is slow to reach
    the highest ridges.

    Under a barostat, at most one CV that changes with the box may take this bias directly.

    Examples:
        >>> import openfes
        >>> method = openfes.ABF(bins=36, full_samples=50)
    """

    name: ClassVar[str] = "abf"
    is_direct: ClassVar[bool] = True
    has_potential: ClassVar[bool] = False
    papers: ClassVar[tuple[str, ...]] = (DARVE,)

    bins: Bins | tuple[Bins, ...] | None = None
    """The number of bins along each CV, as one number or a list. By default it is 72 for one CV, 48
    for two, 16 for three, 12 for four and 6 for more. The grid may have at most a million bins.
    """
    full_samples: PositiveCount | None = None
    """The number of samples at which a bin's bias reaches full strength. The bias is 0 up to half
    this number, and then rises linearly. Samples are `dynamics.sample_interval` apart, and not one
    step. By default it is 100 for one CV and 20 for more.
    """
    update_interval: Time = 0.5
    """The time between updates of the bias, in ps."""

    def resolved(self, setup: Setup) -> Self:
        return self.model_copy(update=_bin_settings(self, setup))

    def create_bias(self, setup: Setup) -> Bias:
        springs = self._springs(setup)
        learner = _adaptive_force(self, setup, springs)
        coupling = ExtendedVariables(springs, learner.table.forces_at) if springs else Coupling()
        return Bias(learner.force, (learner,), coupling)

    def without_icfs(self) -> Method:
        return EABF(**dict(self)) if self.name == ABF.name else self

    def _springs(self, setup: Setup) -> Springs | None:
        """Return the springs of the extended variables, or None if the method has none."""
        return None


class EABF(ABF):
    """Extended-system ABF (eABF), in which the adaptive force acts on extended variables.

    The bias in a bin cancels the mean force of the springs on the extended variables. It suits one
    or two CVs, as `ABF` does. It needs only the springs' forces, so use it also for cvpack and
    custom CVs, or for the estimator `czar`.

    By default an extended variable is at the molecule's temperature, has 3 times the effective mass
    of its CV, and has a spring whose width is 1/72 of the range.

    Examples:
        >>> import openfes
        >>> method = openfes.EABF(extended=openfes.Extended(width="0.2 angstrom", period="100 fs"))
    """

    name: ClassVar[str] = "eabf"
    is_direct: ClassVar[bool] = False
    papers: ClassVar[tuple[str, ...]] = (DARVE, LESAGE)

    extended: Extended = Extended()
    """The springs, masses and heat bath of the extended variables, as an `Extended` section."""

    def resolved(self, setup: Setup) -> Self:
        extended = self.extended.resolved(setup, _EABF_REGIME)
        return self.model_copy(update=_bin_settings(self, setup) | {"extended": extended})

    def _springs(self, setup: Setup) -> Springs:
        return self.extended.springs(setup)


class SemiEABF(EABF):
    """A mix of ABF and eABF, in which only some of the CVs have an extended variable.

    The CVs named in `direct` take the adaptive force themselves, as in `ABF`. The other CVs take it
    through extended variables, with the defaults of `EABF`. It needs at least one CV of each kind.
    Use it to reproduce the semi-eABF of Lesage et al.

    Examples:
        >>> import openfes
        >>> openfes.SemiEABF(direct=["psi"]).direct
        ('psi',)
    """

    name: ClassVar[str] = "semi-eabf"
    needs_icfs: ClassVar[bool] = True

    direct: tuple[str, ...] | None = None
    """The names of the CVs that have no extended variable. By default that is the last CV."""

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
        extended = self.extended.resolved(setup, _EABF_REGIME, direct)
        return self.model_copy(
            update=_bin_settings(self, setup) | {"extended": extended, "direct": direct}
        )


class WTMEABF(ExtendedMetadynamics):
    """Well-tempered metadynamics eABF (WTM-eABF), which adds small hills to the bias of `EABF`.

    The hills push the extended variables onwards while the bins still have too few samples for the
    adaptive force. Use it for one or two CVs, where it explores sooner than `EABF`. The extended
    variables have the defaults of `EABF`.

    Examples:
        >>> import openfes
        >>> method = openfes.WTMEABF(height="0.1 kcal/mol", full_samples=50)
    """

    name: ClassVar[str] = "wtm-eabf"
    papers: ClassVar[tuple[str, ...]] = (DARVE, LESAGE, LAIO)
    regime: ClassVar[Regime] = _EABF_REGIME

    height: Energy = 0.2 * units.KCAL
    """The height of a hill before tempering, in kJ/mol."""
    interval: Time = 0.2
    """The time between hills, in ps."""
    bias_factor: BiasFactor | None = 10.0
    """The bias factor γ of well-tempered hills, as a multiple of the temperature of the extended
    variables. None (`null` in a config) gives hills of constant height.
    """
    bins: Bins | tuple[Bins, ...] | None = None
    """The number of bins along each CV, as one number or a list. By default it is 72 for one CV, 48
    for two, 16 for three, 12 for four and 6 for more. The grid may have at most a million bins.
    """
    full_samples: PositiveCount | None = None
    """The number of samples at which a bin's adaptive force reaches full strength. The force is 0
    up to half this number, and then rises linearly. Samples are `dynamics.sample_interval` apart,
    and not one step. By default it is 100 for one CV and 20 for more.
    """
    update_interval: Time = 0.5
    """The time between updates of the adaptive force, in ps."""

    def resolved(self, setup: Setup) -> Self:
        return super().resolved(setup).model_copy(update=_bin_settings(self, setup))

    def create_bias(self, setup: Setup) -> Bias:
        springs, splines = self.extended.springs(setup), self._empty_tables(setup)
        learner = _adaptive_force(self, setup, springs, splines)
        force, kT = learner.force, units.BOLTZMANN * springs.temperature
        hills = self._deposition(splines, force, setup, kT)
        return Bias(force, (hills, learner), ExtendedVariables(springs))


def _bin_settings(method: ABF | WTMEABF, setup: Setup) -> dict[str, Any]:
    """Return the settings `bins` and `full_samples`, checked and with their defaults filled in."""
    count = len(setup.axes)
    given = _DEFAULT_BINS.get(count, 6) if method.bins is None else method.bins
    bins = (given,) * count if isinstance(given, int) else given
    if len(bins) != count:
        raise InputError(f"give one number, or one for each of the {count} CVs.", "method.bins")
    if math.prod(bins) > _MAX_BINS:
        raise InputError(
            f"the table would have {math.prod(bins):,} bins, or about "
            f"{math.prod(bins) * count * 1e-7:,.1f} GB, and the limit is {_MAX_BINS:,}. Use fewer.",
            "method.bins",
        )
    default = _FULL_SAMPLES_ONE_CV if count == 1 else _FULL_SAMPLES_SEVERAL_CVS
    return {"bins": bins, "full_samples": method.full_samples or default}


def _adaptive_force(
    method: ABF | WTMEABF,
    setup: Setup,
    springs: Springs | None,
    splines: Sequence[SplineTable] = (),
) -> BinnedLearner:
    """Return the task of ABF, with a new force that holds the `splines` and an empty table."""
    extended, stiffness = (springs.extended, springs.stiffness) if springs else ((), ())
    box_dependent = [
        index
        for index, cv in enumerate(setup.coordinates)
        if (cv.needs_box or cv.absolute) and index not in extended
    ]
    if setup.barostat and len(box_dependent) > 1:
        raise InputError(
            "a barostat needs the energy of the bias, and ABF has none for two CVs that change "
            "with the box. Use eabf or abf-gpr, or run at constant volume.",
            "method.name",
        )
    settings = _bin_settings(method, setup)
    table = ForceTable(setup.axes, settings["bins"], box_dependent[0] if box_dependent else 0)
    force = BiasForce(setup, [*splines, table], stiffness)
    interval = units.whole_steps(method.update_interval, setup.timestep)
    return BinnedLearner(table, force, settings["full_samples"], interval)
