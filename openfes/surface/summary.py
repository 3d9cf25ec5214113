"""Describing a surface and the values of its CVs in text."""

import math

from openfes.core.axis import Axis
from openfes.surface.accuracy import visited_error_bar
from openfes.surface.differences import Estimate
from openfes.surface.gridded import GriddedSurface
from openfes.surface.minima import find_minima

_MAX_LISTED_MINIMA = 6  # to keep the summary to a few lines
_MAX_LISTED_HEIGHT = 30.0  # kJ/mol; a higher minimum is hardly populated


def display_unit(axis: Axis) -> tuple[str, float]:
    """Return the unit in which a CV is shown to people, and the factor that converts to it."""
    return ("°", 180 / math.pi) if axis.unit == "rad" else (axis.unit, 1.0)


def shown_value(axis: Axis, value: float) -> str:
    """Return a CV's value as text with its unit. An angle is shown in whole degrees."""
    unit, factor = display_unit(axis)
    return f"{round(factor * value)}°" if unit == "°" else f"{value:.4g} {unit}".rstrip()


def summarise(surface: GriddedSurface) -> str:
    """Return a few lines on the visited share of the grid, the error bar and the lowest minima."""
    lines = [f"The samples cover {100 * surface.visited.mean():.0f} % of the grid."]
    if math.isfinite(error := visited_error_bar(surface)):
        lines[0] += f" The RMS error bar there is {error:.2f} kJ/mol."
    minima = find_minima(surface, below=_MAX_LISTED_HEIGHT)[:_MAX_LISTED_MINIMA]
    if minima:
        lines.append("Lowest minima:")
    for minimum in minima:
        position = ", ".join(
            f"{axis.name} {shown_value(axis, minimum.position[axis.name]):>5}"
            for axis in surface.axes
        )
        lines.append(f"  {position}: {Estimate(minimum.free_energy, minimum.error)}")
    return "\n".join(lines)
