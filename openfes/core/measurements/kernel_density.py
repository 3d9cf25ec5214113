"""The density estimate of OPES, and the bias that it gives. The method and its readers share it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.hills import Hills, hill_profile


@dataclass(frozen=True)
class OpesBias:
    """V = strength·ln(P/Z + floor), which never falls below −barrier."""

    strength: float  # kJ/mol
    floor: float

    @classmethod
    def of(cls, barrier: float, bias_factor: float, explore: bool, kT: float) -> "OpesBias":
        strength = kT * (bias_factor - 1 if explore else 1 - 1 / bias_factor)
        return cls(strength, math.exp(-barrier / strength))

    def at(self, density: Floats) -> Floats:
        """From P/Z."""
        return self.strength * np.log(density + self.floor)


@dataclass(frozen=True, kw_only=True)
class Kernels(Hills):
    """Gaussians that sum to P. Each is narrower than `widths` by its share in `shrinks`."""

    shrinks: Floats
    levels: Floats  # Z, after each was added
    bias: OpesBias

    def profiles(self, axis: Axis, index: int, points: Floats, rows: slice) -> Floats:
        widths = self.widths[index] * self.shrinks[rows, None]
        return hill_profile(axis, points, self.centres[rows, index], widths)

    def part(self, rows: slice) -> Self:
        return replace(super().part(rows), shrinks=self.shrinks[rows], levels=self.levels[rows])

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """The bias of each slice's mean density."""
        for number, density in enumerate(super().sliced(axes, grids, count)):
            middle = np.searchsorted(self.timing(), (number + 0.5) / count)
            yield self.bias.at(density / (self.levels[middle - 1] if middle else 1.0))
