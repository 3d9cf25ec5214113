"""How a peptide's surface in implicit solvent changes with the solvent's parameters.

To first order, the surface changes by the mean change of the energy at each value of the CVs. So
one run, with the parameters that openfes has now, serves for all parameters near them.
"""

import hashlib
import itertools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import openmm

import openfes
from openfes.analysis.estimation import estimated
from openfes.analysis.runs.reader import StoredRun
from openfes.app.running.job import Job
from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.scratch import scratch_directory
from openfes.core.units import KCAL
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.molecules.systems.implicit import in_implicit_water, solute_size
from openfes.molecules.systems.peptide_solvent import FOR_PEPTIDES, Tuning
from openfes.simulation.dynamics.start import start
from openfes.simulation.planning.cheap_model import cheap_spec

_FRAME_STEPS = 50
# These three are by the number of CVs.
_FRAMES = {2: 4000, 4: 10_000}
_LONGEST = {2: 36, 4: 6}  # the greatest k² of a wave in all CVs; it is 17 for one in two CVs
_BELOW = {2: np.inf, 4: 8 * KCAL}  # the points under this free energy are compared
_SMOOTHING = 0.3  # times k⁴, in frames: the penalty on each wave of the mean energy


def implicit_run(job: Job, bins: tuple[int, ...], work: Path) -> Mapping[str, Floats]:
    """Return the `positions`, the `surface` and its `error`, of a job's solute in implicit solvent.

    The solvent is the prior's, without the map of the backbone. The result is kept in `work`.
    """
    stem = f"{job.directory.name}-{hashlib.sha256(repr(FOR_PEPTIDES).encode()).hexdigest()[:8]}"
    if (path := work / f"{stem}.npz").exists():
        return np.load(path)
    with patch("openfes.simulation.planning.cheap_model.add_backbone_map"):
        spec = cheap_spec(job.spec, at_any_cost=True)
    spec = replace(spec, dynamics=spec.dynamics.model_copy(update={"platform": "Reference"}))
    positions = []
    with scratch_directory("the frames") as directory:
        with start(spec, directory) as simulation:
            for _ in range(_FRAMES[len(bins)]):
                simulation.step(_FRAME_STEPS)
                positions.append(arrays.positions(simulation.context.getState(positions=True)))
        surface = estimated(StoredRun(directory).measurements(), openfes.GPR(), bins, "cpu")
    np.savez(path, positions=positions, surface=surface.free_energy, error=surface.error)
    return np.load(path)


class Response:
    """The difference between the surfaces of a job's solute in explicit and in implicit water.

    Args:
        job: A run in explicit water, along dihedrals.
        target: Its surface.
        work: The directory in which the frames in implicit solvent are kept.
    """

    def __init__(self, job: Job, target: openfes.Surface, work: Path) -> None:
        self._molecules, count = job.spec.molecules, len(target.axes)
        stored = implicit_run(job, target.free_energy.shape, work)
        low = target.free_energy < _BELOW[count]
        self._positions = stored["positions"]
        self._offsets = (target.free_energy - stored["surface"])[low]
        self.noise = float(np.mean(target.error[low] ** 2 + stored["error"][low] ** 2))
        frames = Frames(np.arange(self._positions.shape[1]), self._positions)
        angles = np.column_stack([cv.values(frames) for cv in job.spec.setup.coordinates])
        self._onto_waves, self._onto_grid = _smoother(angles, mesh(target.grids)[low])
        self._own_energies = self._energies(FOR_PEPTIDES)

    def differences(self, tuning: Tuning) -> Floats:
        """Return the differences on the grid in kJ/mol, less their mean, with these parameters."""
        change = self._onto_grid @ (
            self._onto_waves @ (self._energies(tuning) - self._own_energies)
        )
        differences = self._offsets - change
        return differences - differences.mean()

    def _energies(self, tuning: Tuning) -> Floats:
        """Return the solvent's energy in each frame."""
        topology, system = in_implicit_water(self._molecules, solute_size(self._molecules))
        tuning.apply(topology, system)
        for index in reversed(range(system.getNumForces())):
            if not isinstance(system.getForce(index), openmm.GBSAOBCForce):
                system.removeForce(index)
        platform = openmm.Platform.getPlatformByName("Reference")
        context, energies = openmm.Context(system, openmm.VerletIntegrator(1), platform), []
        for positions in self._positions:
            context.setPositions(positions)
            energies.append(arrays.energy(context.getState(energy=True)))
        return np.array(energies)


def _smoother(angles: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return two matrices, which in turn take values at the `angles` to their means at `points`."""
    count = angles.shape[1]
    box = np.array([k for k in itertools.product(range(-6, 7), repeat=count) if k >= (0,) * count])
    squares = np.sum(box**2, axis=1)
    kept = (squares <= _LONGEST[count]) | ((np.count_nonzero(box, axis=1) <= 2) & (squares <= 17))

    def waves(places: Floats) -> Floats:
        return np.hstack([np.cos(places @ box[kept].T), np.sin(places @ box[kept].T)])

    penalty = np.diag(np.tile(_SMOOTHING * squares[kept] ** 2 + 1e-9, 2))
    basis = waves(angles)
    return np.linalg.solve(basis.T @ basis + penalty, basis.T), waves(points)
