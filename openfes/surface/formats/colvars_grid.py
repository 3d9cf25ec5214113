"""The grids of Colvars, in which the last CV varies fastest."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, check_span
from openfes.surface.gridded import GriddedSurface

_MAX_BINS = 2_000_000  # a reconstruction needs about 1 kB of memory for each bin
_MAX_CVS = 20
_CENTRE_TOLERANCE = 0.05  # bin widths; how far a row's CV values may lie from its bin's centre
_MEDIAN_TO_DEVIATION = 1.48  # a Gaussian's standard deviation over its median absolute value


class AxisBins(NamedTuple):
    """The bins along one CV, as a line of a grid's header gives them, in the file's unit."""

    lower: float
    width: float
    bins: int
    periodic: bool


@dataclass(frozen=True)
class Grid:
    """The content of one grid file, which holds gradients, counts or a free energy."""

    path: Path
    layout: list[AxisBins]
    values: Floats  # (*bins, columns); NaN in the last bin if its line was cut off

    @property
    def holds_counts(self) -> bool:
        """Whether the grid holds counts, to judge by the file's name and by its values."""
        if content_by_name(self.path) in ("grad", "pmf"):
            return False
        if self.values.shape[-1] != 1:
            return False
        values = np.nan_to_num(self.values)
        return bool(np.all(values == np.abs(values.round())))


def content_by_name(path: Path) -> str | None:
    """Return "count", "pmf" or "grad" if a file's name says that it holds that, or else None.

    The last part of the name that says so decides, so pmf_run.grad holds gradients.
    """
    parts = reversed(path.name.lower().split("."))
    return next((word for part in parts for word in ("count", "pmf", "grad") if word in part), None)


def holds_free_energy(file: ColumnFile) -> bool:
    """Return whether a file is a Colvars grid of free energies."""
    count, content = len(layout_of(file) or []), content_by_name(file.path)
    return count > 0 and file.width == count + 1 and content == "pmf"


def layout_of(file: ColumnFile) -> list[AxisBins] | None:
    """Return the bins along each CV if the file has the header of a Colvars grid, or else None."""
    rows = [comment.replace(",", ".").replace(";", " ").split() for comment in file.comments]
    for start, row in enumerate(rows):  # other comments may stand around the header
        try:
            (count,) = map(int, row)
            axis_rows = rows[start + 1 : start + 1 + min(count, _MAX_CVS)]
            layout = [
                AxisBins(float(lower), float(width), int(bins), bool(int(periodic)))
                for lower, width, bins, periodic in axis_rows
            ]
        except ValueError:
            continue
        if count == len(layout) > 0:
            return layout
    return None


