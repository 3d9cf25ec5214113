"""The base classes of every collective variable (CV).

A `CollectiveVariable` is what the user writes. Resolving it against a system gives a `Variable`,
which can be evaluated and biased. Most variables are a `Coordinate`, which has a gradient and so an
instantaneous collective force (ICF) of its own. A `Field` is a motion of atoms along which that
force can be measured.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, is_open
from openfes.core.units import along
from openfes.molecules.cvs.supplements import supplement_file
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules

Groups = tuple[tuple[int, ...], ...]  # the indices of the atoms in each group

MAX_CVS = 32  # a CustomCVForce gives each of its CVs one of the 32 force groups
_NEGLIGIBLE_CHANGE = 1e-4  # of a CV, as a share of its range; well above rounding
_BOX_ROUNDING = 1e-3  # a bound that is this near to half the box is meant to lie there


class Field(ABC):
    """A motion of some atoms that raises one CV at unit rate and keeps every constraint.

    With v the velocities of this motion and F the forces, the CV's ICF is v·F + kT ∇·v.

    Attributes:
        atoms: The indices of the atoms that move.
        description: The motion in words, as `openfes check` shows it.
    """

    atoms: tuple[int, ...]
    description: str

    @abstractmethod
    def vectors(self, frames: Frames) -> Floats:
        """Return the velocity v of each of the `atoms`, with shape (frames, atoms, 3)."""

    def divergence(self, frames: Frames) -> Floats:
        """Return the divergence ∇·v in each frame. It is zero unless a subclass says otherwise."""
        return np.zeros(len(frames.positions))

    def softened(self, kept: Collection[int]) -> "Field":
        """Return a field with a less noisy ICF if there is one, or else this field.

        Args:
            kept: The atoms that the new field must move exactly as this field does.
        """
        return self


class Variable(ABC):
    """A CV whose atoms have been found in one system, with all that a bias needs of it.

    Attributes:
        kind: The key that defines the CV in a config and in a stored run, such as "dihedral".
        axis: The name, range and unit of the CV.
        needs_box: Whether its value depends on the periodic box.
        absolute: Whether its value may change when all atoms are shifted together.
        has_jacobian: Whether its free energy has the term −2kT ln r or −kT ln sin θ.
        geometric: Whether it is a function of a few points, which `formula_in` can write as an
            OpenMM expression.
        opaque: Whether it is a cvpack or custom CV, or is made of one.
        limits: The lowest and the highest value that it can take.
        arguments: The CVs that it is a function of, if it is one.
    """

    kind: str
    axis: Axis
    needs_box: bool = False
    absolute: bool = False
    has_jacobian: bool = False
    geometric: bool = True
    opaque: bool = False
    limits: tuple[float, float] = (-math.inf, math.inf)
    arguments: Sequence["Coordinate"] = ()

    @property
    @abstractmethod
    def measured(self) -> list["Coordinate"]:
        """The coordinates along which forces are measured: the CV itself, or its arguments."""

    @property
    def fuses(self) -> bool:
        """Whether a force may take the CV as one expression in its points, by `formula_in`."""
        return self.geometric

    @abstractmethod
    def values(self, frames: Frames) -> Floats:
        """Return the value of the CV in each frame."""

    @abstractmethod
    def force(self) -> openmm.Force:
        """Return a new OpenMM force whose energy is the value of the CV."""

    def formula_in(self, number: Callable[["Coordinate", int], int], periodic: bool) -> str:
        """Return the CV as an expression for OpenMM's compound or centroid bond force.

        Args:
            number: Given a coordinate and the index of one of its points, gives the number of that
                point in the force, such as 2 for `x2`, `y2` and `z2`.
            periodic: Whether the force uses periodic boundaries.
        """
        raise NotImplementedError

    def in_terms_of(self, names: Mapping[str, str]) -> str:
        """Return the CV as an OpenMM expression in its `measured` coordinates.

        Args:
            names: The name of each coordinate in the expression, by the name of its axis.
        """
        return names[self.axis.name]

    @abstractmethod
    def effective_mass(self, frames: Frames) -> float:
        """Return the mass with which the CV z moves, 1/Σⱼ(|∂z/∂rⱼ|²/mⱼ), in the first frame.

        This is eq. 4 of Cuendet and Tuckerman. The unit is Da nm² over the square of the CV's unit.
        """

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Return the definition of the CV, as a config would give it."""

    def files(self) -> dict[str, bytes]:
        """Return the files, by name, that a run must store to make the CV from its `record`."""
        inputs = {name: data for cv in self.arguments for name, data in cv.files().items()}
        return inputs | supplement_file(self.record(), self._supplement())

    def formula_text(self) -> str | None:
        """Return the formula that gives the CV from its `measured` coordinates, if it has one."""
        return None

    def warnings(self) -> Iterator[str]:
        """Yield a message for each sign that this is not the CV that the user meant."""
        yield from ()

    def with_walls(self, names: Collection[str]) -> "Variable":
        """Return the CV with walls on each of its `measured` angles that has one of the `names`."""
        return self

    def despite_wrapping(self) -> "Variable":
        """Return a form of the CV that is right even if its atoms are wrapped into a fixed box.

        The result is this CV if it needs no other form, or has none.
        """
        return self

    def differs(self, first: Floats, second: Floats) -> bool:
        """Return whether two series of the CV's values differ anywhere by more than rounding."""
        change = np.abs(self.axis.difference(first, second))
        scale = 1.0 if is_open(self.axis) else self.axis.span
        return bool((change > _NEGLIGIBLE_CHANGE * scale).any())

    def _recorded_range(self) -> dict[str, Any]:
        """Return the `range` entry of the CV's record. A periodic CV has none."""
        axis = self.axis
        if axis.periodic or is_open(axis):
            return {}
        return {"range": [along(axis.unit).format(bound) for bound in (axis.lower, axis.upper)]}

    def _supplement(self) -> dict[str, Any]:
        """Return the keys for `from_config` that the record lacks or rounds."""
        recorded = self._recorded_range().get("range")
        bounds = [self.axis.lower, self.axis.upper]
        if recorded is None or list(map(along(self.axis.unit).parse, recorded)) == bounds:
            return {}
        return self._exact_range()

    def _exact_range(self) -> dict[str, Any]:
        axis = self.axis
        return {"range": [along(axis.unit).exact(end) for end in (axis.lower, axis.upper)]}


