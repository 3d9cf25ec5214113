"""A curl in the mean force. The force of a free energy has none."""

import math
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy import stats

from openfes.analysis.diagnostics.parts import PartFits
from openfes.analysis.estimators.cells import stretches
from openfes.core.axis import within

_BLOCKS = 32
_FALSE_ALARMS = 1e-3
_ORDER = 2  # of the eddies' harmonics


@dataclass(frozen=True)
class Eddy:
    """The strongest of the test fields: the curl of a wave of that amplitude in two CVs."""

    cvs: tuple[str, str]
    amplitude: float  # kJ/mol
    sigmas: float
    significant: bool


def strongest_eddy(fits: PartFits) -> Eddy:
    """What the fit leaves of the forces is projected on each field, in blocks of time."""
    axes = fits.data.axes
    scales = np.array([math.tau / (axis.span * (2 - axis.periodic)) for axis in axes])
    orders = [
        (a, b) for a, b in product(range(_ORDER + 1), range(-_ORDER, _ORDER + 1)) if (a, b) > (0, 0)
    ]
    waves = [(*pair, *order) for pair in combinations(range(len(axes)), 2) for order in orders]
    along, norms = np.zeros((2, _BLOCKS, len(waves), 2))
    for series, block, start, stop in stretches(fits.data.forces, _BLOCKS):
        points, forces = series.read(start, stop)
        inside = within(axes, points)
        if not inside.any():
            continue
        # As if each CV were an angle, which makes the forces energies.
        residuals = fits.residuals(points[inside], forces[inside]) / scales
        points = points[inside] * scales
        for number, (i, j, a, b) in enumerate(waves):
            phases = a * points[:, i] + b * points[:, j]
            shapes = np.array([np.cos(phases), np.sin(phases)])
            along[block, number] += shapes @ (b * residuals[:, i] - a * residuals[:, j])
            norms[block, number] += np.sum(shapes**2, axis=1) * (a * a + b * b)
    totals = np.maximum(norms.sum(axis=0), 1e-300)
    amplitudes = along.sum(axis=0) / totals
    errors = math.sqrt(_BLOCKS) * np.std(along - amplitudes * norms, axis=0, ddof=1) / totals
    sigmas = np.abs(amplitudes) / np.maximum(errors, 1e-12)
    best = np.unravel_index(sigmas.argmax(), sigmas.shape)
    threshold = stats.t.isf(_FALSE_ALARMS / (2 * sigmas.size), _BLOCKS - 1)
    i, j, *_ = waves[best[0]]
    names, amplitude = (axes[i].name, axes[j].name), abs(float(amplitudes[best]))
    return Eddy(names, amplitude, float(sigmas[best]), bool(sigmas[best] > threshold))
