"""CVs that are functions of other CVs.

The bias acts on the function. If it can, the run measures the forces along the function's
arguments, and the surface along them is folded. An ICF along the function itself would be infinite
wherever the function's gradient vanishes, as at cos φ = ±1. Any other function is a `Composite`.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Annotated, Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, is_open, mesh
from openfes.core.errors import InputError, require_list
from openfes.core.formula import Formula
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Variable, input_coordinate
from openfes.molecules.cvs.composite import Composite
from openfes.molecules.cvs.keys import Inputs, Key, Range
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
from openfes.molecules.cvs.ranges import dimension_of, optional_axis
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules

_GRID_POINTS = 13  # along each argument, where a formula is checked; 30° apart on a circle
_INFINITE = 1e12  # a formula's value from here on is a pole that rounding has missed
_MAX_ARGUMENTS = 4  # the grid over the arguments grows as this power of `_GRID_POINTS`


class Function(CollectiveVariable):
    """A CV that is a formula in other CVs.

    If `of` holds at most four CVs that have a range or are periodic, and none is a function, the
    forces are measured along these CVs. Otherwise they are measured along the function itself.

    Args:
        name: The name of the CV in results and in settings.
        formula: A formula in the CVs under `of`, which enter it in nm and rad. It may hold numbers,
            `pi`, the operators `+ - * / ^`, brackets, and sin, cos, tan, tanh, exp, log, sqrt and
            abs. It must be finite over the ranges of these CVs, and periodic in each periodic CV.
        of: The CVs that the formula uses, by name in a config and as a list in Python. A function
            must have them. They may be of any kind, and need no range. If the function is biased,
            each of them that has a range has walls too.
        range: Two bounds, with a wall beyond each. A biased function must have them. Bounds such as
            `2 angstrom` or `90 deg` give the CV the unit nm or rad. With bare numbers it has no
            unit.

    Attributes:
        axis: The name, range and unit of the CV.
        formula: The parsed formula.
        of: The CVs that the formula uses.

    Examples:
        >>> from openfes import Dihedral
        >>> phi = Dihedral("phi", [4, 6, 8, 14])
        >>> cosine = Function("c", "cos(phi)", of=[phi], range=[-1, 1])
        >>> cosine.axis.periodic
        False
    """

    def __init__(
        self, name: str, formula: Annotated[str, Key(str)], of: Inputs = (), range: Range = None
    ) -> None:
        require_list("of", of, CollectiveVariable, "[Dihedral('phi', [4, 6, 8, 14])]")
        if not of or len({cv.axis.name for cv in of}) < len(of):
            raise InputError(
                "a function needs some CVs with different names, as in "
                "{function: cos(phi), of: {phi: {dihedral: phi ALA2}}, range: [-1, 1]}."
            )
        self.of, self.formula = of, Formula(str(formula), [cv.axis.name for cv in of])
        if unused := {cv.axis.name for cv in of} - self.formula.used:
            raise InputError(f"the formula does not use {min(unused)}. Remove that CV from 'of'.")
        self.axis = optional_axis(name, range, dimension_of(range))
        if self._may_fold() and not any(isinstance(cv, Cvpack) for cv in of):
            self._check_formula([cv.axis for cv in of])  # cvpack tells an axis only once resolved

    def resolve(self, molecules: Molecules) -> Variable:
        inputs = [input_coordinate(cv, molecules) for cv in self.of]
        if not self._may_fold() or any(is_open(cv.axis) for cv in inputs):
            return self._composite(inputs, molecules)
        self._check_formula([cv.axis for cv in self.of])
        arguments = [argument for cv in self.of for argument in cv.resolve(molecules).measured]
        for index, argument in enumerate(arguments):
            freed = [*arguments[:index], argument.as_argument(), *arguments[index + 1 :]]
            # A wall that the user did not give stays only if the formula is infinite behind it.
            if np.all(np.abs(_on_grid(self.formula, [cv.axis for cv in freed])[1]) < _INFINITE):
                arguments[index] = freed[index]
        return FunctionVariable(self.axis, self.formula, arguments)

    def _as_input(self, molecules: Molecules) -> Coordinate:
        return self._composite([input_coordinate(cv, molecules) for cv in self.of], molecules)

    def _composite(self, inputs: Sequence[Coordinate], molecules: Molecules) -> Coordinate:
        definition = {FunctionVariable.kind: self.formula.text}
        composite = Composite(self.axis, self.formula, inputs, molecules, definition)
        for name in composite.jumps():
            raise _jump_error(name)
        return composite

    def _may_fold(self) -> bool:
        """Return whether a grid can span the arguments, so that a surface along them can exist."""
        plain = not any(isinstance(cv, Function) or is_open(cv.axis) for cv in self.of)
        return plain and len(self.of) <= _MAX_ARGUMENTS

    def _check_formula(self, axes: Sequence[Axis]) -> None:
        """Check the formula on a grid over its arguments."""
        values = _on_grid(self.formula, axes)[1]
        if not np.isfinite(values).all():
            raise InputError(
                "the formula is not finite everywhere in the ranges of its CVs. Narrow the ranges."
            )
        for index, axis in enumerate(axes):
            if axis.periodic and not np.allclose(values.take(0, index), values.take(-1, index)):
                raise _jump_error(axis.name)


def _jump_error(name: str) -> InputError:
    return InputError(
        f"the formula jumps where {name} passes 180°. "
        f"Use its sine or cosine, or give {name} a range."
    )


def _on_grid(formula: Formula, axes: Sequence[Axis]) -> tuple[list[Floats], Floats]:
    """Return the grid points along each argument, and the formula's values on that grid."""
    grids = [np.linspace(axis.lower, axis.upper, _GRID_POINTS) for axis in axes]
    columns = np.moveaxis(mesh(grids), -1, 0)
    return grids, formula.evaluate(dict(zip((axis.name for axis in axes), columns, strict=True)))


