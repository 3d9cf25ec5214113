"""A bias stored as the coefficients of a tensor-product B-spline.

OpenMM's own continuous tables refit their splines at every update, stop at three
dimensions, and cannot mix periodic with bounded axes. Here the spline is written
out in the energy expression and its coefficients sit in a `Discrete1DFunction`,
so that adding a Gaussian is one outer product.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy.interpolate import BSpline, make_lsq_spline

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.grid import cardinal_spline
from openfes.core.measurements.hills import Hills, hill_profile

# The pieces of the uniform B-spline by its degree. Each piece is a polynomial in the offset t
# within a cell, with its coefficients in the order 1, t, t², t³.
PIECES = {
    2: ((1 / 2, -1, 1 / 2), (1 / 2, 1, -1), (0, 0, 1 / 2)),
    3: (
        (1 / 6, -1 / 2, 1 / 2, -1 / 6),
        (2 / 3, 0, -1, 1 / 2),
        (1 / 6, 1 / 2, 1 / 2, -1 / 2),
        (0, 0, 0, 1 / 6),
    ),
}
# The degree by the number of CVs. On more than two, a cubic would cost more than the molecule.
_DEGREES = {1: 3, 2: 3, 3: 2, 4: 2}


class SplineTable:
    """A smooth function of up to four CVs, which is constant along an axis beyond its bounds.

    Each axis has `degree` more coefficients than cells. On a periodic axis the extra coefficients
    repeat the first ones, so that the expression needs no modulo. `knots` holds, for each axis, the
    points on which the coefficients are centred.
    """

    def __init__(self, axes: Sequence[Axis], cells: Sequence[int]) -> None:
        self.axes = tuple(axes)
        self.cells = tuple(cells)
        self.degree = degree = _DEGREES[len(axes)]
        self.coefficients = np.zeros([count + degree for count in cells])
        self._spacings = [axis.span / count for axis, count in zip(axes, cells, strict=True)]
        self.knots = [
            axis.lower + spacing * (np.arange(count + degree) - (degree - 1) / 2)
            for axis, count, spacing in zip(axes, cells, self._spacings, strict=True)
        ]
        self._pieces = np.array(PIECES[degree])
        self._powers = np.arange(degree + 1)
        self._fits: dict[tuple[int, int], Floats] = {}  # by axis and the size of a grid

    def add_gaussian(self, centre: Sequence[float], widths: Sequence[float], height: float) -> None:
        """Add a Gaussian hill whose standard deviations are `widths`.

        The spline blurs its coefficients, so the coefficients get a narrower and taller hill.
        """
        profiles = []
        for index, narrower in enumerate(self._unblurred(widths)):
            axis, knots = self.axes[index], self.knots[index]
            height *= widths[index] / narrower
            profiles.append(hill_profile(axis, knots, centre[index], narrower))
        self.coefficients += reduce(np.multiply.outer, profiles[1:], height * profiles[0])

    def add_gaussians(self, centres: Floats, widths: Sequence[float], heights: Floats) -> None:
        """Add many Gaussian hills of the same widths. `centres` has the shape (hills, CVs)."""
        narrower = self._unblurred(widths)
        hills = Hills(centres, heights * math.prod(widths) / math.prod(narrower), narrower, None)
        self.coefficients += hills.summed(self.axes, self.knots)

    def _unblurred(self, widths: Sequence[float]) -> tuple[float, ...]:
        """Return the widths that the spline's blurring broadens to `widths`."""
        blurs = ((self.degree + 1) * spacing**2 / 12 for spacing in self._spacings)  # variances
        return tuple(math.sqrt(w**2 - blur) for w, blur in zip(widths, blurs, strict=True))

    def fitted(self, index: int, functions: Callable[[Floats], Floats]) -> Floats:
        """Return the coefficients along the axis `index` that fit some functions by least squares.

        `functions` takes points on the axis, and returns a column of values for each function. The
        result has a column for each function too.
        """
        axis, cells = self.axes[index], self.cells[index]
        points = axis.lower + axis.span * (np.arange(6 * cells) + 0.5) / (6 * cells)
        spline = make_lsq_spline(points, functions(points), self._breaks(index), self.degree)
        return np.asarray(spline.c)

    def fit_grid(self, values: Floats) -> None:
        """Set the coefficients to the best fit to `values`, which lie on an even grid of the
        axes.
        """
        for index, (axis, size) in enumerate(zip(self.axes, values.shape, strict=True)):
            if (index, size) not in self._fits:
                self._fits[index, size] = self.fitted(index, cardinal_spline(axis, size))
            values = np.tensordot(values, self._fits[index, size], axes=(0, 1))
        self.coefficients[...] = values

    def on_grid(self, grids: Sequence[Floats]) -> Floats:
        """Return the spline's values on the product of `grids`, which lie within the bounds."""
        values = self.coefficients
        for index, grid in enumerate(grids):
            basis = BSpline.design_matrix(grid, self._breaks(index), self.degree, extrapolate=True)
            values = np.tensordot(values, basis.toarray(), axes=(0, 1))
        return values

    def _breaks(self, index: int) -> Floats:
        """Return the knot vector of the axis `index`, as SciPy's B-splines take it."""
        numbers = np.arange(-self.degree, self.cells[index] + self.degree + 1)
        return np.asarray(self.axes[index].lower + self._spacings[index] * numbers)

    def value(self, point: Sequence[float]) -> float:
        """Return the spline's value at one point."""
        window, weights = [], []
        for index, axis in enumerate(self.axes):
            cells = self.cells[index]
            position = min(max((point[index] - axis.lower) / self._spacings[index], 0), cells)
            cell = min(int(position), cells - 1)
            window.append(slice(cell, cell + self.degree + 1))
            weights.append(self._pieces.dot((position - cell) ** self._powers))
        block: Floats = self.coefficients[tuple(window)]
        return float(reduce(np.dot, reversed(weights), block))

    def expression(self, table: str, variables: Sequence[str]) -> tuple[str, list[str]]:
        """Return the spline's value in OpenMM's syntax, and the definitions that it uses.

        `table` is the name of the tabulated function that holds the flattened coefficients, and
        `variables` are the names of the CVs.
        """
        strides = [stride // self.coefficients.itemsize for stride in self.coefficients.strides]

        def contraction(index: int, offset: int) -> str:
            if index == len(self.axes):
                return f"{table}({table}_first+{offset})"
            terms = (
                f"{table}_w{index}_{piece}*"
                + contraction(index + 1, offset + piece * strides[index])
                for piece in range(self.degree + 1)
            )
            return f"({'+'.join(terms)})"

        first = "+".join(f"{stride}*{table}_i{index}" for index, stride in enumerate(strides))
        definitions = [f"{table}_first={first}"]
        for index, (axis, cells) in enumerate(zip(self.axes, self.cells, strict=True)):
            offset, cell, position = (f"{table}_{letter}{index}" for letter in "tiu")
            for piece, polynomial in enumerate(PIECES[self.degree]):
                definitions.append(f"{table}_w{index}_{piece}={horner(polynomial, offset)}")
            scaled = f"({variables[index]}+({-axis.lower}))*{cells / axis.span}"
            definitions += [
                f"{offset}={position}-{cell}",
                f"{cell}=max(0,min({cells - 1},floor({position})))",
                f"{position}={scaled if axis.periodic else f'max(0,min({cells},{scaled}))'}",
            ]
        return contraction(0, 0), definitions


def horner(coefficients: Sequence[float | str], variable: str) -> str:
    """Return a polynomial in OpenMM's syntax, by Horner's rule. The constant term comes first."""
    if len(coefficients) == 1:
        return f"({coefficients[0]})"
    return f"(({coefficients[0]})+{variable}*{horner(coefficients[1:], variable)})"
