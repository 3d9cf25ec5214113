"""The free-energy difference between two regions of a surface."""

import math
from dataclasses import dataclass

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.surface.gridded import GriddedSurface, boltzmann_integral
from openfes.surface.quadrature import Region, region_weights, warn_if_coarse, warn_if_cut_off


@dataclass(frozen=True)
class Estimate:
    """A free-energy difference with its error bar, as `Surface.difference` returns it.

    Attributes:
        value: The difference in kJ/mol.
        error: One standard deviation of the difference in kJ/mol, or NaN if the surface has no
            error bars.

    Examples:
        >>> print(Estimate(9.05, 0.2))
        9.05 ± 0.20 kJ/mol
    """

    value: float
    error: float

    def __str__(self) -> str:
        error = f" ± {self.error:.2f}" if math.isfinite(self.error) else ""
        return f"{self.value:.2f}{error} kJ/mol"


def difference_between(surface: GriddedSurface, region: Region, reference: Region) -> Estimate:
    """Return ΔF = −kT ln[P(region)/P(reference)], as `Surface.difference` describes."""
    energy, uncertainty = _region_free_energy(surface, region)
    reference_energy, reference_uncertainty = _region_free_energy(surface, reference)
    if surface.deviations is None:  # without the correlations, the sum is an upper bound
        error = uncertainty + reference_uncertainty
    else:
        error = np.sqrt(np.mean((uncertainty - reference_uncertainty) ** 2))
    return Estimate(float(energy - reference_energy), float(error))


def _region_free_energy(surface: GriddedSurface, region: Region) -> tuple[Floats, Floats]:
    """Return the Boltzmann integral over the visited part of a region, with its uncertainty."""
    axes, visited = surface.axes, surface.visited
    all_axes = tuple(range(len(axes)))
    whole_region = region_weights(axes, visited.shape, region, all_axes, surface.jacobian_removed)
    visited_part = whole_region * visited
    if not visited_part.any():
        raise InputError(
            "one of the regions is empty, or the run never came near it, so its free "
            "energy is not known. Check its bounds and their units, or run for longer."
        )
    reduced_energy = surface.free_energy / surface.kT
    warn_if_coarse(axes, reduced_energy, visited_part, all_axes)
    warn_if_cut_off(axes, reduced_energy, whole_region, visited)
    return boltzmann_integral(surface, visited_part, all_axes)
