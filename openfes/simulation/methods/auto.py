"""The default method: hills to explore, and then a bias from the surface that they found."""

import math
from typing import ClassVar

from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.papers import LAIO, MONES
from openfes.core.quantities import Energy
from openfes.molecules.cvs.base import measured_by
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable, spline_degree
from openfes.simulation.biases.steering import MOST_CVS, Steering
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.store.histories import HillHistory
from openfes.store.manifest import Manifest

_CELLS_IN_ONE = 200  # a profile may have finer features than the hills


class Auto(Metadynamics):
    """Hills until the CVs have been nearly everywhere, or find little more. Then minus the GPR
    surface, deepened wherever more samples would lower the surface's error most.

    That bias lifts the CVs no higher than `ceiling`, which also lowers the default
    `bias_factor` of the hills. Where there is no such surface to be had, the hills go on:
    beyond four CVs, for functions or custom CVs, and with no group of all CVs.

    >>> method = Auto(ceiling="12 kcal/mol")
    """

    name: ClassVar[str] = "auto"
    papers: ClassVar[tuple[str, ...]] = (LAIO, MONES)

    ceiling: Energy = 50 * units.KCAL

    def resolved(self, setup: Setup) -> Method:  # type: ignore[override]
        own, count = super().resolved(setup), len(setup.axes)
        whole = count <= MOST_CVS and any(len(group) == count for group in own.groups)
        steers = whole and list(setup.coordinates) == measured_by(setup.coordinates)
        given = self.model_fields_set
        if "bias_factor" not in given and (steers or "ceiling" in given):
            # The hills then leave the ceiling e⁻² as likely as the lowest point.
            factor = min(self.bias_factor or math.inf, max(2.0, self.ceiling / (2 * setup.kT)))
            own = own.model_copy(update={"bias_factor": round(factor, 1)})
        return own if steers else _only_hills(own)

    def without_icfs(self) -> Method:
        if "ceiling" in self.model_fields_set:
            raise InputError(
                "it needs ICFs, and a cvpack or custom CV has none. Remove it, and limit the "
                "hills by method.bias_factor.",
                "method.ceiling",
            )
        return _only_hills(self).without_icfs()

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        tables = self._empty_tables(setup)
        if len(setup.axes) == 1 and tables[0].cells[0] < _CELLS_IN_ONE:
            tables = [SplineTable(setup.axes, [_CELLS_IN_ONE], spline_degree(1))]
        force = setup.force(tables)
        hills = self._deposition(tables, force, setup, setup.kT)
        steering = Steering(hills, tables, force, setup, self.ceiling)
        return [BiasTerm(force.force, (hills, steering), history=HillHistory())]


def _only_hills(method: Auto) -> Metadynamics:
    """Return metadynamics with the same hills, which then never hand over."""
    return Metadynamics(**{key: getattr(method, key) for key in Metadynamics.model_fields})


def default_method(stored: Manifest | None) -> type[Metadynamics]:
    """Return the method of a run that names none. `stored` is the run to resume, if there is one.

    A run that began when the default was metadynamics goes on as metadynamics.
    """
    return Auto if stored is None or stored.method_name == Auto.name else Metadynamics
