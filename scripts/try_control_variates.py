"""Does the surface gain if forces along other internal coordinates are subtracted from the ICFs?

python scripts/try_control_variates.py [NAME ...]

The controls are the torques of the torsions, and of the angles between heavy atoms, that change
no CV. Their mean is zero at every z, so any multiples of them may be subtracted. The multiples are
low harmonics of z, fitted to the slow part of the noise in the rest of the run.
"""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from common import error, job, parser, reference_path

import openfes
from openfes.core.arrays import Floats
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.gpr.devices import CPU, tensor
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames, cross, normalised
from openfes.simulation.dynamics.plan import Plan
from openfes.simulation.dynamics.start import start

# The time in ps, the seeds, the bins, and the highest order of the harmonics.
CASES = {
    "alanine-dipeptide": (300, (1, 2, 3, 4), 48, 3),
    "alanine-tripeptide": (300, (1, 2), 12, 2),
}
WINDOW, STRETCH, RIDGE = 10, 250, 10.0  # samples that are summed, samples of a fold, and a penalty


def record(name: str, seed: int, picoseconds: int, **changes: Any) -> tuple[Plan, Floats, Floats]:
    """All positions and unbiased forces, at each sample of a run."""
    with tempfile.TemporaryDirectory() as scratch:
        work, rows = job(name, Path(scratch), seed, picoseconds, **changes), []
        with start(work.plan, work.directory) as simulation:
            for step in range(0, work.steps, stride := work.plan.setup.stride):
                simulation._run_stretch(step, step + stride, lambda: None)
                state = simulation.context.getState(positions=True, forces=True, groups={0})
                rows.append((arrays.positions(state), arrays.forces(state)))
    return work.plan, *np.array(rows).swapaxes(0, 1)


def controls(plan: Plan, positions: Floats, forces: Floats) -> Iterator[Floats]:
    molecules, everything = plan.molecules, np.arange(positions.shape[1])
    neighbours, heavy = molecules.bonds.neighbours, molecules.masses > 2
    for pivot, end in (
        (one, other) for one in range(len(heavy)) for other in sorted(neighbours[one])
    ):
        moving = sorted(molecules.bonds.reach([end], barred=[pivot]))
        bond = normalised(positions[:, end] - positions[:, pivot])
        turns = [(bond, 0.0)] * (pivot < end and min(len(neighbours[a]) for a in (pivot, end)) > 1)
        for still in sorted(neighbours[pivot] - {end}):
            if heavy[[still, end]].all() and (still < end or len(moving) <= 4):
                arm = normalised(positions[:, still] - positions[:, pivot])
                sine = np.linalg.norm(cross(arm, bond), axis=1)
                turns.append((normalised(cross(arm, bond)), np.sum(arm * bond, axis=1) / sine))
        for axle, divergence in turns:
            field = cross(axle[:, None], positions[:, moving] - positions[:, [pivot]])
            frames = Frames(everything, positions[:5])
            change = plan.icf.values(frames.displaced(moving, 1e-5 * field[:5]))
            if np.allclose(change, plan.icf.values(frames), rtol=0, atol=1e-8):
                yield np.sum(field * forces[:, moving], axis=(1, 2)) + plan.setup.kT * divergence


def subtracted(points: Floats, residuals: Floats, terms: Floats, order: int) -> Floats:
    harmonics = np.array(
        [
            one
            for one in itertools.product(range(-order, order + 1), repeat=points.shape[1])
            if sum(map(abs, one)) <= order and one > (0,) * len(one)
        ]
    )
    phases, orders = points @ harmonics.T, np.abs(harmonics).sum(axis=1)
    waves = np.column_stack([np.ones(len(points)), np.cos(phases), np.sin(phases)])
    features = ((terms / terms.std(axis=0))[:, :, None] * waves[:, None]).reshape(len(points), -1)
    penalty = np.tile(1 + np.concatenate([[0], orders, orders]) ** 2, terms.shape[1])
    folds, result = np.arange(len(points)) // STRETCH % 5, np.empty_like(residuals)
    for fold in range(5):
        slow, target = (
            np.diff(np.cumsum(part[folds != fold], axis=0)[::WINDOW], axis=0)
            for part in (features, residuals)
        )
        gram = slow.T @ slow
        gram += np.diag(RIDGE * penalty * gram.diagonal().mean() / len(slow))
        result[folds == fold] = features[folds == fold] @ np.linalg.solve(gram, slow.T @ target)
    return result


def main() -> None:
    options = parser(__doc__)
    options.add_argument("names", nargs="*", default=list(CASES))
    for name in options.parse_args().names:
        picoseconds, seeds, bins, order = CASES[name]
        reference, errors = openfes.Surface.load(reference_path(name)), []
        for seed in seeds:
            plan, positions, forces = record(name, seed, picoseconds)
            frames, axes = Frames(np.arange(positions.shape[1]), positions), plan.setup.axes
            points, icfs = plan.icf.values(frames), plan.icf.measure(frames, forces)
            data = Measurements(tuple(axes), 300.0, (ForceSeries.in_memory(points, icfs),))
            residuals = icfs + openfes.GPR().posterior(data).gradient(tensor(points, CPU)).numpy()
            terms = np.column_stack(list(controls(plan, positions, forces)))
            both = (icfs, icfs - subtracted(points, residuals, terms, order))
            surfaces = [openfes.reconstruct_from_forces(axes, points, f, bins=bins) for f in both]
            errors.append([error(surface, reference) for surface in surfaces])
            print(f"{name}, seed {seed}, {terms.shape[1]} controls:", *np.round(errors[-1], 3))
        print("{}: {:.3f} without, {:.3f} with".format(name, *np.mean(errors, axis=0)), flush=True)


if __name__ == "__main__":
    main()
