"""A surface in a few lines of text."""

import math

import numpy as np

from openfes.core.axis import Axis
from openfes.surface.differences import Estimate
from openfes.surface.gridded import GriddedSurface
from openfes.surface.minima import find_minima

_SHOWN = 6
_CEILING = 30.0  # kJ/mol


def display_unit(axis: Axis) -> tuple[str, float]:
    """The unit in which people read an axis, and the factor that converts to it."""
    return ("°", 180 / math.pi) if axis.unit == "rad" else (axis.unit, 1.0)


def shown_value(axis: Axis, value: float) -> str:
    unit, factor = display_unit(axis)
    return f"{round(factor * value)}°" if unit == "°" else f"{value:.4g} {unit}".rstrip()


def summarise(surface: GriddedSurface) -> str:
    lines = [f"The samples cover {100 * surface.visited.mean():.0f} % of the grid."]
    errors = surface.error[surface.visited]
    if np.isfinite(errors).all():
        lines[0] += f" The RMS error bar there is {np.sqrt(np.mean(errors**2)):.2f} kJ/mol."
    minima = find_minima(surface, below=_CEILING)[:_SHOWN]
    if minima:
        lines.append("Lowest minima:")
    for minimum in minima:
        place = ", ".join(
            f"{axis.name} {shown_value(axis, minimum.position[axis.name]):>5}"
            for axis in surface.axes
        )
        lines.append(f"  {place}: {Estimate(minimum.free_energy, minimum.error)}")
    return "\n".join(lines)
