"""The limits that a CV cannot pass, such as ±1 for a cosine, and their mark on springs.

A spring whose anchor λ is near such a limit can stretch only one way. Its mean force then shows a
slope that the surface does not have, which adds up to kT ln 2 at the limit. Here the limits are
found from the samples, and each stretch is replaced by the one that the spring would have had if
the surface went on beyond the limit.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize
from scipy.special import erfcx, log_ndtr, ndtri_exp

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.measurements.data import (
    BiasHistory,
    Measurements,
    SpringSeries,
    Supply,
    summed_slices,
)
from openfes.core.measurements.windows import Umbrellas

# Lengths in this module are in units of a spring's width √(kT/κ).
_REACH = 2.0  # a limit is judged by the samples whose anchor is at most so far inside it
_MAX_SHIFT = 2.0  # a slope that moves the CV farther from its anchor is a wall, and no limit
_MAX_STRETCH = 3.5  # of a replaced stretch; a sample just at the limit would get an infinite one
_TOLERANCE = 0.25  # a grid point so little beyond the outermost sample is still within the limit
_FEWEST_SAMPLES = 20  # within half the reach; a few correlated samples can mimic a limit
_MAX_SAMPLES = 100_000  # near a limit; more add nothing to the verdict
_MIN_EVIDENCE = 5.0  # the log of the likelihood ratio that a limit needs, against a smooth surface
_ZERO_BEYOND = 0.1  # a density that falls to zero does so about this far beyond the last sample
_MAX_DOUBT = 2.0  # the log of the likelihood ratio in favour of such a density, which a limit bears

# A function that yields anchors and the stretches z − λ in chunks, each with shape (rows, CVs).
_Chunks = Callable[[], Iterator[tuple[Floats, Floats]]]


@dataclass(frozen=True)
class Limit:
    """A value that one CV reaches, but cannot pass.

    Attributes:
        cv: The index of the CV.
        side: 1 for an upper limit, and −1 for a lower limit.
        position: The value of the CV at the limit.
        width: The width √(kT/κ) of the spring, in the CV's unit.
        shift: How many widths the surface's slope moves the CV from its anchor towards the limit.
    """

    cv: int
    side: int
    position: float
    width: float
    shift: float

    def room(self, points: Floats) -> Floats:
        """Return how many widths inside the limit some points lie. Their shape is (..., CVs)."""
        return self.side * (self.position - points[..., self.cv]) / self.width

    def log_share(self, anchors: Floats) -> Floats:
        """Return the log of the share of a spring's Gaussian that lies within the limit."""
        return np.asarray(log_ndtr(self.room(anchors) - self.shift))

    def change(self, anchors: Floats, stretches: Floats) -> Floats:
        """Return what takes each stretch to the same quantile of a Gaussian that is not cut off."""
        outwards = self.side * stretches[:, self.cv] / self.width - self.shift
        quantiles = np.minimum(log_ndtr(outwards) - self.log_share(anchors), 0)
        uncut = np.minimum(ndtri_exp(quantiles), _MAX_STRETCH)
        changes = np.zeros_like(stretches)
        changes[:, self.cv] = self.side * self.width * np.maximum(uncut - outwards, 0)
        return changes


def continued(data: Measurements, supply: Supply) -> tuple[Measurements, list[Limit]]:
    """Return the measurements as they would be without the CVs' limits, and those limits.

    Only what an estimator with the given `supply` reads is changed. Measurements in which no spring
    meets a limit are returned as they are.
    """
    if data.temperature is None or all(axis.periodic for axis in data.axes):
        return data, []
    if supply is Supply.WINDOWS and data.umbrellas:
        return _continued_windows(data)
    on_lambda = supply in (Supply.POTENTIAL, Supply.POTENTIAL_AND_FORCES, Supply.ALL_SPRINGS) or (
        supply in (Supply.FORCES, Supply.SAMPLES) and data.source == "springs"
    )
    if len({series.stiffness for series in data.springs}) != 1:
        return data, []
    if supply is Supply.SPRINGS:
        # CZAR needs no Gaussian. It fails only where anchors far beyond a limit pile the CV up.
        return _continued_springs(data, overhang=1.0)
    return _continued_springs(data) if on_lambda else (data, [])


