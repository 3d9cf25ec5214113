"""PLUMED's COLVAR files, which hold the CVs and the bias over time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import logsumexp

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, suggest
from openfes.core.files import writing_result
from openfes.core.measurements.data import BiasHistory, ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed.grid import period_lines, periods_in, units_in
from openfes.surface.formats.plumed.headers import check_unchanged, period_keys
from openfes.surface.formats.plumed.names import component, is_bias_output, renamed_for_colvar

# Two files sample one ensemble if their reweighted histograms overlap by at least this share. The
# histograms are coarse, so that noise hardly lowers the overlap.
_MIN_OVERLAP = 0.5
_OVERLAP_CELLS = 30  # in all, whatever the number of CVs


def read_colvar(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read COLVAR files, each as one trajectory whose samples have the weight exp(bias/kT)."""
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    possible_cvs = [name for name in fields[1:] if not is_bias_output(name)]
    if not options.cvs and len(possible_cvs) not in (1, 2):
        raise InputError(
            f"{first.path} has the columns {', '.join(fields[1:])}. Name those that the surface "
            f"lies along, as in --cvs {','.join(possible_cvs[:2] or fields[-1:])}."
        )
    cvs, biases = list(options.cvs or possible_cvs), _bias_columns(first, options)
    kT = options.kT(first.path)
    file_units = options.read_units(first.path, len(cvs), units_in(first, cvs))
    periods = periods_in(first, cvs)
    check_unchanged(files, {"energy_unit": None, **dict.fromkeys(period_keys(cvs))})
    tables = [read_columns(file, [*cvs, *biases]) for file in files]
    values = [table[:, : len(cvs)] * file_units.factors for table in tables]
    axes = options.axes(first.path, cvs, file_units, np.concatenate(values), periods)
    turns = turns_of(axes, file_units, periods)
    values = [into_ranges(part, axes, turns) for part in values]
    exponents = [file_units.energy * table[:, len(cvs) :].sum(axis=1) / kT for table in tables]
    weights = [np.exp(part - logsumexp(part)) * len(part) for part in exponents]  # with a mean of 1
    if biases:
        _check_one_ensemble(files, axes, values, weights)
    series = tuple(ForceSeries.in_memory(part, part[:, :0]) for part in values)
    histories = tuple(
        BiasHistory(samples, options.temperature or 0.0, {}, sample_weights)
        for samples, sample_weights in zip(series, weights, strict=True)
    )
    return Measurements(axes, options.temperature, series, histories=histories, source="none")


def _check_one_ensemble(
    files: Sequence[ColumnFile], axes: Sequence[Axis], values: list[Floats], weights: list[Floats]
) -> None:
    """Refuse files whose reweighted distributions differ, as those of umbrella windows do.

    Files can be pooled only if each gives the whole distribution by itself.
    """
    bounds = [(axis.lower, axis.upper) for axis in axes]
    cells_per_axis = round(_OVERLAP_CELLS ** (1 / len(axes)))
    histograms = [
        np.histogramdd(samples, cells_per_axis, bounds, weights=sample_weights / len(samples))[0]
        for samples, sample_weights in zip(values, weights, strict=True)
    ]
    for file, histogram in zip(files, histograms, strict=True):
        overlap = np.minimum(histogram, histograms[0]).sum()
        if overlap < _MIN_OVERLAP * min(histogram.sum(), histograms[0].sum()):
            raise InputError(
                f"{file.path} and {files[0].path} give different distributions after reweighting, "
                "so they cannot be pooled. If they are umbrella windows, list them in a WHAM "
                "metadata file, and give that file."
            )


def _bias_columns(file: ColumnFile, options: TableOptions) -> list[str]:
    """Return the columns that sum to the bias. Only a lone `rbias` is taken without `--bias`."""
    if options.bias:
        return [name for name in options.bias if name != "none"]
    found = [name for name in file.names or [] if component(name) in ("bias", "rbias")]
    if len(found) == 1 and found[0].endswith(".rbias"):
        return found
    finding = f"has {', '.join(found)}" if found else "shows no bias"
    raise InputError(
        f"{file.path} {finding}, and does not say how to reweight it. With --bias, name the "
        "columns that sum to a fixed or settled bias (such as opes.bias, or metad.rbias), or give "
        "--bias none. For a growing metad.bias, give the HILLS file beside this one instead."
    )


def read_columns(file: ColumnFile, names: Sequence[str]) -> Floats:
    """Return the named columns of a file, with shape (rows, names)."""
    fields = file.names or []
    for name in names:
        if name not in fields:
            raise InputError(f"{file.path} has no column '{name}'. {suggest(name, fields)}")
    return file.read([fields.index(name) for name in names])


def write_colvar(
    path: Path,
    axes: Sequence[Axis],
    series: Sequence[ForceSeries],
    times: Floats,
    energy: float,
    unit: str,
) -> None:
    """Write the time, the CVs and any instantaneous collective forces (ICFs) as a COLVAR file.

    The series are written one after another, and `times` holds the time of every row, in ps. The
    forces are in `unit` per nm or rad, where `energy` is the size of that unit in kJ/mol.
    """
    axes = renamed_for_colvar(axes)
    names = [axis.name for axis in axes]
    _, first_forces = series[0].read(0, 1)
    icfs = [f"icf_{name}" for name in names] if first_forces.size else []
    header = [f"#! FIELDS time {' '.join(names + icfs)}", *period_lines(axes)]
    header += [f"#! SET unit_{axis.name} {axis.unit or 1}" for axis in axes]
    with writing_result(path) as file:
        file.write("\n".join([*header, f"#! SET energy_unit {unit}", ""]).encode())
        written = 0
        for trajectory in series:
            for values, forces in trajectory.chunks():
                chunk_times = times[written : written + len(values)]
                np.savetxt(file, np.column_stack([chunk_times, values, forces / energy]), "%.10g")
                written += len(values)
