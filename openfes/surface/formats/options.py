"""What other programs' files do not say about themselves, and the axes that follow from it."""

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

_DIMENSIONS = (units.LENGTH, units.ANGLE, units.NUMBER)


@dataclass(frozen=True)
class FileUnits:
    energy: float  # in kJ/mol
    dimensions: list[units.Dimension]  # by CV
    factors: Floats  # likewise, to nm and rad


@dataclass(frozen=True)
class TableOptions:
    units: Sequence[str] = ()  # of energy, then of the CVs: one for all, or one each
    ranges: Mapping[str, Sequence[object]] = field(default_factory=dict)
    temperature: float | None = None
    cvs: Sequence[str] = ()  # the columns to use
    bias: Sequence[str] = ()  # the columns that hold the bias, or "none"
    widths: Sequence[object] = ()  # of the springs of extended variables

    def refuse(self, path: Path, *keys: str) -> None:
        """Options that the file has no use for would otherwise be dropped without a sign."""
        for key in (key for key in keys if getattr(self, key)):
            raise InputError(f"--{key} does not apply to a file such as {path}. Leave it out.")

    def kT(self, path: Path) -> float:
        if self.temperature is None:
            raise InputError(f"{path} does not state its temperature. Give it: --temperature 300K.")
        return units.BOLTZMANN * self.temperature

    def read_units(self, path: Path, count: int, stated: Sequence[str] = ()) -> FileUnits:
        """`stated` are the units that the file implies, if any."""
        names = self.units or stated
        if stated and len(names) == 1:
            names = [*names, *stated[1:]]
        for name in names:
            if all(dimension.factor(name) is None for dimension in (units.ENERGY, *_DIMENSIONS)):
                raise InputError(
                    f"'{name}' is not a unit that {path} can be in. Use kJ/mol or kcal/mol, and "
                    "nm, angstrom, rad, deg or 1."
                )
        energy = units.ENERGY.factor(names[0]) if names else None
        of_cvs = list(names[1:]) * (count if len(names) == 2 else 1)
        found = [(d, factor) for n in of_cvs for d in _DIMENSIONS if (factor := d.factor(n))]
        if energy is None or not len(found) == len(of_cvs) == count:
            raise InputError(
                f"{path} does not say, so its units must be given: that of energy, then "
                f"one for all {count} CVs or one for each, as in --units kJ/mol,rad or "
                "kcal/mol,angstrom,deg. Use 1 for a CV without a unit. Forces are in energy per "
                "unit of their CV."
            )
        return FileUnits(energy, [d for d, _ in found], np.array([factor for _, factor in found]))

    def axes(
        self,
        path: Path,
        names: Sequence[str],
        scales: FileUnits,
        extremes: Floats,
        periods: Mapping[str, tuple[float, float]] | None = None,
    ) -> tuple[Axis, ...]:
        """A CV has its given range, or its period, or spans its lowest and highest value.

        Without `periods` from the file, every CV in rad or deg is periodic.
        """
        check_names(list(self.ranges), [Axis(name, 0, 1) for name in names])
        axes = []
        for n, (name, dimension) in enumerate(zip(names, scales.dimensions, strict=True)):
            low, high = float(extremes[:, n].min()), float(extremes[:, n].max())
            if periods and name in periods:
                check_span(
                    path, name, periods[name][1] - periods[name][0], dimension, scales.factors[n]
                )
            if name in self.ranges:
                # Text without a unit, as from the command line, might be meant in the file's unit.
                lower, upper = (
                    dimension.parse(
                        bound, bare=dimension is units.NUMBER or not isinstance(bound, str)
                    )
                    for bound in self.ranges[name]
                )
                axes.append(Axis(name, lower, upper, unit=dimension.unit))
            elif periods and name in periods:
                lower, upper = (float(bound * scales.factors[n]) for bound in periods[name])
                axes.append(Axis(name, lower, upper, True, dimension.unit))
            elif dimension is not units.ANGLE or periods is not None:
                axes.append(Axis(name, low, high, unit=dimension.unit))
            elif max(-low, high) > 7:
                raise InputError(
                    f"{name} in {path} reaches {max(-low, high):.3g} rad, beyond a full turn. "
                    "If it is in degrees, say so in --units; if not, wrap it."
                )
            else:
                axes.append(Axis.angle(name))
        return tuple(axes)


def check_span(
    path: Path, name: str, span: float, dimension: units.Dimension, factor: float
) -> None:
    """Refuse a unit that does not fit the span or period that a file states."""
    in_radians = dimension is units.ANGLE and factor == 1
    one_turn = math.isclose(span, math.tau, rel_tol=1e-4) and dimension is not units.NUMBER
    if (one_turn and not in_radians) or (in_radians and span > math.tau + 1):
        raise InputError(
            f"{name} spans {span:.4g} in {path}, so it must be in {'rad' if one_turn else 'deg'}. "
            "Mend --units."
        )


def turns_of(
    axes: Sequence[Axis], scales: FileUnits, periods: Mapping[str, tuple[float, float]]
) -> Floats:
    """The period of each CV that has one, but was given a range; 0 for the others."""
    stated = np.array([np.ptp(periods.get(axis.name, (0, 0))) for axis in axes]) * scales.factors
    turns = np.where(stated > 0, stated, [axis.turn for axis in axes])
    return np.where([axis.periodic for axis in axes], 0, turns)


def into_ranges(values: Floats, axes: Sequence[Axis], turns: Floats) -> Floats:
    """Move values by whole periods towards their ranges, which may cross the seam."""
    offsets = values - [(axis.lower + axis.upper) / 2 for axis in axes]
    return np.asarray(values - turns * np.round(offsets / np.where(turns > 0, turns, np.inf)))
