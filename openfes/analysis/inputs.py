"""Turning run directories or tables into one set of measurements."""

import filecmp
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.store.manifest import Manifest, differences
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

_COMPARED_ROWS = 20  # two series that agree this far are one trajectory


def read_inputs(paths: Sequence[Path], options: TableOptions) -> Measurements:
    if not paths:
        raise InputError("there is nothing to reconstruct from. Give a run directory or a table.")
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist. Give a run directory or a file of data.")
    if not any(path.is_dir() for path in paths):
        data = read_files(paths, options)
    elif not all(path.is_dir() for path in paths):
        raise InputError("the inputs mix run directories and files. Give only one kind.")
    elif options != TableOptions():
        raise InputError(
            "a run directory states its own units, ranges and temperature. Leave those options out."
        )
    else:
        data = _read_runs(paths)
    for first, second in combinations(filter(Path.is_file, paths), 2):
        if filecmp.cmp(first, second, shallow=False):
            raise _counted_twice(first, second, "hold the same trajectory")
    if len(data.forces) != len(paths):  # they are parts of one whole, or walkers
        return data
    prints = [_fingerprint(series) for series in data.forces]
    for later, fingerprint in enumerate(prints):
        if (earlier := prints.index(fingerprint)) < later and data.forces[later].count:
            raise _counted_twice(paths[earlier], paths[later], "hold the same trajectory")
    # A fixed order, so that permuting the inputs changes nothing.
    order = sorted(range(len(prints)), key=prints.__getitem__)
    return replace(data, forces=tuple(data.forces[index] for index in order))


def _counted_twice(first: Path, second: Path, sign: str) -> InputError:
    return InputError(
        f"{first} and {second} {sign}, so their noise would count twice and shrink the error "
        "bars. Leave one out; new runs need different seeds."
    )


def _fingerprint(series: ForceSeries) -> str:
    values, forces = series.read(0, min(series.count, _COMPARED_ROWS))
    return hashlib.sha256(values.tobytes() + forces.tobytes()).hexdigest()


def _physics(manifest: Manifest) -> dict[str, object]:
    """What two runs must share to have the same free energy."""
    dynamics = manifest.settings["dynamics"]
    return {
        "the list of CVs": [axis.name for axis in manifest.axes],
        "cvs": manifest.settings["cvs"],
        "temperature": dynamics["temperature"],
        "pressure": dynamics["pressure"],
        "system.trans_peptides": manifest.settings["system"]["trans_peptides"],
        "the fingerprint of the system": manifest.system_digest[:12],
    }


def _read_runs(paths: Sequence[Path]) -> Measurements:
    runs = [StoredRun(path) for path in paths]
    for run in runs[1:]:
        for key, first, other in differences(_physics(runs[0].manifest), _physics(run.manifest)):
            raise InputError(
                f"{key} is {first} in {paths[0]}, but {other} in {run.directory}, so they have "
                "different surfaces. Reconstruct them separately."
            )
    seeds = [run.manifest.seed for run in runs]
    for later, seed in enumerate(seeds):
        if (earlier := seeds.index(seed)) < later:
            raise _counted_twice(paths[earlier], paths[later], "have the same seed")
    parts = [run.measurements() for run in runs]
    warnings = [
        f"{path}: {warning}" if len(paths) > 1 else warning
        for path, part in zip(paths, parts, strict=True)
        for warning in part.warnings
    ]
    warnings += [
        f"The peptide bond {bond} is cis in only one of {paths[0]} and {run.directory}, so the "
        "surface mixes both isomers in an arbitrary ratio. Reconstruct them separately."
        for run in runs[1:]
        for bond in sorted(run.cis_bonds ^ runs[0].cis_bonds)
    ]
    # Hills and histograms show the surface as blurred by the springs, and at their temperature.
    alike = len({_blur(run.manifest) for run in runs}) == 1
    if len({part.source for part in parts}) > 1 or (parts[0].source == "springs" and not alike):
        raise InputError(
            "the runs measure their forces in different ways: by ICFs, constraints, or springs "
            "that differ. Reconstruct them separately."
        )
    data = Measurements.joined([part for _, part in sorted(zip(seeds, parts, strict=True))])
    if len(data.forces) == len(paths):  # they are compared by their paths, and sorted later
        data = replace(data, forces=tuple(part.forces[0] for part in parts))
    data = data if alike else replace(data, hills=(), histories=())
    return replace(data, warnings=tuple(warnings))


def _blur(manifest: Manifest) -> object:
    return manifest.springs and (manifest.springs.stiffness, manifest.springs.temperature)
