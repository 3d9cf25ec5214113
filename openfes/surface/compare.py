"""Measuring the difference between two surfaces."""

import logging
import math
from dataclasses import dataclass

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.files import PathLike
from openfes.core.grid import nearest_points
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

# These tolerances allow for the rounding of bounds in a text file.
_COARSER_RATIO = 1.000001  # of two spacings, above which one grid counts as the coarser
_BOUND_TOLERANCE = 1e-7  # of a CV's range
_PERIOD_TOLERANCE = 1e-4  # relative


@dataclass(frozen=True)
class Comparison:
    """How much two surfaces differ, as `compare` returns it. Printing it gives a short report.

    The zero of a free energy has no meaning, so the mean difference is removed first.

    Attributes:
        rms: The root-mean-square difference over the compared points, in kJ/mol.
        largest: The largest absolute difference at any compared point, in kJ/mol.
        points: The number of grid points that were compared.
        visited_rms: The RMS difference in kJ/mol over the compared points that both surfaces mark
            as visited, after removing the mean over those points. It is NaN if there are none.
        visited_points: The number of compared points that both surfaces mark as visited.
        coverage: The share of those visited points at which the surfaces agree within two combined
            standard deviations. It is near 0.95 if the error bars are right. It is NaN if the first
            surface has no error bars, if no point is visited in both, or if `below` was given.

    Examples:
        >>> import numpy as np, openfes
        >>> axes, visited = [openfes.Axis.angle("phi")], np.ones(4, bool)
        >>> flat = openfes.Surface.levelled(axes, np.zeros(4), visited)
        >>> ridged = openfes.Surface.levelled(axes, np.array([0.0, 2.0, 0.0, 2.0]), visited)
        >>> print(openfes.compare(ridged, flat))
        RMS difference: 0.2390 kcal/mol (1.0000 kJ/mol) over 4 points
        Largest difference: 0.2390 kcal/mol (1.0000 kJ/mol)
    """

    rms: float
    largest: float
    points: int
    visited_rms: float
    visited_points: int
    coverage: float

    def __str__(self) -> str:
        def in_both_units(value: float) -> str:
            return f"{value / units.KCAL:.4f} kcal/mol ({value:.4f} kJ/mol)"

        lines = [
            f"RMS difference: {in_both_units(self.rms)} over {self.points} points",
            f"Largest difference: {in_both_units(self.largest)}",
        ]
        if 0 < self.visited_points < self.points:
            visited_rms = in_both_units(self.visited_rms)
            lines.append(f"RMS over the {self.visited_points} visited points: {visited_rms}")
        if math.isfinite(self.coverage):
            lines.append(f"Within two standard deviations: {100 * self.coverage:.1f} % of points")
        return "\n".join(lines)


def compare(
    surface: Surface | PathLike, reference: Surface | PathLike, *, below: object = None
) -> Comparison:
    """Measure how much a surface differs from a reference, after removing the mean difference.

    This is `openfes compare`. Along each CV, the surfaces are compared at the points of the coarser
    grid that lie in the ranges of both. The CVs are matched by name if both surfaces have the same
    names, and otherwise in order, with a warning.

    Args:
        surface: A surface, a file that `Surface.load` reads, or a run directory with a `fes.dat`.
        reference: The surface to compare with, in any of the same forms.
        below: Compare only the points where the reference is at most this far above its minimum: a
            number in kJ/mol, or a quantity such as "5 kcal/mol". None compares all points.

    Returns:
        The RMS difference and the largest difference in kJ/mol, and the error bars' coverage.

    Examples:
        >>> import numpy as np, openfes
        >>> axis, visited = openfes.Axis.angle("phi"), np.ones(36, bool)
        >>> reference = openfes.Surface.levelled([axis], 10 * np.cos(axis.points(36)), visited)
        >>> surface = openfes.Surface.levelled([axis], 11 * np.cos(axis.points(36)), visited)
        >>> round(openfes.compare(surface, reference).rms, 3)
        0.707
        >>> openfes.compare(surface, reference, below="1 kcal/mol").points
        11
    """
    surface, reference = _loaded(surface), _loaded(reference)
    temperatures = (surface.temperature, reference.temperature)
    if all(temperatures) and surface.temperature != reference.temperature:
        logger.warning("The surfaces are at %g K and %g K.", *temperatures)
    surface = _in_order_of(surface, reference)
    points = _shared_points(surface, reference)
    energy, error, visited = _sample(surface, points)
    reference_energy, reference_error, reference_visited = _sample(reference, points)
    ceiling = math.inf if below is None else units.ENERGY.parse(below)
    compared = reference_energy - reference_energy.min() <= ceiling
    if not compared.any():
        raise InputError(f"no point lies below {below}. Give a positive energy.")
    differences = (energy - reference_energy)[compared]
    differences -= differences.mean()
    both_visited = (visited & reference_visited)[compared]
    visited_rms = coverage = math.nan
    if both_visited.any():
        visited_differences = differences[both_visited] - differences[both_visited].mean()
        visited_rms = float(visited_differences.std())
        combined_error = np.hypot(np.nan_to_num(error), np.nan_to_num(reference_error))
        combined_error = combined_error[compared][both_visited]
        # An error bar is relative to the mean over all of a surface's visited points, so it does
        # not apply to the part under `below`.
        if below is None and np.isfinite(error).all() and combined_error.any():
            coverage = float(np.mean(np.abs(visited_differences) <= 2 * combined_error))
    return Comparison(
        rms=float(differences.std()),
        largest=float(np.abs(differences).max()),
        points=len(differences),
        visited_rms=visited_rms,
        visited_points=int(both_visited.sum()),
        coverage=coverage,
    )


