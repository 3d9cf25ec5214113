"""The domain of one collective variable (CV)."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from openfes.core.arrays import Floats, Mask
from openfes.core.errors import InputError
from openfes.core.units import LARGEST_ANGLE, along

_RESERVED_NAMES = ("file.free", "error", "visited")  # the other columns of a surface file
_MARGIN = 0.03  # of a range: samples this far into a wall still help to fix the surface's edge


@dataclass(frozen=True)
class Axis:
    """An interval from `lower` to `upper`, whose ends are joined if it is `periodic`."""

    name: str
    lower: float
    upper: float
    periodic: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[^\s#]+", self.name) or self.name in _RESERVED_NAMES:
            raise InputError(
                f"'{self.name}' cannot name a CV, since it heads a column of the surface file. "
                f"Use one word without '#', other than {', '.join(_RESERVED_NAMES)}."
            )
        for end in ("lower", "upper"):
            if not isinstance(bound := getattr(self, end), numbers.Real):
                object.__setattr__(self, end, along(self.unit).parse(bound))
        if not -math.inf < self.lower < self.upper < math.inf:
            seam = " To cross 180°, write [150 deg, 210 deg]." * (self.unit == "rad")
            bounds = f"{self.lower:g} to {self.upper:g} {self.unit}".rstrip()
            raise InputError(
                f"the range of {self.name} is {bounds}. "
                f"Give two different finite bounds, the lower one first.{seam}"
            )

    @classmethod
    def angle(cls, name: str) -> "Axis":
        """The circle from −π to π."""
        return cls(name, -math.pi, math.pi, periodic=True, unit="rad")

    @property
    def span(self) -> float:
        return self.upper - self.lower

    def points(self, count: int) -> Floats:
        """Evenly spaced points from the lower bound; only a bounded axis has the upper one too."""
        return np.linspace(self.lower, self.upper, count, endpoint=not self.periodic)

    def spacing(self, count: int) -> float:
        return self.span / (count if self.periodic else count - 1)

    def check_radians(self, values: Floats) -> None:
        """Refuse values in degrees, which a periodic axis would wrap without a sign."""
        if self.unit == "rad" and self.span < LARGEST_ANGLE and values.size:
            farthest = max(-values.min(), values.max())
            if farthest > LARGEST_ANGLE:
                raise InputError(
                    f"{self.name} reaches {farthest:g} rad, which is several turns. "
                    "Convert degrees with numpy.radians, or wrap the angles."
                )

    def wrap(self, values: ArrayLike) -> Floats:
        """Bring periodic values into the interval."""
        values = np.asarray(values, dtype=np.float64)
        return self.lower + (values - self.lower) % self.span if self.periodic else values

    def difference(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """`first − second`, the short way round on a periodic axis."""
        delta: Floats = np.subtract(first, second, dtype=np.float64)
        return delta - self.span * np.round(delta / self.span) if self.periodic else delta

    @property
    def turn(self) -> float:
        """The change that leads back to the same place, or 0. A bounded angle has one too."""
        if self.periodic:
            return self.span
        return math.tau if self.unit == "rad" and self.span <= math.tau else 0.0

    def stretch(self, value: ArrayLike, anchor: ArrayLike) -> Floats:
        """That of a spring, which may reach beyond the bounds and across an angle's branch cut."""
        delta: Floats = np.subtract(value, anchor, dtype=np.float64)
        return delta - self.turn * np.round(delta / self.turn) if self.turn else delta

    def matches(self, other: "Axis") -> bool:
        """Whether both are the same interval, to the precision of a text file."""
        gap = abs(self.lower - other.lower) + abs(self.upper - other.upper)
        return self.periodic == other.periodic and gap < 1e-5 * self.span


def mesh(grids: Sequence[Floats]) -> Floats:
    """Every combination of the per-axis points, with shape (*counts, dimensions)."""
    return np.stack(np.meshgrid(*grids, indexing="ij"), axis=-1)


def widened(axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """The domain from which samples are used."""
    return tuple(
        axis
        if axis.periodic
        else replace(
            axis, lower=axis.lower - _MARGIN * axis.span, upper=axis.upper + _MARGIN * axis.span
        )
        for axis in axes
    )


def within(axes: Sequence[Axis], values: Floats) -> Mask:
    inside = np.ones(len(values), dtype=bool)
    for axis, column in zip(axes, values.T, strict=True):
        if not axis.periodic:
            inside &= (axis.lower <= column) & (column <= axis.upper)
    return inside
