"""Quantities such as "2 fs", converted to the units used inside: kJ/mol, nm, ps, rad, K, bar."""

import math
import numbers
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from openfes.core.errors import InputError, require, shortened
from openfes.core.numerals import AmbiguousComma, leading_number, normalised

BOLTZMANN = 0.00831446261815324  # kJ/mol/K
KCAL = 4.184  # kJ
LARGEST_ANGLE = 3 * math.tau  # rad; a larger bare number was surely meant in degrees

_MAX_LENGTH = 200  # characters in a quantity
_LARGEST = 1e30  # in the internal unit; most settings have a lower limit of their own
_ZERO_CELSIUS = 273.15  # K
_CELSIUS = ("°c", "degc", "celsius")
# One part of a compound unit: either a symbol such as "/", or a name with an optional exponent.
_UNIT_PART = re.compile(r"(?=\S)(?:([^a-zåöμ°])|([a-zåöμ°]+)(?:\^?(-?\d)(?!\d))?)")


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity, such as a time, with the units in which a user may write it.

    Attributes:
        name: The name of the kind in error messages, such as "a time".
        unit: The unit that openfes uses inside.
        example: A quantity of this kind, for error messages.
        spellings: The size of each known unit in the internal unit, by its names in lower case,
            between spaces.

    Examples:
        >>> TIME.parse("2 fs")
        0.002
    """

    name: str
    unit: str
    example: str
    spellings: dict[str, float]

    @cached_property
    def factors(self) -> dict[str, float]:
        """The size of each known unit, with an entry for each of its names."""
        return {name: size for names, size in self.spellings.items() for name in names.split()}

    def parse(self, quantity: object, *, bare: bool = True) -> float:
        """Return a quantity as a number in the internal unit.

        The quantity is text such as "2 fs", or an `openmm.unit.Quantity`. If `bare` is true, it may
        also be a number in the internal unit. Zero never needs a unit.
        """
        value, unit = self._split(quantity)
        shown, mend = shortened(quantity), f"Write {self.name} such as '{self.example}'."
        if not unit and not bare and value != 0:
            raise InputError(f"{shown} has no unit. {mend}")
        if not unit and self is ANGLE and abs(value) > LARGEST_ANGLE:
            raise InputError(f"{shown} rad is several turns. Write degrees as '{value:g} deg'.")
        if self is TEMPERATURE and unit.replace(" ", "") in _CELSIUS:
            value, unit = value + _ZERO_CELSIUS, "k"
        factor = self.factor(unit) if unit else 1.0
        if factor is None:
            raise InputError(f"'{shown}' {_what_it_is(unit)}. {mend}")
        if not math.isfinite(value * factor):
            raise InputError(f"'{shown}' is not finite. {mend}")
        if abs(value * factor) > _LARGEST:
            limit = f"{_LARGEST:g} {self.unit}".rstrip()
            raise InputError(f"'{shown}' is past the limit of any quantity, {limit}. {mend}")
        return value * factor

    def format(self, value: float) -> str:
        """Return a value in the internal unit as text that `parse` reads back."""
        return f"{value:.12g} {self.unit}".rstrip()

    def exact(self, value: float) -> str:
        """Return a value as text that `parse` reads back to the last bit, as a resume needs."""
        text = self.format(value)
        return text if float(text.split()[0]) == value else f"{float(value)!r} {self.unit}".rstrip()

    def factor(self, unit: str) -> float | None:
        """Return the size of `unit` in the internal unit, or None if it is of another kind."""
        unit = normalised(unit).replace(" ", "")
        return self.factors.get(unit, self.factors.get(unit.removesuffix("s")))

    def _split(self, quantity: object) -> tuple[float, str]:
        """Return the number and the unit of a quantity. A bare number has the unit ""."""
        mend = f"{self.name} such as '{self.example}'"
        if isinstance(quantity, numbers.Real) and not isinstance(quantity, bool):
            try:
                return float(quantity), ""
            except OverflowError:
                raise InputError(f"the number is too large. Write {mend}.") from None
        text = str(quantity)
        if hasattr(quantity, "value_in_unit") and hasattr(quantity, "unit"):
            text = f"{quantity.value_in_unit(quantity.unit)} {quantity.unit}"
        try:
            found = leading_number(normalised(text)) if len(text) <= _MAX_LENGTH else None
        except AmbiguousComma as readings:
            raise InputError(
                f"the comma in '{text}' is ambiguous: the number may be {readings}. Write {mend}, "
                "with no comma."
            ) from None
        if found is None:
            raise InputError(f"'{shortened(text)}' is not {mend}.")
        value, unit, has_pi = found
        if has_pi and self is not NUMBER and self.factor(unit := unit or "rad") != 1:
            raise InputError(f"'{text}' has π, which suits only an angle in rad. Write {mend}.")
        return value, unit


def _what_it_is(unit: str) -> str:
    """Return a clause that says why a unit does not suit a quantity."""
    if others := [other.name for other in DIMENSIONS if other.factor(unit)]:
        return f"is {others[0]}"
    if re.fullmatch(r"(md |time ?|n)?steps?", unit):
        return "is a number of steps. Multiply it by the time step"
    if re.fullmatch(r"k_?b? ?\*?t|rt", unit):
        return "is in kT, which depends on the temperature. At 300 K, kT is 2.494 kJ/mol"
    if unit in ("kj", "kcal"):
        return "lacks the /mol"
    if re.match(r"[,.]\d", unit):
        return "has a comma or a point too many"
    return "has a unit that is not known"


@dataclass(frozen=True, eq=False)
class Compound(Dimension):
    """A kind of quantity whose unit is a product of powers of simple units, in any order.

    Its `spellings` add the forms whose spaces are missing or misplaced, such as "kjmol-1".

    Examples:
        >>> round(spring_along("nm").parse("1 kcal/mol/Å²"), 1)
        418.4
    """

    def factor(self, unit: str) -> float | None:
        if listed := super().factor(unit):
            return listed
        given, own = _reduced(unit), _reduced(self.unit)
        return given[0] if given and own and given[1] == own[1] else None


def _reduced(unit: str) -> tuple[float, dict[str, int]] | None:
    """Return a compound unit's factor and its powers of kJ, mol, nm, rad and ps.

    The result is None if some part of the unit is not known.
    """
    text = re.sub(r"\^[({](-?\d)[)}]", r"^\1", normalised(unit))
    text = re.sub(r"^1 ?(?=/)", "", re.sub(r"\bper\b", "/", text))
    factor, powers = 1.0, Counter[str]()
    outer = sign = 1  # −1 after a slash, and within the brackets that follow one
    for symbol, name, exponent in _UNIT_PART.findall(text):
        if name:
            known = _SIMPLE_UNITS.get(name, _SIMPLE_UNITS.get(name.removesuffix("s")))
            if known is None:
                return None
            power = sign * int(exponent or 1)
            factor *= known[0] ** power
            powers.update({base: power * count for base, count in known[1].items()})
        elif symbol in "()":
            outer = sign if symbol == "(" else 1
        elif symbol not in "/*.":
            return None
        sign = -outer if symbol == "/" else outer
    return factor, {base: power for base, power in powers.items() if power}


TIME = Dimension(
    "a time",
    "ps",
    "500 ps",
    {
        "fs fsec femtosecond": 1e-3,
        "ps psec picosecond": 1,
        "ns nsec nanosecond": 1e3,
        "us μs usec μsec microsecond": 1e6,
    },
)
RATE = Compound("a rate", "/ps", "1/ps", {"ps-1 ps^-1": 1})
LENGTH = Dimension(
    "a length",
    "nm",
    "1.2 nm",
    {"nm nanometer nanometre": 1, "a å ang angstrom ångstrom ångström": 0.1},
)
ANGLE = Dimension("an angle", "rad", "18 deg", {"rad radian": 1, "° deg degree": math.pi / 180})
ENERGY = Compound(
    "an energy", "kJ/mol", "1 kcal/mol", {"kjmol-1 kjmol^-1": 1, "kcalmol-1 kcalmol^-1": KCAL}
)
TEMPERATURE = Dimension("a temperature", "K", "300 K", {"k °k kelvin": 1})
PRESSURE = Dimension(
    "a pressure",
    "bar",
    "1 bar",
    {"bar": 1, "kbar": 1e3, "atm atmosphere": 1.01325, "pa": 1e-5, "kpa": 0.01, "mpa": 10},
)
CONCENTRATION = Dimension(
    "a concentration", "M", "0.15 M", {"m molar mol/l mole/liter": 1, "mm millimolar mmol/l": 1e-3}
)

DIMENSIONS = (TIME, RATE, LENGTH, ANGLE, ENERGY, TEMPERATURE, PRESSURE)
NUMBER = Dimension("a plain number", "", "0.5", {"1": 1.0})

# The units that a compound unit is built from, each with its factor and its powers of base units.
_SIMPLE_UNITS: dict[str, tuple[float, dict[str, int]]] = {
    **{n: (f, {d.unit: 1}) for d in (TIME, LENGTH, ANGLE) for n, f in d.factors.items()},
    **dict.fromkeys(("kj", "kilojoule"), (1.0, {"kJ": 1})),
    **dict.fromkeys(("kcal", "kilocalorie"), (KCAL, {"kJ": 1})),
    **dict.fromkeys(("mol", "mole"), (1.0, {"mol": 1})),
    **dict.fromkeys(("da", "dalton", "amu"), (1.0, {"kJ": 1, "mol": -1, "ps": 2, "nm": -2})),
}


def spring_along(unit: str) -> Dimension:
    """Return the dimension of a spring constant on a CV whose `unit` is "nm", "rad" or ""."""
    if not unit:
        return ENERGY
    return Compound("a spring constant", f"kJ/mol/{unit}^2", f"100 kcal/mol/{unit}^2", {})


def mass_along(unit: str) -> Dimension:
    """Return the dimension of the mass of a CV whose `unit` is "nm", "rad" or ""."""
    own = "Da" if unit == "nm" else f"Da nm^2/{unit}^2" if unit else "Da nm^2"
    return Compound("a mass", own, f"30 {own}", {})


def along(unit: str) -> Dimension:
    """Return the dimension of a CV whose axis has this unit."""
    return {"nm": LENGTH, "rad": ANGLE}.get(unit, NUMBER)


def energy_unit(name: str, temperature: float | None) -> tuple[str, float]:
    """Return the usual spelling of kJ/mol, kcal/mol or kT, and the unit's size in kJ/mol.

    Only kT needs the `temperature`, which is in K.
    """
    require("unit", name, str, "'kcal/mol'")
    if name.strip().lower() == "kt":
        if temperature is None:
            raise InputError(
                "kT needs a temperature, and this input does not state one. "
                "Give the temperature when you reconstruct the surface."
            )
        return "kT", BOLTZMANN * temperature
    if (factor := ENERGY.factor(name)) is None or factor not in (1, KCAL):
        raise InputError(f"'{name}' is not a unit of energy. Use kJ/mol, kcal/mol or kT.")
    return "kJ/mol" if factor == 1 else "kcal/mol", factor


def require_unit(quantity: object, example: str) -> None:
    """Refuse a bare number other than zero, for a quantity whose dimension is not yet known."""
    try:
        found = leading_number(normalised(str(quantity)[:_MAX_LENGTH]))
    except AmbiguousComma:
        return  # reading the quantity will refuse it
    if found is not None:
        value, unit, has_pi = found
        if value != 0 and not unit and not has_pi:
            raise InputError(f"{shortened(quantity)} has no unit. Add one, as in '{example}'.")


def whole_steps(time: float, timestep: float) -> int:
    """Return the number of time steps nearest to `time`, and at least one. Both are in ps."""
    return max(1, round(time / timestep))
