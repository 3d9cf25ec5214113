"""The types of settings that hold a physical quantity, a count, or a value for each CV.

In Python a bare number is in the internal unit, as in OpenMM. In a config a bare number is
refused, since `timestep: 2` and `duration: 1` would silently be read as ps.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, ValidationInfo

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError, shortened, suggest
from openfes.core.grid import MAX_POINTS

FROM_FILE = {"units_required": True}  # the validation context of a config
SPLIT_NUMBER = (
    "within brackets, a comma ends a value. Write numbers with a decimal point, and no comma."
)

# The limits of a positive quantity in its internal unit. Within them no formula overflows.
_SMALLEST, _LARGEST = 1e-20, 1e12
_LARGEST_PER_CV = 1e20  # a stiff spring on a CV of small values is a large number
_MAX_COUNT = 1_000_000_000


def _needs_units(info: ValidationInfo) -> bool:
    """Return whether a quantity must have its unit, as it must in a config but not in Python."""
    return bool((info.context or {}).get("units_required"))


def is_split_number(key: object, value: object) -> bool:
    """Return whether an entry is what YAML makes of the decimals in `{height: 0,5 kJ/mol}`."""
    return value is None and str(key)[:1].isdecimal()


def _has_units(value: Any, info: ValidationInfo) -> Any:
    """Refuse a bare number anywhere in a `PerCV` setting of a config, and return the setting."""
    if isinstance(value, Mapping) and any(is_split_number(*entry) for entry in value.items()):
        raise InputError(SPLIT_NUMBER)
    if isinstance(value, Mapping | list):
        for inner in value.values() if isinstance(value, Mapping) else value:
            _has_units(inner, info)
    # A bare number is right for a CV without a unit, so a config with one may have such numbers.
    elif value is not None and _needs_units(info) and not (info.context or {}).get("plain_cvs"):
        units.require_unit(value, "18 deg' or '0.5 angstrom")
    return value


def _check_limits(
    quantity: object, value: float, dimension: units.Dimension, limits: tuple[float, float]
) -> None:
    """Refuse a positive quantity whose `value` in the internal unit is outside the limits."""
    if not limits[0] <= value <= limits[1]:
        lower, upper = (f"{limit:g} {dimension.unit}".rstrip() for limit in limits)
        raise InputError(
            f"'{shortened(quantity)}' is past the limits, which are {lower} and {upper}. "
            "Check the number and its unit."
        )


def _quantity(
    dimension: units.Dimension,
    *,
    zero: bool = False,
    limits: tuple[float, float] = (_SMALLEST, _LARGEST),
) -> tuple[BeforeValidator, PlainSerializer]:
    """Return the reader and the writer of a positive quantity. With `zero`, 0 is allowed too."""

    def read(quantity: Any, info: ValidationInfo) -> float:
        unambiguous = dimension is units.TEMPERATURE
        value = dimension.parse(quantity, bare=unambiguous or not _needs_units(info))
        if value < 0 or (value == 0 and not zero):
            raise InputError(f"'{quantity}' must be positive, such as '{dimension.example}'.")
        if value:
            _check_limits(quantity, value, dimension, limits)
        return value

    return BeforeValidator(read), PlainSerializer(dimension.exact, return_type=str)


Time = Annotated[float, *_quantity(units.TIME)]
TimeOrZero = Annotated[float, *_quantity(units.TIME, zero=True)]
Timestep = Annotated[float, *_quantity(units.TIME, limits=(1e-9, 1e3))]
Rate = Annotated[float, *_quantity(units.RATE)]
Length = Annotated[float, *_quantity(units.LENGTH)]
LengthOrZero = Annotated[float, *_quantity(units.LENGTH, zero=True)]
Mass = Annotated[float, *_quantity(units.mass_along("nm"))]
Energy = Annotated[float, *_quantity(units.ENERGY)]
Temperature = Annotated[float, *_quantity(units.TEMPERATURE, limits=(1e-6, 1e9))]
Pressure = Annotated[float, *_quantity(units.PRESSURE, limits=(_SMALLEST, 1e9))]
Concentration = Annotated[float, *_quantity(units.CONCENTRATION, limits=(1e-9, 5), zero=True)]
Count = Annotated[int, Field(strict=True, ge=0, le=_MAX_COUNT)]
PositiveCount = Annotated[int, Field(strict=True, gt=0, le=_MAX_COUNT)]
# One quantity for all CVs, or a mapping from their names. Its dimension is each CV's own.
PerCV = Annotated[Any, BeforeValidator(_has_units)]
BiasFactor = Annotated[float, Field(gt=1, le=_LARGEST)]
Bins = Annotated[int, Field(strict=True, ge=4, le=MAX_POINTS)]


def check_names(used: Sequence[object], axes: Sequence[Axis]) -> None:
    """Refuse any name in `used` that is not the name of one of the axes."""
    names = [axis.name for axis in axes]
    for name in used:
        if name not in names:
            raise InputError(f"there is no CV '{name}'. {suggest(str(name), names)}")


def per_cv(
    setting: PerCV,
    axes: Sequence[Axis],
    defaults: Sequence[float],
    dimension: Callable[[str], units.Dimension] = units.along,
) -> list[float]:
    """Return the value of a `PerCV` setting along each axis, in the internal unit.

    Args:
        setting: One positive quantity for all CVs, a mapping from the names of CVs, or None.
        axes: The axis of each CV.
        defaults: The value along each axis for which the setting gives none.
        dimension: A function that gives the dimension of the setting from the unit of an axis.
    """
    given = setting if isinstance(setting, Mapping) else {axis.name: setting for axis in axes}
    check_names(list(given), axes)
    values = []
    for axis, default in zip(axes, defaults, strict=True):
        quantity = given.get(axis.name)
        values.append(default if quantity is None else dimension(axis.unit).parse(quantity))
        if quantity is not None and values[-1] <= 0:
            raise InputError(f"'{quantity}' does not suit {axis.name}. Use a positive value.")
        if quantity is not None:
            _check_limits(quantity, values[-1], dimension(axis.unit), (_SMALLEST, _LARGEST_PER_CV))
    return values
