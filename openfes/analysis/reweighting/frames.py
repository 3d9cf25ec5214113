"""Finding the weight of each frame of a stored run."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from openfes.analysis.estimation import default_surface
from openfes.analysis.estimators.cells import BLOCKS
from openfes.analysis.inputs import Runs, merged, open_runs
from openfes.analysis.reweighting.density import sample_weights
from openfes.analysis.reweighting.ensemble import Weights
from openfes.analysis.runs.recording import Recording
from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, require
from openfes.core.files import as_paths
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

_MIN_EFFECTIVE_FRAMES = 30  # with fewer, an error bar is itself unreliable


def weights(run: Runs, surface: Surface | None = None, *, samples: bool = False) -> Weights:
    """Return the weight of each frame of a run's trajectory in the unbiased ensemble.

    This is `openfes weights`. A frame at the CVs z gets the weight exp(−A(z)/kT)/ρ(z), where A is
    the surface and ρ is the density that the run sampled. The weights also undo a bias on
    torsions outside the CVs. It works for every method but `blue-moon`. The frames must be a whole
    number of samples apart.

    Args:
        run: The run directory, or a list of runs to merge, as for `reconstruct`.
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
    given = as_paths(run, "run")
    runs = open_runs(given)
    manifest, run = runs[0].manifest, " and ".join(str(one.directory) for one in runs)
    for stored in runs:
        if stored.manifest.constrained:
            raise InputError(
                f"{stored.directory} held its CVs at a few values, so its frames cannot stand for "
                "the whole ensemble. Use a run with another method."
            )
    axes = manifest.measured or manifest.axes
    surface = surface or default_surface(merged(runs).as_measured())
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

    in_given_order = sorted(runs, key=lambda stored: given.index(stored.directory))
    walkers = [one for stored in in_given_order for one in stored.walkers]
    rows = [walker.streams["samples"].read()[:, : 1 + len(axes)] for walker in walkers]
    prior = [walker.weights_at(own[:, 0]) for walker, own in zip(walkers, rows, strict=True)]
    raw_weights, warnings = sample_weights(
        surface, np.concatenate(rows)[:, 1:], np.concatenate(prior)
    )
    for warning in warnings:
        logger.warning("%s", warning)

    with_frames = [walker.manifest.settings["output"]["trajectory"] for walker in walkers]
    shares = np.split(raw_weights, np.cumsum([len(own) for own in rows])[:-1])
    tables = []  # for each walker: the run, the walker, the weight, the time and the CVs
    for walker, own, share in zip(walkers, rows, shares, strict=True):
        table = np.column_stack([share, own])
        if any(with_frames) and not samples and len(table):
            table = _at_frames(walker, table)
        table[:, 1] *= walker.manifest.timestep
        labels = [given.index(walker.directory.parent), walker.number]
        tables.append(np.column_stack([np.tile(labels, (len(table), 1)), table]))
    table = np.concatenate(tables)
    (places, numbers), (raw_weights, times) = table[:, :2].T.astype(np.intp), table[:, 2:4].T

    if np.count_nonzero(raw_weights) < BLOCKS:
        raise InputError(
            f"{run} has fewer than {BLOCKS} frames within the CVs' ranges. Run for longer."
        )
    result = Weights(raw_weights / raw_weights.sum(), times, table[:, 4:], surface, numbers, places)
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


def _at_frames(walker: Recording, samples: Floats) -> Floats:
    """Return a row for each frame of a walker's trajectory, from the rows of its samples.

    A row has the weight, the step and the CVs. A frame gets the CVs of the first sample at or after
    it, or else of the last sample.
    """
    manifest, run = walker.manifest, walker.directory.parent
    if (interval := manifest.settings["output"]["trajectory"]) is None:
        raise InputError(
            f"{run} has no trajectory, and another of the runs has one. Leave that run out, or ask "
            "for the weights of the samples."
        )
    stride = units.whole_steps(units.TIME.parse(interval), manifest.timestep)
    if stride % manifest.stride:
        raise InputError(
            f"the frames of {run} are {interval} apart, so not all fall on a sample. Run "
            "with an output.trajectory that is a multiple of dynamics.sample_interval."
        )
    walker.check_trajectory()
    steps = np.arange(stride, max(walker.step, samples[-1, 1]) + 1, stride, dtype=np.float64)
    steps = steps[walker.path.rungs_at(steps) == 0]
    frames: Floats = samples.take(np.searchsorted(samples[:, 1], steps), axis=0, mode="clip")
    # A frame has no sample of its own if its window was still equilibrating.
    frames[frames[:, 1] != steps, 0] = 0
    frames[:, 1] = steps
    return frames