def read_grids(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read a grid of gradients, and its grid of counts if given, as the mean force in each bin.

    The `zgrad` file of eABF holds only part of the gradient. It gets the other part of the CZAR
    estimator, −kT ∇ln(counts).
    """
    gradient, counts = _gradients_and_counts([read_grid(file) for file in files])
    path, layout = gradient.path, gradient.layout
    options.refuse(path, "bias", "widths", "ranges")
    file_units = options.read_units(path, len(layout))
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(len(layout))]
    if len(names) != len(layout):
        raise InputError(f"{path} has {len(layout)} CVs. Give --cvs a name for each.")
    axes = []
    for name, (lower, width, bins, periodic), factor, dimension in zip(
        names, layout, file_units.factors.tolist(), file_units.dimensions, strict=True
    ):
        check_span(path, name, width * bins, dimension, factor)
        upper = lower + width * bins
        axes.append(Axis(name, lower * factor, upper * factor, periodic, dimension.unit))
    shape = gradient.values.shape[:-1]
    slopes = np.nan_to_num(gradient.values) * file_units.energy / file_units.factors
    samples = np.ones(shape) if counts is None else np.nan_to_num(counts.values[..., 0])
    if "zgrad" in path.name.lower():
        if counts is None:
            raise InputError(
                f"{path} is only a part of CZAR's gradient. Give its .zcount file too."
            )
        slopes = slopes - options.kT(path) * _log_count_gradient(samples, axes)
    # Without counts, a bin that was never sampled shows by a gradient of exactly 0.
    sampled = np.asarray(samples > 0 if counts else slopes.any(axis=-1))
    sampled &= np.isfinite(gradient.values).all(axis=-1)
    if not sampled.any():
        raise InputError(f"{path} holds no samples. Give the file from later in the run.")
    centres = mesh(
        [
            axis.lower + axis.span * (np.arange(bins) + 0.5) / bins
            for axis, bins in zip(axes, shape, strict=True)
        ]
    )
    errors = _noise_per_sample(slopes, samples, sampled) / np.sqrt(samples[sampled])[:, None]
    series = ForceSeries.in_memory(centres[sampled], -slopes[sampled], errors)
    return Measurements(tuple(axes), options.temperature, (series,), bins=shape)


def write_pmf(surface: GriddedSurface, path: Path, unit: str) -> None:
    """Write a surface that is in `unit` as a PMF file, with each grid point at a bin's centre.

    Angles are in degrees. Lengths are in Å with kcal/mol, as in NAMD, or else in nm, as in GROMACS.
    """
    factors = {"rad": math.pi / 180, "nm": 0.1 if unit == "kcal/mol" else 1.0}
    header, grids = [f"# {len(surface.axes)}"], []
    for axis, count in zip(surface.axes, surface.free_energy.shape, strict=True):
        width, factor = axis.spacing(count), factors.get(axis.unit, 1.0)
        lower = axis.lower - width / 2
        header.append(f"# {lower / factor:.14e} {width / factor:.14e} {count} {int(axis.periodic)}")
        grids.append(axis.points(count) / factor)
    rows = np.concatenate([mesh(grids), surface.free_energy[..., None]], axis=-1)
    with writing_result(path) as file:
        file.write("\n".join([*header, ""]).encode())
        for block in rows.reshape(-1, *rows.shape[-2:]):
            file.write(b"\n")
            np.savetxt(file, block, "%21.14e")


def read_grid(file: ColumnFile) -> Grid:
    """Read a grid file. Of a history file, which holds the grid at several times, read the last."""
    layout = layout_of(file) or []
    shape = [axis.bins for axis in layout]
    size = math.prod(shape)
    if size > _MAX_BINS:
        raise InputError(
            f"{file.path} has {' × '.join(map(str, shape))} bins. The limit is {_MAX_BINS:,} in "
            "all, which need about 2 GB. Write a coarser grid."
        )
    chunks: deque[Floats] = deque()
    total = 0
    # Colvars writes an infinite free energy where a histogram is empty.
    for chunk in file.chunks(finite=not holds_free_energy(file)):
        chunks.append(chunk)
        total += len(chunk)
        while len(chunks) > 1 and sum(map(len, chunks)) - len(chunks[0]) >= size:
            chunks.popleft()
    fills_grid = min(shape) > 0 and file.width > len(shape)
    if fills_grid and file.cut_off and total % size == size - 1:
        centre = [axis.lower + axis.width * (axis.bins - 0.5) for axis in layout]
        chunks.append(np.array([centre + [np.nan] * (file.width - len(shape))]))
        total += 1
    rows = np.concatenate(chunks)
    if not fills_grid or total % size or _strays_from_centres(rows[-size:, : len(shape)], layout):
        raise InputError(
            f"the {total} rows of {file.path} do not fill the {' × '.join(map(str, shape))} "
            "grid that its header describes. Check that the file is whole."
        )
    return Grid(file.path, layout, rows[-size:, len(shape) :].reshape(*shape, -1))


def _strays_from_centres(points: Floats, layout: Sequence[AxisBins]) -> bool:
    """Return whether any of the points is not the centre of its bin, with the bins in order."""
    centres = mesh([axis.lower + axis.width * (np.arange(axis.bins) + 0.5) for axis in layout])
    widths = np.array([axis.width for axis in layout])
    offsets = np.abs(points - centres.reshape(len(points), -1))
    return not np.all(offsets < _CENTRE_TOLERANCE * widths)


def _gradients_and_counts(grids: Sequence[Grid]) -> tuple[Grid, Grid | None]:
    """Return the one grid of gradients among the grids, and the grid of counts if there is one."""
    counts = [grid for grid in grids if grid.holds_counts]
    gradients = [grid for grid in grids if not grid.holds_counts]
    for grid in gradients:
        cv_count = len(grid.layout)
        if grid.values.shape[-1] != cv_count:
            raise InputError(
                f"{grid.path} is a free energy already, or something else that is no gradient. "
                "Give the .grad file instead."
            )
        if cv_count == 1 and content_by_name(grid.path) != "grad":
            raise InputError(
                f"{grid.path} could hold gradients or a free energy. If it holds gradients, end "
                "its name in .grad."
            )
    if (
        len(gradients) != 1
        or len(counts) > 1
        or any(grid.layout != gradients[0].layout for grid in counts)
    ):
        raise InputError(
            "give one Colvars grid of gradients, and if you have it, the counts on the same grid."
        )
    return gradients[0], counts[0] if counts else None


def _log_count_gradient(samples: Floats, axes: Sequence[Axis]) -> Floats:
    """Return ∇ln of the number of samples, by central differences. It is 0 beside an empty bin."""
    logs = np.log(np.where(samples > 0, samples, np.nan))
    slopes = []
    for n, axis in enumerate(axes):
        width = axis.span / samples.shape[n]
        # A one-sided difference at the end of a bounded axis needs three bins.
        if axis.periodic or samples.shape[n] < 3:
            slopes.append((np.roll(logs, -1, n) - np.roll(logs, 1, n)) / (2 * width))
        else:
            slopes.append(np.gradient(logs, width, axis=n, edge_order=2))
    return np.asarray(np.nan_to_num(np.stack(slopes, axis=-1)))


def _noise_per_sample(slopes: Floats, samples: Floats, sampled: Mask) -> Floats:
    """Estimate the standard deviation of one sample of the force along each CV.

    The estimate comes from how far each bin's slope lies from the line through its two neighbours
    along the first CV. Without three sampled bins in a row, it is the mean size of the slopes.
    """
    triples = sampled[:-2] & sampled[1:-1] & sampled[2:]
    if not triples.any():
        return np.asarray(np.abs(slopes[sampled]).mean(axis=0))
    # A second difference has the variance σ²(1/n₁ + 4/n₂ + 1/n₃), with n samples in each bin.
    inverse = 1 / np.maximum(samples, 1)
    spreads = np.sqrt(inverse[:-2] + 4 * inverse[1:-1] + inverse[2:])[triples]
    second_differences = np.diff(slopes, 2, axis=0)[triples] / spreads[:, None]
    return np.asarray(_MEDIAN_TO_DEVIATION * np.median(np.abs(second_differences), axis=0))