class FunctionVariable(Variable):
    """A `Function` whose arguments have been found in a system."""

    kind = "function"

    def __init__(self, axis: Axis, formula: Formula, arguments: list[Coordinate]) -> None:
        values = _on_grid(formula, [cv.axis for cv in arguments])[1]
        self.axis, self.limits = axis, (float(values.min()), float(values.max()))
        self.formula, self.arguments = formula, arguments
        self.needs_box = any(cv.needs_box for cv in arguments)
        self.geometric = all(cv.geometric for cv in arguments)
        self.absolute = any(cv.absolute for cv in arguments)
        self.opaque = any(cv.opaque for cv in arguments)

    @property
    def fuses(self) -> bool:
        return all(cv.fuses for cv in self.arguments)

    @property
    def measured(self) -> list[Coordinate]:
        return list(self.arguments)

    def with_walls(self, names: Collection[str]) -> Variable:
        return self._with_arguments([cv.with_walls(names) for cv in self.arguments])

    def despite_wrapping(self) -> Variable:
        return self._with_arguments([cv.despite_wrapping() for cv in self.arguments])

    def _with_arguments(self, arguments: Sequence[Variable]) -> Variable:
        coordinates = [cv for argument in arguments for cv in argument.measured]
        if coordinates == self.arguments:
            return self
        return FunctionVariable(self.axis, self.formula, coordinates)

    def warnings(self) -> Iterator[str]:
        for cv in self.arguments:
            if cv.as_argument().axis != cv.axis:
                yield (
                    f"The formula of {self.axis.name} is not finite for every value of "
                    f"{cv.axis.name}, so walls keep {cv.axis.name} within {cv.axis.lower:.3g} to "
                    f"{cv.axis.upper:.3g} {cv.axis.unit}, and may shape the surface. Give "
                    f"{cv.axis.name} a range to choose its walls."
                )

    def values(self, frames: Frames) -> Floats:
        return self.formula.evaluate({cv.axis.name: cv.values(frames) for cv in self.arguments})

    def effective_mass(self, frames: Frames) -> float:
        """Return a cautious, low estimate of the mass with which the function moves.

        It takes the steepest slope of the formula along each argument, and assumes that all
        arguments change the function in the same direction at once.
        """
        grids, values = _on_grid(self.formula, [cv.axis for cv in self.arguments])
        speeds = []
        for index, (cv, grid) in enumerate(zip(self.arguments, grids, strict=True)):
            steepest_slope = np.abs(np.diff(values, axis=index)).max() / (grid[1] - grid[0])
            speeds.append(steepest_slope / math.sqrt(cv.effective_mass(frames)))
        return float(1 / np.sum(speeds) ** 2)

    def force(self) -> openmm.Force:
        names = {cv.axis.name: f"a{index}" for index, cv in enumerate(self.arguments)}
        force = openmm.CustomCVForce(self.in_terms_of(names))
        for cv in self.arguments:
            force.addCollectiveVariable(names[cv.axis.name], cv.force())
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        formulas = {cv.axis.name: cv.formula_in(number, periodic) for cv in self.arguments}
        return self.in_terms_of(formulas)

    def in_terms_of(self, names: Mapping[str, str]) -> str:
        return self.formula.in_openmm(names)

    def formula_text(self) -> str:
        return self.formula.text

    def record(self) -> dict[str, Any]:
        arguments = {cv.axis.name: cv.record() for cv in self.arguments}
        return {self.kind: self.formula.text, "of": arguments} | self._recorded_range()
