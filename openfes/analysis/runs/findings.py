"""The warnings and the notes for the log that follow from one stored walker."""

import math
from collections.abc import Iterator

import numpy as np

from openfes.analysis.runs.recording import Recording
from openfes.core import units
from openfes.core.correlation import FEWEST_SAMPLES
from openfes.core.measurements.adiabaticity import BLOCKS, Bath, HeatFlow
from openfes.core.measurements.rotamers import describe_flip

_MAX_ROUGHNESS = 0.25  # kT; a late histogram that is farther from flat, as an RMS, gets advice


class Findings:
    """The warnings and the notes for the log that follow from one walker's streams."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._manifest = recording, recording.manifest
        self._streams, self._planned_windows = recording.streams, recording.planned_windows

    def flips(self) -> Iterator[str]:
        """Yield a warning for each time that a peptide bond turned between trans and cis."""
        manifest = self._manifest
        for step, bond, cis in self._streams["flips"].read().tolist():
            yield describe_flip(
                manifest.peptide_bonds[int(bond)], bool(cis), step * manifest.timestep
            )

    def warnings(self) -> Iterator[str]:
        """Yield the warnings about peptide bonds, extended variables and unsampled windows."""
        manifest = self._manifest
        yield from self.flips()
        if (flow := self.heat_flow()) and manifest.springs and manifest.degrees_of_freedom:
            friction = units.RATE.parse(manifest.settings["dynamics"]["friction"])
            atoms = Bath(manifest.temperature, friction, manifest.degrees_of_freedom)
            yield from flow.warnings(manifest.springs, atoms)
        if self._planned_windows and (done := self._sampled_windows()) < self._planned_windows:
            yield (
                f"Only {done} of the {self._planned_windows} windows have samples. "
                "Run for longer, to give each window its turn."
            )

    def notes(self) -> Iterator[str]:
        """Yield figures for the log: the heat flow, the time in windows, and the flatness."""
        manifest, samples = self._manifest, self._streams["samples"]
        if flow := self.heat_flow():
            yield f"Heat flows from the extended variables at {flow}."
        if self._planned_windows and samples.rows:
            sampled_steps = samples.rows * manifest.stride
            other_steps = self._recording.last_step - sampled_steps
            yield (
                f"{self._sampled_windows()} windows were sampled for "
                f"{sampled_steps * manifest.timestep:g} ps in all, and reached and equilibrated in "
                f"{other_steps * manifest.timestep:g} ps."
            )
        if math.isfinite(roughness := self._recording.roughness()):
            note = f"The late histogram is {roughness:.2f} kJ/mol RMS from flat."
            if roughness > _MAX_ROUGHNESS * units.BOLTZMANN * manifest.temperature:
                note += " The bias has not settled, or needs a higher method.order."
            yield note

    def heat_flow(self) -> HeatFlow | None:
        """Return the flow of heat from the extended variables into the atoms.

        It is None if the run has no extended variables, or is too short.
        """
        stream = self._streams.get("extended")
        if stream is None or stream.rows <= BLOCKS:
            return None
        block_bounds = np.linspace(0, stream.rows - 1, BLOCKS + 1).astype(int).tolist()
        rows = np.concatenate([stream.read(row, row + 1) for row in block_bounds])
        steps, work = rows[:, 0], rows[:, -1]
        return HeatFlow.from_work(steps * self._manifest.timestep, work)

    def _sampled_windows(self) -> int:
        """Return the number of windows that have enough samples for a mean with an error bar."""
        _, row_ranges = self._recording.visits()
        sizes = [sum(stop - start for start, stop in ranges) for ranges in row_ranges.values()]
        return sum(size >= FEWEST_SAMPLES for size in sizes)
