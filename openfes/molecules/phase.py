"""A point in phase space, in a form that any platform can take up."""

from dataclasses import dataclass

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays


@dataclass(frozen=True)
class PhasePoint:
    positions: Floats
    velocities: Floats
    box: Floats

    @classmethod
    def of(cls, context: openmm.Context) -> "PhasePoint":
        state = context.getState(positions=True, velocities=True)
        return cls(arrays.positions(state), arrays.velocities(state), arrays.box(state))

    @property
    def finite(self) -> bool:
        # Speeds are a few nm/ps; a comparison with NaN is false.
        return bool(np.isfinite(self.positions).all() and np.abs(self.velocities).max() < 1e3)

    def apply(self, context: openmm.Context) -> None:
        context.setPeriodicBoxVectors(*self.box)
        context.setPositions(self.positions)
        context.setVelocities(self.velocities)
