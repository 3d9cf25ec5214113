"""The axis of a CV from the bounds that the user gave, and folding a value into its period."""

from collections.abc import Sequence

from openfes.core.axis import LARGEST_BOUND, Axis
from openfes.core.errors import InputError
from openfes.core.units import ANGLE, LENGTH, NUMBER, Dimension


def dimension_of(bounds: Sequence[object] | None) -> Dimension:
    """Return the dimension that the unit of some bounds implies: length, angle or plain number."""
    for dimension in (LENGTH, ANGLE):
        try:
            if any(dimension.parse(bound, bare=False) for bound in bounds or ()):
                return dimension
        except InputError:
            continue
        if any(str(bound).rstrip()[-1].isalpha() for bound in bounds or ()):  # such as "0 nm"
            return dimension
    return NUMBER


def bounded_axis(name: str, bounds: Sequence[object] | None, dimension: Dimension) -> Axis:
    """Return the axis of a CV that is not periodic, from the two bounds that the user gave."""
    if bounds is None or isinstance(bounds, str) or len(bounds) != 2:
        raise InputError(
            f"{name} needs a range of two bounds, as in 'range: [0, {dimension.example}]'."
        )
    return Axis(name, dimension.parse(bounds[0]), dimension.parse(bounds[1]), unit=dimension.unit)


def optional_axis(name: str, bounds: Sequence[object] | None, dimension: Dimension) -> Axis:
    """Return the axis between two bounds, or an open axis if the user gave no bounds."""
    if bounds is None:
        return Axis(name, -LARGEST_BOUND, LARGEST_BOUND, unit=dimension.unit)
    return bounded_axis(name, bounds, dimension)


def folded_formula(value: str, centre: float, period: float | str) -> str:
    """Return an OpenMM expression that shifts `value` by whole periods to lie nearest `centre`."""
    return f"({value}-{period}*floor(({value}-({centre}))/{period}+0.5))"
