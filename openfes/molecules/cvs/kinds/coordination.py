"""The coordination number of two groups of atoms: a smooth count of the pairs in contact."""

import logging
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import openmm

from openfes.core import quantities
from openfes.core.arrays import Floats, Indices
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.units import NUMBER
from openfes.molecules.cvs import geometry
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Groups
from openfes.molecules.cvs.force_energy import EvaluatedCoordinate
from openfes.molecules.cvs.keys import Key, Length, Points, Range
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.cvs.switch import Switch
from openfes.molecules.frames import Frames, least_height, nearest_image, shortest_image
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules

logger = logging.getLogger(__name__)

_MAX_CUTOFF_SHARE = 0.45  # of the box; a neighbour list needs a half, and the box may shrink
# Without a neighbour list, every pair is a bond. That is faster than the list for so few, or for
# fewer than the system has atoms. The second number is the most that is allowed.
_FEW_PAIRS, _MAX_PAIRS = 200, 200_000
_MAX_UNSORTED_ATOMS = 1000  # in the groups; a box with fewer waters gains little from sorting
_TINY_DISTANCE = 1e-10  # nm


class Coordination(CollectiveVariable):
    """The number of contacts between two groups of atoms, as in PLUMED.

    Each pair is taken at its nearest periodic image. A length that is a bare number is in nm.

    Args:
        name: The name of the CV in results and in settings.
        groups: Two groups, each an index from 0, a list of indices or an MDTraj selection. The CV
            is the sum of (1 − xⁿ)/(1 − xᵐ) over all pairs with one atom from each group, where x =
            (r − d0)/r0. The groups share no atom, or else are the same, and each pair then counts
            once.
        r0: The distance beyond `d0` at which a pair counts n/m, which by default is half a contact.
        range: Two numbers, with a wall beyond each. A biased CV must have them.
        power: The exponent n from 2 to 48, for which m is 2n. Or else n and m, as in `[8, 12]`,
            which PLUMED calls `NN` and `MM`. Higher ones give a sharper step.
        d0: The distance up to which a pair counts fully.
        cutoff: The distance from which a pair counts nothing, which PLUMED calls `D_MAX`. Each term
            is shifted and stretched to reach 0 there. By default it is where a pair would count
            10⁻⁵, which is 6.8 r0 for the default power. A cutoff under half the box allows a
            neighbour list.

    Examples:
        >>> shell = Coordination("n", ["name NA", "water and name O"], "0.32 nm", range=[3, 7])
        >>> shell.axis.span
        4.0
    """

    def __init__(
        self,
        name: str,
        groups: Points,
        r0: Length,
        range: Range = None,
        *,
        power: Annotated[int | Sequence[int], Key(Any)] = 6,
        d0: Annotated[object, Key(quantities.LengthOrZero)] = 0,
        cutoff: Annotated[object, Key(quantities.Length | None)] = None,
    ) -> None:
        if isinstance(groups, str) or len(groups) != 2:
            raise InputError(
                "a coordination number needs two groups, as in [name NA, water and name O]."
            )
        self._groups, self._switch = groups, Switch.of(r0, d0, power, cutoff)
        self.axis = optional_axis(name, range, NUMBER)

    def resolve(self, molecules: Molecules) -> Coordinate:
        first, second = (select(group, molecules) for group in self._groups)
        shared = set(first) & set(second)
        if shared and (set(first) != set(second) or len(shared) == 1):
            raise InputError(
                f"{molecules.label(min(shared))} is in both groups. Give groups that share no "
                "atom, or give the same group of several atoms twice."
            )
        return CoordinationCoordinate(self.axis, (first, second), self._switch, molecules)


