"""The rational switching function, which says how much of a contact a pair of atoms is."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, shortened
from openfes.core.units import LENGTH

_NEGLIGIBLE_COUNT = 1e-5  # of a pair at the default cutoff, which is also PLUMED's
_MAX_POWER = 48  # the exponent n; m may be twice as high


@dataclass(frozen=True)
class Switch:
    """The count (1 − xⁿ)/(1 − xᵐ) at x = (r − d0)/r0, shifted and stretched to end at the cutoff.

    Lengths are in nm. Both sides of the fraction are divided by 1 − x, which leaves two polynomials
    that have no root at x = 1.
    """

    r0: float
    d0: float
    n: int
    m: int
    cutoff: float

    @classmethod
    def of(cls, r0: object, d0: object, power: Any, cutoff: object) -> "Switch":
        """Return the switch for what the user gave, with its lengths as a run records them."""
        powers = list(power) if isinstance(power, list | tuple) else [power]
        whole = all(isinstance(one, int) for one in powers)
        if whole and len(powers) == 1:
            powers.append(2 * powers[0])
        if not (whole and len(powers) == 2 and 2 <= powers[0] <= _MAX_POWER) or not (
            powers[0] < powers[1] <= 2 * _MAX_POWER
        ):
            raise InputError(
                f"the power is {shortened(repr(power))}. Give a whole number from 2 to "
                f"{_MAX_POWER}, or two rising ones such as [8, 12]."
            )
        (n, m), width, start = map(int, powers), LENGTH.parse(r0), LENGTH.parse(d0)
        end = start + width * _NEGLIGIBLE_COUNT ** (1 / (n - m))
        end = end if cutoff is None else LENGTH.parse(cutoff)
        if start < 0 or not 0 < width < end - start < 1e6 * width:
            raise InputError(
                f"r0 is {width:g} nm and the cutoff is {end:g} nm. Give a positive r0, and a "
                "cutoff of a few times r0 beyond d0."
            )
        width, start, end = (LENGTH.parse(LENGTH.format(one)) for one in (width, start, end))
        return cls(width, start, n, m, end)

    def formula(self, distance: str) -> str:
        """Return the count within the cutoff, as an OpenMM expression."""
        x = f"max(0,{distance}-{self.d0})" if self.d0 else distance
        x, last = f"({x}*{1 / self.r0})", self._last
        if self.m == 2 * self.n:
            plain = f"1/(1+{x}^{self.n})"
        else:
            above, below = ("1" + f"+{x}*(1" * (k - 1) + ")" * (k - 1) for k in (self.n, self.m))
            plain = f"({above})/({below})"
        return f"({plain}-{last})*{1 / (1 - last)}"

    def counts_and_slopes(self, distances: Floats) -> tuple[Floats, Floats]:
        """Return the counts at distances within the cutoff, and their derivatives."""
        counts, slopes = self._plain(distances)
        return (counts - self._last) / (1 - self._last), slopes / (1 - self._last)

    def record(self) -> dict[str, Any]:
        """Return the keys of the switch, as a config would give them."""
        lengths = {key: LENGTH.format(getattr(self, key)) for key in ("r0", "d0", "cutoff")}
        return lengths | {"power": [self.n, self.m]}

    @property
    def _last(self) -> float:
        return float(self._plain(np.array([self.cutoff]))[0][0])

    def _plain(self, distances: Floats) -> tuple[Floats, Floats]:
        """Return the counts and their derivatives, before they are shifted and stretched."""
        x = np.maximum(0, distances - self.d0) / self.r0
        above, below = np.ones(self.n), np.ones(self.m)
        counts = np.polyval(above, x) / (divisor := np.polyval(below, x))
        rise, fall = (np.polyval(np.polyder(terms), x) for terms in (above, below))
        return counts, (rise - counts * fall) / (divisor * self.r0)
