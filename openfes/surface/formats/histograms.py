"""Trajectories of CVs and of a fixed or settled bias, which give a reweighted histogram."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import logsumexp

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.measurements.data import BiasHistory, ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import FileUnits, TableOptions, into_ranges, turns_of

# Two files sample one ensemble if their reweighted histograms overlap by at least this share. The
# histograms are coarse, so that noise hardly lowers the overlap.
_MIN_OVERLAP = 0.5
_OVERLAP_CELLS = 30  # in all, whatever the number of CVs


def read_histograms(
    files: Sequence[ColumnFile],
    cvs: Sequence[str],
    biases: Sequence[str],
    file_units: FileUnits,
    options: TableOptions,
    periods: Mapping[str, tuple[float, float]] | None = None,
) -> Measurements:
    """Read each file as one trajectory, whose samples have the weight exp(bias/kT).

    The bias is the sum of the columns `biases`. `periods` is as in `TableOptions.axes`.
    """
    path, kT = files[0].path, options.kT(files[0].path)
    tables = [file.read_named([*cvs, *biases]) for file in files]
    values = [table[:, : len(cvs)] * file_units.factors for table in tables]
    axes = options.axes(path, cvs, file_units, np.concatenate(values), periods)
    turns = turns_of(axes, file_units, periods or {})
    values = [into_ranges(part, axes, turns) for part in values]
    exponents = [file_units.energy * table[:, len(cvs) :].sum(axis=1) / kT for table in tables]
    weights = [np.exp(part - logsumexp(part)) * len(part) for part in exponents]  # with a mean of 1
    if biases and len(files) > 1:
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