def _loaded(surface: Surface | PathLike) -> Surface:
    return surface if isinstance(surface, Surface) else Surface.load(surface)


def _in_order_of(surface: Surface, reference: Surface) -> Surface:
    """Return the surface with its CVs in the order of the reference's CVs.

    The CVs are matched by name if both surfaces have the same names, and otherwise by position.
    """
    names = [axis.name for axis in surface.axes]
    reference_names = [axis.name for axis in reference.axes]
    if len(names) != len(reference_names):
        raise InputError(
            f"one surface is along {', '.join(names)} and the other along "
            f"{', '.join(reference_names)}. Compare surfaces with the same CVs."
        )
    order = list(range(len(names)))
    if set(names) == set(reference_names):
        order = [names.index(name) for name in reference_names]
    else:
        logger.warning(
            "Comparing %s with %s, in that order.", ", ".join(names), ", ".join(reference_names)
        )
    removed = [names[index] in surface.jacobian_removed for index in order]
    if removed != [name in reference.jacobian_removed for name in reference_names]:
        raise InputError(
            "the Jacobian term was removed from only one of the surfaces. "
            "Reconstruct both with the same --jacobian."
        )
    return Surface(
        tuple(surface.axes[index] for index in order),
        surface.free_energy.transpose(order),
        surface.error.transpose(order),
        surface.visited.transpose(order),
    )


def _shared_points(first: Surface, second: Surface) -> Floats:
    """Return the points of the coarser grid that both surfaces cover, with shape (points, CVs)."""
    grids = []
    for index, (one, other) in enumerate(zip(first.axes, second.axes, strict=True)):
        first_spacing = one.spacing(first.free_energy.shape[index])
        second_spacing = other.spacing(second.free_energy.shape[index])
        coarser = first if first_spacing > _COARSER_RATIO * second_spacing else second
        points = coarser.grids[index]
        for axis in (one, other):
            if not axis.periodic:
                slack = _BOUND_TOLERANCE * axis.span
                points = points[(points >= axis.lower - slack) & (points <= axis.upper + slack)]
        both_periodic = one.periodic and other.periodic
        periods_differ = both_periodic and abs(one.span / other.span - 1) > _PERIOD_TOLERANCE
        units_differ = one.unit and other.unit and one.unit != other.unit
        if periods_differ or units_differ or len(points) < 2:
            raise InputError(
                f"{one.name} runs from {one.lower:g} to {one.upper:g} in one surface, and "
                f"{other.name} from {other.lower:g} to {other.upper:g} in the other. "
                "Compare surfaces along the same CVs, in nm and rad."
            )
        grids.append(points)
    return mesh(grids).reshape(-1, len(grids))


def _sample(surface: Surface, points: Floats) -> tuple[Floats, Floats, Mask]:
    """Return the free energy at the points, and `error` and `visited` of the nearest grid point."""
    nearest, _ = nearest_points(surface.axes, surface.free_energy.shape, points)
    return surface.evaluate(points), surface.error.flat[nearest], surface.visited.flat[nearest]
