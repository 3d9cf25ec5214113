"""Measuring CVs and ICFs inside the integrator, so that only a few sums leave the device.

The CVs' atoms fall into pieces, each of which every field moves rigidly or not at all. The
centres of those pieces give the CVs, and a few sums over the forces give each field's work.
The integrator's next step finds those forces computed already.
"""

from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.molecules.frames import UNIT_VECTORS, Frames
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.rigid import RigidForces

SWITCH = "probing"  # a variable of the integrator: 0 to step, 1 for the centres, 2 for all sums

_MOST_SUMS = 120  # each makes the host wait, so more would cost more than copying all atoms


class Probe:
    """The atoms `apart` are each a piece of their own."""

    def __init__(self, icf: CollectiveForces, masses: Floats, apart: Sequence[int] = ()) -> None:
        self._icf, self._masses = icf, masses
        self._fields = icf.fields if isinstance(icf, RigidForces) else ()
        self.atoms = np.union1d(icf.atoms, np.array(apart, dtype=np.intp))
        groups = [set(group) for cv in icf.coordinates for group in cv.groups]
        alone = set(apart) if self._fields else set(self.atoms.tolist())
        speeds = [dict(zip(one.atoms, one.speeds(), strict=True)) for one in self._fields]
        pieces: dict[object, list[int]] = {}
        for atom in sorted(alone.union(*groups)):
            kind = (*(atom in group for group in groups), *(own.get(atom) for own in speeds))
            pieces.setdefault(atom if atom in alone else kind, []).append(atom)
        self._pieces = list(pieces.values())
        self._piece_of = {atom: n for n, piece in enumerate(self._pieces) for atom in piece}
        self._centres = [
            f"delta(piece-{n + 1})*m*{1 / (masses[piece].sum() or 1)}*x*{unit}"
            for n, piece in enumerate(self._pieces)
            for unit in UNIT_VECTORS
        ]
        self._by_field = [
            [f"field{n}*pull*{vector}" for vector in field.summands(self._place)]
            for n, field in enumerate(self._fields)
        ]
        self._loads = [one for own in self._by_field for one in own] or [
            f"delta(piece-{n + 1})*{vectors}*{unit}"
            for vectors in ("pull", "v")[: 1 + icf.needs_velocities]
            for n in range(len(self._pieces))
            for unit in UNIT_VECTORS
        ]
        self._first = 0  # the index of the first sum among the integrator's variables
        self._latest: tuple[int, list[float]] = (-1, [])

    @property
    def size(self) -> int:
        """The numbers that a sample moves."""
        return len(self._centres) + len(self._loads)

    @property
    def suits(self) -> bool:
        """An integrator passes over particles without mass."""
        massive = all(self._masses[piece].any() for piece in self._pieces)
        return self._icf.needs_forces and massive and self.size <= _MOST_SUMS

    def add_to(self, integrator: openmm.CustomIntegrator, bias_groups: Sequence[int]) -> None:
        """After the integrator's own computations, which must be in a block that `SWITCH` skips."""
        self._first = integrator.getNumGlobalVariables()
        for number in range(self.size):
            integrator.addGlobalVariable(f"sum{number}", 0.0)
        pieces = np.array(list(self._piece_of.items())).T
        self._add_numbers(integrator, "piece", pieces[0], pieces[1] + 1)
        for number, field in enumerate(self._fields):
            self._add_numbers(integrator, f"field{number}", field.atoms, field.speeds())
        integrator.addPerDofVariable("pull", 0.0)
        integrator.beginIfBlock(f"{SWITCH}>0.5")
        for number, summand in enumerate(self._centres):
            integrator.addComputeSum(f"sum{number}", summand)
        integrator.endBlock()
        integrator.beginIfBlock(f"{SWITCH}>1.5")
        integrator.addComputePerDof("pull", "f")
        for group in bias_groups:
            integrator.addComputePerDof("pull", f"pull-f{group}")
        for number, summand in enumerate(self._loads, start=len(self._centres)):
            integrator.addComputeSum(f"sum{number}", summand)
        integrator.endBlock()

    def read(self, context: openmm.Context, forces: bool = True) -> list[float]:
        """The box and the sums, from a pass of the integrator that moves nothing."""
        integrator, before = context.getIntegrator(), context.getState()
        integrator.setGlobalVariableByName(SWITCH, 1 + forces)
        integrator.step(1)
        indices = range(self._first, self._first + (self.size if forces else len(self._centres)))
        numbers = [*arrays.box(before).flat, *map(integrator.getGlobalVariable, indices)]
        integrator.setGlobalVariableByName(SWITCH, 0)
        context.setTime(before.getTime())
        context.setStepCount(before.getStepCount())
        self._latest = before.getStepCount(), numbers
        return numbers

    def present(self, context: openmm.Context) -> Frames:
        """The configuration now, from this step's sample if it has had one."""
        step, numbers = self._latest
        if step != context.getStepCount():
            numbers = self.read(context, forces=False)
        return self._frames(np.array([numbers]))

    def measure(self, readings: Floats) -> tuple[Frames, Floats]:
        """From rows that `read` gave: frames that serve for the CVs, and the ICFs."""
        frames, loads = self._frames(readings), readings[:, 9 + len(self._centres) :]
        if isinstance(self._icf, RigidForces):
            parts = np.hsplit(loads, np.cumsum([len(own) for own in self._by_field])[:-1])
            works = [one.work(frames, sums) for one, sums in zip(self._fields, parts, strict=True)]
            return frames, self._icf.from_works(frames, works)
        forces, *velocities = np.moveaxis(loads.reshape(len(loads), -1, len(self.atoms), 3), 1, 0)
        frames = Frames(frames.atoms, frames.positions, frames.boxes, *velocities)
        return frames, self._icf.measure(frames, forces)

    def _frames(self, readings: Floats) -> Frames:
        """Each atom of a piece stands at the piece's centre, and the others at the origin."""
        centres = readings[:, 9 : 9 + len(self._centres)].reshape(len(readings), -1, 3)
        positions = np.zeros((len(readings), len(self.atoms), 3))
        columns = np.searchsorted(self.atoms, list(self._piece_of))
        positions[:, columns] = centres[:, list(self._piece_of.values())]
        boxes = readings[:, :9].reshape(-1, 3, 3) if self._icf.needs_box else None
        return Frames(self.atoms, positions, boxes)

    def _place(self, atom: int) -> str:
        first = 3 * self._piece_of[atom]
        return f"vector(sum{first},sum{first + 1},sum{first + 2})"

    def _add_numbers(
        self, integrator: openmm.CustomIntegrator, name: str, atoms: Sequence[int], numbers: Floats
    ) -> None:
        values = np.zeros((len(self._masses), 3))
        values[list(atoms)] = numbers[:, None]
        integrator.setPerDofVariable(integrator.addPerDofVariable(name, 0.0), values)


def present_frames(context: openmm.Context) -> Frames:
    """Return a context's present configuration, through its integrator's probe if there is one."""
    probe: Probe | None = getattr(context.getIntegrator(), "probe", None)
    if probe is not None:
        return probe.present(context)
    state = context.getState(positions=True)
    return Frames.single(arrays.positions(state), arrays.box(state))
