"""The warnings and the notes for the log that follow from one stored walker."""

import math
from collections.abc import Iterator

import numpy as np

from openfes.analysis.runs.recording import Recording
from openfes.core import units
from openfes.core.correlation import FEWEST_SAMPLES
from openfes.core.measurements.adiabaticity import Bath, HeatFlow
from openfes.core.measurements.rotamers import describe_flip

_BLOCKS = 16  # a run is cut into so many blocks, whose spread gives the error of the heat flow
_MAX_ROUGHNESS = 0.25  # kT; a late histogram that is farther from flat, as an RMS, gets advice


def flips(walker: Recording) -> Iterator[str]:
    """Yield a warning for each time that a peptide bond turned between trans and cis."""
    manifest = walker.manifest
    for step, bond, cis in walker.streams["flips"].read().tolist():
        yield describe_flip(manifest.peptide_bonds[int(bond)], bool(cis), step * manifest.timestep)


def warnings(walker: Recording) -> Iterator[str]:
    """Yield the warnings about peptide bonds, extended variables and unsampled windows."""
    manifest = walker.manifest
    yield from flips(walker)
    if (flow := heat_flow(walker)) and manifest.springs and manifest.degrees_of_freedom:
        friction = units.RATE.parse(manifest.settings["dynamics"]["friction"])
        atoms = Bath(manifest.temperature, friction, manifest.degrees_of_freedom)
        yield from flow.warnings(manifest.springs, atoms)
    if walker.planned_windows and (done := _sampled_windows(walker)) < walker.planned_windows:
        yield (
            f"Only {done} of the {walker.planned_windows} windows have samples. "
            "Run for longer, to give each window its turn."
        )


def notes(walker: Recording) -> Iterator[str]:
    """Yield figures for the log: the heat flow, the time in windows, and the flatness."""
    manifest, samples = walker.manifest, walker.streams["samples"]
    if flow := heat_flow(walker):
        yield f"Heat flows from the extended variables at {flow}."
    if walker.planned_windows and samples.rows:
        sampled_steps = samples.rows * manifest.stride
        other_steps = walker.last_step - sampled_steps
        yield (
            f"{_sampled_windows(walker)} windows were sampled for "
            f"{sampled_steps * manifest.timestep:g} ps in all, and reached and equilibrated in "
            f"{other_steps * manifest.timestep:g} ps."
        )
    if math.isfinite(roughness := walker.roughness()):
        note = f"The late histogram is {roughness:.2f} kJ/mol RMS from flat."
        if roughness > _MAX_ROUGHNESS * units.BOLTZMANN * manifest.temperature:
            note += " The bias has not settled, or needs a higher method.order."
        yield note


def heat_flow(walker: Recording) -> HeatFlow | None:
    """Return the flow of heat from the extended variables into the atoms.

    It is None if the run has no extended variables, or is too short.
    """
    stream = walker.streams.get("extended")
    if stream is None or stream.rows <= _BLOCKS:
        return None
    block_bounds = np.linspace(0, stream.rows - 1, _BLOCKS + 1).astype(int).tolist()
    rows = np.concatenate([stream.read(row, row + 1) for row in block_bounds])
    steps, work = rows[:, 0], rows[:, -1]
    rates = np.diff(work) / np.diff(steps * walker.manifest.timestep)
    return HeatFlow(float(rates.mean()), float(rates.std(ddof=1)) / math.sqrt(len(rates)))


def _sampled_windows(walker: Recording) -> int:
    """Return the number of windows that have enough samples for a mean with an error bar."""
    _, row_ranges = walker.visits()
    sizes = [sum(stop - start for start, stop in ranges) for ranges in row_ranges.values()]
    return sum(size >= FEWEST_SAMPLES for size in sizes)
