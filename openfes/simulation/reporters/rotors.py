"""Recording the dihedrals that are no CVs, so that their rare changes can be found."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import openmm

from openfes.core.measurements.rotamers import STREAM, Rotor
from openfes.core.units import whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.frames import dihedral_angle
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter

_EVERY = 1.0  # ps


class RotorReporter(Task):
    """Writes each angle times its symmetry, so that like states have the same value."""

    name = STREAM

    def __init__(self, rotors: Sequence[Rotor], timestep: float) -> None:
        self.interval = whole_steps(_EVERY, timestep)
        self._names = [rotor.name for rotor in rotors]
        self._atoms = np.array([rotor.atoms for rotor in rotors])
        self._symmetries = np.array([rotor.symmetry for rotor in rotors])

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", *self._names]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream = streams[self.name]

    def run(self, context: openmm.Context, step: int) -> None:
        angles = dihedral_angle(arrays.positions(context.getState(positions=True))[self._atoms])
        if not np.isfinite(angles).all():
            raise BlowUp(step)
        self._stream.append_row(step, *(self._symmetries * angles))
