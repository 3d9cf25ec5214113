"""What a stored run says of its restraints, and the stream that follows the unbiased CVs."""

from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats

# The stream of the monitored CVs. The CV of each restraint that has walls follows them.
STREAM = "monitored"


@dataclass(frozen=True)
class Well:
    """The energy ½κΔ², where Δ is how far a CV lies outside an interval.

    Attributes:
        spring: κ, in kJ/mol per squared unit of the CV.
        lower: The lower end of the interval, or None if it has none.
        upper: Its upper end, or None. For a plain spring, it equals `lower`.
        period: The period of the CV, or 0 if it has none.
    """

    spring: float
    lower: float | None = None
    upper: float | None = None
    period: float = 0.0

    @property
    def has_walls(self) -> bool:
        """Whether the energy is zero over some range, so that the CV may or may not touch it."""
        return self.lower != self.upper

    def excess(self, values: Floats) -> Floats:
        """Return Δ for some values of the CV."""
        lower = -np.inf if self.lower is None else self.lower
        upper = np.inf if self.upper is None else self.upper
        if self.period:
            values = values - self.period * np.round((values - (lower + upper) / 2) / self.period)
        return np.maximum(0, np.maximum(lower - values, values - upper))


@dataclass(frozen=True)
class RestraintRecord:
    """One restraint of a run. Its `well` is None if it holds positions, and not a CV."""

    name: str
    description: str
    well: Well | None = None

    @property
    def column(self) -> str:
        """The name of its CV's column in the stream `monitored`, if it has walls."""
        return f"restraint {self.name}"
