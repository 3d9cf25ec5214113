"""A point in phase space, which can be moved between contexts on any OpenMM platforms."""

from dataclasses import dataclass

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays

_MAX_SPEED = 1e3  # nm/ps; thermal speeds are a few nm/ps


@dataclass(frozen=True)
class PhasePoint:
    """The positions, velocities and box of a system at one moment.

    Attributes:
        positions: The positions in nm, with shape (atoms, 3).
        velocities: The velocities in nm/ps, with shape (atoms, 3).
        box: The periodic box in nm, with one box vector in each row.
    """

    positions: Floats
    velocities: Floats
    box: Floats

    @classmethod
    def of(cls, context: openmm.Context) -> "PhasePoint":
        """Return the present phase point of a context."""
        state = context.getState(positions=True, velocities=True)
        return cls(arrays.positions(state), arrays.velocities(state), arrays.box(state))

    @property
    def finite(self) -> bool:
        """Whether the positions are finite and the speeds plausible, unlike after a blow-up."""
        slow_enough = np.abs(self.velocities).max() < _MAX_SPEED  # false for NaN too
        return bool(np.isfinite(self.positions).all() and slow_enough)

    def apply(self, context: openmm.Context) -> None:
        """Give a context this box, these positions and these velocities."""
        context.setPeriodicBoxVectors(*self.box)
        context.setPositions(self.positions)
        context.setVelocities(self.velocities)
