"""The error between two surfaces."""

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


@dataclass(frozen=True)
class Comparison:
    """Differences in kJ/mol, after removing their mean."""

    rms: float
    largest: float
    points: int
    visited_rms: float  # over the points that both runs came near; NaN if there are none
    visited_points: int
    coverage: float  # the share of those within two combined standard deviations; NaN without any

    def __str__(self) -> str:
        def both(value: float) -> str:
            return f"{value / units.KCAL:.4f} kcal/mol ({value:.4f} kJ/mol)"

        lines = [
            f"RMS difference: {both(self.rms)} over {self.points} points",
            f"Largest difference: {both(self.largest)}",
        ]
        if 0 < self.visited_points < self.points:
            lines.append(
                f"RMS over the {self.visited_points} visited points: {both(self.visited_rms)}"
            )
        if math.isfinite(self.coverage):
            lines.append(f"Within two standard deviations: {100 * self.coverage:.1f} % of points")
        return "\n".join(lines)


def compare(
    surface: Surface | PathLike, reference: Surface | PathLike, *, below: object = None
) -> Comparison:
    """The RMS difference after removing the mean difference, on the coarser of the two grids.

    `below` keeps only the points where the reference is at most that far above its minimum.
    """
    first, second = (s if isinstance(s, Surface) else Surface.load(s) for s in (surface, reference))
    if first.temperature and second.temperature and first.temperature != second.temperature:
        logger.warning("The surfaces are at %g K and %g K.", first.temperature, second.temperature)
    first = _in_order_of(first, second)
    points = _shared_points(first, second)
    (values, errors, seen), (targets, target_errors, target_seen) = (
        _sample(one, points) for one in (first, second)
    )
    keep = targets - targets.min() <= (math.inf if below is None else units.ENERGY.parse(below))
    if not keep.any():
        raise InputError(f"no point lies below {below}. Give a positive energy.")
    differences, seen = (values - targets)[keep], (seen & target_seen)[keep]
    differences -= differences.mean()
    visited_rms = coverage = math.nan
    if seen.any():
        near = differences[seen] - differences[seen].mean()
        visited_rms = float(near.std())
        spread = np.hypot(np.nan_to_num(errors), np.nan_to_num(target_errors))[keep][seen]
        # An error bar belongs to the mean over a surface's own visited points.
        if below is None and np.isfinite(errors).all() and spread.any():
            coverage = float(np.mean(np.abs(near) <= 2 * spread))
    return Comparison(
        rms=float(differences.std()),
        largest=float(np.abs(differences).max()),
        points=len(differences),
        visited_rms=visited_rms,
        visited_points=int(seen.sum()),
        coverage=coverage,
    )


def _in_order_of(surface: Surface, reference: Surface) -> Surface:
    """Match the CVs by name if both have the same names, and otherwise by position."""
    names, wanted = ([axis.name for axis in one.axes] for one in (surface, reference))
    if len(names) != len(wanted):
        raise InputError(
            f"one surface is along {', '.join(names)} and the other along {', '.join(wanted)}. "
            "Compare surfaces with the same CVs."
        )
    order = list(range(len(names)))
    if set(names) == set(wanted):
        order = [names.index(name) for name in wanted]
    else:
        logger.warning("Comparing %s with %s, in that order.", ", ".join(names), ", ".join(wanted))
    removed = [names[index] in surface.jacobian_removed for index in order]
    if removed != [name in reference.jacobian_removed for name in wanted]:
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
    grids = []
    for index, (one, other) in enumerate(zip(first.axes, second.axes, strict=True)):
        counts = (first.free_energy.shape[index], second.free_energy.shape[index])
        coarser = first if one.spacing(counts[0]) > 1.000001 * other.spacing(counts[1]) else second
        points = coarser.grids[index]
        for axis in (one, other):
            if not axis.periodic:
                slack = 1e-7 * axis.span
                points = points[(points >= axis.lower - slack) & (points <= axis.upper + slack)]
        periods_differ = one.periodic and other.periodic and abs(one.span / other.span - 1) > 1e-4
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
    """The free energy at the points, with the error and the mark of the nearest grid point."""
    nearest, _ = nearest_points(surface.axes, surface.free_energy.shape, points)
    return surface.evaluate(points), surface.error.flat[nearest], surface.visited.flat[nearest]
