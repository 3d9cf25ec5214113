"""What every CV provides.

A `CollectiveVariable` is the user's description. Resolving it against a system
gives a `Variable`, which can be evaluated and biased. Most are a `Coordinate`, which
offers the vector fields along which its ICF can be measured.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, blame
from openfes.core.units import ANGLE, LENGTH, NUMBER, Dimension, along
from openfes.molecules.frames import Frames, nearest_image
from openfes.molecules.systems.molecules import Molecules

Groups = tuple[tuple[int, ...], ...]


class Field(ABC):
    """A way to move `atoms` that raises one CV at unit rate and keeps every constraint."""

    atoms: tuple[int, ...]
    description: str

    @abstractmethod
    def vectors(self, frames: Frames) -> Floats:
        """The velocity of each atom, with shape (frames, atoms, 3)."""

    def divergence(self, frames: Frames) -> Floats:
        return np.zeros(len(frames.positions))

    def softened(self, kept: Collection[int]) -> "Field":
        """A less noisy field, if there is one, that moves the atoms `kept` just as this does."""
        return self

    def speeds(self) -> Floats:
        """A factor for each of the atoms. Those with the same one move as a rigid body."""
        return np.ones(len(self.atoms))

    @abstractmethod
    def summands(self, place: Callable[[int], str]) -> Sequence[str]:
        """Vectors w(x), in an OpenMM integrator's syntax, whose sums Σ speed·w·F give `work`.

        `place` gives the position of an atom that is one of the CV's points.
        """

    @abstractmethod
    def work(self, frames: Frames, sums: Floats) -> Floats:
        """v·F from those sums, (frames, summands). Only the CV's points need be in place."""


class Variable(ABC):
    """A CV of one particular system, as far as a bias needs it."""

    kind: str
    axis: Axis
    needs_box: bool = False
    absolute: bool = False  # whether a shift of all atoms changes it
    has_jacobian: bool = False  # whether its free energy has the term −2kT ln r or −kT ln sin θ
    geometric: bool = True  # whether it has `formula_in`
    limits: tuple[float, float] = (-math.inf, math.inf)  # of the values that it can take

    @property
    @abstractmethod
    def measured(self) -> list["Coordinate"]:
        """The coordinates along which forces are measured for it."""

    @abstractmethod
    def values(self, frames: Frames) -> Floats:
        """The CV in each frame."""

    @abstractmethod
    def force(self) -> openmm.Force:
        """A new force whose energy is the CV."""

    def formula_in(self, number: Callable[["Coordinate", int], int], periodic: bool) -> str:
        """The CV in a compound or centroid bond force, which may be `periodic`.

        `number` tells which of that force's points one of a coordinate's points is.
        """
        raise NotImplementedError

    @abstractmethod
    def effective_mass(self, frames: Frames) -> float:
        """1/Σ|∂z/∂rⱼ|²/mⱼ in the first frame, as in eq. 4 of Cuendet and Tuckerman."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The definition, as a config would give it."""

    def formula_text(self) -> str | None:
        """Return the formula by which the CV follows from its `measured` ones, if it has one."""
        return None

    def _recorded_range(self) -> dict[str, Any]:
        axis = self.axis
        bounds = [along(axis.unit).format(bound) for bound in (axis.lower, axis.upper)]
        return {} if axis.periodic else {"range": bounds}


