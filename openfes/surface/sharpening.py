"""From the surface of extended variables to that of their CVs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from openfes.core.axis import mesh
from openfes.core.grid import interpolant
from openfes.surface.surface import Surface

_SMOOTHING = 0.7  # widths of a spring
_LOW = 10.0  # kT; the part of the surface on which the correction is judged


def sharpened(surface: Surface, stiffness: Sequence[float]) -> Surface:
    """Undo the springs' blur to first order: A = Aκ + Σ (Aκ′² − kT·Aκ″)/2κ."""
    points, kT = mesh(surface.grids), surface.kT
    spline = interpolant(surface.axes, surface.free_energy)
    correction = sum(
        (spline(points, nu=order) ** 2 - kT * spline(points, nu=2 * order)) / (2 * spring)
        for order, spring in zip(np.eye(len(stiffness), dtype=int), stiffness, strict=True)
    )
    # Whatever is much finer than a spring's width is noise, which the derivatives magnify.
    sizes = zip(surface.axes, surface.free_energy.shape, stiffness, strict=True)
    widths = [_SMOOTHING * (kT / spring) ** 0.5 / axis.spacing(n) for axis, n, spring in sizes]
    modes = ["wrap" if axis.periodic else "reflect" for axis in surface.axes]
    correction = ndimage.gaussian_filter(correction, widths, mode=modes)
    energy, warnings = surface.free_energy + correction, surface.warnings
    size = float(
        np.std((energy - surface.free_energy)[surface.visited & (surface.free_energy < _LOW * kT)])
    )
    if size > kT / 2:
        warnings += (
            f"The springs blur this surface by {size:.1f} kJ/mol, too much to be undone well. "
            "Use a smaller method.extended.width, or the estimator czar.",
        )
    return replace(surface, free_energy=energy - energy[surface.visited].min(), warnings=warnings)
