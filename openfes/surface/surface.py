"""A free-energy surface on a grid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logsumexp

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.files import PathLike
from openfes.core.grid import cardinal_spline, cell_shares, interpolant, volume_element
from openfes.core.quantities import check_names
from openfes.surface.formats.plumed_grid import GridFile
from openfes.surface.minima import Minimum, find_minima
from openfes.surface.quadrature import warn_if_coarse, warn_if_cut_off
from openfes.surface.writing import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Region = Mapping[str, Sequence[object]] | Mask


@dataclass(frozen=True)
class Estimate:
    """A free energy and one standard deviation of it, in kJ/mol."""

    value: float
    error: float

    def __str__(self) -> str:
        error = f" ± {self.error:.2f}" if math.isfinite(self.error) else ""
        return f"{self.value:.2f}{error} kJ/mol"


@dataclass(frozen=True, eq=False)
class Surface:
    """The free energy in kJ/mol, with one array axis for each of `axes`, in that order.

    Only differences have meaning. The zero is at the lowest visited grid point, and
    `error` is the standard deviation of a point relative to the mean over the visited
    ones; it is NaN if the estimator gives none. Points that are not `visited` are
    extrapolated, and take no part in minima, marginals or differences.

    `deviations` holds random draws of the error, which carry its correlations. A file
    does not store them, so what is derived from a loaded surface gets an upper bound
    as its error.

    `jacobian_removed` names the CVs whose Jacobian term was taken out of the free energy.
    Marginals and differences put it back, so that they still describe populations.
    """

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
    ) -> "Surface":
        """Set the zero and the error. `uncertainty` is the error itself, or draws of it."""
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

    def evaluate(self, points: ArrayLike) -> Floats:
        """The free energy at points of shape (..., CVs), by cubic interpolation."""
        return np.asarray(self._spline(self._on_axes(points)), dtype=np.float64)

    def gradient(self, points: ArrayLike) -> Floats:
        """Its gradient, with shape (..., CVs), in kJ/mol per nm or rad."""
        points = self._on_axes(points)
        orders = np.eye(len(self.axes), dtype=int)
        return np.stack([self._spline(points, nu=order) for order in orders], axis=-1)

    def minima(self, below: object = None) -> list[Minimum]:
        """The local minima in visited regions, lowest first, up to `below` above the lowest."""
        return find_minima(self, math.inf if below is None else units.ENERGY.parse(below))

    def marginalise(self, *keep: str) -> "Surface":
        """The free energy along the CVs named in `keep`: −kT ln ∫exp(−A/kT) over the others."""
        check_names(keep, self.axes)
        if not keep or len(set(keep)) < len(keep):
            raise InputError("name each CV to keep once, as in marginalise('phi').")
        summed = tuple(index for index, axis in enumerate(self.axes) if axis.name not in keep)
        weights = self._weights({}, summed) * self.visited
        warn_if_coarse(self.axes, self.free_energy / self._kT, weights, summed)
        return self._marginal(keep)

    def slice(self, at: Mapping[str, object]) -> "Surface":
        """The surface along the other CVs, with those in `at` held at the given values."""
        check_names(list(at), self.axes)
        if len(at) == len(self.axes):
            raise InputError("a slice must leave one CV free. Use evaluate for a single point.")
        energy, visited, error, deviations = (
            self.free_energy,
            self.visited,
            self.error,
            self.deviations,
        )
        for index in sorted((self._index(name) for name in at), reverse=True):
            axis = self.axes[index]
            value = _on_axis(axis, np.array(units.along(axis.unit).parse(at[axis.name])))
            weights = cardinal_spline(axis, energy.shape[index])(value)
            energy = np.tensordot(energy, weights, axes=(index, 0))
            visited, error = (part.take(weights.argmax(), axis=index) for part in (visited, error))
            if deviations is not None:
                deviations = np.moveaxis(deviations, index + 1, -1) @ weights.astype(np.float32)
        if not visited.any():
            raise InputError("the run never came near this slice. Choose other values.")
        kept = [index for index, axis in enumerate(self.axes) if axis.name not in at]
        return self._derived(kept, energy, visited, error if deviations is None else deviations)

    def difference(self, region: Region, reference: Region) -> Estimate:
        """ΔF = −kT ln[P(region)/P(reference)].

        A region is a boolean array on the grid, or maps CV names to two bounds; a CV that
        it leaves out is unrestricted. On a periodic axis the bounds may cross the seam:
        `{"psi": ("120 deg", "-150 deg")}`.
        """
        everything = tuple(range(len(self.axes)))
        results = []
        for part in (region, reference):
            whole = self._weights(part, everything)
            weights = whole * self.visited
            if not weights.any():
                raise InputError(
                    "one of the regions is empty, or the run never came near it, so its free "
                    "energy is not known. Check its bounds and their units, or run for longer."
                )
            reduced = self.free_energy / self._kT
            warn_if_coarse(self.axes, reduced, weights, everything)
            warn_if_cut_off(self.axes, reduced, whole, self.visited)
            results.append(self._integrate(weights, everything))
        (first, first_spread), (second, second_spread) = results
        if self.deviations is None:
            return Estimate(float(first - second), float(first_spread + second_spread))
        error = np.sqrt(np.mean((first_spread - second_spread) ** 2))
        return Estimate(float(first - second), float(error))

    def save(self, path: PathLike, format: str | None = None, unit: str = "kJ/mol") -> None:
        """Write it as `plumed`, `colvars`, `csv` or `npz`, in kJ/mol, kcal/mol or kT.

        Without a `format`, the endings .pmf, .csv and .npz choose theirs, and any other PLUMED's.
        """
        save(self, Path(path), format, unit)

    @classmethod
    def load(cls, path: PathLike) -> "Surface":
        """Read a file in PLUMED's grid format, in kJ/mol, or the one in a run directory."""
        path = Path(path)
        if path.is_dir():
            if not (path / "fes.dat").exists():
                raise InputError(f"{path} holds no fes.dat. Reconstruct it, and give the result.")
            path /= "fes.dat"
        file = GridFile.read(path)
        arrays = (file.free_energy, file.error, file.visited)
        return cls(file.axes, *arrays, file.temperature, None, file.warnings, file.jacobian_removed)

    def plot(self, path: PathLike | None = None, unit: str = "kJ/mol") -> "Figure":
        """Draw it, and save the picture if a `path` is given.

        Three or more CVs appear as marginals, and as slices through the lowest minimum.
        """
        from openfes.surface.plotting import plot

        return plot(self, None if path is None else Path(path), unit)

    def summary(self) -> str:
        """Return a few lines on the visited share of the grid, the error bar and the minima."""
        from openfes.surface.summary import summarise

        return summarise(self)

    @cached_property
    def _spline(self) -> Any:
        return interpolant(self.axes, self.free_energy)

    @property
    def _kT(self) -> float:
        if self.temperature is None:
            raise InputError(
                "this surface has no temperature, which a Boltzmann average needs. Give one when "
                "reconstructing, or use dataclasses.replace(surface, temperature=300.0)."
            )
        return units.BOLTZMANN * self.temperature

    def _index(self, name: str) -> int:
        return [axis.name for axis in self.axes].index(name)

    def _on_axes(self, points: ArrayLike) -> Floats:
        try:
            points = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("give the points as an array of numbers, in nm and rad.") from None
        if len(self.axes) == 1 and points.ndim < 2:
            points = points[..., None]
        if points.shape[-1:] != (len(self.axes),):
            raise InputError(f"the points have shape {points.shape}. Give (..., {len(self.axes)}).")
        return np.stack(
            [_on_axis(axis, points[..., i]) for i, axis in enumerate(self.axes)], axis=-1
        )

    def _marginal(self, keep: Sequence[str]) -> "Surface":
        kept = [self._index(name) for name in keep]
        summed = tuple(index for index in range(len(self.axes)) if index not in kept)
        visited = np.asarray(self.visited.any(axis=summed, keepdims=True))
        weights = self._weights({}, summed) * (self.visited | ~visited)
        energy, uncertainty = self._integrate(weights, summed)
        order = np.argsort(np.argsort(kept)).tolist()
        if uncertainty.ndim > energy.ndim:
            uncertainty = uncertainty.transpose([0, *(index + 1 for index in order)])
        else:
            uncertainty = uncertainty.transpose(order)
        return self._derived(
            kept, energy.transpose(order), visited.squeeze(summed).transpose(order), uncertainty
        )

    def _weights(self, region: Region, along: tuple[int, ...]) -> Floats:
        """The quadrature weight of each grid point, for an integral over `region`."""
        shape = self.free_energy.shape
        if not isinstance(region, Mapping):
            if np.shape(region) != shape:
                raise InputError(
                    f"a region needs bounds by CV, or a boolean array of shape {shape}."
                )
            return np.where(np.asarray(region, dtype=bool), self._weights({}, along), 0.0)
        check_names(list(region), self.axes)
        shares = []
        for index, axis in enumerate(self.axes):
            bounds = _bounds(axis, region[axis.name]) if axis.name in region else None
            count = shape[index]
            shares.append(cell_shares(axis, count, bounds) if index in along else np.ones(count))
            if index in along and axis.name in self.jacobian_removed:
                shares[-1] = shares[-1] * volume_element(axis, axis.points(count))
        return np.asarray(reduce(np.multiply.outer, shares))

    def _integrate(self, weights: Floats, along: tuple[int, ...]) -> tuple[Floats, Floats]:
        """−kT ln Σ w·exp(−A/kT), with draws of its error or, failing those, a bound on it."""
        kT = self._kT
        with np.errstate(divide="ignore"):
            logarithms = np.log(weights) - self.free_energy / kT
        totals = logsumexp(logarithms, axis=along, keepdims=True)
        populations = np.exp(logarithms - totals)
        energy = -kT * totals.squeeze(along)
        if self.deviations is None:
            return energy, np.asarray(np.sum(populations * self.error, axis=along))
        spread = [
            -kT * np.log(np.sum(populations * np.exp((draw / -kT).clip(-80, 80)), axis=along))
            for draw in self.deviations
        ]
        return energy, np.array(spread)

    def _derived(
        self, kept: list[int], energy: Floats, visited: Mask, uncertainty: NDArray[np.floating[Any]]
    ) -> "Surface":
        axes = [self.axes[index] for index in kept]
        made = Surface.levelled(axes, energy, visited, uncertainty, self.temperature, self.warnings)
        removed = tuple(axis.name for axis in axes if axis.name in self.jacobian_removed)
        return replace(made, jacobian_removed=removed)


def _bounds(axis: Axis, given: Sequence[object]) -> tuple[float, float]:
    dimension = units.along(axis.unit)
    if not hasattr(given, "__len__") or isinstance(given, str) or len(given) != 2:
        raise InputError(f"give {axis.name} two bounds, such as (0, '{dimension.example}').")
    lower, upper = (dimension.parse(bound) for bound in given)
    if axis.periodic and abs(upper - lower) > 1.02 * axis.span:
        raise InputError(
            f"the bounds of {axis.name}, {lower:g} and {upper:g} {axis.unit}, are more than a "
            f"period apart. Give their unit, as in '{dimension.example}'."
        )
    return lower, upper


def _on_axis(axis: Axis, values: Floats) -> Floats:
    axis.check_radians(values)
    slack = 1e-6 * axis.span
    if not axis.periodic and np.any((values < axis.lower - slack) | (values > axis.upper + slack)):
        raise InputError(
            f"the surface covers {axis.name} from {axis.lower:g} to {axis.upper:g} {axis.unit}. "
            "Give values in that range and unit."
        )
    return axis.wrap(values)
