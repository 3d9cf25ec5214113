"""A coordinate that is a function of other coordinates, with a gradient by the chain rule."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.formula import Formula
from openfes.molecules.cvs.base import MAX_CVS, AtomsCoordinate, Coordinate, Groups
from openfes.molecules.cvs.centres import CentresCoordinate
from openfes.molecules.cvs.forces import layered_force
from openfes.molecules.cvs.networks.network import Network
from openfes.molecules.cvs.python_force import host_force
from openfes.molecules.frames import Frames, jittered, normalised
from openfes.molecules.topology.molecules import Molecules

_STEP = 1e-6  # of the central differences, in each argument's unit
# OpenMM differentiates an expression once for each argument, which takes too long beyond this
# number of operations times arguments.
_MAX_COST = 200_000
_TRIALS = 32  # the sets of values of the other arguments at which a jump is looked for
_END_SIGNS = np.reshape([-1, 1], (2, 1, 1, 1))  # of the slope of a distance at its two atoms


class Composite(AtomsCoordinate):
    """The CV that a `rule` makes of some `arguments`.

    Args:
        axis: The name, range and unit of the CV.
        rule: The function, whose variables have the names of the arguments.
        arguments: The CVs that it takes.
        molecules: The system.
        definition: The one key with which a config gives the rule.
    """

    def __init__(
        self,
        axis: Axis,
        rule: Formula | Network,
        arguments: Sequence[Coordinate],
        molecules: Molecules,
        definition: Mapping[str, str],
    ) -> None:
        super().__init__(axis, tuple(group for cv in arguments for group in cv.groups), molecules)
        self._rule, self.arguments, self._definition = rule, arguments, definition
        (self.kind,) = definition
        self.needs_box = any(cv.needs_box for cv in arguments)
        self.absolute = any(cv.absolute for cv in arguments)
        self.opaque = any(cv.opaque for cv in arguments)
        self.needs_all_atoms = any(cv.needs_all_atoms for cv in arguments)
        # A network often takes many distances between two atoms. Together they cost as much as one.
        self._pairs = [
            column
            for column, cv in enumerate(arguments)
            if isinstance(cv, CentresCoordinate)
            and (cv.openmm_function, len(cv.atoms), cv.needs_box) == ("distance", 2, self.needs_box)
        ]
        self._others = sorted(set(range(len(arguments))) - set(self._pairs))
        self._ends = np.array([arguments[n].atoms for n in self._pairs], np.intp).reshape(-1, 2)
        self._near_start = jittered(molecules.start)
        if not np.isfinite(self.values(self._near_start)).all():
            raise InputError("the CV is not finite at the starting structure. Check its formula.")

    @property
    def involved(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(atom for cv in self.arguments for atom in cv.involved))

    @property
    def weighted_groups(self) -> Groups:
        return tuple(group for cv in self.arguments for group in cv.weighted_groups)

    @property
    def unwrapped_groups(self) -> Groups:
        return tuple(group for cv in self.arguments for group in cv.unwrapped_groups)

    def values(self, frames: Frames) -> Floats:
        return self._applied(self._inputs(frames))

    def slopes(self, frames: Frames) -> Floats:
        steps = _STEP * np.eye(len(self.arguments))
        ahead, behind = self._applied(self._inputs(frames)[:, None] + [[steps], [-steps]])
        rates = (ahead - behind) / (2 * _STEP)
        slopes = np.zeros_like(frames.positions)
        pulls = rates[:, self._pairs, None] * normalised(self._separations(frames))
        by_atom = slopes.swapaxes(0, 1)
        np.add.at(by_atom, frames.columns(self._ends.T), pulls.swapaxes(0, 1) * _END_SIGNS)
        for column in self._others:
            slopes += rates[:, column, None, None] * self.arguments[column].slopes(frames)
        return slopes

    def jumps(self) -> Iterator[str]:
        """Yield the name of each periodic argument at whose bounds the CV is not continuous."""
        axes = {n: cv.axis for n, cv in enumerate(self.arguments) if cv.axis.periodic}
        inputs = np.resize(self._inputs(self._near_start), (_TRIALS, len(self.arguments)))
        random = np.random.default_rng(0)
        for column, axis in axes.items():
            inputs[1:, column] = random.uniform(axis.lower, axis.upper, _TRIALS - 1)
        for column, axis in axes.items():
            ends = np.stack([inputs] * 2)
            ends[:, :, column] = [[axis.lower], [axis.upper]]
            if self.differs(*self._applied(ends)):
                yield axis.name

    def warnings(self) -> Iterator[str]:
        return (warning for cv in self.arguments for warning in cv.warnings())

    def force(self) -> openmm.Force:
        count = len(self.arguments)
        if count > MAX_CVS or count * self._rule.cost > _MAX_COST:
            return host_force(self, len(self._molecules.atoms))
        names = {cv.axis.name: f"cv{index}" for index, cv in enumerate(self.arguments)}
        return layered_force(self._rule.in_openmm(names), self.arguments)

    def describe(self, start: Frames) -> tuple[str, Groups]:
        return f"{self.kind} {self._definition[self.kind]}", (self.involved,)

    def record(self) -> dict[str, Any]:
        arguments = {cv.axis.name: cv.record() for cv in self.arguments}
        return {**self._definition, "of": arguments} | self._recorded_range()

    def _inputs(self, frames: Frames) -> Floats:
        """Return the values of the arguments, with shape (frames, arguments)."""
        inputs = np.empty((len(frames.positions), len(self.arguments)))
        inputs[:, self._pairs] = np.linalg.norm(self._separations(frames), axis=-1)
        for column in self._others:
            inputs[:, column] = self.arguments[column].values(frames)
        return inputs

    def _separations(self, frames: Frames) -> Floats:
        """Return the vectors between the `_ends`, with shape (frames, pairs, 3)."""
        ends = frames.pick(frames.positions, self._ends)
        vectors: Floats = ends[:, :, 1] - ends[:, :, 0]
        boxes = frames.boxes if self.needs_box else None
        return vectors if boxes is None else self._molecules.imaged(vectors, boxes[:, None])

    def _applied(self, inputs: Floats) -> Floats:
        """Return the rule's value for inputs with shape (..., arguments)."""
        names = (cv.axis.name for cv in self.arguments)
        return self._rule.evaluate(dict(zip(names, np.moveaxis(inputs, -1, 0), strict=True)))
