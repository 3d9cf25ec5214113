"""CVs that are the energy of any OpenMM force."""

import copy
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import openmm

from openfes.core.axis import Axis
from openfes.core.errors import InputError, require
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Groups
from openfes.molecules.cvs.force_energy import EvaluatedCoordinate
from openfes.molecules.cvs.keys import Key, Range
from openfes.molecules.cvs.ranges import bounded_axis, dimension_of, folded_formula
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.systems.readers.scripts import is_pickled
from openfes.molecules.topology.images import molecules_of, scattered
from openfes.molecules.topology.molecules import Molecules

_SCATTERINGS = 3  # trials in which the molecules are moved to other images
_GROUPS_SHOWN = 8  # `openfes check` merges any further groups into the last


class Custom(CollectiveVariable):
    """A CV whose value is the energy of an OpenMM force, such as a CV of cvpack.

    Under the method `Auto`, it has an instantaneous collective force (ICF) like any other CV. Most
    other methods measure no ICFs in such a run, unless `Dynamics.icf` is `soft`. They take the mean
    force from the springs of extended variables, or do without it.

    In a periodic box, a force without periodic boundaries takes the positions as they are, so its
    molecules must start side by side. The GPU platforms wrap atoms into the box. If that would
    change a force on absolute positions, the run is refused there, or stops with an error.

    Args:
        name: The name of the CV in results and in settings.
        force: An OpenMM force, whose energy in kJ/mol is read as the CV's value, in nm, rad or no
            unit. Only Python can give a force. A run stores the force, and records its fingerprint
            under this key.
        range: Two bounds, which the CV must have. Bounds such as `4 angstrom` or `90 deg` give it
            the unit nm or rad. With bare numbers it has no unit.
        periodic: Whether the two bounds are the same point. The energy must then stay within them.
            Otherwise there is a wall beyond each bound.

    Attributes:
        axis: The name, range and unit of the CV.
        force: The force as it was given.

    Examples:
        >>> import openmm
        >>> bond = openmm.CustomBondForce("r")
        >>> _ = bond.addBond(1, 18)
        >>> ends = Custom("ends", bond, range=["0.4 nm", "0.8 nm"])
        >>> ends.axis.unit
        'nm'
    """

    def __init__(
        self,
        name: str,
        force: Annotated[openmm.Force, Key(str)],
        range: Range = None,
        periodic: bool = False,
    ) -> None:
        require("force", force, openmm.Force, "openmm.CustomBondForce('r')")
        axis = bounded_axis(name, range, dimension_of(range))
        self.axis = Axis(name, axis.lower, axis.upper, periodic, axis.unit)
        self.force = force

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        xml = keys.pop("xml", None)
        if xml is None or is_pickled(xml):
            raise InputError(
                "the force of this CV is not stored here, and a PythonForce never is. Give the CV "
                "in Python, as an openfes.Custom."
            )
        return cls(arguments[0], openmm.XmlSerializer.deserialize(xml), **keys)

    def resolve(self, molecules: Molecules) -> Coordinate:
        return CustomCoordinate(self.axis, self.force, molecules)


@dataclass(frozen=True)
class Origin:
    """What a config tells of a CV besides its force.

    Attributes:
        definition: The keys that the config gave, which the run records.
        groups: The groups of atoms that the config named, in its order.
        terms: The atoms of the CV, or of each of the CVs that it combines.
        found: What the selections and the files among those keys stand for.
        period: The period into which the force's energy is folded, or None to take it as it is.
    """

    definition: dict[str, Any]
    groups: Groups
    terms: Groups
    found: dict[str, Any]
    period: float | None = None


