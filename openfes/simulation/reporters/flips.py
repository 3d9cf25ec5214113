"""Watching for peptide bonds that turn between trans and cis.

Such a flip takes far longer than a run to reverse, so the samples on either side
of it belong to different molecules.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import openmm

from openfes.analysis.runs.findings import describe_flip
from openfes.core.arrays import Arrays
from openfes.core.units import whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.systems.molecules import Molecules
from openfes.molecules.systems.peptides import Quartet
from openfes.simulation.task import Task
from openfes.store.streams import StreamWriter

logger = logging.getLogger(__name__)

_CHECK_EVERY = 1.0  # ps
_SETTLED = math.radians(45)  # from 0 or π; a brief twist to the barrier is no flip


class FlipReporter(Task):
    """Writes the `flips` stream, and warns at each flip."""

    name = "flips"

    def __init__(self, omegas: Sequence[Quartet], molecules: Molecules, timestep: float) -> None:
        self.interval = whole_steps(_CHECK_EVERY, timestep) if omegas else None
        self.bonds = tuple(f"{molecules.label(c)}-{molecules.label(n)}" for _, c, n, _ in omegas)
        self._atoms = np.array(omegas, dtype=np.intp).reshape(-1, 4)
        self._cis = np.zeros(len(omegas), dtype=bool)
        self._timestep = timestep

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", "bond", "cis"]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream = streams[self.name]

    def start_from(self, positions: np.ndarray) -> None:
        self._cis = np.abs(dihedral_angle(positions[self._atoms])) < math.pi / 2

    def run(self, context: openmm.Context, step: int) -> None:
        positions = arrays.positions(context.getState(positions=True))
        from_cis = np.abs(dihedral_angle(positions[self._atoms]))
        flipped = np.where(self._cis, from_cis > math.pi - _SETTLED, from_cis < _SETTLED)
        for bond in np.flatnonzero(flipped):
            cis = self._cis[bond] = not self._cis[bond]
            self._stream.append_row(step, int(bond), cis)
            logger.warning("%s", describe_flip(self.bonds[bond], cis, step * self._timestep))

    def state(self) -> Arrays:
        return {"cis": self._cis}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._cis = state["cis"].copy()
