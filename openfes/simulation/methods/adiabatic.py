"""Hills on extended variables, and hot extended variables: Cuendet and Tuckerman's family."""

from typing import Annotated, ClassVar, Self

from pydantic import Field

from openfes.core import units
from openfes.core.settings import Energy, Time
from openfes.simulation.methods.base import Bias, Method, Setup
from openfes.simulation.methods.extended import Extended, Regime
from openfes.simulation.methods.metadynamics import HillDeposition, Metadynamics


class ExtendedMetadynamics(Metadynamics):
    """Plain or well-tempered hills on extended variables at the molecule's temperature.

    >>> method = ExtendedMetadynamics(bias_factor=None, extended=Extended(width="3 deg"))
    """

    name: ClassVar[str] = "extended-metadynamics"
    takes_functions: ClassVar[bool] = False
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=3.0)

    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        extended = self.extended.resolved(setup, self.regime)
        return super().resolved(setup).model_copy(update={"extended": extended})

    def create_bias(self, setup: Setup) -> Bias:
        springs, tables = self.extended.springs(setup), self._empty_tables(setup)
        force = setup.force(tables, springs.stiffness)
        hills = HillDeposition(self, tables, force, setup, units.BOLTZMANN * springs.temperature)
        return Bias(force.force, (hills,), springs)


class UFED(ExtendedMetadynamics):
    """Unified free-energy dynamics: hills on heavy extended variables that are hotter.

    `bias_factor` multiplies their temperature, which is twice the molecule's by default.

    >>> method = UFED(extended=Extended(temperature="900 K"))
    """

    name: ClassVar[str] = "ufed"
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=500.0, temperature=2.0)

    height: Energy = 0.5 * units.KCAL
    interval: Time = 0.2
    bias_factor: Annotated[float, Field(gt=1)] | None = 15.0


class DAFED(Method):
    """Driven adiabatic free-energy dynamics, or TAMD: heavy, hot extended variables, no hills.

    They cross barriers of a few times their own kT, which is four times the molecule's by default.

    >>> method = DAFED(extended=Extended(temperature="1200 K"))
    """

    name: ClassVar[str] = "dafed"
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=200.0, temperature=4.0, friction=2.0)

    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        return self.model_copy(update={"extended": self.extended.resolved(setup, self.regime)})

    def create_bias(self, setup: Setup) -> Bias:
        springs = self.extended.springs(setup)
        return Bias(setup.force([], springs.stiffness).force, (), springs)
