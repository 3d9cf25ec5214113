"""What a stored walker tells of its own health."""

import math
from collections.abc import Iterator

import numpy as np

from openfes.analysis.runs.recording import Recording
from openfes.core import units
from openfes.core.measurements.adiabaticity import BLOCKS, Bath, HeatFlow
from openfes.core.measurements.rotamers import describe_flip
from openfes.core.measurements.windows import FEWEST_SAMPLES

_ROUGH = 0.25  # kT


class Findings:
    """The warnings and the figures for the log that follow from one walker's streams."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._manifest = recording, recording.manifest
        self._streams, self._planned_windows = recording.streams, recording.planned_windows

    def flips(self) -> Iterator[str]:
        manifest = self._manifest
        for step, bond, cis in self._streams["flips"].read().tolist():
            yield describe_flip(
                manifest.peptide_bonds[int(bond)], bool(cis), step * manifest.timestep
            )

    def warnings(self) -> Iterator[str]:
        manifest = self._manifest
        yield from self.flips()
        if (flow := self.heat_flow()) and manifest.springs and manifest.degrees_of_freedom:
            friction = units.RATE.parse(manifest.settings["dynamics"]["friction"])
            atoms = Bath(manifest.temperature, friction, manifest.degrees_of_freedom)
            yield from flow.warnings(manifest.springs, atoms)
        if self._planned_windows and (done := self._sampled_windows()) < self._planned_windows:
            yield (
                f"Only {done} of the {self._planned_windows} windows have samples. "
                "Run for longer, to give each its turn."
            )

    def notes(self) -> Iterator[str]:
        """Figures for the log."""
        manifest, samples = self._manifest, self._streams["samples"]
        if flow := self.heat_flow():
            yield f"Heat flows from the extended variables at {flow}."
        if self._planned_windows and samples.rows:
            sampled = samples.rows * manifest.stride
            rest = self._recording.last_step - sampled
            yield (
                f"{self._sampled_windows()} windows were sampled for "
                f"{sampled * manifest.timestep:g} ps in all, and reached and equilibrated in "
                f"{rest * manifest.timestep:g} ps."
            )
        if math.isfinite(roughness := self._recording.roughness()):
            rough = roughness > _ROUGH * units.BOLTZMANN * manifest.temperature
            advice = " The bias has not settled, or needs a higher method.order." * rough
            yield f"The late histogram is {roughness:.2f} kJ/mol RMS from flat.{advice}"

    def heat_flow(self) -> HeatFlow | None:
        """From the extended variables into the atoms, if the run has any, and is long enough."""
        stream = self._streams.get("extended")
        if stream is None or stream.rows <= BLOCKS:
            return None
        ends = np.linspace(0, stream.rows - 1, BLOCKS + 1).astype(int).tolist()
        rows = np.concatenate([stream.read(end, end + 1) for end in ends])
        return HeatFlow.from_work(rows[:, 0] * self._manifest.timestep, rows[:, -1])

    def _sampled_windows(self) -> int:
        ranges = self._recording.visits()[1].values()
        return sum(sum(stop - start for start, stop in rows) >= FEWEST_SAMPLES for rows in ranges)
