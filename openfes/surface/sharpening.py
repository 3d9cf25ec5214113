"""Turning the surface of extended variables into the surface of their CVs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from openfes.core.axis import mesh
from openfes.core.grid import interpolant
from openfes.surface.surface import Surface

# Detail much finer than a spring's width, √(kT/κ), is noise, which the derivatives magnify. So the
# correction is smoothed by a Gaussian.
_SMOOTHING_WIDTH = 0.7  # widths of the spring
# The size of the correction is judged on the part of the surface below this height.
_JUDGED_BELOW = 10.0  # kT
# A larger correction draws a warning, since the terms beyond first order then matter.
_MAX_CORRECTION = 0.5  # kT, as a standard deviation


def sharpened(surface: Surface, stiffness: Sequence[float]) -> Surface:
    """Undo, to first order, the blur that springs cause: A = Aκ + Σ (Aκ′² − kT·Aκ″)/2κ.

    `surface` is Aκ, the free energy of the extended variables. `stiffness` holds the spring
    constant κ of each CV, in kJ/mol per nm² or rad². The sum runs over the CVs.
    """
    points, kT = mesh(surface.grids), surface.kT
    spline = interpolant(surface.axes, surface.free_energy)
    correction = sum(
        (spline(points, nu=order) ** 2 - kT * spline(points, nu=2 * order)) / (2 * kappa)
        for order, kappa in zip(np.eye(len(stiffness), dtype=int), stiffness, strict=True)
    )
    widths_in_cells = [
        _SMOOTHING_WIDTH * (kT / kappa) ** 0.5 / axis.spacing(count)
        for axis, count, kappa in zip(surface.axes, points.shape[:-1], stiffness, strict=True)
    ]
    modes = ["wrap" if axis.periodic else "reflect" for axis in surface.axes]
    energy = surface.free_energy + ndimage.gaussian_filter(correction, widths_in_cells, mode=modes)
    judged = surface.visited & (surface.free_energy < _JUDGED_BELOW * kT)
    blur = float(np.std((energy - surface.free_energy)[judged]))
    warnings = surface.warnings
    if blur > _MAX_CORRECTION * kT:
        warnings += (
            f"The springs blur this surface by {blur:.1f} kJ/mol, too much to be undone well. "
            "Use a smaller method.extended.width, or the estimator czar.",
        )
    return replace(surface, free_energy=energy - energy[surface.visited].min(), warnings=warnings)
