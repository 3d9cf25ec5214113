"""The OpenMM force that applies tables, walls and springs to the CVs."""

from collections.abc import Sequence
from typing import Protocol, cast

import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.molecules.cvs.base import Variable
from openfes.molecules.cvs.forces import fused_force, has_groups, layered_force
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.biases.spline_terms import (
    COEFFICIENTS,
    LAYOUT,
    ROW,
    SplineTerms,
    are_worth_splitting,
)
from openfes.simulation.holders import lambda_definitions
from openfes.simulation.icf.probe import present_frames
from openfes.simulation.parameters import (
    HEAT,
    fading,
    position_parameter,
    shift_parameter,
    stretch_expression,
)

WALL_THICKNESS = 0.01  # as a share of the range; a wall's energy is ½kT at this depth
# The least thickness, by the CV's unit. A thinner wall vibrates too fast for a 2 fs step.
_THINNEST_WALL = {"nm": 0.005, "rad": 0.03}
# Deeper than this in a wall, the force is constant, so that it draws a distant CV in gently.
_LINEAR_BEYOND = 8.0  # thicknesses


class Table(Protocol):
    """A function of some CVs, written out as an expression over an array of numbers."""

    axes: tuple[Axis, ...]
    coefficients: Floats

    def expression(self, table: str, variables: Sequence[str]) -> tuple[str, list[str]]:
        """Return the function in OpenMM's syntax, and the definitions that it uses.

        `table` is the name of the tabulated function that holds the flattened coefficients, and
        `variables` are the names of the CVs.
        """
        ...


def wall_thickness(axis: Axis) -> float:
    """Return the depth beyond a bound at which the wall's energy is ½kT, in the axis's unit."""
    return max(WALL_THICKNESS * axis.span, _THINNEST_WALL.get(axis.unit, 0.0))


def wall_expression(axis: Axis, variable: str, kT: float) -> str:
    """Return the energy of the two walls on `variable`, in OpenMM's syntax.

    The energy is zero within the axis's range, harmonic just outside it, and linear far from it.
    """
    outside = f"max(0,max(({axis.lower})-{variable},{variable}-({axis.upper})))"
    depth = f"({outside}/{wall_thickness(axis)})"
    return f"{kT / 2}*({depth}^2-max(0,{depth}-{_LINEAR_BEYOND})^2)"


def _spring_expression(axis: Axis, index: int, stiffness: float) -> str:
    """Return the energy of the spring between the CV `index` and its λ, in OpenMM's syntax."""
    anchor = f"lambda{index}-shift{index}"
    return f"{stiffness / 2}*{stretch_expression(axis, f'(cv{index}-{anchor})')}^2"


def centre_holder(count: int) -> openmm.Force:
    """Return a force without energy, which defines the parameters for a centre in `count` CVs."""
    force = openmm.CustomBondForce("0")
    for index in range(count):
        force.addGlobalParameter(position_parameter(index), 0.0)
    return force


