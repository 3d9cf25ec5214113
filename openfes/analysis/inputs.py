"""Turning run directories, or the files of other programs, into one set of measurements."""

import filecmp
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, pairwise
from pathlib import Path

import numpy as np

from openfes.analysis.runs.reader import StoredRun
from openfes.core.errors import InputError
from openfes.core.files import PathLike, as_paths
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.prior import Prior
from openfes.store.manifest import Manifest, differences
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

Runs = PathLike | Sequence[PathLike]  # one run directory, or several

_COMPARED_ROWS = 20  # two series whose first rows agree this far are one trajectory


def read_inputs(paths: Sequence[Path], options: TableOptions) -> Measurements:
    """Read run directories or files of data, and merge them.

    A trajectory that is given twice is refused. `options` say what a file does not state, and must
    be the defaults for run directories.
    """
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
        runs = open_runs(paths)
        data, paths = merged(runs), [run.directory for run in runs]
    for first, second in combinations(filter(Path.is_file, paths), 2):
        if filecmp.cmp(first, second, shallow=False):
            raise _counted_twice(first, second, "hold the same trajectory")
    if len(data.forces) != len(paths):  # the files are parts of one whole, or a run has walkers
        return data
    fingerprints = [_fingerprint(series) for series in data.forces]
    for later, fingerprint in enumerate(fingerprints):
        if (earlier := fingerprints.index(fingerprint)) < later and data.forces[later].count:
            raise _counted_twice(paths[earlier], paths[later], "hold the same trajectory")
    # The series get a fixed order, so that the order of the inputs does not change the result.
    order = sorted(range(len(paths)), key=lambda index: fingerprints[index])
    return replace(data, forces=tuple(data.forces[index] for index in order))


def open_runs(given: Runs) -> list[StoredRun]:
    """Open one run, or several that are independent and have one surface.

    They come in the order of their seeds, so that the given order does not change a result.
    """
    runs = [StoredRun(path) for path in as_paths(given, "run")]
    _require_same_surface(runs)
    runs.sort(key=lambda run: run.manifest.seed)
    for first, second in pairwise(runs):
        if first.manifest.seed == second.manifest.seed:
            raise _counted_twice(first.directory, second.directory, "have the same seed")
    return runs


def merged(runs: Sequence[StoredRun]) -> Measurements:
    """Return the measurements of all the walkers of some runs from `open_runs`, in that order."""
    parts = [run.measurements() for run in runs]
    warnings = [
        f"{run.directory}: {warning}" if len(runs) > 1 else warning
        for run, part in zip(runs, parts, strict=True)
        for warning in part.warnings
    ]
    warnings += _isomer_warnings(runs)
    same_springs = len({_spring_settings(run.manifest) for run in runs}) == 1
    sources = {part.source for part in parts}
    if len(sources) > 1 or (sources == {"springs"} and not same_springs):
        raise InputError(
            "the runs measure their forces in different ways: by ICFs, by positions, by "
            "constraints, or by springs that differ. Reconstruct them separately."
        )
    data = replace(
        Measurements.joined(parts),
        prior=_independent_prior(runs, [part.prior for part in parts]),
        prior_fault=" ".join(part.prior_fault for part in parts if part.prior_fault),
    )
    if not same_springs:
        # Hills and histograms show the surface as blurred by each run's own springs, and at the
        # temperature of its own extended variables.
        data = replace(data, hills=(), histories=())
    return replace(data, warnings=tuple(warnings))


def _independent_prior(runs: Sequence[StoredRun], priors: Sequence[Prior | None]) -> Prior | None:
    """Return a prior that cannot hold the samples of any of the runs, which would count twice.

    That is a prior with which every run began, or else one that came from a cheaper model.
    """
    first = priors[0]
    if first and all(prior and np.array_equal(prior.energy, first.energy) for prior in priors):
        return first
    for run, prior in zip(runs, priors, strict=True):
        if any(one.key == "method.prior" and one.value is True for one in run.manifest.choices):
            return prior
    return None


def _require_same_surface(runs: Sequence[StoredRun]) -> None:
    first = runs[0]
    for run in runs[1:]:
        found = differences(_surface_settings(first.manifest), _surface_settings(run.manifest))
        if first.manifest.digests.isdisjoint(run.manifest.digests):
            ours, theirs = (one.manifest.system_digest[:12] for one in (first, run))
            found = chain(found, [("the fingerprint of the system", ours, theirs)])
        for key, first_value, value in found:
            raise InputError(
                f"{key} is {first_value} in {first.directory}, but {value} in {run.directory}, so "
                "the runs have different surfaces. Reconstruct them separately."
            )


def _surface_settings(manifest: Manifest) -> dict[str, object]:
    """Return what two runs must share to have the same free energy, by its name in messages."""
    dynamics = manifest.settings["dynamics"]
    return {
        "the list of CVs": [axis.name for axis in manifest.axes],
        "cvs": manifest.settings["cvs"],
        "temperature": dynamics["temperature"],
        "pressure": dynamics["pressure"],
        "barostat": dynamics["barostat"] or "isotropic",
        "system.trans_peptides": manifest.settings["system"]["trans_peptides"],
    }


def _spring_settings(manifest: Manifest) -> object:
    """Return the stiffness and the temperature of a run's extended variables, if it has any."""
    springs = manifest.springs
    return None if springs is None else (springs.stiffness, springs.temperature)


def _isomer_warnings(runs: Sequence[StoredRun]) -> Iterator[str]:
    """Yield a warning for each peptide bond whose isomer in a run differs from the first run's."""
    first = runs[0]
    for run in runs[1:]:
        for bond in sorted(run.cis_bonds ^ first.cis_bonds):
            yield (
                f"The peptide bond {bond} is cis in only one of {first.directory} and "
                f"{run.directory}, so the surface mixes both isomers in an arbitrary ratio. "
                "Reconstruct the runs separately."
            )


def _counted_twice(first: Path, second: Path, evidence: str) -> InputError:
    """Return the error for two inputs that are not independent. `evidence` says how that shows."""
    return InputError(
        f"{first} and {second} {evidence}, so their noise would count twice and shrink the error "
        "bars. Leave one out, and give new runs different seeds."
    )


def _fingerprint(series: ForceSeries) -> str:
    """Return a hash of the first rows of a series."""
    values, forces = series.read(0, min(series.count, _COMPARED_ROWS))
    return hashlib.sha256(values.tobytes() + forces.tobytes()).hexdigest()
