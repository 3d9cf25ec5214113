"""The OpenMM force that applies tables, walls and springs to the CVs."""

from collections.abc import Callable, Sequence
from typing import Protocol, cast

import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.molecules import state as arrays
from openfes.molecules.cvs.forces import fused_force, layered_force
from openfes.molecules.frames import Frames
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.slopes import BiasSlopes
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.biases.spline_terms import (
    COEFFICIENTS,
    LAYOUT,
    ROW,
    SplineTerms,
    are_worth_splitting,
)
from openfes.simulation.parameters import (
    HEAT,
    fading,
    position_parameter,
    shift_parameter,
    stretch_expression,
)

_WALL_THICKNESS = 0.01  # as a share of the range; a wall's energy is ½kT at this depth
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
    return max(_WALL_THICKNESS * axis.span, _THINNEST_WALL.get(axis.unit, 0.0))


def wall_expression(axis: Axis, variable: str, kT: float) -> str:
    """Return the energy of the two walls on `variable`, in OpenMM's syntax.

    The energy is zero within the axis's range, harmonic just outside it, and linear far from it.
    """
    outside = f"max(0,max(({axis.lower})-{variable},{variable}-({axis.upper})))"
    depth = f"({outside}/{wall_thickness(axis)})"
    return f"{kT / 2}*({depth}^2-max(0,{depth}-{_LINEAR_BEYOND})^2)"


def _spring_expression(axis: Axis, index: int, stiffness: float) -> str:
    """Return the energy of the spring between the CV `index` and its λ, in OpenMM's syntax."""
    anchor = f"{position_parameter(index)}-{shift_parameter(index)}"
    return f"{stiffness / 2}*{stretch_expression(axis, f'(cv{index}-{anchor})')}^2"


