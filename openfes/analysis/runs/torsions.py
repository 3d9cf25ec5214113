"""What the torsions outside the CVs did during a stored run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.measurements.rotamers import STREAM, Rotor, States
from openfes.store.reader import StoredWalker

# A torsion has been seen in all its states once it has changed state so often, or once so many
# turns have been accepted, whether or not they led to another state.
_ENOUGH_CHANGES = 7
_ENOUGH_TURNS = 20


@dataclass(frozen=True)
class TorsionRecord:
    """One torsion outside the CVs, over all walkers of a run.

    Attributes:
        rotor: The torsion.
        states: Its states. Their angles are the torsion's angle times its symmetry number.
        memory: The number of time steps that are worth one independent sample of its states.
        turned: Whether the run turned it, by Metropolis moves or by a bias.
        tried: How many Metropolis turns of it were tried.
        accepted: How many of those turns were accepted.
    """

    rotor: Rotor
    states: States
    memory: float
    turned: bool
    tried: int
    accepted: int

    @property
    def angles(self) -> list[float]:
        """The torsion's angle in each state, in degrees. Of equivalent angles, the smallest."""
        return [math.degrees(centre) / self.rotor.symmetry for centre in self.states.centres]

    @property
    def explored(self) -> bool:
        """Whether the run gives evidence that the torsion is not trapped in one of its states."""
        spins_freely = self.states.covers_circle or not self.states.centres
        return (
            spins_freely or self.states.changes >= _ENOUGH_CHANGES or self.accepted >= _ENOUGH_TURNS
        )

    def __str__(self) -> str:
        angles = ", ".join(f"{angle:.0f}°" for angle in self.angles)
        found = f"has one state, at {angles}" if angles else "has no distinct states"
        if len(self.angles) > 1:
            found = f"has states at {angles}, and changed state {self.states.changes:,} times"
        turns = f"; {self.accepted:,} of {self.tried:,} turns were accepted" if self.tried else ""
        return f"The torsion {self.rotor.name} {found}{turns}."


def torsions_of(walkers: Sequence[StoredWalker]) -> list[TorsionRecord]:
    """Return a record of each torsion that the walkers recorded, or none if they have no frames."""
    rotors = walkers[0].manifest.rotors
    rows_by_walker = [walker.streams[STREAM].read() for walker in walkers] if rotors else []
    if not any(len(rows) for rows in rows_by_walker):
        return []
    manifest, records = walkers[0].manifest, []
    steps = [rows[:, 0] for rows in rows_by_walker]
    weights = np.concatenate([one.weights_at(own) for one, own in zip(walkers, steps, strict=True)])
    interval = min(own[0] for own in steps if len(own))  # steps between frames
    turned = {frozenset(atoms[1:3]) for atoms in manifest.turned}
    for column, rotor in enumerate(rotors, 1):  # the first column is the step
        counts = [walker.turn_counts.get(rotor.bond, (0, 0)) for walker in walkers]
        states = States.of([rows[:, column] for rows in rows_by_walker], weights)
        memory, totals = interval * states.memory(), map(sum, zip(*counts, strict=True))
        records.append(TorsionRecord(rotor, states, memory, rotor.bond in turned, *totals))
    return records


def rarely_changed(torsions: Sequence[TorsionRecord]) -> dict[str, int]:
    """Return the number of changes of each torsion that changed too seldom, by its name."""
    changes = {torsion.rotor.name: torsion.states.rare_changes() for torsion in torsions}
    return {name: count for name, count in changes.items() if count is not None}