class BiasForce:
    """The bias as an OpenMM force, whose energy is a sum of tables, walls and springs.

    Ordinarily the force is a `CustomCVForce`, which on a GPU copies each CV to the host at every
    step. A `fused` force is instead one expression in the positions of the CVs' atoms. It stays on
    the device, but is slow to compile, and the CPU platforms compile it again at every update.

    A CV whose `stiffness` is not 0 has a spring and no wall, and the tables act on its extended
    variable λ. `moving` is true if the integrator moves each λ, and false if λ is the centre of a
    window. Every other bounded CV has walls, unless `walls` is false. If the run is `tempered`, the
    tables fade on the hot rungs of its ladder. The expression calls the CVs cv0, cv1 and so on, so
    that the names that users give never enter it.

    With `holders`, which has an atom for each CV, a fused force can take each moving λ from the
    device, as `openfes.simulation.holders` explains.
    """

    def __init__(
        self,
        coordinates: Sequence[Variable],
        tables: Sequence[Table],
        kT: float,
        stiffness: Sequence[float] = (),
        *,
        fused: bool = False,
        moving: bool = True,
        walls: bool = True,
        tempered: bool = False,
        holders: Sequence[int] = (),
    ) -> None:
        self._extended = [index for index, spring in enumerate(stiffness) if spring]
        self._variables, self._count = coordinates, len(coordinates)
        # The arguments of functions need their walls too.
        bounded = [one for cv in coordinates for one in cv.measured if not one.axis.periodic]
        coordinates = list({cv.axis.name: cv for cv in (*coordinates, *bounded)}.values())
        held = [holders[index] for index in self._extended] if fused and moving and holders else []
        has_derivatives = moving and bool(self._extended) and not held
        # On GPU platforms, a `CustomCentroidBondForce` with parameter derivatives gives a wrong
        # energy and no derivatives (OpenMM 8.6), which would leave each λ without its force.
        self.fused = fused and not (has_derivatives and has_groups(coordinates))
        terms, variables = [], {}
        for index, axis in enumerate(cv.axis for cv in coordinates):
            variables[axis.name] = f"cv{index}"
            if index in self._extended:
                variables[axis.name] = f"lambda{index}"
                terms.append(_spring_expression(axis, index, stiffness[index]))
            elif walls and not axis.periodic:
                terms.append(wall_expression(axis, f"cv{index}", kT))
        self._split: SplineTerms | None = None
        rows: Sequence[int] = ()
        if self.fused and are_worth_splitting(tables):
            self._split = split = SplineTerms(cast("Sequence[SplineTable]", tables))
            terms = [f"delta({ROW})*{term}" for term in terms]  # only the first bond has these
            tabulated = [split.expression(variables)]
            rows = range(0, split.layout.size, split.layout.shape[1])
        else:
            tabulated = [
                table.expression(f"table{number}", [variables[axis.name] for axis in table.axes])
                for number, table in enumerate(tables)
            ]
        terms += [fading(term) if tempered else term for term, _ in tabulated]
        definitions = [one for _, used in tabulated for one in used]
        for point, index in enumerate(self._extended, start=1):
            definitions += lambda_definitions(index, point if held else None)
        energy = ";".join(["+".join(terms) or "0", *definitions])
        self.force = (
            fused_force(energy, coordinates, (ROW, rows) if rows else None, held)
            if self.fused
            else layered_force(energy, coordinates)
        )
        self.force.setName("OpenFESBias")
        if tempered:
            self.force.addGlobalParameter(HEAT, 0.0)
        for index in self._extended:
            for parameter in (position_parameter(index), shift_parameter(index)):
                self.force.addGlobalParameter(parameter, 0.0)
                if has_derivatives:
                    self.force.addEnergyParameterDerivative(parameter)
        self._functions: dict[Table | SplineTerms, openmm.Discrete1DFunction] = {}
        if self._split:
            layout = openmm.Discrete1DFunction(self._split.layout.ravel())
            self.force.addTabulatedFunction(LAYOUT, layout)
            self._add_function(COEFFICIENTS, self._split)
        else:
            for number, table in enumerate(tables):
                self._add_function(f"table{number}", table)

    def values(self, context: openmm.Context) -> list[float]:
        """Return the point at which the tables act: λ for an extended CV, else the CV's value."""
        values = [0.0] * self._count
        if len(self._extended) < self._count:
            values = self._cv_values(context)
        for index in self._extended:
            values[index] = context.getParameter(position_parameter(index))
        return values

    def upload(self, context: openmm.Context, tables: Sequence[Table]) -> None:
        """Make the context use the present coefficients of these tables."""
        changed: Sequence[Table | SplineTerms] = [self._split] if self._split else tables
        for table in changed:
            self._functions[table].setFunctionParameters(table.coefficients.ravel())
        self.force.updateParametersInContext(context)

    def _add_function(self, name: str, table: Table | SplineTerms) -> None:
        self._functions[table] = openmm.Discrete1DFunction(table.coefficients.ravel())
        self.force.addTabulatedFunction(name, self._functions[table])

    def _cv_values(self, context: openmm.Context) -> list[float]:
        if not self.fused:
            return list(self.force.getCollectiveVariableValues(context))[: self._count]
        frames = present_frames(context)
        return [float(cv.values(frames)[0]) for cv in self._variables]
