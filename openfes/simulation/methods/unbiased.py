"""Plain dynamics, with ICFs measured along the way."""

from typing import ClassVar

from openfes.simulation.biases.force import BiasForce
from openfes.simulation.methods.base import Bias, Method, Setup


class Unbiased(Method):
    """No bias but the walls of bounded CVs. A config calls it `none`."""

    name: ClassVar[str] = "none"
    takes_functions: ClassVar[bool] = True

    def create_bias(self, setup: Setup) -> Bias:
        bounded = [cv for cv in setup.coordinates if not cv.axis.periodic]
        return Bias(BiasForce(bounded, [], setup.kT, (), setup.locate).force if bounded else None)
