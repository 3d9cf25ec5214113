"""The density estimate of OPES and its bias, shared by the method and by the estimators."""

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
    """The bias of OPES, V = strength·ln(P/Z + floor).

    P is the estimated density of the CVs, and Z normalises it. The floor keeps V from falling below
    minus the barrier.
    """

    strength: float  # kJ/mol
    floor: float

    @classmethod
    def of(cls, barrier: float, bias_factor: float, explore: bool, kT: float) -> "OpesBias":
        """Return the bias of OPES, or of OPES-explore. `barrier` and `kT` are in kJ/mol."""
        strength = kT * (bias_factor - 1 if explore else 1 - 1 / bias_factor)
        return cls(strength, math.exp(-barrier / strength))

    def at(self, density: Floats) -> Floats:
        """Return the bias in kJ/mol, where the normalised density P/Z is `density`."""
        return self.strength * np.log(density + self.floor)


@dataclass(frozen=True, kw_only=True)
class Kernels(Hills):
    """The Gaussian kernels of OPES, which sum to the density estimate P."""

    shrinks: Floats  # the width of each kernel, as a share of `widths`
    levels: Floats  # the normalisation Z, after each kernel was added
    bias: OpesBias

    def profiles(self, axis: Axis, index: int, points: Floats, rows: slice) -> Floats:
        widths = self.widths[index] * self.shrinks[rows, None]
        return hill_profile(axis, points, self.centres[rows, index], widths)

    def part(self, rows: slice) -> Self:
        return replace(super().part(rows), shrinks=self.shrinks[rows], levels=self.levels[rows])

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """Yield the bias that the mean density gives, in each of `count` equal spans of the run."""
        for number, density in enumerate(super().sliced(axes, grids, count)):
            middle = np.searchsorted(self.timing(), (number + 0.5) / count)
            yield self.bias.at(density / (self.levels[middle - 1] if middle else 1.0))
