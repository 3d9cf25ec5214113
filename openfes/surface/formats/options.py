"""The options that supply what another program's file does not state, such as units and ranges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.quantities import check_names
from openfes.surface.formats.headers import CV_DIMENSIONS

_MAX_WRAPPED_ANGLE = 7  # rad; a little over a full turn, so a larger value is probably in degrees
_TURN_TOLERANCE = 1e-4  # relative; files give π to only a few digits


@dataclass(frozen=True)
class FileUnits:
    """The units of the numbers in a file.

    Attributes:
        energy: The file's unit of energy, in kJ/mol.
        dimensions: Whether each CV is a length, an angle or a plain number.
        factors: The file's unit of each CV, in nm or rad.
    """

    energy: float
    dimensions: list[units.Dimension]
    factors: Floats


@dataclass(frozen=True)
class TableOptions:
    """What the user says about the files of another program, as the arguments of `reconstruct`.

    Attributes:
        units: The unit of energy, and then one unit for all CVs or one for each.
        ranges: The lower and upper bound of some CVs, by name.
        temperature: The temperature in K, or None if it was not given.
        cvs: The columns to use as CVs, or names for the CVs of a file that names none.
        bias: The columns that hold the bias, or "none".
        widths: The width √(kT/κ) of the spring of each extended variable, or one width for all.
    """

    units: Sequence[str] = ()
    ranges: Mapping[str, Sequence[object]] = field(default_factory=dict)
    temperature: float | None = None
    cvs: Sequence[str] = ()
    bias: Sequence[str] = ()
    widths: Sequence[object] = ()

    def refuse(self, path: Path, *keys: str) -> None:
        """Raise an error if any of the options `keys` was given, since the file has no use for it.

        The option would otherwise be ignored silently.
        """
        for key in keys:
            if getattr(self, key):
                raise InputError(f"--{key} does not apply to a file such as {path}. Leave it out.")

    def kT(self, path: Path) -> float:
        """Return the thermal energy in kJ/mol, or ask for the temperature that `path` lacks."""
        if self.temperature is None:
            raise InputError(f"{path} does not state its temperature. Give it: --temperature 300K.")
        return units.BOLTZMANN * self.temperature

    def read_units(self, path: Path, count: int, stated: Sequence[str] = ()) -> FileUnits:
        """Return the units of a file with `count` CVs.

        `stated` holds the units that the file itself states or implies, if any. The user's units
        replace them. If the user gives only the unit of energy, the CVs keep their stated units.
        """
        names = self.units or stated
        if stated and len(names) == 1:
            names = [*names, *stated[1:]]
        for name in names:
            if all(dimension.factor(name) is None for dimension in (units.ENERGY, *CV_DIMENSIONS)):
                raise InputError(
                    f"'{name}' is not a unit that {path} can be in. Use kJ/mol or kcal/mol, and "
                    "nm, angstrom, rad, deg or 1."
                )
        energy = units.ENERGY.factor(names[0]) if names else None
        cv_units = [names[1]] * count if len(names) == 2 else list(names[1:])
        dimensions, factors = [], []
        for name in cv_units:
            for dimension in CV_DIMENSIONS:
                if factor := dimension.factor(name):
                    dimensions.append(dimension)
                    factors.append(factor)
        if energy is None or not len(factors) == len(cv_units) == count:
            raise InputError(
                f"{path} does not say which units it uses, so its units must be given: the unit of "
                f"energy, then one for all {count} CVs or one for each, as in --units kJ/mol,rad "
                "or kcal/mol,angstrom,deg. Use 1 for a CV without a unit. Forces are in energy per "
                "unit of their CV."
            )
        return FileUnits(energy, dimensions, np.array(factors, dtype=float))

    def axes(
        self,
        path: Path,
        names: Sequence[str],
        file_units: FileUnits,
        extremes: Floats,
        periods: Mapping[str, tuple[float, float]] | None = None,
    ) -> tuple[Axis, ...]:
        """Return the axis of each CV, in nm and rad.

        A CV takes the range that the user gave, or else its period, or else spans its values.

        Args:
            path: The file, for error messages.
            names: The names of the CVs.
            file_units: The units of the file.
            extremes: Rows of CV values in nm and rad that include each CV's lowest and highest.
            periods: The bounds of each periodic CV in the file's units, by name. None means that
                the format states no periods, and then every CV in rad or deg is periodic.
        """
        check_names(list(self.ranges), [Axis(name, 0, 1) for name in names])
        axes = []
        for n, (name, dimension) in enumerate(zip(names, file_units.dimensions, strict=True)):
            low, high = float(extremes[:, n].min()), float(extremes[:, n].max())
            factor = file_units.factors[n]
            period = periods.get(name) if periods else None
            if period:
                check_span(path, name, period[1] - period[0], dimension, factor)
            if name in self.ranges:
                lower, upper = (_parsed_bound(bound, dimension) for bound in self.ranges[name])
                axes.append(Axis(name, lower, upper, unit=dimension.unit))
            elif period:
                lower, upper = (float(bound * factor) for bound in period)
                axes.append(Axis(name, lower, upper, periodic=True, unit=dimension.unit))
            elif dimension is not units.ANGLE or periods is not None:
                axes.append(Axis(name, low, high, unit=dimension.unit))
            elif max(-low, high) > _MAX_WRAPPED_ANGLE:
                raise InputError(
                    f"{name} in {path} reaches {max(-low, high):.3g} rad, beyond a full turn. "
                    "If it is in degrees, say so in --units; if not, wrap it."
                )
            else:
                axes.append(Axis.angle(name))
        return tuple(axes)


def is_full_turn(span: float) -> bool:
    """Return whether a span is 2π, to the precision of a text file."""
    return math.isclose(span, math.tau, rel_tol=_TURN_TOLERANCE)


def check_span(
    path: Path, name: str, span: float, dimension: units.Dimension, factor: float
) -> None:
    """Refuse a CV's unit if it does not fit the span or period that the file states.

    `span` is in the file's unit, which is `factor` nm or rad. A span of 2π must be in rad, unless
    the CV has no unit. A span well beyond 2π cannot be in rad.
    """
    in_radians = dimension is units.ANGLE and factor == 1
    one_turn = is_full_turn(span) and dimension is not units.NUMBER
    if (one_turn and not in_radians) or (in_radians and span > math.tau + 1):
        raise InputError(
            f"{name} spans {span:.4g} in {path}, so it must be in {'rad' if one_turn else 'deg'}. "
            "Mend --units."
        )


def turns_of(
    axes: Sequence[Axis], file_units: FileUnits, periods: Mapping[str, tuple[float, float]]
) -> Floats:
    """Return the period of each CV that repeats although its axis is bounded, and 0 for other CVs.

    Such a CV is an angle, or has one of the file's `periods` but was given a range. The result is
    in nm and rad.
    """
    stated = np.array([np.ptp(periods.get(axis.name, (0, 0))) for axis in axes])
    stated = stated * file_units.factors
    turns = np.where(stated > 0, stated, [axis.turn for axis in axes])
    return np.where([axis.periodic for axis in axes], 0, turns)


def into_ranges(values: Floats, axes: Sequence[Axis], turns: Floats) -> Floats:
    """Move CV values by whole periods, to lie as near as possible to the middle of their ranges.

    A range such as 150° to 210° then gets the values that the file gives as −170°. `turns` comes
    from `turns_of`, and a CV whose entry is 0 is not moved.
    """
    offsets = values - [(axis.lower + axis.upper) / 2 for axis in axes]
    return np.asarray(values - turns * np.round(offsets / np.where(turns > 0, turns, np.inf)))


def _parsed_bound(bound: object, dimension: units.Dimension) -> float:
    # Text without a unit, as from the command line, is refused: it might mean the file's unit.
    return dimension.parse(bound, bare=dimension is units.NUMBER or not isinstance(bound, str))
