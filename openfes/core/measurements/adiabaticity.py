"""The heat that flows from the extended variables into the atoms, and whether it is too much."""

from collections.abc import Iterator
from dataclasses import dataclass

from openfes.core.measurements.springs import Springs
from openfes.core.units import BOLTZMANN

_SIGNIFICANCE = 3.0  # standard errors; a smaller heat flow may be noise, and gives no warning
# A heat flow earns a warning if it shifts either temperature by more than these shares.
_MAX_COOLING = 0.1  # of the extended variables' temperature above that of the atoms
_MAX_HEATING = 0.03  # of the atoms' temperature


@dataclass(frozen=True)
class Bath:
    """A Langevin thermostat."""

    temperature: float  # K
    friction: float  # 1/ps
    degrees_of_freedom: int

    def offset(self, power: float) -> float:
        """Return by how many K a steady inflow of heat, in kJ/mol/ps, raises the temperature."""
        return power / (self.friction * self.degrees_of_freedom * BOLTZMANN)


@dataclass(frozen=True)
class HeatFlow:
    """The mean power that the extended variables put into their springs, and its standard error.

    Both are in kJ/mol/ps.
    """

    power: float
    error: float

    def __str__(self) -> str:
        return f"{self.power:.2f} ± {self.error:.2f} kJ/mol/ps"

    def warnings(self, springs: Springs, atoms: Bath) -> Iterator[str]:
        """Yield a warning if the flow shifts the extended variables' or atoms' temperature much."""
        if abs(self.power) < _SIGNIFICANCE * self.error:
            return
        extended = Bath(springs.temperature, springs.friction, len(springs.extended))
        excess, effects = extended.temperature - atoms.temperature, []
        if excess and extended.offset(self.power) / excess > _MAX_COOLING:
            effects.append(f"their temperature by about {-extended.offset(self.power):+.0f} K")
        if abs(atoms.offset(self.power)) > _MAX_HEATING * atoms.temperature:
            effects.append(f"the atoms' temperature by about {atoms.offset(self.power):+.0f} K")
        if effects:
            mend = "a larger mass or a nearer temperature" if excess else "more friction"
            yield (
                f"The run is not adiabatic: heat flows from the extended variables at {self}, "
                f"which shifts {' and '.join(effects)}. The surface may be distorted beyond its "
                f"error bars. Give the extended variables {mend} (method.extended), or use a "
                "gentler bias."
            )
