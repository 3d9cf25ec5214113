"""The surface along monitored CVs, from the weights of the frames at which they were recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from openfes.analysis.estimators.cells import BLOCKS
from openfes.analysis.reweighting.density import sample_weights
from openfes.analysis.reweighting.ensemble import Weights
from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, is_open
from openfes.core.errors import InputError, suggest
from openfes.core.grid import Bins
from openfes.core.measurements.restraints import STREAM
from openfes.core.units import along
from openfes.store.manifest import Manifest
from openfes.surface.surface import Surface

_OUTLYING_FRAMES = 5  # at each end of a CV without a range; so few could not fill a cell
_MIN_EFFECTIVE_FRAMES = 100  # with fewer, a histogram's error bars are themselves unreliable


def chosen_axes(
    manifest: Manifest, names: Sequence[str], ranges: Mapping[str, Sequence[object]]
) -> list[Axis]:
    """Return the axes of some of a run's monitored or biased CVs, with any other `ranges`."""
    known = {
        axis.name: axis for axis in (*(manifest.measured or manifest.axes), *manifest.monitored)
    }
    for name in names:
        if name not in known:
            raise InputError(f"the run recorded no CV '{name}'. {suggest(name, known)}", "cvs")
    if len(set(names)) < len(names) or ranges.keys() - set(names):
        raise InputError("name each CV once, and give a range only to a CV that you name.", "cvs")
    if manifest.constrained:
        raise InputError(
            "the run held its CVs at a few values, so its frames cannot be reweighted. Use a run "
            "with another method."
        )
    axes = [known[name] for name in names]
    for index, axis in enumerate(axes):
        if (bounds := ranges.get(axis.name)) is not None:
            if isinstance(bounds, str) or len(bounds) != 2:
                raise InputError(f"the range of {axis.name} needs two bounds.", "ranges")
            lower, upper = map(along(axis.unit).parse, bounds)
            axes[index] = replace(axis, lower=lower, upper=upper, periodic=False)
    return axes


def weighted_frames(
    runs: Sequence[StoredRun], surface: Surface
) -> tuple[Weights, dict[str, Floats]]:
    """Return the weights of the frames of the stream `monitored`, and each CV at those frames.

    A run without that stream has its samples as frames. `surface` lies along the measured CVs, and
    has its Jacobian terms.
    """
    manifest, count = runs[0].manifest, len(surface.axes)
    names = manifest.streams.get(STREAM, ["step"])[1:]
    samples, priors, picked, recorded = list[Floats](), [], [], []
    for walker in (walker for run in runs for walker in run.walkers):
        rows = walker.streams["samples"].read()[:, : 1 + count]
        frames = walker.streams[STREAM].read() if names else rows[:, :1]
        _, at_samples, at_frames = np.intersect1d(rows[:, 0], frames[:, 0], return_indices=True)
        picked.append(at_samples + sum(map(len, samples)))
        recorded.append(frames[at_frames])
        samples.append(rows[:, 1:])
        priors.append(walker.weights_at(rows[:, 0]))
    points, chosen = np.concatenate(samples), np.concatenate(picked)
    table = np.concatenate(recorded)
    raw, warnings = sample_weights(surface, points, np.concatenate(priors))
    if np.count_nonzero(raw := raw[chosen]) < BLOCKS:
        raise InputError(f"the run has fewer than {BLOCKS} frames to reweight. Run for longer.")
    surface = replace(surface, warnings=(*surface.warnings, *warnings))
    weights = Weights(raw / raw.sum(), table[:, 0] * manifest.timestep, points[chosen], surface)
    columns = [*(axis.name for axis in surface.axes), *names]
    return weights, dict(zip(columns, np.hstack([points[chosen], table[:, 1:]]).T, strict=True))


def surface_along(
    runs: Sequence[StoredRun], surface: Surface, axes: Sequence[Axis], bins: Bins
) -> Surface:
    """Return the surface along any recorded CVs, given the `surface` along the measured CVs."""
    for run in runs[1:]:
        if run.manifest.settings.get("monitor") != runs[0].manifest.settings.get("monitor") or (
            run.manifest.streams.get(STREAM) != runs[0].manifest.streams.get(STREAM)
        ):
            raise InputError(
                f"{runs[0].directory} and {run.directory} monitor different CVs. Reconstruct them "
                "separately."
            )
    weights, values = weighted_frames(runs, surface)
    spanned = [_spanning(axis, values[axis.name][weights.weights > 0]) for axis in axes]
    found = weights.project(spanned, np.column_stack([values[axis.name] for axis in axes]), bins)
    if weights.effective_frames >= _MIN_EFFECTIVE_FRAMES:
        return found
    warning = (
        f"The weights leave only {weights.effective_frames:.0f} effective frames, so this surface "
        "and its error bars are unreliable. Run for longer."
    )
    return replace(found, warnings=(*found.warnings, warning))


def _spanning(axis: Axis, values: Floats) -> Axis:
    """Return an axis with its own range, or else with the range of nearly all its values."""
    if not is_open(axis):
        return axis
    lower, upper = np.sort(values)[[_OUTLYING_FRAMES, -1 - _OUTLYING_FRAMES]].tolist()
    if upper - lower < 1e-6 * max(abs(lower), 1e-6):
        raise InputError(f"{axis.name} stayed at {lower:.4g}, so it has no surface. Leave it out.")
    return replace(axis, lower=lower, upper=upper)
