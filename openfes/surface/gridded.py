"""The arrays of a free-energy surface, with its interpolation, slices and marginals.

The modules that find minima, draw and write work on the class here. `Surface` builds on it, and
offers those modules as methods.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.grid import cardinal_spline, interpolant
from openfes.core.quantities import check_names
from openfes.surface.quadrature import region_weights, warn_if_coarse

# The largest error, in kT, that enters a Boltzmann factor. Single precision overflows at exp(88).
MAX_DEVIATION = 80
_BOUND_TOLERANCE = 1e-6  # of a CV's range: rounding may put a point this far outside the range


@dataclass(frozen=True, eq=False)
class GriddedSurface:
    """A free energy and its error on a grid of CVs. `Surface` describes the fields."""

    axes: tuple[Axis, ...]
    free_energy: Floats = field(repr=False)
    error: Floats = field(repr=False)
    visited: Mask = field(repr=False)
    temperature: float | None = None  # K
    deviations: NDArray[np.floating[Any]] | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    jacobian_removed: tuple[str, ...] = ()

    @classmethod
    def levelled(
        cls,
        axes: Sequence[Axis],
        free_energy: Floats,
        visited: Mask,
        uncertainty: NDArray[np.floating[Any]] | None = None,
        temperature: float | None = None,
        warnings: Sequence[str] = (),
    ) -> Self:
        """Make a surface whose zero is at its lowest visited grid point.

        Args:
            axes: The axis of each CV.
            free_energy: The free energy on the grid in kJ/mol, with any zero.
            visited: Whether samples came near each grid point.
            uncertainty: In kJ/mol, either the standard deviation of each grid point, or random
                draws of the error with shape (draws, *grid). Each draw is shifted to a mean of
                zero over the visited points. None gives an `error` of NaN.
            temperature: The temperature in K, or None if it is not known.
            warnings: Reasons to doubt the surface.

        Returns:
            The surface.

        Examples:
            >>> import numpy as np, openfes
            >>> energy, visited = np.array([7.0, 5.0, 6.0, 9.0]), np.ones(4, bool)
            >>> openfes.Surface.levelled([openfes.Axis("x", 0, 1)], energy, visited).free_energy
            array([2., 0., 1., 4.])
        """
        error, deviations = np.full(free_energy.shape, np.nan), None
        if uncertainty is not None and uncertainty.ndim == free_energy.ndim:
            error = uncertainty.astype(np.float64)
        elif uncertainty is not None:
            deviations = np.empty(uncertainty.shape, np.float32)
            for levelled, draw in zip(deviations, uncertainty, strict=True):
                levelled[...] = draw - draw[visited].mean()
            squares = np.einsum("n...,n...->...", deviations, deviations, dtype=np.float64)
            error = np.sqrt(squares / len(deviations))
        free_energy = free_energy - free_energy[visited].min()
        return cls(
            tuple(axes), free_energy, error, visited, temperature, deviations, tuple(warnings)
        )

    @property
    def grids(self) -> tuple[Floats, ...]:
        """The grid points along each axis, in nm and rad."""
        shape = self.free_energy.shape
        return tuple(axis.points(count) for axis, count in zip(self.axes, shape, strict=True))

    @property
    def kT(self) -> float:
        """The thermal energy in kJ/mol. A surface without a temperature raises `InputError`."""
        if self.temperature is None:
            raise InputError(
                "this surface has no temperature, which a Boltzmann average needs. Give one when "
                "reconstructing, or use dataclasses.replace(surface, temperature=300.0)."
            )
        return units.BOLTZMANN * self.temperature

    def evaluate(self, points: ArrayLike) -> Floats:
        """Return the free energy at any values of the CVs, by cubic interpolation.

        Args:
            points: The values in nm and rad, with shape (..., CVs). With one CV, a number or a
                flat list will do. A periodic CV is wrapped, and any other must be in its range.

        Returns:
            The free energy in kJ/mol, with shape (...).

        Examples:
            >>> import numpy as np, openfes
            >>> axis = openfes.Axis("d", 0.0, 2.0, unit="nm")
            >>> energy = 10 * (axis.points(5) - 1) ** 2
            >>> surface = openfes.Surface.levelled([axis], energy, np.ones(5, bool))
            >>> surface.evaluate([0.8, 1.3]).round(3)
            array([0.4, 0.9])
        """
        return np.asarray(self._spline(self._checked_points(points)), dtype=np.float64)

    def gradient(self, points: ArrayLike) -> Floats:
        """Return the gradient of the interpolated free energy, which is minus the mean force.

        Args:
            points: The values of the CVs in nm and rad, with shape (..., CVs), as for `evaluate`.

        Returns:
            The gradient in kJ/mol per nm or rad, with shape (..., CVs).

        Examples:
            >>> import numpy as np, openfes
            >>> axis = openfes.Axis("d", 0.0, 2.0, unit="nm")
            >>> energy = 10 * (axis.points(5) - 1) ** 2
            >>> surface = openfes.Surface.levelled([axis], energy, np.ones(5, bool))
            >>> surface.gradient([[1.3]]).round(3)
            array([[6.]])
        """
        points = self._checked_points(points)
        orders = np.eye(len(self.axes), dtype=int)
        return np.stack([self._spline(points, nu=order) for order in orders], axis=-1)

    def marginalise(self, *keep: str) -> Self:
        """Return the free energy along some CVs: −kT ln ∫exp(−A/kT) over the other CVs.

        The integral covers the visited points. The surface must have a temperature. A warning is
        logged if the grid is too coarse for the integral.

        Args:
            *keep: The names of the CVs to keep, in the order that the result is to have.

        Returns:
            The surface along those CVs, with its zero at its own lowest visited point.

        Examples:
            >>> import numpy as np, openfes
            >>> axes = [openfes.Axis.angle("phi"), openfes.Axis.angle("psi")]
            >>> phi, psi = np.meshgrid(axes[0].points(4), axes[1].points(24), indexing="ij")
            >>> energy, visited = np.cos(phi) + np.cos(psi), np.ones(phi.shape, bool)
            >>> surface = openfes.Surface.levelled(axes, energy, visited, temperature=300.0)
            >>> surface.marginalise("phi").free_energy.round(3)
            array([0., 1., 2., 1.])
        """
        check_names(keep, self.axes)
        if not keep or len(set(keep)) < len(keep):
            raise InputError("name each CV to keep once, as in marginalise('phi').")
        summed = tuple(index for index, axis in enumerate(self.axes) if axis.name not in keep)
        weights = region_weights(self.axes, self.visited.shape, {}, summed, self.jacobian_removed)
        warn_if_coarse(self.axes, self.free_energy / self.kT, weights * self.visited, summed)
        return marginal(self, keep)

    def slice(self, at: Mapping[str, object]) -> Self:
        """Return the surface along the remaining CVs, with some CVs held at fixed values.

        Args:
            at: The value of each fixed CV, by name: a number in nm or rad, or a quantity such as
                "60 deg". At least one CV must stay free.

        Returns:
            The surface along the free CVs, with its zero at its own lowest visited point.

        Examples:
            >>> import numpy as np, openfes
            >>> axes = [openfes.Axis.angle("phi"), openfes.Axis.angle("psi")]
            >>> phi, psi = np.meshgrid(axes[0].points(4), axes[1].points(24), indexing="ij")
            >>> energy, visited = np.cos(phi) * np.cos(psi), np.ones(phi.shape, bool)
            >>> surface = openfes.Surface.levelled(axes, energy, visited)
            >>> surface.slice({"psi": "60 deg"}).free_energy.round(3)
            array([0. , 0.5, 1. , 0.5])
        """
        check_names(list(at), self.axes)
        if len(at) == len(self.axes):
            raise InputError("a slice must leave one CV free. Use evaluate for a single point.")
        energy, visited = self.free_energy, self.visited
        error, deviations = self.error, self.deviations
        # Removing the last array axis first leaves the indices of the other axes as they are.
        for index in sorted(_axis_indices(self.axes, list(at)), reverse=True):
            axis = self.axes[index]
            value = _checked_values(axis, np.array(units.along(axis.unit).parse(at[axis.name])))
            weights = cardinal_spline(axis, energy.shape[index])(value)
            energy = np.tensordot(energy, weights, axes=(index, 0))
            nearest = weights.argmax()
            visited, error = visited.take(nearest, axis=index), error.take(nearest, axis=index)
            if deviations is not None:
                deviations = np.moveaxis(deviations, index + 1, -1) @ weights.astype(np.float32)
        if not visited.any():
            raise InputError("the run never came near this slice. Choose other values.")
        kept = [index for index, axis in enumerate(self.axes) if axis.name not in at]
        return _along_axes(self, kept, energy, visited, error if deviations is None else deviations)

    @cached_property
    def _spline(self) -> Any:
        return interpolant(self.axes, self.free_energy)

    def _checked_points(self, points: ArrayLike) -> Floats:
        """Return the points as an array of shape (..., CVs), with the periodic CVs wrapped."""
        try:
            points = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("give the points as an array of numbers, in nm and rad.") from None
        count = len(self.axes)
        if count == 1 and points.ndim < 2:
            points = points[..., None]
        if points.shape[-1:] != (count,):
            raise InputError(
                f"the points have shape {points.shape}. Give (..., {count}), "
                "with one value for each CV."
            )
        columns = [_checked_values(axis, points[..., n]) for n, axis in enumerate(self.axes)]
        return np.stack(columns, axis=-1)


SurfaceT = TypeVar("SurfaceT", bound=GriddedSurface)


def marginal(surface: SurfaceT, keep: Sequence[str]) -> SurfaceT:
    """Return what `marginalise` does, but neither check the names nor warn of a coarse grid."""
    axes = surface.axes
    kept = _axis_indices(axes, keep)
    summed = tuple(index for index in range(len(axes)) if index not in kept)
    visited = np.asarray(surface.visited.any(axis=summed, keepdims=True))
    # Where a point of the marginal has no visited point to sum, the extrapolated points are summed.
    counted = surface.visited | ~visited
    weights = region_weights(axes, counted.shape, {}, summed, surface.jacobian_removed) * counted
    energy, uncertainty = boltzmann_integral(surface, weights, summed)
    order = np.argsort(np.argsort(kept)).tolist()
    if uncertainty.ndim > energy.ndim:
        uncertainty = uncertainty.transpose([0, *(index + 1 for index in order)])
    else:
        uncertainty = uncertainty.transpose(order)
    visited = visited.squeeze(summed).transpose(order)
    return _along_axes(surface, kept, energy.transpose(order), visited, uncertainty)


def boltzmann_integral(
    surface: GriddedSurface, weights: Floats, along: tuple[int, ...]
) -> tuple[Floats, Floats]:
    """Return −kT ln Σ w·exp(−A/kT) over the array axes `along`, and its uncertainty, in kJ/mol.

    If the surface has `deviations`, the uncertainty holds the change that each draw makes to the
    result, along a new first axis. Otherwise it is an upper bound on the standard deviation.
    """
    kT = surface.kT
    with np.errstate(divide="ignore"):
        logarithms = np.log(weights) - surface.free_energy / kT
    totals = logsumexp(logarithms, axis=along, keepdims=True)
    populations = np.exp(logarithms - totals)
    energy = -kT * totals.squeeze(along)
    if surface.deviations is None:
        return energy, np.asarray(np.sum(populations * surface.error, axis=along))
    changes = []
    for draw in surface.deviations:
        factors = np.exp((draw / -kT).clip(-MAX_DEVIATION, MAX_DEVIATION))
        changes.append(-kT * np.log(np.sum(populations * factors, axis=along)))
    return energy, np.array(changes)


def _along_axes(
    surface: SurfaceT,
    kept: list[int],
    energy: Floats,
    visited: Mask,
    uncertainty: NDArray[np.floating[Any]],
) -> SurfaceT:
    """Make a surface along the `kept` axes of another, with that surface's other fields."""
    axes = [surface.axes[index] for index in kept]
    made = surface.levelled(
        axes, energy, visited, uncertainty, surface.temperature, surface.warnings
    )
    removed = tuple(axis.name for axis in axes if axis.name in surface.jacobian_removed)
    return replace(made, jacobian_removed=removed)


def _axis_indices(axes: Sequence[Axis], names: Sequence[str]) -> list[int]:
    all_names = [axis.name for axis in axes]
    return [all_names.index(name) for name in names]


def _checked_values(axis: Axis, values: Floats) -> Floats:
    """Wrap the values of a periodic CV, and refuse values in degrees or outside the range."""
    axis.check_radians(values)
    slack = _BOUND_TOLERANCE * axis.span
    if not axis.periodic and np.any((values < axis.lower - slack) | (values > axis.upper + slack)):
        raise InputError(
            f"the surface covers {axis.name} from {axis.lower:g} to {axis.upper:g} {axis.unit}. "
            "Give values in that range and unit."
        )
    return axis.wrap(values)
