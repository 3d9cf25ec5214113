"""Plain dynamics, with ICFs measured along the way."""

from dataclasses import replace
from typing import ClassVar

from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.methods.base import Method
from openfes.store.histories import HillHistory


class Unbiased(Method):
    """Plain dynamics, with no bias except the walls of bounded CVs.

    The forces on the CVs are still measured, so the run gives the surface of the region that it
    visits. Use it for a single basin. A config calls this method `none`.

    Examples:
        >>> import openfes
        >>> openfes.Unbiased().name
        'none'
    """

    name: ClassVar[str] = "none"
    is_direct: ClassVar[bool] = True
    takes_functions: ClassVar[bool] = True

    def create_bias(self, setup: Setup) -> Bias:
        bounded = [cv for cv in setup.coordinates if not cv.axis.periodic]
        walls = BiasForce(replace(setup, coordinates=bounded)) if bounded else None
        return Bias(walls, history=HillHistory())
