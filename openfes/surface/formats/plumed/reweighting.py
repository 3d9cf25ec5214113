"""The HILLS and COLVAR files of one run together, so that its samples can be reweighted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, within
from openfes.core.errors import InputError
from openfes.core.grid import grid_shape, interpolant
from openfes.core.measurements.data import BiasHistory, ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed.gaussians import PlumedHills
from openfes.surface.formats.plumed.grid import periods_in, units_in
from openfes.surface.formats.plumed.headers import check_unchanged, period_keys, settings_of
from openfes.surface.formats.plumed.hills import HillsFiles, read_hills_files
from openfes.surface.formats.plumed.names import component, new_name
from openfes.surface.formats.plumed.times import resets, rows_at

# Hills can reweight a COLVAR file only if they last for at least this share of its time.
_MIN_HILLS_DURATION = 0.9
# A hill from before the first sample counts as falling just after it, in the first slice of time.
_EARLIEST_MOMENT = 1e-12  # as a share of the run
_PROBES = 64  # samples at which a printed bias is compared with the sum of the hills
_MAX_MISMATCH = 0.5  # kT; the standard deviation of their difference, if they are the same bias
_MIN_BIAS_SHARE = 0.25  # of the sum of the hills; a smaller bias is a wall or a restraint
_SLICES = 64  # spans of time, within each of which the estimator takes the bias as constant
_MAX_STAGGER = 0.2  # of the wall-clock time, by which walkers may differ in their starts or ends
_CLOCK_NOISE = 10.0  # s
_MAX_HEIGHT_SCATTER = 0.1  # of the logarithm of the heights, about the rule of METAD


def read_hills_and_colvars(
    hills_files: Sequence[ColumnFile], files: Sequence[ColumnFile], options: TableOptions
) -> Measurements:
    """Read a run's HILLS files, and its COLVAR `files` as trajectories under all of those hills.

    Several COLVAR files are the walkers or the parts of the run.
    """
    found = read_hills_files(hills_files, options)
    options.refuse(files[0].path, "cvs", "bias")
    histories, warnings = [], []
    for file in files:
        history, doubts = _history(hills_files[0], found, file, options)
        histories.append(history)
        warnings += doubts
    return replace(
        found.data,
        forces=tuple(history.variables for history in histories),
        histories=tuple(histories),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _history(
    hills_file: ColumnFile, found: HillsFiles, file: ColumnFile, options: TableOptions
) -> tuple[BiasHistory, list[str]]:
    """Return the samples of a COLVAR file with the bias at each time, and any warnings."""
    kT, axes, fields = options.kT(file.path), found.data.axes, file.names or []
    names = [_column_of(axis.name, fields) for axis in axes]
    biases = [name for name in fields if component(name) == "bias" and name not in names]
    check_unchanged([file], period_keys(names))
    stated_units = units_in(file, names)
    if "energy_unit" not in settings_of(file):
        stated_units[0] = units_in(hills_file, [])[0]
    file_units = options.read_units(file.path, len(names), stated_units)
    table = file.read_named(["time", *names, *biases])
    periods = periods_in(file, names)
    periods = {a.name: periods[n] for a, n in zip(axes, names, strict=True) if n in periods}
    values = table[:, 1 : 1 + len(names)] * file_units.factors
    values = into_ranges(values, axes, turns_of(axes, file_units, periods))
    rows = _rows_of_hills(found.hills.times, table[:, 0], file)
    moments = (rows / max(len(values) - 1, 1)).clip(min=_EARLIEST_MOMENT)
    hills = replace(found.hills, moments=moments)

    printed = dict(zip(biases, file_units.energy * table[:, 1 + len(names) :].T, strict=True))
    inside = np.flatnonzero(within(axes, values))
    probes = inside[:: max(1, len(inside) // _PROBES)]
    own, matches, weights, warnings = None, False, None, []
    if printed and len(probes):
        summed = hills.at(axes, values[probes], np.searchsorted(rows, probes))
        own, matches = _own_bias({name: v[probes] for name, v in printed.items()}, summed, kT)
    if own is None:
        warnings += _unconfirmed(hills_file, found, file) or _odd_heights(hills_file, found, rows)
    elif not matches:
        weights = _weights(axes, hills, values, printed[own], kT)
        warnings.append(
            f"{own} in {file.path} is not the sum of the hills up to each time, as with PBMETAD, "
            "walkers that did not run side by side, or missing hills. The samples are reweighted "
            f"for {own}, so check that it is the bias of these hills."
        )
    warnings += [
        f"The bias {name} is not undone, so it is part of the surface."
        for name, bias in printed.items()
        if name != own and len(inside) and np.ptp(bias[inside]) > kT
    ]
    series, terms = ForceSeries.in_memory(values, values[:, :0]), {tuple(range(len(axes))): hills}
    return BiasHistory(series, options.temperature or 0.0, terms, weights), warnings


def _column_of(name: str, fields: Sequence[str]) -> str:
    """Return a CV's column in a COLVAR file. An export may have renamed it in only one file."""
    if new_name(name) in fields and (name == "time" or name not in fields):
        return new_name(name)
    renamed = (field for field in fields if new_name(field) == name)
    return name if name in fields else next(renamed, name)