def beyond(limits: Sequence[Limit], grids: Sequence[Floats], kT: float) -> tuple[Mask, Floats]:
    """Return the grid points beyond any limit, and an energy in kJ/mol that rises beyond it."""
    points = mesh(grids)
    depths = np.array([(-limit.room(points) - _TOLERANCE).clip(min=0) for limit in limits])
    return np.asarray(depths.any(axis=0)), kT / 2 * np.sum(depths**2, axis=0)


def _continued_springs(
    data: Measurements, overhang: float = -math.inf
) -> tuple[Measurements, list[Limit]]:
    """Continue the forces on the extended variables, and the histograms of those variables.

    A limit counts only if the CV's range reaches more than `overhang` widths beyond it.
    """
    stiffness = np.array(data.springs[0].stiffness)
    compliance = np.divide(1, stiffness, out=np.zeros(len(stiffness)), where=stiffness > 0)

    def chunks() -> Iterator[tuple[Floats, Floats]]:
        for series in data.springs:
            for anchors, forces in series.on_lambda().chunks():
                yield anchors, forces * compliance

    limits = _find_limits(data.axes, np.sqrt(data.kT * compliance), chunks)
    bounds = np.array([(axis.lower, axis.upper) for axis in data.axes]).T
    limits = [limit for limit in limits if -limit.room(bounds).min() > overhang]
    if not limits:
        return data, []

    def uncut(anchors: Floats, forces: Floats) -> tuple[Floats, Floats]:
        return anchors, forces + stiffness * _changes(limits, anchors, forces * compliance)

    def springs_of(series: SpringSeries) -> SpringSeries:
        def read(start: int, stop: int) -> tuple[Floats, Floats, Floats]:
            values, anchors, pulls = series.read(start, stop)
            changes = _changes(limits, anchors, -pulls * compliance)
            return values + changes, anchors, pulls - stiffness * changes

        return replace(series, read=read)

    def repulsion(anchors: Floats) -> Floats:
        """Return the potential by which the limits push the extended variables away."""
        return np.asarray(-data.kT * np.sum([limit.log_share(anchors) for limit in limits], axis=0))

    def history_of(history: BiasHistory) -> BiasHistory:
        terms = {tuple(range(len(data.axes))): _AddedBias(history, repulsion)}
        return replace(history, variables=history.variables.mapped(uncut), terms=terms)

    if data.source == "springs":
        data = replace(data, forces=tuple(series.mapped(uncut) for series in data.forces))
    springs, histories = map(springs_of, data.springs), map(history_of, data.histories)
    return replace(data, springs=tuple(springs), histories=tuple(histories)), limits


def _continued_windows(data: Measurements) -> tuple[Measurements, list[Limit]]:
    """Continue the samples of umbrella windows, whose centres are the anchors."""

    def continued_run(run: Umbrellas) -> Umbrellas:
        def springs(window: int) -> tuple[Floats, Floats]:
            stretches = run.stretches(data.axes, run.read(window), window)
            return np.broadcast_to(run.centres[window], stretches.shape), stretches

        widths = np.sqrt([data.kT / kappa if kappa > 0 else 0.0 for kappa in run.stiffness])
        limits = _find_limits(data.axes, widths, lambda: map(springs, range(len(run.centres))))

        def read(window: int) -> Floats:
            return run.read(window) + _changes(limits, *springs(window))

        return replace(run, read=read) if limits else run

    return replace(data, umbrellas=tuple(map(continued_run, data.umbrellas))), []


@dataclass(frozen=True)
class _AddedBias:
    """All the biases of a run, and a fixed bias on top of them."""

    history: BiasHistory
    added: Callable[[Floats], Floats]  # in kJ/mol, at points of shape (..., CVs)

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        added = self.added(mesh(grids))
        return (bias + added for bias in summed_slices(self.history.terms, axes, grids, count))


