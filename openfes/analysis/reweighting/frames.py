"""Finding the weight of each frame of a stored run."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from openfes.analysis.estimation import estimated, logged
from openfes.analysis.estimators import default_estimator
from openfes.analysis.estimators.cells import BLOCKS
from openfes.analysis.reweighting.density import sample_weights
from openfes.analysis.reweighting.ensemble import Weights
from openfes.analysis.runs.reader import StoredRun
from openfes.core import units
from openfes.core.arrays import Floats, Indices
from openfes.core.axis import Axis
from openfes.core.errors import InputError, require
from openfes.core.files import PathLike
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_MIN_EFFECTIVE_FRAMES = 30  # with fewer, an error bar is itself unreliable


def weights(run: PathLike, surface: Surface | None = None, *, samples: bool = False) -> Weights:
    """Return the weight of each frame of a run's trajectory in the unbiased ensemble.

    This is `openfes weights`. A frame at the CVs z gets the weight exp(−A(z)/kT)/ρ(z), where A is
    the surface and ρ is the density that the run sampled. The weights also undo a bias on
    torsions outside the CVs. It works for every method but `blue-moon`. The frames must be a whole
    number of samples apart.

    Args:
        run: The run directory.
        surface: A surface along the run's CVs, at the run's temperature. For a CV that is a
            function of other CVs, it lies along the function's arguments. By default the surface is
            reconstructed from the run, by `gpr` wherever there are forces.
        samples: Whether to weight the run's samples in place of the trajectory's frames. A run
            without a trajectory always has its samples weighted.

    Returns:
        The weights, which give averages and the free energy along other CVs.

    Examples:
        >>> import openfes
        >>> config = openfes.init("alanine-dipeptide", "weighted.yaml")
        >>> changes = {
        ...     "cvs": {"phi": {"dihedral": "phi ALA2"}},
        ...     "dynamics.duration": "1 ps",
        ...     "dynamics.equilibration": "0 ps",
        ...     "dynamics.platform": "Reference",
        ...     "output": {"directory": "weighted", "report": False},
        ... }
        >>> surface = openfes.run(config, changes)
        >>> weights = openfes.weights("weighted", surface, samples=True)
        >>> weights.cvs.shape  # phi of each sample
        (50, 1)
        >>> mean_cosine = weights.average(np.cos(weights.cvs[:, 0]))
        >>> -1 <= mean_cosine.value <= 1
        True
    """
    require("surface", surface, Surface | None, "openfes.reconstruct('run')")
    stored = StoredRun(run)
    manifest = stored.manifest
    if manifest.constrained:
        raise InputError(
            f"{run} held its CVs at a few values, so its frames cannot stand for the whole "
            "ensemble. Use a run with another method."
        )
    axes = manifest.measured or manifest.axes
    if surface is None:
        data = stored.measurements().as_measured()
        surface = logged(estimated(data, default_estimator(data.supplies()), None, "cpu"))
    if not _lies_along(surface, axes):
        names = ", ".join(axis.name for axis in axes)
        raise InputError(
            f"the surface is not along {names}, as {run} is. Give a surface along the same CVs and "
            "ranges, or leave the surface out."
        )
    if surface.temperature not in (None, manifest.temperature):
        raise InputError(
            f"the surface is not at the temperature of {run}. Give a surface from that run."
        )
    surface = with_jacobians(replace(surface, temperature=manifest.temperature))

    rows_by_walker = [walker.streams["samples"].read() for walker in stored.walkers]
    rows = np.concatenate(rows_by_walker)
    steps, cvs = rows[:, 0], rows[:, 1 : 1 + len(axes)]
    numbers = [walker.number for walker in stored.walkers]
    walkers = np.repeat(numbers, [len(own_rows) for own_rows in rows_by_walker])
    pairs = zip(stored.walkers, rows_by_walker, strict=True)
    prior = np.concatenate([walker.weights_at(own_rows[:, 0]) for walker, own_rows in pairs])
    raw_weights, warnings = sample_weights(surface, cvs, prior)
    for warning in warnings:
        logger.warning("%s", warning)

    frame_interval = manifest.settings["output"]["trajectory"]
    if frame_interval is not None and not samples and len(rows):
        stride = units.whole_steps(units.TIME.parse(frame_interval), manifest.timestep)
        if stride % manifest.stride:
            raise InputError(
                f"the frames of {run} are {frame_interval} apart, so not all fall on a sample. Run "
                "with an output.trajectory that is a multiple of dynamics.sample_interval."
            )
        for walker in stored.walkers:
            walker.check_trajectory()
        frame_steps, nearest = _frames_and_samples(stored, steps, walkers, stride)
        # A frame has no sample of its own if its window was still equilibrating.
        raw_weights = np.where(steps[nearest] == frame_steps, raw_weights[nearest], 0.0)
        steps, cvs, walkers = frame_steps, cvs[nearest], walkers[nearest]

    if np.count_nonzero(raw_weights) < BLOCKS:
        raise InputError(
            f"{run} has fewer than {BLOCKS} frames within the CVs' ranges. Run for longer."
        )
    times = steps * manifest.timestep
    result = Weights(raw_weights / raw_weights.sum(), times, cvs, surface, walkers)
    if result.effective_frames < _MIN_EFFECTIVE_FRAMES:
        logger.warning(
            "The weights leave only %.0f effective frames, so averages and their error bars are "
            "unreliable. Store frames more often, or run for longer.",
            result.effective_frames,
        )
    return result


def _lies_along(surface: Surface, axes: Sequence[Axis]) -> bool:
    """Return whether a surface has these CVs, in this order and with these ranges."""
    return len(surface.axes) == len(axes) and all(
        own.name == axis.name and own.matches(axis)
        for own, axis in zip(surface.axes, axes, strict=True)
    )


def _frames_and_samples(
    stored: StoredRun, steps: Floats, walkers: Indices, stride: int
) -> tuple[Floats, Indices]:
    """Return the step of each frame of the trajectory, and the index of the sample that it gets.

    That sample is its walker's first at or after the frame, or else the walker's last. `steps` and
    `walkers` describe the samples, and `stride` is the number of steps between frames.
    """
    frame_steps, nearest = [], []
    for walker in stored.walkers:
        own = np.flatnonzero(walkers == walker.number)
        last_step = max(walker.step, steps[own[-1]])
        own_frames = np.arange(stride, last_step + 1, stride, dtype=np.float64)
        own_frames = own_frames[walker.path.rungs_at(own_frames) == 0]
        frame_steps.append(own_frames)
        nearest.append(own[np.searchsorted(steps[own], own_frames).clip(max=len(own) - 1)])
    return np.concatenate(frame_steps), np.concatenate(nearest)
