"""Springs and walls on any CV, and springs that hold atoms at their starting positions."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from openfes.core import units
from openfes.core.axis import is_open
from openfes.core.errors import InputError, require
from openfes.core.measurements.restraints import RestraintRecord, Well
from openfes.molecules.cvs.base import CollectiveVariable, input_coordinate
from openfes.molecules.cvs.keys import Key, Point
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
from openfes.molecules.cvs.ranges import dimension_of
from openfes.molecules.cvs.supplements import read_supplement, supplement_file
from openfes.molecules.restraints.anchors import Anchors
from openfes.molecules.restraints.base import (
    BaseRestraint,
    Restrained,
    Spring,
    held_in,
    rounded,
    spring_constant,
)
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules

_Place = Annotated[object, Key(Any)]  # whether it needs a unit depends on the CV


class Restraint(BaseRestraint):
    """A spring or walls on any CV, with the energy ½κΔ².

    Δ is the CV's distance from `at`, or how far it lies below `lower` or above `upper`. Each of
    these is a number in the CV's unit (nm or rad), or text such as "6 angstrom". The surface is
    that of the restrained system.

    Args:
        name: The name of the restraint in messages and in the report.
        cv: The CV, which may be biased or not. It needs no range, and its range gives no walls
            here. A config gives the name of a CV under `cvs` or `monitor`, or has the keys of any
            kind of CV in place of this key.
        spring: The spring constant κ of the energy ½κΔ², such as `1000 kJ/mol/nm^2` on a length,
            `50 kJ/mol/rad^2` on an angle, or `100 kJ/mol` on a CV without a unit. In Python, a bare
            number is in these units.
        at: The value to which a spring pulls the CV. It excludes `lower` and `upper`.
        lower: The value below which a wall acts.
        upper: The value above which a wall acts. A periodic CV needs both walls or neither.

    Examples:
        >>> from openfes import Distance
        >>> near = Restraint("near", Distance("d", [1, 18]), spring=1000, upper="6 angstrom")
        >>> near.name
        'near'
    """

    def __init__(
        self,
        name: str,
        cv: Annotated[CollectiveVariable, Key(str)],
        spring: Spring,
        *,
        at: _Place = None,
        lower: _Place = None,
        upper: _Place = None,
    ) -> None:
        super().__init__(name)
        require("cv", cv, CollectiveVariable, "Distance('d', [1, 18])")
        given = {"at": at, "lower": lower, "upper": upper}
        self._places = {key: value for key, value in given.items() if value is not None}
        if not self._places or ("at" in self._places and len(self._places) > 1):
            raise InputError(
                "give either 'at' for a spring, or 'lower', 'upper' or both of them for walls."
            )
        self._cv, self._spring = cv, spring

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        _, cv = arguments
        if cv.axis.unit and not isinstance(cv, Cvpack):  # cvpack tells a unit only once resolved
            for place in ("at", "lower", "upper"):
                units.require_unit(keys[place], "6 angstrom' or '90 deg")
        return cls(*arguments, **keys)

    def _resolve(self, molecules: Molecules) -> Restrained:
        cv = input_coordinate(self._cv, molecules)
        axis, dimension = cv.axis, units.along(cv.axis.unit)
        if cv.arguments and is_open(axis):  # a function has the unit that its bounds are given in
            dimension = dimension_of(list(self._places.values()))
        places = {key: rounded(dimension.parse(value)) for key, value in self._places.items()}
        lower, upper = (places.get(key, places.get("at")) for key in ("lower", "upper"))
        if axis.periodic and (lower is None or upper is None or upper - lower >= axis.span):
            raise InputError(
                "this CV is periodic, so one wall cannot confine it. Give 'lower' and 'upper' "
                "within one turn of each other, or give 'at'."
            )
        if "at" not in places and lower is not None and upper is not None and lower >= upper:
            raise InputError("the lower wall is not below the upper wall. Swap them, or use 'at'.")
        least, most = (0.0, math.pi) if cv.kind == "angle" else cv.limits
        if (upper is not None and upper < least) or (lower is not None and lower > most + 1e-9):
            raise InputError(
                "the CV can never take a value at which this restraint rests. Check its place."
            )
        if lower is not None and upper is not None:
            cv = cv.centred_on((lower + upper) / 2)
        spring = spring_constant(self._spring, dimension.unit)
        well = Well(spring, lower, upper, axis.span if axis.periodic else 0.0)
        keys = {key: dimension.format(value) for key, value in places.items()}
        stiffness = units.spring_along(dimension.unit).format(spring)
        words = {"at": "a spring at", "lower": "a lower wall at", "upper": "an upper wall at"}
        what = " and ".join(
            f"{words[key]} {_shown(value, dimension)}" for key, value in places.items()
        )
        description = f"{what} on the {cv.kind.replace('_', ' ')}, with κ = {stiffness}"
        definition = cv.record() | keys | {"spring": stiffness}
        return held_in(well, cv, molecules, (self.name, description), definition)


def _shown(value: float, dimension: units.Dimension) -> str:
    if dimension is units.ANGLE:
        return f"{math.degrees(value):.4g}°"
    return f"{value:.4g} {dimension.unit}".rstrip()


class PositionRestraint(BaseRestraint):
    """Springs that hold some atoms at their starting positions, each with the energy ½κr².

    Under a barostat the starting positions follow the box, and a restrained solute keeps its shape.

    Args:
        name: The name of the restraint in messages and in the report.
        atoms: The atoms that springs hold at their starting positions, as an index from 0, a list
            of indices or an MDTraj selection.
        spring: The spring constant κ, such as `1000 kJ/mol/nm^2`. In Python, a bare number is in
            that unit.

    Examples:
        >>> PositionRestraint("fold", "name CA", spring="1 kcal/mol/angstrom^2").name
        'fold'
    """

    def __init__(self, name: str, atoms: Point, spring: Spring) -> None:
        super().__init__(name)
        self._atoms, self._spring = atoms, spring_constant(spring, "nm")
        self._anchors: list[list[float]] | None = None  # nm; the starting positions of a stored run

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        restraint = cls(*arguments, **keys)
        restraint._anchors = read_supplement({"positions": restraint._atoms}, base).get("anchors")
        return restraint

    def _resolve(self, molecules: Molecules) -> Restrained:
        atoms = select(self._atoms, molecules)
        places = self._anchors or molecules.positions[list(atoms)].tolist()
        anchors = Anchors(atoms, np.array(places), self._spring)
        stiffness = units.spring_along("nm").format(self._spring)
        description = f"springs on the positions of {len(atoms)} atoms, with κ = {stiffness}"
        return Restrained(
            RestraintRecord(self.name, description),
            {"positions": list(atoms), "spring": stiffness},
            partial(anchors.force, molecules),
            atoms,
            math.sqrt(self._spring * molecules.inverse_masses[list(atoms)].max()),
            files=supplement_file({"positions": atoms}, {"anchors": places}),
            anchors=anchors,
        )
