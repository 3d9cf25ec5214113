"""Metropolis turns: rotating one side of a bond rigidly, by a random angle.

A turn jumps over the barriers of a torsion. It is accepted with the probability
min(1, exp(−ΔU/kT)), where U is the whole potential energy, with the bias. A turn and its reverse
are equally likely to be tried, and a rotation preserves volume, so detailed balance holds and the
samples need no weights. A turn changes no bond length, bond angle or chirality.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats, Indices
from openfes.core.measurements.rotamers import TURNS, Rotor
from openfes.core.units import BOLTZMANN, whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.moves.proposals import Trial, draw_trials
from openfes.simulation.settings import Purpose, block_generator
from openfes.simulation.task import Task

# A trial costs one evaluation of the energy. These figures add about two fifths to a run's time.
_INTERVAL = 0.1  # ps between two rounds of trials, in which the other motions relax
_TRIALS_PER_TORSION = 3  # in a round
_MAX_TRIALS = 8  # in a round
_ROUNDS_PER_BLOCK = 32  # whose random numbers are drawn together

_Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Turn:
    """The rigid rotation that changes one torsion.

    Attributes:
        rotor: The torsion.
        tail: The atom of the torsion's bond that stays.
        head: The other atom of that bond. It lies on the axis, and is one of the `atoms`.
        atoms: The atoms on the side of `head`, without virtual sites.
    """

    rotor: Rotor
    tail: int
    head: int
    atoms: Indices

    def angle(self, positions: Floats) -> float:
        """Return the torsion's angle in rad. Plain floats are faster here than arrays."""
        (ax, ay, az), (bx, by, bz), (cx, cy, cz), (dx, dy, dz) = positions.take(
            self.rotor.atoms, 0
        ).tolist()
        first, axis = (bx - ax, by - ay, bz - az), (cx - bx, cy - by, cz - bz)
        near, far = _cross(first, axis), _cross(axis, (dx - cx, dy - cy, dz - cz))
        return math.atan2(math.hypot(*axis) * _dot(first, far), _dot(near, far))

    def rotate(self, positions: Floats, angle: float) -> Floats:
        """Turn the atoms in `positions` by an angle in rad, and return the rotation matrix.

        The matrix acts on row vectors, from the right.
        """
        pivot = positions[self.head]
        x, y, z = (pivot - positions[self.tail]).tolist()
        length = math.hypot(x, y, z)
        x, y, z = x / length, y / length, z / length
        cos, sin = math.cos(angle), math.sin(angle)
        rest = 1 - cos
        matrix = np.array(
            [
                [cos + x * x * rest, x * y * rest + z * sin, x * z * rest - y * sin],
                [x * y * rest - z * sin, cos + y * y * rest, y * z * rest + x * sin],
                [x * z * rest + y * sin, y * z * rest - x * sin, cos + z * z * rest],
            ]
        )
        positions[self.atoms] = (positions.take(self.atoms, 0) - pivot) @ matrix + pivot
        return matrix

    def rotate_velocities(self, velocities: Floats, matrix: Floats, masses: Floats) -> None:
        """Turn the atoms' velocities about their mean, by a matrix that `rotate` returned.

        That keeps the constraints, the kinetic energy and the total momentum. If the mean turned
        too, a `CMMotionRemover` would take away the new momentum, and so cool the molecule.
        """
        own, weights = velocities[self.atoms], masses[self.atoms]
        mean = weights @ own / weights.sum()
        velocities[self.atoms] = (own - mean) @ matrix + mean


class TurnTask(Task):
    """The task that tries Metropolis turns of some torsions, and counts how many are accepted.

    `temperature` returns the present temperature of the thermostat in K, which a ladder changes.
    The random numbers follow from the seed, the walker and the step, so they need no checkpoint.
    """

    name = TURNS
    runs_hot = True

    def __init__(
        self,
        turns: Sequence[Turn],
        molecules: Molecules,
        timestep: float,
        temperature: Callable[[], float],
        seed: int,
        walker: int,
    ) -> None:
        self.interval = whole_steps(_INTERVAL, timestep)
        self._turns, self._masses, self._temperature = turns, molecules.masses, temperature
        self._has_sites = bool(molecules.virtual)
        self._seed, self._walker = seed, walker
        self._trials = min(_TRIALS_PER_TORSION * len(turns), _MAX_TRIALS)
        self._tried, self._accepted = [0] * len(turns), [0] * len(turns)
        self._block, self._drawn = -1, list[Trial]()

    def run(self, context: openmm.Context, step: int) -> None:
        groups = context.getIntegrator().getIntegrationForceGroups()
        state = context.getState(positions=True, energy=True, groups=groups)
        positions, energy = arrays.positions(state), arrays.energy(state)
        rotations: list[tuple[Turn, Floats]] = []
        accepted, kT = True, BOLTZMANN * self._temperature()
        for choices, mirrors, allowance in self._round(step):
            trial, tried = positions.copy(), []
            for number, angle in choices:
                turn = self._turns[number]
                mirroring = -2 * turn.angle(trial) if mirrors else 0.0
                tried.append((turn, turn.rotate(trial, mirroring + angle)))
            self._place(context, trial)
            trial_energy = arrays.energy(context.getState(energy=True, groups=groups))
            accepted = -math.inf < (trial_energy - energy) / kT < allowance  # false for NaN
            for number, _ in choices:
                self._tried[number] += 1
                self._accepted[number] += accepted
            if accepted:
                positions, energy = trial, trial_energy
                rotations += tried
        if not accepted:
            self._place(context, positions)
        if rotations:
            velocities = arrays.velocities(context.getState(velocities=True))
            for turn, matrix in rotations:
                turn.rotate_velocities(velocities, matrix, self._masses)
            context.setVelocities(velocities)

    def state(self) -> Arrays:
        return {"tried": np.array(self._tried), "accepted": np.array(self._accepted)}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._tried, self._accepted = state["tried"].tolist(), state["accepted"].tolist()

    def _place(self, context: openmm.Context, positions: Floats) -> None:
        context.setPositions(positions)
        if self._has_sites:
            context.computeVirtualSites()

    def _round(self, step: int) -> list[Trial]:
        """Return the trials of the round at `step`."""
        block, row = divmod(step // self.interval, _ROUNDS_PER_BLOCK)
        if block != self._block:
            rng = block_generator(self._seed, Purpose.TURNS, self._walker, block)
            count = _ROUNDS_PER_BLOCK * self._trials
            self._block, self._drawn = block, draw_trials(rng, len(self._turns), count)
        return self._drawn[row * self._trials : (row + 1) * self._trials]


def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
