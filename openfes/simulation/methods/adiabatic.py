"""Hills on extended variables, and hot extended variables: Cuendet and Tuckerman's family."""

from typing import ClassVar, Self

from openfes.core import units
from openfes.core.papers import CUENDET
from openfes.core.quantities import BiasFactor, Energy, Time
from openfes.simulation.biases.couplings import ExtendedVariables
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime
from openfes.simulation.methods.metadynamics import ExtendedMetadynamics
from openfes.store.histories import HillHistory


class UFED(ExtendedMetadynamics):
    """Unified free-energy dynamics: hills on heavy extended variables that are hotter.

    `bias_factor` multiplies their temperature, which is twice the molecule's by default.

    >>> method = UFED(extended=Extended(temperature="900 K"))
    """

    name: ClassVar[str] = "ufed"
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=500.0, temperature=2.0)

    height: Energy = 0.5 * units.KCAL
    interval: Time = 0.2
    bias_factor: BiasFactor | None = 15.0


class DAFED(Method):
    """Driven adiabatic free-energy dynamics, or TAMD: heavy, hot extended variables, no hills.

    They cross barriers of a few times their own kT, which is four times the molecule's by default.

    >>> method = DAFED(extended=Extended(temperature="1200 K"))
    """

    name: ClassVar[str] = "dafed"
    papers: ClassVar[tuple[str, ...]] = (CUENDET,)
    regime: ClassVar[Regime] = Regime(width=1 / 120, mass=200.0, temperature=4.0, friction=2.0)

    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        return self.model_copy(update={"extended": self.extended.resolved(setup, self.regime)})

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        springs = self.extended.springs(setup)
        return [
            BiasTerm(
                setup.force([], springs.stiffness).force,
                (),
                ExtendedVariables(springs),
                HillHistory(),
            )
        ]
