"""The base class of the restraints that a user gives, and a restraint within one system."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import openmm

from openfes.core import units
from openfes.core.errors import InputError, blame, shortened
from openfes.core.measurements.restraints import RestraintRecord, Well
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.cvs.forces import fused_force, layered_force
from openfes.molecules.cvs.keys import Key, with_unit
from openfes.molecules.cvs.python_force import needs_host
from openfes.molecules.cvs.ranges import folded_formula
from openfes.molecules.frames import jittered
from openfes.molecules.restraints.anchors import Anchors
from openfes.molecules.topology.molecules import Molecules

MAX_RESTRAINTS = 200

Spring = Annotated[object, Key(with_unit("1000 kJ/mol/nm^2"))]


@dataclass(frozen=True)
class Restrained:
    """A restraint whose atoms have been found in a system.

    Attributes:
        summary: Its name, its description and its well, as the run stores them.
        definition: Its keys, as a config would give them.
        make_force: Returns its OpenMM force, as a new object each time.
        atoms: The atoms on which it acts.
        frequency: The angular frequency at which it makes them vibrate, in 1/ps.
        coordinate: The CV that it holds, or None if it holds positions.
        files: The files, by name, that a run must store to make it from its `definition`.
        anchors: The places at which it holds its atoms, if it holds positions.
        bad_start: Why a new run cannot begin at the starting positions, if it cannot.
    """

    summary: RestraintRecord
    definition: dict[str, Any]
    make_force: Callable[[], openmm.Force]
    atoms: tuple[int, ...]
    frequency: float
    coordinate: Coordinate | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    anchors: Anchors | None = None
    bad_start: str = ""

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        """Add the restraint to a copy of the user's system, as any other system change does."""
        system.addForce(self.make_force())


class BaseRestraint(ABC):
    """A restraint as the user defines it. `name` is its name in messages and in the report.

    The arguments of a subclass are also its keys in a config, as `cvs/keys.py` explains.
    """

    def __init__(self, name: str) -> None:
        if not isinstance(name, str) or not re.fullmatch(r"[^\s#]{1,200}", name):
            raise InputError(
                f"'{shortened(name)}' cannot name a restraint. Use one short word without '#'."
            )
        self.name = name

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        """Return the restraint for a config in the directory `base`."""
        return cls(*arguments, **keys)

    @abstractmethod
    def _resolve(self, molecules: Molecules) -> Restrained:
        """Find the restraint's atoms in a system, and check that they suit it."""


def resolve_restraints(
    restraints: Sequence[BaseRestraint], molecules: Molecules
) -> tuple[Restrained, ...]:
    """Resolve each restraint against a system, after checking that their names differ."""
    if len({one.name for one in restraints}) < len(restraints) or len(restraints) > MAX_RESTRAINTS:
        raise InputError(
            f"give each restraint a name of its own, and give at most {MAX_RESTRAINTS}.",
            "restraints",
        )
    resolved = []
    for restraint in restraints:
        with blame(f"restraints.{restraint.name}"):
            resolved.append(restraint._resolve(molecules))  # noqa: SLF001 (hidden only from users)
    return tuple(resolved)


def spring_constant(spring: object, unit: str) -> float:
    """Return the spring constant on a CV with this unit, in kJ/mol per squared unit."""
    dimension = units.spring_along(unit)
    if (value := dimension.parse(spring)) <= 0:
        raise InputError(f"the spring is '{spring}'. Give a positive one: '{dimension.example}'.")
    return rounded(value)


def rounded(value: float) -> float:
    """Return a number with the digits that a record keeps, so that it gives the same system."""
    return float(f"{value:.12g}")


def held_in(
    well: Well,
    cv: Coordinate,
    molecules: Molecules,
    texts: tuple[str, str],
    definition: dict[str, Any],
) -> Restrained:
    """Return the restraint that holds a CV in a well. `texts` are its name and its description."""
    value = "cv0"
    if well.period and well.lower is not None and well.upper is not None:
        value = folded_formula(value, (well.lower + well.upper) / 2, well.period)
    terms = [] if well.lower is None else [f"max(0,({well.lower})-held)^2"]
    terms += [] if well.upper is None else [f"max(0,held-({well.upper}))^2"]
    make_force = partial(force_on, f"{well.spring / 2}*({'+'.join(terms)});held={value}", cv)
    make_force()  # it refuses a CV that the system cannot hold
    with np.errstate(all="ignore"):
        mass = cv.effective_mass(jittered(molecules.start))
    if not 0 < mass < math.inf and not cv.needs_all_atoms:  # a count may start beyond its cutoff
        raise InputError("no motion of the atoms changes its CV. Check its atoms.")
    frequency = math.sqrt(well.spring / mass) if mass > 0 else 0.0
    summary = RestraintRecord(*texts, well)
    return Restrained(summary, definition, make_force, cv.involved, frequency, cv, cv.files())


def force_on(energy: str, cv: Coordinate) -> openmm.Force:
    """Return a force for the Hamiltonian, whose energy is an expression in one CV, `cv0`."""
    force = (fused_force if cv.fuses else layered_force)(energy, [cv])
    if needs_host(force):
        raise InputError(
            "a function or a model of this size is computed in Python, and cannot be stored as a "
            "part of the system. Put the restraint or the wall on a smaller CV."
        )
    force.setName("OpenFESRestraint")
    return force
