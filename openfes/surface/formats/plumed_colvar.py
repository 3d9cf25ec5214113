"""PLUMED's COLVAR files, which hold the CVs and the bias over time."""

from collections.abc import Sequence
from dataclasses import replace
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
from openfes.surface.formats.plumed_gaussians import PlumedHills
from openfes.surface.formats.plumed_grid import period_lines, periods_in, units_in

# Two files sample one ensemble if their reweighted histograms overlap by at least this share. The
# histograms are coarse, so that noise hardly lowers the overlap.
_MIN_OVERLAP = 0.5
_OVERLAP_CELLS = 30  # in all, whatever the number of CVs
# Hills can reweight a COLVAR file only if they last for at least this share of its time.
_MIN_HILLS_DURATION = 0.9
# A hill from before the first sample counts as falling just after it, in the first slice of time.
_EARLIEST_MOMENT = 1e-12  # as a share of the run
# What PLUMED's biases print, as in `metad.bias`. A column with such a name is not a CV.
_BIAS_COMPONENTS = ("bias", "rbias", "rct", "work", "acc", "force2", "neff", "nker", "zed")


def read_colvar(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read COLVAR files, each as one trajectory whose samples have the weight exp(bias/kT)."""
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    possible_cvs = [name for name in fields[1:] if _component(name) not in _BIAS_COMPONENTS]
    if not options.cvs and len(possible_cvs) not in (1, 2):
        raise InputError(
            f"{first.path} has the columns {', '.join(fields[1:])}. Name those that the surface "
            f"lies along, as in --cvs {','.join(possible_cvs[:2] or fields[-1:])}."
        )
    cvs, biases = list(options.cvs or possible_cvs), _bias_columns(first, options)
    kT = options.kT(first.path)
    file_units = options.read_units(first.path, len(cvs), units_in(first, cvs))
    periods = periods_in(first, cvs)
    tables = [_read_columns(file, [*cvs, *biases]) for file in files]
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


def with_colvar(data: Measurements, file: ColumnFile, options: TableOptions) -> Measurements:
    """Add the samples of a COLVAR file to `data`, which holds the hills of the same run.

    The histogram of the samples can then be reweighted for the bias of the hills.
    """
    if not isinstance(data.hills[0], PlumedHills):
        raise InputError(
            f"the kernels of OPES cannot reweight {file.path}. Give the kernels alone, or that "
            "file alone with --bias opes.bias."
        )
    options.refuse(file.path, "cvs", "bias")
    options.kT(file.path)  # refuses to go on without a temperature
    names, hills = [axis.name for axis in data.axes], data.hills[0]
    file_units = options.read_units(file.path, len(names), units_in(file, names))
    table = _read_columns(file, ["time", *names])
    times = table[:, 0]
    turns = turns_of(data.axes, file_units, periods_in(file, names))
    moments = (hills.times - times[0]) / (np.ptp(times) or 1)  # as shares of the COLVAR's time
    time_goes_back = np.any(np.diff(times) < 0) or np.any(np.diff(moments) < 0)
    if time_goes_back or moments[-1] < _MIN_HILLS_DURATION:
        raise InputError(
            f"{file.path} runs from {times[0]:g} to {times[-1]:g}, and the hills from "
            f"{hills.times[0]:g} to {hills.times[-1]:g}. The time must rise in both, and the hills "
            "must last as long. Give files of one run, or the hills alone."
        )
    values = into_ranges(table[:, 1:] * file_units.factors, data.axes, turns)
    series = ForceSeries.in_memory(values, values[:, :0])
    terms = {tuple(range(len(names))): replace(hills, moments=moments.clip(min=_EARLIEST_MOMENT))}
    history = BiasHistory(series, options.temperature or 0.0, terms)
    return replace(data, forces=(series,), histories=(history,))


def _component(name: str) -> str:
    """Return the part of a column's name after the action's label: `bias` for `metad.bias`."""
    return name.rpartition(".")[2]


def _bias_columns(file: ColumnFile, options: TableOptions) -> list[str]:
    """Return the columns that sum to the bias. Only a lone `rbias` is taken without `--bias`."""
    if options.bias:
        return [name for name in options.bias if name != "none"]
    found = [name for name in file.names or [] if _component(name) in ("bias", "rbias")]
    if len(found) == 1 and found[0].endswith(".rbias"):
        return found
    finding = f"has {', '.join(found)}" if found else "shows no bias"
    raise InputError(
        f"{file.path} {finding}, and does not say how to reweight it. With --bias, name the "
        "columns that sum to a fixed or settled bias (such as opes.bias, or metad.rbias), or give "
        "--bias none. For a growing metad.bias, give the HILLS file beside this one instead."
    )


def _read_columns(file: ColumnFile, names: Sequence[str]) -> Floats:
    """Return the named columns of a file, with shape (rows, names)."""
    fields = file.names or []
    for name in names:
        if name not in fields:
            raise InputError(f"{file.path} has no column '{name}'. {suggest(name, fields)}")
    chosen = [fields.index(name) for name in names]
    return np.concatenate([chunk[:, chosen] for chunk in file.chunks()])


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