def _changes(limits: Sequence[Limit], anchors: Floats, stretches: Floats) -> Floats:
    """Return what all the limits together take from each stretch."""
    return np.asarray(np.sum([limit.change(anchors, stretches) for limit in limits], axis=0))


def _find_limits(axes: Sequence[Axis], widths: Floats, chunks: _Chunks) -> list[Limit]:
    """Return the limits at which the samples end. `widths` is 0 for a CV without a spring."""
    lowest, highest = np.full(len(axes), np.inf), np.full(len(axes), -np.inf)
    for anchors, stretches in chunks():
        values = anchors + stretches
        lowest = np.minimum(lowest, values.min(axis=0, initial=np.inf))
        highest = np.maximum(highest, values.max(axis=0, initial=-np.inf))
    candidates = [
        Limit(cv, side, float(ends[cv]), float(widths[cv]), 0.0)
        for side, ends in ((-1, lowest), (1, highest))
        for cv, axis in enumerate(axes)
        if widths[cv] > 0 and not axis.periodic and math.isfinite(ends[cv])
    ]
    nearby = [np.empty((2, 0)) for _ in candidates]  # the room of each anchor, and its stretch
    for anchors, stretches in chunks() if candidates else ():
        for index, limit in enumerate(candidates):
            rows = np.array(
                [limit.room(anchors), stretches[:, limit.cv] * limit.side / limit.width]
            )
            nearby[index] = np.hstack([nearby[index], rows[:, rows[0] < _REACH]])[:, :_MAX_SAMPLES]
    shifts = [_shift_at_limit(*samples) for samples in nearby]
    by_limit = zip(candidates, shifts, strict=True)
    return [replace(limit, shift=shift) for limit, shift in by_limit if shift is not None]


def _shift_at_limit(rooms: Floats, stretches: Floats) -> float | None:
    """Return the shift that best explains the stretches near a limit, or None if there is no limit.

    At a limit, the stretches follow the spring's Gaussian, shifted by the slope and cut off. On a
    smooth surface, even a steep wall, they follow a whole Gaussian whose mean is linear in the
    anchor. The likelihoods of the two decide. A density that falls to zero, as that of an angle
    does at 180°, has no limit in this sense, since its free energy does rise.
    """
    if np.count_nonzero(rooms < _REACH / 2) < _FEWEST_SAMPLES:
        return None

    def cost(shift: float) -> float:
        return float(np.sum((stretches - shift) ** 2 / 2 + log_ndtr(rooms - shift)))

    cut = optimize.minimize_scalar(cost, bounds=(-_MAX_SHIFT, _MAX_SHIFT))
    design = np.column_stack([np.ones(len(rooms)), rooms])
    residuals = stretches - design @ np.linalg.lstsq(design, stretches, rcond=None)[0]
    smooth_cost = len(rooms) / 2 * (1 + math.log(max(float(np.mean(residuals**2)), 1e-300)))
    is_abrupt = cut.fun - _falling_cost(rooms + _ZERO_BEYOND, stretches) < _MAX_DOUBT
    return float(cut.x) if is_abrupt and smooth_cost - cut.fun > _MIN_EVIDENCE else None


def _falling_cost(rooms: Floats, stretches: Floats) -> float:
    """Return minus the log likelihood of a density that falls linearly to zero after `rooms`."""
    log_gaps = np.log(rooms - stretches)

    def cost(shift: float) -> float:
        # The integral of the gap times the spring's Gaussian is aΦ(a) + φ(a).
        a = rooms - shift
        scaled = (a * erfcx(-a / math.sqrt(2)) / 2 + 1 / math.sqrt(math.tau)).clip(min=1e-300)
        return float(np.sum(((stretches - shift) ** 2 - a**2) / 2 - log_gaps + np.log(scaled)))

    return float(optimize.minimize_scalar(cost, bounds=(-_MAX_SHIFT, _MAX_SHIFT)).fun)