class Coordinate(Variable):
    """A variable with a gradient, and so an ICF of its own. Most are functions of a few points.

    Attributes:
        groups: The atoms of each point. A point is the centre of mass of its group.
        shares: For each group, each atom's fraction of the group's mass.
        needs_all_atoms: Whether the frames on which it is evaluated must hold the whole system.
        directions: 1 for each of x, y and z along which a move of atoms can change it, else 0.
        follows_box: Whether it is a share of the box's edge, and so stretches with the box.
        turned_bond: The two atoms of the bond whose rotation it follows, if it follows one.
    """

    needs_all_atoms: bool = False
    directions: tuple[int, int, int] = (1, 1, 1)
    follows_box: bool = False
    turned_bond: set[int] | None = None

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        self.axis = axis
        self.groups = groups
        self._molecules = molecules
        masses = [molecules.masses[list(group)] for group in groups]
        self.shares = [part / part.sum() if len(part) > 1 else np.ones(1) for part in masses]

    @property
    def measured(self) -> list["Coordinate"]:
        return [self]

    @property
    def atoms(self) -> tuple[int, ...]:
        """The atoms of all the groups, in the order of the groups."""
        return tuple(atom for group in self.groups for atom in group)

    @property
    def involved(self) -> tuple[int, ...]:
        """The atoms whose motion can change the CV."""
        return self.atoms

    @property
    def weighted_groups(self) -> Groups:
        """The groups whose centre of mass counts, so that other masses would give another CV."""
        return tuple(group for group in self.groups if len(group) > 1)

    @property
    def unwrapped_groups(self) -> Groups:
        """The groups of atoms whose positions are taken as they are, without periodic images."""
        return self.groups

    @cached_property
    def links_between_molecules(self) -> list[int]:
        """The number of each point from which the way to the next one takes periodic images."""
        reach, pairs = self._molecules.bonds.reach, enumerate(pairwise(self.groups))
        return [n for n, (a, b) in pairs if self.needs_box and not {*a, *b} <= reach(a[:1])]

    @property
    def shortened_links(self) -> Sequence[int]:
        """The ways from a point to the next that the CV's force shortens by `nearest_image`.

        The force is right only while that leaves the vectors between the `points` as they are.
        """
        return range(len(self.groups) - 1) if self.needs_box and self.geometric else ()

    def half_box(self, box: Floats) -> float:
        """Return the size of the CV beyond which another periodic image is nearer."""
        return math.inf

    def passes_half(self, size: float, box: Floats, slack: float = _BOX_ROUNDING) -> bool:
        """Return whether a value of the CV lies beyond `half_box`, by over the share `slack`."""
        return abs(size) > (1 + slack) * self.half_box(box)

    @property
    def farthest_bound(self) -> float:
        """The size of the bound that is farther from zero, or 0 if the CV has no walls."""
        axis = self.axis
        return 0.0 if axis.periodic or is_open(axis) else max(-axis.lower, axis.upper)

    def centred_on(self, value: float) -> "Coordinate":
        """Return the CV with the image nearest to a value, if it has a period in the box."""
        return self

    def as_argument(self) -> "Coordinate":
        """Return the CV as an argument of a function, without walls that the user did not give."""
        return self

    def describe(self, start: Frames) -> tuple[str, Groups]:
        """Return the kind of the CV and the groups of its atoms, as `openfes check` shows them."""
        return self.kind, self.groups

    def points(self, frames: Frames) -> Floats:
        """Return the centre of mass of each group, with shape (frames, groups, 3).

        A centre in another molecule than the centre before it is the image nearest to that one.
        """
        centres = [
            np.sum(frames.of(group) * shares[:, None], axis=1)
            for group, shares in zip(self.groups, self.shares, strict=True)
        ]
        if self.needs_box and frames.boxes is not None:
            given, molecules = list(centres), self._molecules
            for n in range(1, len(centres)):
                bond = given[n] - given[n - 1]
                if n - 1 in self.links_between_molecules or molecules.physics_version < 2:
                    bond = molecules.imaged(given[n] - centres[n - 1], frames.boxes)
                centres[n] = centres[n - 1] + bond
        return np.stack(centres, axis=1)

    def slopes(self, frames: Frames) -> Floats:
        """Return the CV's derivatives by the frames' positions, with shape (frames, atoms, 3)."""
        slopes, gradient = np.zeros_like(frames.positions), self.gradient(self.points(frames))
        for point, (group, shares) in enumerate(zip(self.groups, self.shares, strict=True)):
            slopes[:, frames.columns(group)] += shares[:, None] * gradient[:, point, None]
        return slopes

    def effective_mass(self, frames: Frames) -> float:
        squares = np.sum(self.slopes(frames.part(slice(1)))[0] ** 2, axis=1)
        return float(1 / (self._molecules.inverse_masses[frames.atoms] @ squares))

    def prepare_for_gpu(self) -> None:
        """From now on, make `force` return the form that suits a GPU, if the CV has such a form."""
        for argument in self.arguments:
            argument.prepare_for_gpu()

    def _call_formula(self, function: str, number: Callable[["Coordinate", int], int]) -> str:
        """Return an expression that calls an OpenMM function on the x, y and z of each point."""
        points = (number(self, point) for point in range(len(self.groups)))
        return f"{function}({','.join(f'x{n},y{n},z{n}' for n in points)})"

    @abstractmethod
    def gradient(self, points: Floats) -> Floats:
        """Return the CV's derivatives by the positions of its points, with shape (..., groups, 3).

        The formula must also hold for complex points, since the general ICF takes second
        derivatives by a complex step. So use `dot` and `normalised` of `molecules.frames`, and not
        `abs` or `np.linalg.norm`.
        """

    def fields(self) -> Iterator[Field]:
        """Yield the fields that could measure the ICF, the least noisy first.

        A CV need not have any. Its ICF is then the general one, which takes only the `gradient`.
        """
        yield from ()

    def record(self) -> dict[str, Any]:
        atoms = [group[0] if len(group) == 1 else list(group) for group in self.groups]
        return {self.kind: atoms} | self._recorded_range()


