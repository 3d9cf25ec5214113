"""The CVs of the cvpack library, as a config defines them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from openfes.core import units
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Groups
from openfes.molecules.cvs.cvpack_builder import OPENMM_UNITS, CvpackBuilder
from openfes.molecules.cvs.keys import Key, Range
from openfes.molecules.cvs.kinds.custom import CustomCoordinate, Origin
from openfes.molecules.cvs.ranges import bounded_axis, dimension_of, optional_axis
from openfes.molecules.topology.molecules import Molecules

_PERIOD_TOLERANCE = 1e-5  # as a share of the period, so that 3.14159 counts as π


class Cvpack(CollectiveVariable):
    """A CV that is made by a class of cvpack, from arguments as a config gives them.

    Args:
        name: The name of the CV.
        kind: The name of a class of cvpack, such as `RadiusOfGyration` or `RMSD`.
        arguments: The arguments of that class, under cvpack's own names; by default there are none.
            Atoms, groups and residues are indices or selections. Reference positions are `start` or
            a structure file. A quantity is text such as `0.3 nm`. The number of atoms and the
            nonbonded force come from the system, and must be left out.
        range: Two bounds, with a wall beyond each. They are lengths or angles with their unit if
            the CV is one, and else plain numbers. A torsion must leave them out. A CV with the
            argument `periodicBounds` is periodic if they are left out or span its whole period. Any
            other CV must have them if it is biased.
        base: The directory that the files among the arguments are relative to.
        found: What a stored run found for the selections and the files among the arguments.
    """

    def __init__(
        self,
        name: str,
        kind: Annotated[str, Key(str)],
        arguments: Annotated[Mapping[str, Any] | None, Key(dict[str, Any] | None)] = None,
        range: Range = None,
        base: Path = Path(),
        found: Mapping[str, Any] | None = None,
    ) -> None:
        self._kind, self._arguments = kind, dict(arguments or {})
        self._bounds, self._base, self._found = range, base, found or {}
        self._cycle = _periodic_axis(name, self._arguments)
        if range is None:
            self.axis = self._cycle or Axis.angle(name)
        else:
            self.axis = bounded_axis(name, range, dimension_of(range))
        if self._cycle and range is not None:
            self.axis = _within_cycle(self.axis, self._cycle)

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        keys["base"] = base
        return cls(*arguments, **keys)

    def resolve(self, molecules: Molecules) -> Coordinate:
        return self._coordinate(molecules, needs_range=True)

    def _as_input(self, molecules: Molecules) -> Coordinate:
        return self._coordinate(molecules, needs_range=False)

    def _coordinate(self, molecules: Molecules, needs_range: bool) -> Coordinate:
        builder = CvpackBuilder(molecules, self._base, **self._found)
        cv = builder.create(self._kind, self._arguments, "cv")
        cv_unit = cv.getUnit()
        compatible = (text for text in ("nm", "rad") if cv_unit.is_compatible(OPENMM_UNITS[text]))
        axis_unit = next(compatible, "")
        # With `periodicBounds` a range is optional, but a torsion takes none.
        periodic = self._bounds is None if self._cycle else cv.getPeriodicBounds() is not None
        axis = self.axis
        if self._bounds is None and not periodic and not needs_range:
            axis = optional_axis(axis.name, None, units.along(axis_unit))
        elif periodic != (self._bounds is None) or axis.unit != axis_unit:
            if periodic:
                wanted = "no range, as it is periodic. Remove its 'range'"
            else:
                wanted = f"a range such as [0, {units.along(axis_unit).example}]. Set its 'range'"
            raise InputError(f"{self._kind} is in {cv_unit}, and needs {wanted}.")
        definition = {"cvpack": self._kind, "arguments": builder.recorded(self._arguments)}
        period = self._cycle.span if self._cycle else None
        groups, terms = _distinct(builder.groups), _distinct(builder.terms)
        origin = Origin(definition, groups, terms, builder.found(), period)
        return CustomCoordinate(axis, cv, molecules, origin)


def _periodic_axis(name: str, arguments: Mapping[str, Any]) -> Axis | None:
    """Return the axis between the `periodicBounds` among a CV's arguments, if it has them."""
    bounds = arguments.get("periodicBounds")
    if bounds is None:
        return None
    if not isinstance(bounds, list) or len(bounds) != 2:
        raise InputError("periodicBounds needs two bounds, as in [-4 nm, 4 nm].")
    own_unit = str(arguments.get("unit"))
    dimension = units.along(own_unit) if own_unit in ("nm", "rad") else dimension_of(bounds)
    axis = replace(bounded_axis(name, bounds, dimension), periodic=True)
    is_turn = axis.unit == "rad" and np.allclose([axis.lower, axis.upper], [-math.pi, math.pi])
    return Axis.angle(name) if is_turn else axis


def _within_cycle(axis: Axis, cycle: Axis) -> Axis:
    """Return the axis of a periodic CV with a range. It has walls if it is short of a period."""
    excess = axis.span / cycle.span - 1
    if excess > _PERIOD_TOLERANCE:
        raise InputError(
            f"the range is longer than the period of {cycle.span:g} {cycle.unit} that "
            "periodicBounds gives. Remove the range, or narrow it."
        )
    return replace(axis, periodic=excess > -_PERIOD_TOLERANCE)


def _distinct(groups: Iterable[Sequence[int]]) -> Groups:
    """Return each group that has atoms once, in the order given."""
    return tuple(dict.fromkeys(tuple(dict.fromkeys(group)) for group in groups if group))
