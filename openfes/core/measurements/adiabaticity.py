"""The heat that flows from the extended variables into the atoms, and whether it is too much."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN

BLOCKS = 16  # stretches of a run, whose spread gives the error of the flow
_SURE = 3.0  # standard errors
_MOST_COOLING = 0.1  # of the extended variables' excess temperature
_MOST_HEATING = 0.03  # of the atoms' temperature


@dataclass(frozen=True)
class Bath:
    """A Langevin thermostat."""

    temperature: float  # K
    friction: float  # 1/ps
    degrees_of_freedom: int

    def offset(self, power: float) -> float:
        """How far from its temperature, in K, a steady flow of heat holds what it acts on."""
        return power / (self.friction * self.degrees_of_freedom * BOLTZMANN)


@dataclass(frozen=True)
class HeatFlow:
    """The mean power that the extended variables put into their springs, in kJ/mol/ps."""

    power: float
    error: float

    @classmethod
    def from_work(cls, times: Floats, work: Floats) -> "HeatFlow":
        rates = np.diff(work) / np.diff(times)
        return cls(float(rates.mean()), float(rates.std(ddof=1)) / math.sqrt(len(rates)))

    def __str__(self) -> str:
        return f"{self.power:.2f} ± {self.error:.2f} kJ/mol/ps"

    def warnings(self, springs: Springs, atoms: Bath) -> Iterator[str]:
        if abs(self.power) < _SURE * self.error:
            return
        own = Bath(springs.temperature, springs.friction, len(springs.extended))
        excess, effects = own.temperature - atoms.temperature, []
        if excess and own.offset(self.power) / excess > _MOST_COOLING:
            effects.append(f"their temperature by about {-own.offset(self.power):+.0f} K")
        if abs(atoms.offset(self.power)) > _MOST_HEATING * atoms.temperature:
            effects.append(f"the atoms' temperature by about {atoms.offset(self.power):+.0f} K")
        if effects:
            mend = "a larger mass or a nearer temperature" if excess else "more friction"
            yield (
                f"The run is not adiabatic: heat flows from the extended variables at {self}, "
                f"which shifts {' and '.join(effects)}. The surface may be distorted beyond its "
                f"error bars. Give them {mend} (method.extended), or use a gentler bias."
            )
