"""Watching the torsions that are not CVs: the peptide bonds, and the other bonds that can turn.

A peptide bond that flips between trans and cis takes far longer than a run to flip back, so the
samples before and after the flip belong to different molecules. The angles of the other torsions
are recorded, so that the diagnostics can find those that changed state only a few times.
"""

import logging
import math
from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats
from openfes.core.measurements.rotamers import STREAM as DIHEDRALS
from openfes.core.measurements.rotamers import Rotor, describe_flip
from openfes.core.units import whole_steps
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet
from openfes.simulation.reading import StateReader
from openfes.simulation.task import BlowUp, Task

logger = logging.getLogger(__name__)

_CHECK_INTERVAL = 1.0  # ps
# A peptide bond has flipped once ω is this near to the other isomer. A twist to the top of the
# barrier and back is no flip.
_ISOMER_HALF_WIDTH = math.radians(45)


def peptide_bond_names(omegas: Sequence[Quartet], molecules: Molecules) -> tuple[str, ...]:
    """Return a name such as `ACE1:C-ALA2:N` for the peptide bond of each ω dihedral."""
    return tuple(f"{molecules.label(c)}-{molecules.label(n)}" for _, c, n, _ in omegas)


class TorsionReporter(Task):
    """Writes the streams `flips` and `dihedrals`, and warns whenever a peptide bond flips.

    `omegas` are the atoms of the peptide bonds' ω dihedrals, and `rotors` are the other torsions.
    The angle of a rotor is stored times its symmetry number, so that equivalent states have the
    same value.
    """

    name = "flips"

    def __init__(
        self,
        omegas: Sequence[Quartet],
        rotors: Sequence[Rotor],
        molecules: Molecules,
        timestep: float,
        reader: StateReader,
    ) -> None:
        self.interval = whole_steps(_CHECK_INTERVAL, timestep) if omegas or rotors else 0
        self._bonds, self._rotors = peptide_bond_names(omegas, molecules), rotors
        quartets = [*omegas, *(rotor.atoms for rotor in rotors)]
        self._atoms = np.array(quartets, dtype=np.intp).reshape(-1, 4)
        self._symmetries = np.array([rotor.symmetry for rotor in rotors])
        self._cis = np.abs(self._angles(molecules.positions)[0]) < math.pi / 2
        self._timestep, self._reader = timestep, reader

    def columns(self) -> dict[str, list[str]]:
        columns = {self.name: ["step", "bond", "cis"]}
        if self._rotors:
            columns[DIHEDRALS] = ["step", *(rotor.name for rotor in self._rotors)]
        return columns

    def run(self, context: openmm.Context, step: int) -> None:
        omegas, others = self._angles(self._reader.positions(context))
        if not np.isfinite(others).all():
            raise BlowUp(step)
        if self._rotors:
            self.streams[DIHEDRALS].append_row(step, *(self._symmetries * others))
        from_cis = np.abs(omegas)
        is_cis, is_trans = from_cis < _ISOMER_HALF_WIDTH, from_cis > math.pi - _ISOMER_HALF_WIDTH
        for bond in np.flatnonzero(np.where(self._cis, is_trans, is_cis)):
            cis = self._cis[bond] = not self._cis[bond]
            self.streams[self.name].append_row(step, int(bond), cis)
            logger.warning("%s", describe_flip(self._bonds[bond], cis, step * self._timestep))

    def state(self) -> Arrays:
        return {"cis": self._cis}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._cis = state["cis"].copy()

    def _angles(self, positions: Floats) -> tuple[Floats, Floats]:
        """Return the angles of the peptide bonds, and the angles of the rotors."""
        angles = dihedral_angle(positions[self._atoms])
        return angles[: len(self._bonds)], angles[len(self._bonds) :]
