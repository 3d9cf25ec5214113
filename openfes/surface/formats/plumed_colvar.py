"""PLUMED's COLVAR files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
from scipy.special import logsumexp

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError, suggest
from openfes.core.files import writing_result
from openfes.core.measurements.data import BiasHistory, ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed_grid import period_lines, periods_in, units_in
from openfes.surface.formats.plumed_hills import PlumedHills

_CELLS, _AGREEING = 30, 0.5  # of a coarse histogram; the probability that two files must share
_NOT_CVS = ("bias", "rbias", "rct", "work", "acc", "force2", "neff", "nker", "zed")


def read_colvar(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Each file is one trajectory. Its histogram is weighted by the columns that hold the bias."""
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    others = [name for name in fields[1:] if name.rpartition(".")[2] not in _NOT_CVS]
    if not options.cvs and len(others) not in (1, 2):
        raise InputError(
            f"{first.path} has the columns {', '.join(fields[1:])}. Name those that the surface "
            f"lies along, as in --cvs {','.join(others[:2] or fields[-1:])}."
        )
    cvs, biases = list(options.cvs or others), _bias_columns(first, options)
    kT, scales = (
        options.kT(first.path),
        options.read_units(first.path, len(cvs), units_in(first, cvs)),
    )
    tables = [_columns(file, [*cvs, *biases]) for file in files]
    values = [table[:, : len(cvs)] * scales.factors for table in tables]
    axes = options.axes(first.path, cvs, scales, np.concatenate(values), periods_in(first, cvs))
    turns = turns_of(axes, scales, periods_in(first, cvs))
    values = [into_ranges(part, axes, turns) for part in values]
    exponents = [scales.energy * table[:, len(cvs) :].sum(axis=1) / kT for table in tables]
    weights = [np.exp(part - logsumexp(part)) * len(part) for part in exponents]
    if biases:
        _check_one_ensemble(files, axes, values, weights)
    series = tuple(ForceSeries.in_memory(part, part[:, :0]) for part in values)
    histories = tuple(
        BiasHistory(one, options.temperature or 0.0, {}, own)
        for one, own in zip(series, weights, strict=True)
    )
    return Measurements(axes, options.temperature, series, histories=histories, source="none")


def _check_one_ensemble(
    files: Sequence[ColumnFile], axes: Sequence[Axis], values: list[Floats], weights: list[Floats]
) -> None:
    """Reweighted files can be pooled only if each gives the whole distribution by itself."""
    bounds, count = [(axis.lower, axis.upper) for axis in axes], round(_CELLS ** (1 / len(axes)))
    shares = [
        np.histogramdd(z, count, bounds, weights=w / len(w))[0]
        for z, w in zip(values, weights, strict=True)
    ]
    for file, own in zip(files, shares, strict=True):
        if np.minimum(own, shares[0]).sum() < _AGREEING * min(own.sum(), shares[0].sum()):
            raise InputError(
                f"reweighted, {file.path} and {files[0].path} give different distributions, so "
                "they cannot be pooled. If they are umbrella windows, list them in a WHAM "
                "metadata file, and give that."
            )


def with_colvar(data: Measurements, file: ColumnFile, options: TableOptions) -> Measurements:
    """The CVs of `data`'s hills over time, whose histogram can be reweighted for those hills."""
    options.refuse(file.path, "cvs", "bias")
    options.kT(file.path)
    names, hills = [axis.name for axis in data.axes], cast(PlumedHills, data.hills[0])
    scales = options.read_units(file.path, len(names), units_in(file, names))
    table = _columns(file, ["time", *names])
    times, turns = table[:, 0], turns_of(data.axes, scales, periods_in(file, names))
    moments = (hills.times - times[0]) / (np.ptp(times) or 1)
    if min(np.diff(times).min(initial=0), np.diff(moments).min(initial=0)) < 0 or moments[-1] < 0.9:
        raise InputError(
            f"{file.path} runs from {times[0]:g} to {times[-1]:g}, and the hills from "
            f"{hills.times[0]:g} to {hills.times[-1]:g}. The time must rise in both, and the hills "
            "must last as long. Give files of one run, or the hills alone."
        )
    values = into_ranges(table[:, 1:] * scales.factors, data.axes, turns)
    series = ForceSeries.in_memory(values, values[:, :0])
    terms = {tuple(range(len(names))): replace(hills, moments=moments.clip(min=1e-12))}
    history = BiasHistory(series, options.temperature or 0.0, terms)
    return replace(data, forces=(series,), histories=(history,))


def _bias_columns(file: ColumnFile, options: TableOptions) -> list[str]:
    if options.bias:
        return [name for name in options.bias if name != "none"]
    found = [name for name in file.names or [] if name.rpartition(".")[2] in ("bias", "rbias")]
    if len(found) == 1 and found[0].endswith(".rbias"):
        return found
    seen = f"has {', '.join(found)}" if found else "shows no bias"
    raise InputError(
        f"{file.path} {seen}, and does not say how to reweight it. With --bias, name the columns "
        "that sum to a fixed or settled bias (such as opes.bias, or metad.rbias), or give "
        "--bias none. For a growing metad.bias, give the HILLS file beside this one instead."
    )


def _columns(file: ColumnFile, names: Sequence[str]) -> Floats:
    fields = file.names or []
    for name in (name for name in names if name not in fields):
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
    """The time, the CVs and any ICFs, which are in `unit`, or `energy` kJ/mol, per nm or rad."""
    names = [axis.name for axis in axes]
    icfs = [f"icf_{name}" for name in names if series[0].read(0, 1)[1].size]
    header = [f"#! FIELDS time {' '.join(names + icfs)}", *period_lines(axes)]
    header += [f"#! SET unit_{axis.name} {axis.unit or 1}" for axis in axes]
    with writing_result(path) as file:
        file.write("\n".join([*header, f"#! SET energy_unit {unit}", ""]).encode())
        done = 0
        for values, forces in (chunk for one in series for chunk in one.chunks()):
            np.savetxt(
                file,
                np.column_stack([times[done : done + len(values)], values, forces / energy]),
                "%.10g",
            )
            done += len(values)
