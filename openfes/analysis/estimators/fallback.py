"""Falling back on the density, where the forces along some CVs are singular or too noisy.

A soft ICF is divided by the slope of its CV. Where that slope vanishes, as at the limits of a count
or a sigmoid, the ICF is singular, and a finite run gets neither its mean nor its error right.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from openfes.analysis.estimators.base import GridEstimate
from openfes.analysis.estimators.kriging import Density
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import widened, within
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements

# Forces are singular if this share of the samples holds so much of their sum of squares. Among
# forces with a normal distribution, it would hold about a hundredth.
_RARE_SHARE, _SHARE_OF_SQUARES = 1e-3, 0.5
_JUDGED_ROWS = 200_000  # of each trajectory
_MIN_SAMPLES = 2500  # fewer show no tails, and leave the cells of a histogram too empty
_MAX_COMPARED_CVS = 2  # in more, a histogram is too sparse to compete with sound forces
_MAX_ERROR_RATIO = 1.5  # of the forces' error bar to the density's


def checked(
    estimate: GridEstimate, data: Measurements, grids: Sequence[Floats], near: Mask, device: str
) -> GridEstimate:
    """Return a fit to soft ICFs if they are sound, and else a fit to the density, with a warning.

    `near` holds the grid points that samples came near.
    """
    if sum(series.count for series in data.forces) < _MIN_SAMPLES:
        return estimate
    singular = " and ".join(singular_cvs(data))
    compares = singular or len(data.axes) <= _MAX_COMPARED_CVS
    other = _from_density(data, grids, device) if compares else None
    if other is None:
        warning = (
            f"The force along {singular} is singular: a few samples outweigh all others. The "
            "surface and its error bars may be wrong. Narrow the range to where the CV changes "
            "freely, or use an estimator that needs no ICFs."
        )
        return replace(estimate, warnings=(*estimate.warnings, warning)) if singular else estimate
    common = near if other.known is None else near & other.known
    if singular:
        reason = f"The force along {singular} is singular"
    elif common.any() and _error(estimate, common) > _MAX_ERROR_RATIO * _error(other, common):
        reason = "The forces are noisier than the histogram"
    else:
        return estimate
    warning = f"{reason}, so the Gaussian process was fitted to the reweighted density instead."
    return replace(other, warnings=(*other.warnings, warning))


def singular_cvs(data: Measurements) -> list[str]:
    """Return the names of the CVs along which a few huge forces outweigh all the others."""
    pieces = [
        series.read(max(0, series.count - _JUDGED_ROWS), series.count) for series in data.forces
    ]
    points, forces = map(np.concatenate, zip(*pieces, strict=True))
    squares = np.sort(forces[within(widened(data.axes), points)] ** 2, axis=0)
    largest = squares[len(squares) - int(_RARE_SHARE * len(squares)) :].sum(axis=0)
    flags = largest > _SHARE_OF_SQUARES * squares.sum(axis=0)
    return [axis.name for axis, flag in zip(data.axes, flags, strict=True) if flag]


def _from_density(data: Measurements, grids: Sequence[Floats], device: str) -> GridEstimate | None:
    """Return the fit to the density of the CVs, or None if the run cannot give one."""
    if not data.histories or data.springs:  # the density of extended variables is blurred
        return None
    try:
        Density().check(data.axes)
        return Density().estimate(data, grids, device)
    except InputError:
        return None


def _error(estimate: GridEstimate, region: Mask) -> float:
    """Return the median error bar over a region."""
    assert estimate.deviations is not None
    draws = estimate.deviations[:, region]
    return float(np.median(np.sqrt(np.mean((draws - draws.mean(axis=1)[:, None]) ** 2, axis=0))))
