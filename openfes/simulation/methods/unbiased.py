"""Plain dynamics, with ICFs measured along the way."""

from typing import ClassVar

from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.store.histories import HillHistory


class Unbiased(Method):
    """No bias but the walls of bounded CVs. A config calls it `none`."""

    name: ClassVar[str] = "none"
    takes_functions: ClassVar[bool] = True

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        bounded = [cv for cv in setup.coordinates if not cv.axis.periodic]
        walls = BiasForce(bounded, [], setup.kT, fused=setup.fused).force if bounded else None
        return [BiasTerm(walls, history=HillHistory())]
