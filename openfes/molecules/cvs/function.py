"""CVs that are functions of other CVs.

The bias acts on the function, but the forces are measured along its arguments. That avoids
the poles that an ICF would have wherever the function turns, as cos φ does at ±1.
"""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError, require_list
from openfes.core.formula import Formula
from openfes.molecules.cvs.base import (
    CollectiveVariable,
    Coordinate,
    Variable,
    bounded_axis,
    dimension_of,
)
from openfes.molecules.cvs.kind_section import KindSection, NestedSection
from openfes.molecules.frames import Frames
from openfes.molecules.systems.molecules import Molecules

_PROBES = 13  # points along each argument
_MOST_ARGUMENTS = 4


class Function(CollectiveVariable):
    """A `formula` in the CVs `of`, which enter it in nm and rad, with walls at `range`.

    >>> from openfes import Dihedral
    >>> cosine = Function("c", "cos(phi)", of=[Dihedral("phi", [4, 6, 8, 14])], range=[-1, 1])
    """

    def __init__(
        self,
        name: str,
        formula: str,
        of: Sequence[CollectiveVariable],
        range: Sequence[object] | None = None,
    ) -> None:
        require_list("of", of, CollectiveVariable, "[Dihedral('phi', [4, 6, 8, 14])]")
        if not 1 <= len(of) <= _MOST_ARGUMENTS or any(isinstance(cv, Function) for cv in of):
            raise InputError(
                f"a function needs one to {_MOST_ARGUMENTS} CVs that are not functions, as in "
                "{function: cos(phi), of: {phi: {dihedral: phi ALA2}}, range: [-1, 1]}."
            )
        self.of, self.formula = of, Formula(str(formula), [cv.axis.name for cv in of])
        for unused in sorted({cv.axis.name for cv in of} - self.formula.used):
            raise InputError(f"the formula does not use {unused}. Remove that from 'of'.")
        self.axis = bounded_axis(name, range, dimension_of(range))
        self._limits = self._probe([cv.axis for cv in of])

    def resolve(self, molecules: Molecules) -> Variable:
        arguments = [one for cv in self.of for one in cv.resolve(molecules).measured]
        return FunctionVariable(self.axis, self.formula, arguments, self._limits)

    def _probe(self, axes: Sequence[Axis]) -> tuple[float, float]:
        """Check the formula on a grid, and give its lowest and highest value there."""
        values = _probed(self.formula, axes)[1]
        if not np.isfinite(values).all():
            raise InputError(
                "the formula is not finite everywhere in the ranges of its CVs. Narrow them."
            )
        for index, axis in enumerate(axes):
            if axis.periodic and not np.allclose(values.take(0, index), values.take(-1, index)):
                raise InputError(
                    f"the formula jumps where {axis.name} passes 180°. "
                    f"Use its sine or cosine, or give {axis.name} a range."
                )
        return float(values.min()), float(values.max())


class FunctionSection(KindSection):
    """A function of other CVs in a config.

    An example is `{function: cos(phi), of: {phi: {dihedral: phi ALA2}}, range: [-1, 1]}`.
    """

    name = "function"

    function: str
    """A formula in the CVs under `of`, which enter it in nm and rad. It may hold numbers, `pi`,
    the operators `+ - * / ^`, brackets, and sin, cos, tan, tanh, exp, log, sqrt and abs."""
    of: dict[str, NestedSection] | None = None
    """The one to four CVs that the formula uses, by name. They may be of any kind but `function`.
    The bias acts on the function, but the forces are measured along these CVs. A function must
    have them."""
    range: list[Any] | None = None
    """Two bounds, with a wall beyond each. Their unit, if they have one, becomes the unit of the
    CV. A function must have them."""

    def create(self, name: str, base: Path) -> Function:
        arguments = [section.create(key, base) for key, section in (self.of or {}).items()]
        return Function(name, self.function, arguments, self.range)


def _probed(formula: Formula, axes: Sequence[Axis]) -> tuple[list[Floats], Floats]:
    """A grid over the arguments, and the formula on it."""
    grids = [np.linspace(axis.lower, axis.upper, _PROBES) for axis in axes]
    columns = np.moveaxis(mesh(grids), -1, 0)
    return grids, formula.evaluate(dict(zip((axis.name for axis in axes), columns, strict=True)))


class FunctionVariable(Variable):
    kind = "function"

    def __init__(
        self, axis: Axis, formula: Formula, arguments: list[Coordinate], limits: tuple[float, float]
    ) -> None:
        self.axis, self.formula, self._arguments, self.limits = axis, formula, arguments, limits
        self.needs_box = any(cv.needs_box for cv in arguments)
        self.geometric = all(cv.geometric for cv in arguments)
        self.absolute = any(cv.absolute for cv in arguments)

    @property
    def measured(self) -> list[Coordinate]:
        return self._arguments

    def values(self, frames: Frames) -> Floats:
        return self.formula.evaluate({cv.axis.name: cv.values(frames) for cv in self._arguments})

    def effective_mass(self, frames: Frames) -> float:
        """Where the formula is steepest, and as if its arguments all pulled the same way."""
        grids, values = _probed(self.formula, [cv.axis for cv in self._arguments])
        speeds = [
            np.abs(np.diff(values, axis=n)).max()
            / (grid[1] - grid[0])
            / math.sqrt(cv.effective_mass(frames))
            for n, (cv, grid) in enumerate(zip(self._arguments, grids, strict=True))
        ]
        return float(1 / np.sum(speeds) ** 2)

    def force(self) -> openmm.Force:
        names = {cv.axis.name: f"a{index}" for index, cv in enumerate(self._arguments)}
        force = openmm.CustomCVForce(self.formula.in_openmm(names))
        for cv in self._arguments:
            force.addCollectiveVariable(names[cv.axis.name], cv.force())
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        formulas = {cv.axis.name: cv.formula_in(number, periodic) for cv in self._arguments}
        return self.formula.in_openmm(formulas)

    def formula_text(self) -> str:
        return self.formula.text

    def record(self) -> dict[str, Any]:
        arguments = {cv.axis.name: cv.record() for cv in self._arguments}
        return {self.kind: self.formula.text, "of": arguments} | self._recorded_range()