def _rows_of_hills(hill_times: Floats, times: Floats, file: ColumnFile) -> Floats:
    """Return the row of the COLVAR file at which each hill was added, as a fractional number."""
    rows = rows_at(hill_times, times)
    if rows is None:
        raise InputError(
            f"the time starts again {len(resets(times))} times in {file.path}, and "
            f"{len(resets(hill_times))} times in the hills, so their restarts cannot be matched. "
            "Give whole files of one run, each walker in its own file, or the hills alone."
        )
    if rows[-1] < _MIN_HILLS_DURATION * max(len(times) - 1, 1):
        raise InputError(
            f"{file.path} ends at the time {times[-1]:g}, and the hills at {hill_times[-1]:g}. The "
            "hills must last as long. Give files of one run, or the hills alone."
        )
    return rows


def _own_bias(printed: dict[str, Floats], summed: Floats, kT: float) -> tuple[str | None, bool]:
    """Return which printed bias is that of the hills, if any, and whether it equals their sum."""
    large = [
        name
        for name, bias in printed.items()
        if np.median(bias) > _MIN_BIAS_SHARE * np.median(summed)
    ]
    if not large:
        return None, False
    best = min(large, key=lambda name: float(np.std(printed[name] - summed)))
    matches = bool(np.std(printed[best] - summed) < _MAX_MISMATCH * kT)
    return (best if matches or len(large) == 1 else None), matches


def _unconfirmed(hills_file: ColumnFile, found: HillsFiles, file: ColumnFile) -> list[str]:
    """Refuse hills that may not have been the bias, or warn, where no printed bias settles it."""
    if len(found.bias_factors) > 1 and max(found.bias_factors) > 1:
        factors = " and ".join(f"{factor:g}" for factor in found.bias_factors[:3])
        raise InputError(
            f"the hills have biasf {factors}, and PLUMED rescales all earlier hills when that "
            f"changes, so they cannot reweight {file.path}. Give the hills alone."
        )
    # Versions before 2.4, which state no kerneltype, wrote 1 for plain metadynamics.
    if found.bias_factors == [1] and "kerneltype" in hills_file.settings:
        raise InputError(
            f"{hills_file.path} has biasf 1. Then METAD applies no bias, and PBMETAD applies one "
            "that is not the sum of these hills. Give the hills alone. For METAD, you can also "
            f"give {file.path} alone with --bias none."
        )
    if found.clocks:
        clocks = np.array(found.clocks)
        if np.ptp(clocks, axis=0).max() > _MAX_STAGGER * np.ptp(clocks) + _CLOCK_NOISE:
            return [
                "By the column clock, the walkers did not run side by side, so they did not feel "
                "each other's hills at the times assumed. Print the bias in the COLVAR files."
            ]
    return []


def _odd_heights(hills_file: ColumnFile, found: HillsFiles, rows: Floats) -> list[str]:
    """Warn if the heights of the hills show that their sum was not the whole bias.

    In METAD, the logarithm of a hill's height is linear in the sum of the earlier hills at its
    centre. PBMETAD also scales each hill by its CV's share of the bias, which scatters the heights.
    `rows` gives the moment of each hill.
    """
    hills, axes = found.hills, found.data.axes
    usable = np.flatnonzero(within(axes, hills.centres) & (hills.heights > 0))
    probes = usable[:: max(1, len(usable) // _PROBES)]
    if not len(probes):
        return []
    earlier = hills.at(axes, hills.centres[probes], np.searchsorted(rows, rows[probes]))
    design, logs = np.column_stack([np.ones(len(probes)), earlier]), np.log(hills.heights[probes])
    if np.std(logs - design @ np.linalg.lstsq(design, logs)[0]) <= _MAX_HEIGHT_SCATTER:
        return []
    return [
        f"The heights in {hills_file.path} do not follow from the sum of the earlier hills, as "
        "with PBMETAD or with missing hills. The samples are reweighted for that sum, so the "
        "surface may be wrong. Print the bias in the COLVAR file, or give the hills alone."
    ]


def _weights(
    axes: Sequence[Axis], hills: PlumedHills, values: Floats, bias: Floats, kT: float
) -> Floats:
    """Return weights that turn samples under the printed `bias` into samples under the hills."""
    grids = [axis.points(n) for axis, n in zip(axes, grid_shape(axes, None), strict=True)]
    points = np.column_stack([axis.wrap(v) for axis, v in zip(axes, values.T, strict=True)])
    ends = np.linspace(0, len(values), _SLICES + 1).astype(int)
    weights = np.ones(len(values))
    for (start, stop), mean in zip(pairwise(ends), hills.sliced(axes, grids, _SLICES), strict=True):
        rows = start + np.flatnonzero(within(axes, points[start:stop]))
        if len(rows):
            exponents = (bias[rows] - interpolant(axes, mean)(points[rows])) / kT
            factors = np.exp(exponents - exponents.max())
            weights[rows] = factors / factors.mean()
    return weights