class CoordinationCoordinate(EvaluatedCoordinate):
    """A `Coordination` whose atoms have been found in a system.

    A sample sums over all pairs in NumPy if they are not too many. That is faster than a neighbour
    list of the whole system, which OpenMM would build anew for each sample.
    """

    kind = "coordination"
    limits = (0.0, math.inf)

    def __init__(self, axis: Axis, groups: Groups, switch: Switch, molecules: Molecules) -> None:
        super().__init__(axis, groups, molecules)
        self._switch, self.needs_box = switch, molecules.periodic
        pairs = len(groups[0]) * len(groups[1])
        if axis.lower >= pairs:
            raise InputError(f"the range begins above the {pairs} pairs that can count. Lower it.")
        room = _MAX_CUTOFF_SHARE * least_height(molecules.box) if self.needs_box else math.inf
        self._room, many = room, min(max(_FEW_PAIRS, len(molecules.atoms)), _MAX_PAIRS)
        self._has_list = pairs > many and switch.cutoff <= room
        self._searches = switch.cutoff > room and geometry.needs_search(molecules)
        self._needs_list = pairs > _MAX_PAIRS
        if self._needs_list and not self._has_list:
            raise InputError(
                f"{pairs:,} pairs need a neighbour list, and the box is too small for one with a "
                f"cutoff of {switch.cutoff:.3g} nm. Give a cutoff of at most {room:.2f} nm."
            )

    @property
    def unwrapped_groups(self) -> Groups:
        return ()

    def values(self, frames: Frames) -> Floats:
        if self._needs_list:
            return super().values(frames)
        return np.array([counts.sum() for _, counts, _ in self._contacts(frames)])

    def slopes(self, frames: Frames) -> Floats:
        if self._needs_list:
            return super().slopes(frames)
        slopes = np.zeros_like(frames.positions)
        for own, (ends, _, gradients) in zip(slopes, self._contacts(frames), strict=True):
            np.add.at(own, ends[1], gradients)
            np.subtract.at(own, ends[0], gradients)
        return slopes

    @cached_property
    def _pairs(self) -> Indices:
        """The atoms of each pair that counts, with shape (2, pairs)."""
        pairs = np.reshape(np.meshgrid(*self.groups, indexing="ij"), (2, -1))
        same = set(self.groups[0]) == set(self.groups[1])
        return np.asarray(pairs[:, pairs[0] < pairs[1]] if same else pairs)

    def _contacts(self, frames: Frames) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Yield the pairs within the cutoff in each frame, their counts, and the gradients.

        A pair is two columns of the frames, and its gradient is that by the second atom.
        """
        ends = frames.columns(self._pairs)
        for row, positions in enumerate(frames.positions):
            vectors = positions.take(ends[1], axis=0) - positions.take(ends[0], axis=0)
            if self.needs_box and frames.boxes is not None:
                image = shortest_image if self._searches else nearest_image
                vectors = image(vectors, frames.boxes[row, None])
            squares = np.einsum("ij,ij->i", vectors, vectors)
            near = squares < self._switch.cutoff**2
            distances = np.sqrt(squares[near]).clip(min=_TINY_DISTANCE)
            counts, slopes = self._switch.counts_and_slopes(distances)
            yield ends[:, near], counts, (slopes / distances)[:, None] * vectors[near]

    def prepare_for_gpu(self) -> None:
        """Take the neighbour list if it fits the box, unless the pairs are few.

        A GPU takes bonded atoms for one molecule, and sorts only whole molecules by position. Bonds
        to all the waters would end that sorting, and slow down the system's own nonbonded forces.
        """
        if len(self.groups[0]) * len(self.groups[1]) > _FEW_PAIRS:
            self._has_list = self._switch.cutoff <= self._room
        if not self._has_list and len(self.atoms) > _MAX_UNSORTED_ATOMS:
            logger.warning(
                "The cutoff of %s is too long for a neighbour list, which slows down a GPU. Give a "
                "cutoff of at most %.2f nm.",
                self.axis.name,
                self._room,
            )

    def force(self) -> openmm.Force:
        return self._listed_force() if self._has_list else self._bonded_force()

    def _listed_force(self) -> openmm.Force:
        force = openmm.CustomNonbondedForce(self._switch.formula("r"))
        for _ in self._molecules.atoms:
            force.addParticle([])
        force.addInteractionGroup(*self.groups)
        force.setNonbondedMethod(
            force.CutoffPeriodic if self.needs_box else force.CutoffNonPeriodic
        )
        force.setCutoffDistance(self._switch.cutoff)
        return force

    def _bonded_force(self) -> openmm.Force:
        """Return the sum as a compound bond for each pair, which a barostat takes for no bond."""
        count = f"step({self._switch.cutoff}-r)*{self._switch.formula('r')}"
        length = "distance(p1,p2)"
        if self._searches:
            bond = geometry.between_formula(1, 2)
            length = geometry.shortest_length_formula(bond, self._molecules.box)
        force = openmm.CustomCompoundBondForce(2, f"{count};r={length}")
        for pair in self._pairs.T.tolist():
            force.addBond(pair)
        force.setUsesPeriodicBoundaryConditions(self.needs_box)
        return force

    def record(self) -> dict[str, Any]:
        return super().record() | self._switch.record()
