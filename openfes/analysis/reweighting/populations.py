"""The unbiased populations of the states of the torsions outside the CVs."""

import numpy as np

from openfes.analysis.estimators.cells import BLOCKS
from openfes.analysis.reweighting.density import sample_weights
from openfes.analysis.reweighting.ensemble import Average, Weights
from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Floats
from openfes.core.measurements.rotamers import STREAM as DIHEDRALS
from openfes.surface.jacobian import with_jacobians
from openfes.surface.surface import Surface

_DENSITY_SAMPLES = 100_000  # about so many samples give the density that the weights undo


def state_populations(run: StoredRun, surface: Surface) -> list[list[Average]] | None:
    """Return the population of each state of each of the run's `torsions`, without the bias.

    The result is None if the frames are too few. It is also None if a CV is a function of other
    CVs, because `surface` then does not lie along the CVs that the samples hold.
    """
    manifest = run.manifest
    if not run.torsions or manifest.measured:
        return None
    total = sum(walker.forces.count for walker in run.walkers)
    frames, others = [], []  # rows of the CVs, and of the weight that undoes a bias on torsions
    for walker in run.walkers:
        steps = walker.streams[DIHEDRALS].read()[:, 0]
        at_frames = np.full((len(steps), len(manifest.axes) + 1), np.nan)
        for chunk in walker.streams["samples"].chunks():
            prior = walker.weights_at(chunk[:, 0])
            values = np.column_stack([chunk[:, 1 : 1 + len(manifest.axes)], prior])
            _, rows, places = np.intersect1d(chunk[:, 0], steps, return_indices=True)
            at_frames[places] = values[rows]
            others.append(values[:: 1 + total // _DENSITY_SAMPLES].copy())
        frames.append(at_frames)
    at_frames = np.concatenate(frames)
    sampled = np.isfinite(at_frames).all(axis=1)  # a frame counts only if a sample fell on its step
    cvs, surface = at_frames[sampled, :-1], with_jacobians(surface)
    points = np.concatenate([at_frames[sampled], *others])
    raw: Floats = sample_weights(surface, points[:, :-1], points[:, -1])[0][: len(cvs)]
    if np.count_nonzero(raw) < BLOCKS:
        return None
    weights = Weights(raw / raw.sum(), np.arange(len(cvs), dtype=np.float64), cvs, surface)
    populations = []
    for torsion in run.torsions:
        path = np.concatenate(torsion.states.paths())[sampled]
        populations.append([weights.average(path == n) for n in range(len(torsion.angles))])
    return populations