class Coordinate(Variable):
    """A variable that is a function of a few points, and has an ICF of its own."""

    has_icf: bool = True  # if not, it has only values, and its `gradient` and `fields` are unused

    def __init__(self, axis: Axis, groups: Groups, molecules: Molecules) -> None:
        self.axis = axis
        self.groups = groups  # the points that define it, each the centre of mass of some atoms
        self._molecules = molecules
        masses = [molecules.masses[list(group)] for group in groups]
        self.shares = [part / part.sum() if len(part) > 1 else np.ones(1) for part in masses]

    @property
    def measured(self) -> list["Coordinate"]:
        return [self]

    @property
    def atoms(self) -> tuple[int, ...]:
        return tuple(atom for group in self.groups for atom in group)

    @property
    def turned_bond(self) -> set[int] | None:
        """The two atoms of the bond whose rotation this CV follows, if it follows one."""
        return None

    @property
    def unwrapped_groups(self) -> Groups:
        """The groups of atoms whose positions are taken as they are, without periodic images."""
        return self.groups

    def describe(self, start: Frames) -> tuple[str, Groups]:
        """Return the kind of the CV and the groups of its atoms, as `openfes check` shows them."""
        return self.kind, self.groups

    def points(self, frames: Frames) -> Floats:
        """The centres, each in the image nearest the one before, with shape (frames, groups, 3)."""
        centres = [
            np.sum(frames.of(group) * shares[:, None], axis=1)
            for group, shares in zip(self.groups, self.shares, strict=True)
        ]
        if self.needs_box and frames.boxes is not None:
            for n in range(1, len(centres)):
                bond = nearest_image(centres[n] - centres[n - 1], frames.boxes)
                centres[n] = centres[n - 1] + bond
        return np.stack(centres, axis=1)

    def effective_mass(self, frames: Frames) -> float:
        slopes = np.zeros((len(self._molecules.masses), 3))
        gradient = self.gradient(self.points(frames))[0]
        for group, shares, slope in zip(self.groups, self.shares, gradient, strict=True):
            slopes[list(group)] += shares[:, None] * slope
        return float(1 / (self._molecules.inverse_masses @ np.sum(slopes**2, axis=1)))

    def _called(self, function: str, number: Callable[["Coordinate", int], int]) -> str:
        """One of OpenMM's functions of the points' x, y and z."""
        points = (number(self, point) for point in range(len(self.groups)))
        return f"{function}({','.join(f'x{n},y{n},z{n}' for n in points)})"

    @abstractmethod
    def gradient(self, points: Floats) -> Floats:
        """Its slope in each of the points, (..., groups, 3). It must take complex points too."""

    def fields(self) -> Iterator[Field]:
        """Yield the fields that could measure the ICF, the least noisy first.

        A CV need not have any. Its ICF is then the general one, which takes only the `gradient`.
        """
        yield from ()

    def warnings(self) -> Iterator[str]:
        """Signs that it is not the CV that the user meant."""
        yield from ()

    def record(self) -> dict[str, Any]:
        atoms = [group[0] if len(group) == 1 else list(group) for group in self.groups]
        return {self.kind: atoms} | self._recorded_range()


class CollectiveVariable(ABC):
    """A named function of the atoms' positions, on a stated domain."""

    axis: Axis

    @abstractmethod
    def resolve(self, molecules: Molecules) -> Variable:
        """Find the atoms in a system, and check them."""


def dimension_of(bounds: Sequence[object] | None) -> Dimension:
    """That of the bounds' unit, if they have one."""
    for dimension in (LENGTH, ANGLE):
        try:
            if any(dimension.parse(bound, bare=False) for bound in bounds or ()):
                return dimension
        except InputError:
            continue
    return NUMBER


def bounded_axis(name: str, bounds: Sequence[object] | None, dimension: Dimension) -> Axis:
    if bounds is None or isinstance(bounds, str) or len(bounds) != 2:
        raise InputError(
            f"{name} needs a range of two bounds, as in 'range: [0, {dimension.example}]'."
        )
    return Axis(name, dimension.parse(bounds[0]), dimension.parse(bounds[1]), unit=dimension.unit)


def resolve_all(cvs: Sequence[CollectiveVariable], molecules: Molecules) -> list[Variable]:
    names = [cv.axis.name for cv in cvs]
    if not names or len(set(names)) < len(names):
        raise InputError("give at least one CV, and each a name of its own.", "cvs")
    coordinates = []
    for cv in cvs:
        with blame(f"cvs.{cv.axis.name}"):
            coordinates.append(cv.resolve(molecules))
    return coordinates


def measured_by(variables: Sequence[Variable]) -> list[Coordinate]:
    """The coordinates behind some variables, each once."""
    found: dict[str, Coordinate] = {}
    own = {cv.axis.name: cv for cv in variables}
    for cv in (one for variable in variables for one in variable.measured):
        name = cv.axis.name
        if found.setdefault(name, cv).record() != cv.record() or own.get(name, cv).kind != cv.kind:
            raise InputError(f"two different CVs are called {name}. Rename one.", "cvs")
    if len(found) < len(variables):
        raise InputError(
            f"{len(variables)} CVs cannot vary independently if they follow from only "
            f"{', '.join(found)}. Remove one.",
            "cvs",
        )
    return list(found.values())
