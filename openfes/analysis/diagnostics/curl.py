"""Testing the mean force for a curl. The gradient of a free energy has none."""

import math
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.special import stdtrit

from openfes.analysis.diagnostics.parts import PartFits
from openfes.analysis.estimators.cells import block_chunks

_BLOCKS = 32  # equal spans of time, whose scatter gives the error of each amplitude
_FALSE_ALARM_RATE = 1e-3  # the chance that noise alone makes any of the eddies significant
_MAX_HARMONIC = 2  # of the eddies, along each CV


@dataclass(frozen=True)
class Eddy:
    """A circulating part of the mean force: the curl of a plane wave in two CVs.

    Attributes:
        cvs: The names of the two CVs.
        amplitude: The amplitude of the wave, in kJ/mol.
        sigmas: The amplitude divided by its standard error.
        significant: Whether the amplitude is too large to be noise.
    """

    cvs: tuple[str, str]
    amplitude: float
    sigmas: float
    significant: bool


def strongest_eddy(fits: PartFits) -> Eddy:
    """Return the eddy in the run's forces that stands out most clearly from the noise.

    The residual forces, which the fitted surface does not explain, are projected on the curl of
    each low harmonic in each pair of CVs. Blocks of time give the error of each projection.
    """
    axes = fits.data.axes
    # Each CV is scaled to an angle, which gives the forces the unit of energy. A periodic CV spans
    # a full turn, and a bounded CV half a turn.
    periods = [axis.span if axis.periodic else 2 * axis.span for axis in axes]
    scales = math.tau / np.array(periods)
    waves = _plane_waves(len(axes))
    # The last dimension holds the cosine and the sine of each wave.
    projections, norms = np.zeros((2, _BLOCKS, len(waves), 2))
    for block, points, forces in block_chunks(
        [one.inside(axes) for one in fits.data.forces], _BLOCKS
    ):
        if not len(points):
            continue
        residuals, angles = fits.residuals(points, forces) / scales, points * scales
        for wave, (i, j, a, b) in enumerate(waves):
            phases = a * angles[:, i] + b * angles[:, j]
            shapes = np.array([np.cos(phases), np.sin(phases)])
            projections[block, wave] += shapes @ (b * residuals[:, i] - a * residuals[:, j])
            norms[block, wave] += np.sum(shapes**2, axis=1) * (a * a + b * b)
    total_norms = np.maximum(norms.sum(axis=0), 1e-300)
    amplitudes = projections.sum(axis=0) / total_norms
    scatter = np.std(projections - amplitudes * norms, axis=0, ddof=1)
    errors = math.sqrt(_BLOCKS) * scatter / total_norms
    sigmas = np.abs(amplitudes) / np.maximum(errors, 1e-12)
    best = np.unravel_index(sigmas.argmax(), sigmas.shape)
    # A two-sided t test, with Bonferroni's correction for the number of eddies that are tried.
    threshold = -stdtrit(_BLOCKS - 1, _FALSE_ALARM_RATE / (2 * sigmas.size))
    first_cv, second_cv, _, _ = waves[best[0]]
    return Eddy(
        cvs=(axes[first_cv].name, axes[second_cv].name),
        amplitude=abs(float(amplitudes[best])),
        sigmas=float(sigmas[best]),
        significant=bool(sigmas[best] > threshold),
    )


def _plane_waves(cv_count: int) -> list[tuple[int, int, int, int]]:
    """Return (i, j, a, b) for each wave with the phase a·zᵢ + b·zⱼ in the scaled CVs z."""
    pairs = product(range(_MAX_HARMONIC + 1), range(-_MAX_HARMONIC, _MAX_HARMONIC + 1))
    harmonics = [(a, b) for a, b in pairs if (a, b) > (0, 0)]  # (−a, −b) is the same wave
    return [(i, j, a, b) for i, j in combinations(range(cv_count), 2) for a, b in harmonics]
