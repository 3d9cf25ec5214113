"""The domain of one collective variable (CV)."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from openfes.core.arrays import Floats, Mask
from openfes.core.errors import InputError, shortened
from openfes.core.units import LARGEST_ANGLE, along

_RESERVED_NAMES = ("file.free", "error", "visited")  # the other columns of a surface file
_MAX_NAME_LENGTH = 200  # characters
LARGEST_BOUND, _SMALLEST_SPAN = 1e15, 1e-15  # in the unit of the axis
# Samples that lie a little way into a wall still help to fix the edge of the surface.
_WALL_MARGIN = 0.03  # as a share of the range


@dataclass(frozen=True)
class Axis:
    """The name, the range and the unit of one collective variable (CV).

    An axis is either bounded or periodic. The two ends of a periodic axis are the same point.

    Args:
        name: The name of the CV. It heads a column of the surface file, so it must be one word
            without `#`, and cannot be `file.free`, `error` or `visited`.
        lower: The lower bound, as a number in `unit` or as text such as "2 angstrom".
        upper: The upper bound, as a number in `unit` or as text such as "180 deg".
        periodic: Whether the two ends are joined.
        unit: "nm" for a length, "rad" for an angle, or "" for a CV without a unit.

    Examples:
        >>> distance = Axis("d", "2 angstrom", "6 angstrom", unit="nm")
        >>> distance.points(5).round(2).tolist()
        [0.2, 0.3, 0.4, 0.5, 0.6]

        On a periodic axis, a difference is taken the short way round.

        >>> phi = Axis.angle("phi")
        >>> round(float(phi.difference(3.0, -3.0)), 3)
        -0.283
    """

    name: str
    lower: float
    upper: float
    periodic: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        if len(self.name) > _MAX_NAME_LENGTH:
            raise InputError(
                f"the name '{shortened(self.name)}' is too long. Use at most {_MAX_NAME_LENGTH} "
                "characters."
            )
        if not re.fullmatch(r"[^\s#]+", self.name) or self.name in _RESERVED_NAMES:
            raise InputError(
                f"'{self.name}' cannot name a CV, since it heads a column of the surface file. "
                f"Use one word without '#', other than {', '.join(_RESERVED_NAMES)}."
            )
        for end in ("lower", "upper"):
            if not isinstance(bound := getattr(self, end), numbers.Real):
                object.__setattr__(self, end, along(self.unit).parse(bound))
        if not -math.inf < self.lower < self.upper < math.inf:
            hint = " To cross 180°, write [150 deg, 210 deg]." if self.unit == "rad" else ""
            bounds = f"{self.lower:g} to {self.upper:g} {self.unit}".rstrip()
            raise InputError(
                f"the range of {self.name} is {bounds}. "
                f"Give two different finite bounds, the lower one first.{hint}"
            )
        if max(-self.lower, self.upper) > LARGEST_BOUND or self.span < _SMALLEST_SPAN:
            raise InputError(
                f"the range of {self.name} is past the limits: the bounds must be within "
                f"±{LARGEST_BOUND:g}, and at least {_SMALLEST_SPAN:g} apart. Check the numbers "
                "and their units."
            )

    @classmethod
    def angle(cls, name: str) -> "Axis":
        """Return the periodic axis from −π to π rad, which is the axis of a dihedral.

        Args:
            name: The name of the CV.
        """
        return cls(name, -math.pi, math.pi, periodic=True, unit="rad")

    @property
    def span(self) -> float:
        """The length of the range, in the unit of the axis."""
        return self.upper - self.lower

    def points(self, count: int) -> Floats:
        """Return evenly spaced grid points, in the unit of the axis.

        The first point is the lower bound. On a bounded axis the last point is the upper bound. A
        periodic axis leaves the upper bound out, because it is the same point as the lower bound.

        Args:
            count: The number of points.
        """
        return np.linspace(self.lower, self.upper, count, endpoint=not self.periodic)

    def spacing(self, count: int) -> float:
        """Return the distance between neighbours among `points(count)`, in the unit of the axis.

        Args:
            count: The number of points.
        """
        return self.span / (count if self.periodic else count - 1)

    def check_radians(self, values: Floats) -> None:
        """Refuse angles that seem to be in degrees, which a periodic axis would silently wrap.

        Nothing is checked unless the axis is in rad and spans less than three turns.

        Args:
            values: Values of the CV, which should be in rad. The array may have any shape.

        Raises:
            InputError: If a value is more than three turns from zero.
        """
        if self.unit == "rad" and self.span < LARGEST_ANGLE and values.size:
            farthest = max(-values.min(), values.max())
            if farthest > LARGEST_ANGLE:
                raise InputError(
                    f"{self.name} reaches {farthest:g} rad, which is several turns. "
                    "Convert degrees with numpy.radians, or wrap the angles."
                )

    def wrap(self, values: ArrayLike) -> Floats:
        """Return the values moved by whole periods into the range of a periodic axis.

        A bounded axis leaves the values as they are.

        Args:
            values: A number or an array of any shape, in the unit of the axis.
        """
        values = np.asarray(values, dtype=np.float64)
        return self.lower + (values - self.lower) % self.span if self.periodic else values

    def difference(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """Return `first − second`, taken the short way round on a periodic axis.

        Args:
            first: A number or an array, in the unit of the axis.
            second: A number or an array that broadcasts with `first`, in the same unit.
        """
        delta: Floats = np.subtract(first, second, dtype=np.float64)
        return delta - self.span * np.round(delta / self.span) if self.periodic else delta

    @property
    def turn(self) -> float:
        """The change in the CV that leads back to the same geometry, or 0 if there is none.

        It is the span of a periodic axis, and 2π rad for an angle on a bounded axis that spans at
        most 2π.
        """
        if self.periodic:
            return self.span
        return math.tau if self.unit == "rad" and self.span <= math.tau else 0.0

    def stretch(self, value: ArrayLike, anchor: ArrayLike) -> Floats:
        """Return the extension `value − anchor` of a spring along this axis.

        Unlike `difference`, this also goes the short way round for an angle on a bounded axis,
        because a spring may reach beyond the bounds and across the jump at ±π.

        Args:
            value: The value of the CV, as a number or an array in the unit of the axis.
            anchor: The other end of the spring, in the same unit. It broadcasts with `value`.
        """
        delta: Floats = np.subtract(value, anchor, dtype=np.float64)
        return delta - self.turn * np.round(delta / self.turn) if self.turn else delta

    def matches(self, other: "Axis") -> bool:
        """Return whether two axes have the same range, and are both periodic or both bounded.

        The bounds need only agree to the precision of a text file, which is taken as 10⁻⁵ of the
        span. Names and units are not compared.

        Args:
            other: The axis to compare with.
        """
        gap = abs(self.lower - other.lower) + abs(self.upper - other.upper)
        return self.periodic == other.periodic and gap < 1e-5 * self.span


def is_open(axis: Axis) -> bool:
    """Return whether an axis is that of a CV without a range, which cannot be biased."""
    return axis.span >= 2 * LARGEST_BOUND


def mesh(grids: Sequence[Floats]) -> Floats:
    """Return every combination of the points along each axis, with shape (*grid sizes, axes)."""
    return np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1)


def widened(axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """Return the axes with a margin beyond each bound: the region whose samples are used."""
    return tuple(
        axis
        if axis.periodic
        else replace(
            axis,
            lower=axis.lower - _WALL_MARGIN * axis.span,
            upper=axis.upper + _WALL_MARGIN * axis.span,
        )
        for axis in axes
    )


def within(axes: Sequence[Axis], values: Floats) -> Mask:
    """Return whether each row of `values`, with shape (rows, axes), lies within all bounds."""
    inside = np.ones(len(values), dtype=bool)
    for axis, column in zip(axes, values.T, strict=True):
        if not axis.periodic:
            inside &= (axis.lower <= column) & (column <= axis.upper)
    return inside
