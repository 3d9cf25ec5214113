"""UFED and d-AFED, in which hot, heavy extended variables drag the CVs over barriers."""

from typing import ClassVar, Self

from openfes.core import units
from openfes.core.papers import CUENDET
from openfes.core.quantities import BiasFactor, Energy, Time
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.couplings import ExtendedVariables
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.simulation.methods.metadynamics import ExtendedMetadynamics
from openfes.store.histories import HillHistory


class UFED(ExtendedMetadynamics):
    """Unified free-energy dynamics (UFED), which adds hills to hot, heavy extended variables.

    The heat and the hills together carry the CVs over higher barriers than `DAFED` can cross. Use
    it for high barriers along many CVs. The run warns if it is not adiabatic, which means that too
    much heat flows from the extended variables into the atoms.

    By default an extended variable is at twice the molecule's temperature, has 500 times the
    effective mass of its CV, and has a spring whose width is 1/120 of the range.

    Examples:
        >>> import openfes
        >>> method = openfes.UFED(extended=openfes.Extended(temperature="900 K"))
    """

    name: ClassVar[str] = "ufed"
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=500.0, temperature=2.0)

    height: Energy = 0.5 * units.KCAL
    """The height of a hill before tempering, in kJ/mol."""
    interval: Time = 0.2
    """The time between hills, in ps."""
    bias_factor: BiasFactor | None = 15.0
    """The bias factor γ of well-tempered hills, as a multiple of the temperature of the extended
    variables. None (`null` in a config) gives hills of constant height.
    """


class DAFED(Method):
    """Driven adiabatic free-energy dynamics (d-AFED, or TAMD), which uses heat in place of a bias.

    Hot, heavy extended variables drag the CVs along by springs, and cross barriers of a few times
    their own kT. Use it for many CVs, with barriers up to about 10 kcal/mol. The run warns if it is
    not adiabatic, which means that too much heat flows from the extended variables into the atoms.

    By default an extended variable is at four times the molecule's temperature with a friction of
    2/ps, has 200 times the effective mass of its CV, and has a spring whose width is 1/120 of the
    range.

    Examples:
        >>> import openfes
        >>> method = openfes.DAFED(extended=openfes.Extended(temperature="1200 K"))
    """

    name: ClassVar[str] = "dafed"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=200.0, temperature=4.0, friction=2.0)

    extended: Extended = Extended()
    """The springs, masses and heat bath of the extended variables, as an `Extended` section."""

    def resolved(self, setup: Setup) -> Self:
        return self.model_copy(update={"extended": self.extended.resolved(setup, self.regime)})

    def create_bias(self, setup: Setup) -> Bias:
        springs = self.extended.springs(setup)
        force = BiasForce(setup, [], springs.stiffness)
        return Bias(force, (), ExtendedVariables(springs), HillHistory())