class BiasForce:
    """The bias as an OpenMM force, whose energy is a sum of tables, walls and springs.

    Ordinarily the force is a `CustomCVForce`, which on a GPU copies each CV to the host at every
    step. If the setup is `fused`, it is instead one expression in the positions of the CVs' atoms.
    That stays on the device, but is slow to compile, and the CPU platforms compile it again at
    every update.

    A CV whose `stiffness` κ is not 0 has a spring and no wall, and the tables act on the spring's
    other end λ. That is an extended variable if it is `moving`, and else a window's centre. Every
    other bounded CV has walls. The tables fade on the hot rungs of a ladder. The expression calls
    the CVs cv0, cv1 and so on, so that the names that users give never enter it.

    Attributes:
        force: The OpenMM force.
        computed: The names of the CVs, if `cv_values` takes them from the force, and else nothing.
        before_change: It is called before new tables take effect.
    """

    def __init__(
        self,
        setup: Setup,
        tables: Sequence[Table] = (),
        stiffness: Sequence[float] = (),
        moving: bool = True,
    ) -> None:
        coordinates, fused, tempered = setup.coordinates, setup.fused, setup.tempered
        self._extended = [index for index, spring in enumerate(stiffness) if spring]
        self._variables, self._reader = coordinates, setup.reader
        self.computed = [] if fused else [cv.axis.name for cv in coordinates]
        self.before_change: Callable[[], None] = lambda: None
        # The arguments of functions need their walls too.
        bounded = [one for cv in coordinates for one in cv.measured if not one.axis.periodic]
        coordinates = list({cv.axis.name: cv for cv in (*coordinates, *bounded)}.values())
        terms, variables = [], {}
        for index, axis in enumerate(cv.axis for cv in coordinates):
            variables[axis.name] = f"cv{index}"
            if index in self._extended:
                variables[axis.name] = position_parameter(index)
                terms.append(_spring_expression(axis, index, stiffness[index]))
            elif not axis.periodic:
                terms.append(wall_expression(axis, f"cv{index}", setup.kT))
        named = {f"table{number}": table for number, table in enumerate(tables)}
        tabulated = [
            table.expression(name, [variables[axis.name] for axis in table.axes])
            for name, table in named.items()
        ]
        self._functions: list[tuple[Table | SplineTerms, openmm.Discrete1DFunction]] = []
        self._copies: list[BiasSlopes] = []
        self._on_host = (_sum(terms, tabulated), coordinates, named)
        if fused and are_worth_splitting(tables):
            split = SplineTerms(cast("Sequence[SplineTable]", tables))
            terms = [f"delta({ROW})*{term}" for term in terms]  # only the first bond has these
            energy = _sum(terms, [split.expression(variables)], tempered)
            rows = range(0, split.layout.size, split.layout.shape[1])
            self.force = fused_force(energy, coordinates, (ROW, rows))
            self.force.addTabulatedFunction(LAYOUT, openmm.Discrete1DFunction(split.layout.ravel()))
            self.force.addTabulatedFunction(COEFFICIENTS, self._function(split))
        else:
            make = fused_force if fused else layered_force
            self.force = make(_sum(terms, tabulated, tempered), coordinates)
            for name, table in named.items():
                self.force.addTabulatedFunction(name, self._function(table))
        self.force.setName("OpenFESBias")
        if tempered:
            self.force.addGlobalParameter(HEAT, 0.0)
        for index in self._extended:
            for parameter in (position_parameter(index), shift_parameter(index)):
                self.force.addGlobalParameter(parameter, 0.0)
                if moving and not setup.on_gpu:  # a GPU's integrator takes no derivatives
                    self.force.addEnergyParameterDerivative(parameter)

    def slopes(self) -> BiasSlopes:
        """Return a new copy of the bias on the host, which follows every later `upload`."""
        energy, variables, tables = self._on_host
        functions = {name: self._function(table) for name, table in tables.items()}
        self._copies.append(BiasSlopes(energy, variables, self._extended, functions))
        return self._copies[-1]

    def cv_values(self, context: openmm.Context) -> list[float]:
        """Return the present value of each CV."""
        if self.computed:
            return list(self.force.getCollectiveVariableValues(context))[: len(self._variables)]
        state = self._reader.state(context)
        box = arrays.box(state) if any(cv.needs_box for cv in self._variables) else None
        frames = Frames.single(arrays.positions(state), box)
        return [float(cv.values(frames)[0]) for cv in self._variables]

    def anchors(self, context: openmm.Context) -> list[float]:
        """Return the present λ of each CV that has a spring."""
        return [context.getParameter(position_parameter(index)) for index in self._extended]

    def values(self, context: openmm.Context) -> list[float]:
        """Return the point at which the tables act: λ for an extended CV, else the CV's value."""
        values = [0.0] * len(self._variables)
        if len(self._extended) < len(values):
            values = self.cv_values(context)
        for index, anchor in zip(self._extended, self.anchors(context), strict=True):
            values[index] = anchor
        return values

    def upload(self, context: openmm.Context, tables: Sequence[Table]) -> None:
        """Make the context use the present coefficients of these tables."""
        self.before_change()
        for table, function in self._functions:
            if table in tables or isinstance(table, SplineTerms):
                function.setFunctionParameters(table.coefficients.ravel())
        self.force.updateParametersInContext(context)
        for copy in self._copies:
            copy.note_change()

    def _function(self, table: Table | SplineTerms) -> openmm.Discrete1DFunction:
        """Return a new OpenMM function, which `upload` keeps equal to a table's coefficients."""
        function = openmm.Discrete1DFunction(table.coefficients.ravel())
        self._functions.append((table, function))
        return function


def _sum(
    terms: Sequence[str], tabulated: Sequence[tuple[str, list[str]]], tempered: bool = False
) -> str:
    """Return the energy of some plain terms and some tables, with the tables' definitions."""
    tables = [fading(term) if tempered else term for term, _ in tabulated]
    definitions = [one for _, used in tabulated for one in used]
    return ";".join(["+".join([*terms, *tables]) or "0", *definitions])