class CustomCoordinate(EvaluatedCoordinate):
    """A `Custom` or cvpack CV of one system.

    Args:
        axis: The name, range and unit of the CV.
        force: The force whose energy is the CV.
        molecules: The system.
        origin: What a config gave for the CV. Without it, the run records a fingerprint of the
            force.
    """

    kind = "custom"
    opaque = True

    def __init__(
        self,
        axis: Axis,
        force: openmm.Force,
        molecules: Molecules,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(axis, (), molecules)
        if force.usesPeriodicBoundaryConditions() and not molecules.periodic:
            raise InputError(
                "the CV uses periodic boundaries, but the system has no box. "
                "Turn off the periodic boundaries of the CV."
            )
        # The force is copied through XML, since a subclass may redefine how it is copied.
        self._xml: str = openmm.XmlSerializer.serialize(force)
        self._origin = origin
        self.needs_box = molecules.periodic
        self.absolute = origin is None  # a user's own force may depend on absolute positions

    @property
    def involved(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(atom for term in self._terms for atom in term))

    def describe(self, start: Frames) -> tuple[str, Groups]:
        """Return the kind of the CV, and the groups that the config named or else all its atoms."""
        groups = self._origin.groups if self._origin and self._origin.groups else self._terms
        if len(groups) > _GROUPS_SHOWN:
            rest = dict.fromkeys(atom for group in groups[_GROUPS_SHOWN - 1 :] for atom in group)
            groups = (*groups[: _GROUPS_SHOWN - 1], tuple(rest))
        return self.record().get("cvpack", self.kind), groups

    @cached_property
    def unwrapped_groups(self) -> Groups:
        """The atoms of each term, unless the CV is the same in all periodic images of its atoms.

        A force with periodic boundaries is tried, since its formula may still use bare positions.
        """
        molecules, random = self._molecules, np.random.default_rng(0)
        if not self._deserialised().usesPeriodicBoundaryConditions():
            return self._terms
        atoms, positions = set().union(*self._terms), jittered(molecules.start).positions[0]
        moved = [scattered(atoms, molecules, positions, random) for _ in range(_SCATTERINGS)]
        values = np.array(
            [self.values(Frames.single(x, molecules.box)) for x in (positions, *moved)]
        )
        return self._terms if self.differs(values[:1], values[1:]) else ()

    def warnings(self) -> Iterator[str]:
        # Walls on a length hold its molecules together, and walls on an angle or a count do not.
        molecules = self._molecules
        if (
            molecules.periodic
            and self.axis.unit != "nm"
            and any(len(molecules_of(group, molecules)) > 1 for group in self.unwrapped_groups)
        ):
            yield (
                f"{self.axis.name} spans several molecules and does not take their nearest "
                "periodic images, so it is wrong once they drift half a box apart. If they can, "
                "turn on its periodic boundaries, as by the argument pbc of a cvpack CV."
            )

    def force(self) -> openmm.Force:
        if self._origin is None or self._origin.period is None:
            return self._deserialised()
        centre = (self.axis.lower + self.axis.upper) / 2
        force = openmm.CustomCVForce(folded_formula("value", centre, self._origin.period))
        force.addCollectiveVariable("value", self._deserialised())
        return force

    def record(self) -> dict[str, Any]:
        without_version = re.sub(r' version="[^"]*"', "", self._xml)
        fingerprint = {self.kind: hashlib.sha256(without_version.encode()).hexdigest()[:12]}
        definition = self._origin.definition if self._origin else fingerprint
        return copy.deepcopy(definition) | self._recorded_range()

    def _supplement(self) -> dict[str, Any]:
        keys, origin = super()._supplement(), self._origin
        if self.axis.periodic and (origin is None or origin.period):  # a torsion takes no range
            keys = self._exact_range()
        if origin:
            return keys | ({"found": origin.found} if any(origin.found.values()) else {})
        if is_pickled(self._xml):
            return {}
        return keys | {"xml": self._xml, "periodic": self.axis.periodic}

    def _deserialised(self) -> openmm.Force:
        return openmm.XmlSerializer.deserialize(self._xml)

    @cached_property
    def _terms(self) -> Groups:
        """The atoms of each term by the config, or else the atoms whose motion changes the CV."""
        if self._origin and self._origin.terms:
            return self._origin.terms
        slopes = self.slopes(jittered(self._molecules.start).part(slice(1)))[0]
        return (tuple(np.flatnonzero(slopes.any(axis=1)).tolist()),)
