"""Opening the files of one walker of a stored run, which may still be running."""

import math
from functools import cached_property
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import OpenFESError
from openfes.core.measurements.bases import Deposits
from openfes.core.measurements.hills import Hills
from openfes.core.measurements.ladder import RUNGS, LadderPath
from openfes.core.measurements.rotamers import BARRIERS, TURNS
from openfes.core.units import BOLTZMANN
from openfes.store import trajectory
from openfes.store.checkpoint import recover, stream_path
from openfes.store.histories import Group, history_of
from openfes.store.manifest import Manifest
from openfes.store.streams import Mark, StreamReader
from openfes.store.writer import walker_directory


class StoredWalker:
    """The streams of one walker, opened for reading.

    Attributes:
        manifest: The manifest of the run.
        number: The number of the walker.
        directory: The walker's directory.
        history: How the run stores the history of its bias.
        step: The step of the last sound checkpoint, or 0 if there is none.
        cis_bonds: The names of the peptide bonds that were cis at that checkpoint.
        turn_counts: How many Metropolis turns were tried and how many were accepted by that
            checkpoint, by the two atoms of the turned bond.
        has_prior: Whether the walker's bias started from the run's prior.
        planned_windows: The number of windows that the walker is to sample, or 0.
        streams: A reader for each stream, by name. It includes sound rows after the checkpoint.
    """

    def __init__(self, run: Path, manifest: Manifest, number: int) -> None:
        self.manifest, self.number, self.directory = manifest, number, walker_directory(run, number)
        self.history = history_of(manifest)
        recovery = recover(self.directory)
        checkpoint = recovery.checkpoint
        if recovery.streams_damaged:
            mend = "Restore it from a backup"
            if checkpoint is not None:
                mend += ", or run the config again to redo the last stretch"
            raise OpenFESError(f"{'; '.join(recovery.faults)}. {mend}.")
        if checkpoint:
            checkpoint.check_owner(self.directory, manifest.owner(number))
        marks = checkpoint.marks if checkpoint else {}
        states = checkpoint.states if checkpoint else {}
        self.step = checkpoint.step if checkpoint else 0
        cis = zip(manifest.peptide_bonds, states.get("flips", {}).get("cis", ()), strict=False)
        self.cis_bonds = {bond for bond, is_cis in cis if is_cis}
        counts = (states.get(TURNS, {}).get(key, ()) for key in ("tried", "accepted"))
        self.turn_counts = {
            frozenset(atoms[1:3]): (int(tried), int(accepted))
            for atoms, tried, accepted in zip(manifest.turned, *counts, strict=False)
        }
        self.has_prior = "prior" in states
        self._frames = states.get(trajectory.TASK, {})
        self.planned_windows = len(states.get("windows", {}).get("centres", ()))
        self.streams = {
            name: StreamReader.open(
                stream_path(self.directory, name), len(columns), marks.get(name, Mark())
            )
            for name, columns in manifest.streams.items()
        }

    def check_trajectory(self) -> None:
        """Raise if the walker has a trajectory, and it lacks the frames that were checkpointed."""
        path = self.directory / trajectory.FILE_NAME
        is_there = self._frames.get("length") and path.exists()
        if is_there and trajectory.checked_frames(path, self._frames) is None:
            raise OpenFESError(
                f"{path} has lost frames, or was changed, so the weights would belong to other "
                "frames. Restore it from a backup, or ask for the weights of the samples."
            )

    @property
    def last_step(self) -> float:
        """The step of the last sample, or 1 if there is no sample yet."""
        samples = self.streams["samples"]
        return float(samples.read(max(0, samples.rows - 1))[:, 0].max(initial=1))

    @cached_property
    def path(self) -> LadderPath:
        """The walker's path on the tempering ladder. Without a ladder, it stays on the rung 0."""
        stream = self.streams.get(RUNGS)
        return LadderPath.of(np.empty((0, 2)) if stream is None else stream.read())

    def moments(self, steps: Floats) -> Floats:
        """Return the share of the walker's sampling time that had passed by each of some steps.

        The time on the hot rungs of a ladder does not count, since it has no samples.
        """
        sampled = self.path.steps_on_lowest(np.append(steps, self.last_step))
        return np.asarray(sampled[:-1] / sampled[-1])

    @cached_property
    def weights(self) -> Floats | None:
        """The weight of each sample that undoes a bias on torsions, or None without such a bias.

        The weights have a mean of 1. In a run that is still going, the last few may be 0.
        """
        if BARRIERS not in self.streams:
            return None
        weights = np.zeros(self.streams["samples"].rows)
        energies = self.streams[BARRIERS].read()[: len(weights), 1]
        if len(energies):
            kT = BOLTZMANN * self.manifest.temperature
            weights[: len(energies)] = np.exp((energies - energies.max()) / kT)
            weights /= weights.mean()
        return weights

    def weights_at(self, steps: Floats) -> Floats:
        """Return the `weights` of the samples nearest to some steps. Without them, all are 1."""
        if self.weights is None or not len(self.weights):
            return np.ones(len(steps))
        rows = np.searchsorted(self._weighted_steps, steps - self.manifest.stride / 2)
        return self.weights.take(rows, mode="clip")

    @cached_property
    def _weighted_steps(self) -> Floats:
        """The step of each sample that has a weight."""
        return self.streams[BARRIERS].read()[:, 0].copy()

    @cached_property
    def hill_rows(self) -> list[Floats]:
        """The rows of each stream `hills-<number>`."""
        count = sum(name.startswith("hills-") for name in self.streams)
        return [self.streams[f"hills-{number}"].read() for number in range(count)]

    def hills(self) -> dict[Group, Hills]:
        """Return this walker's own hills for each group of CVs, by the indices of those CVs."""
        found: dict[Group, Hills] = {}
        for number, rows in enumerate(self.hill_rows if self.history.is_known else ()):
            found |= self.history.hills(self.manifest, number, rows, self.moments(rows[:, 0]))
        return found

    def roughness(self) -> float:
        """Return how far the late histogram of Green's function sampling is from flat.

        The result is in kJ/mol. It is NaN for other methods, and while the deposits are too few.
        """
        for deposits in self.hills().values():
            if isinstance(deposits, Deposits):
                return deposits.roughness(self.manifest.axes, BOLTZMANN * self.manifest.temperature)
        return math.nan