class AtomsCoordinate(Coordinate):
    """A coordinate that is no function of a few points. Its `groups` only list its atoms."""

    geometric = False

    @property
    def weighted_groups(self) -> Groups:
        return ()

    @abstractmethod
    def slopes(self, frames: Frames) -> Floats:
        """Return the CV's derivatives by the frames' positions, with shape (frames, atoms, 3)."""

    def gradient(self, points: Floats) -> Floats:
        raise NotImplementedError("the CV has no points; use `slopes`")


class CollectiveVariable(ABC):
    """A CV as the user defines it: a named function of the atoms' positions, with a range.

    The arguments of a subclass are also its keys in a config, as `keys.py` explains.

    Attributes:
        axis: The name, range and unit of the CV.
    """

    axis: Axis

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        """Return the CV for a config in the directory `base`. A kind with files overrides this."""
        return cls(*arguments, **keys)

    @abstractmethod
    def resolve(self, molecules: Molecules) -> Variable:
        """Find the CV's atoms in a system, and check that they suit it.

        A simulation calls this method itself.

        Args:
            molecules: The atoms, bonds and constraints of the system.

        Returns:
            The CV of that system, which can be evaluated and biased.
        """

    def _as_input(self, molecules: Molecules) -> Coordinate:
        """Return what `input_coordinate` does. A kind overrides this if `resolve` will not do."""
        (coordinate,) = self.resolve(molecules).measured
        return coordinate.as_argument()


def with_arguments(cv: Coordinate) -> list[Coordinate]:
    """Return a CV and all the CVs that it is made of."""
    return [cv, *(part for argument in cv.arguments for part in with_arguments(argument))]


def input_coordinate(cv: CollectiveVariable, molecules: Molecules) -> Coordinate:
    """Resolve a CV that is not biased itself, and so needs no range.

    Such a CV is monitored or restrained, or is an argument of another CV.
    """
    return cv._as_input(molecules)  # noqa: SLF001 (hidden only from the public classes)
