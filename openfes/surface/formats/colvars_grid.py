"""The grids of Colvars, in which the last CV varies fastest."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, check_span

_MOST_BINS = 2_000_000

Layout = list[tuple[float, float, int, bool]]  # by CV: lower bound, width, bins, periodic


@dataclass(frozen=True)
class _Grid:
    path: Path
    layout: Layout
    values: Floats  # (*bins, columns)

    @property
    def holds_counts(self) -> bool:
        if re.search("grad|pmf", self.path.name) and "count" not in self.path.name:
            return False
        return self.values.shape[-1] == 1 and bool(
            np.all(self.values == np.abs(self.values.round()))
        )


def layout_of(file: ColumnFile) -> Layout | None:
    """What the header says, if it is that of a Colvars grid."""
    rows = [comment.replace(",", ".").replace(";", " ").split() for comment in file.comments]
    try:
        ((count,), *axes) = rows
        layout = [(float(a), float(b), int(n), bool(int(wraps))) for a, b, n, wraps in axes]
        return layout if int(count) == len(layout) > 0 else None
    except ValueError:
        return None


def _read(file: ColumnFile) -> _Grid:
    """A history file holds the grid at several times, of which the last counts."""
    layout = layout_of(file) or []
    shape = [count for _, _, count, _ in layout]
    if (size := math.prod(shape)) > _MOST_BINS:
        raise InputError(
            f"{file.path} has {size:,} bins, which need about {size * 1e-6:,.0f} GB. The limit is "
            f"{_MOST_BINS:,}. Write a coarser grid."
        )
    rows = np.concatenate(list(file.chunks()))
    centres = mesh([low + width * (np.arange(n) + 0.5) for low, width, n, _ in layout])
    widths = np.array([width for _, width, _, _ in layout])
    whole = min(shape) > 0 and len(rows) % size == 0 and file.width > len(shape)
    if (
        not whole
        or np.abs((rows[-size:, : len(shape)] - centres.reshape(size, -1)) / widths).max() > 0.05
    ):
        raise InputError(
            f"the {len(rows)} rows of {file.path} do not fill the {' × '.join(map(str, shape))} "
            "grid that its header describes. Check that the file is whole."
        )
    return _Grid(file.path, layout, rows[-size:, len(shape) :].reshape(*shape, -1))


def read_grids(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """A grid of gradients, and perhaps its counts. The `zgrad` of eABF gets CZAR's density term."""
    gradient, counts = _sorted_out([_read(file) for file in files])
    path, layout, count = gradient.path, gradient.layout, len(gradient.layout)
    options.refuse(path, "bias", "widths", "ranges")
    scales = options.read_units(path, count)
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(count)]
    if len(names) != count:
        raise InputError(f"{path} has {count} CVs. Give --cvs a name for each.")
    for n, (_, width, bins, _) in enumerate(layout):
        check_span(path, names[n], width * bins, scales.dimensions[n], scales.factors[n])
    axes = tuple(
        Axis(name, low * factor, (low + width * n) * factor, wraps, dimension.unit)
        for name, (low, width, n, wraps), factor, dimension in zip(
            names, layout, scales.factors.tolist(), scales.dimensions, strict=True
        )
    )
    shape = gradient.values.shape[:-1]
    slopes = gradient.values * scales.energy / scales.factors
    samples = np.ones(shape) if counts is None else counts.values[..., 0]
    if "zgrad" in path.name:
        if counts is None:
            raise InputError(
                f"{path} is only a part of CZAR's gradient. Give its .zcount file too."
            )
        slopes = slopes - options.kT(path) * _log_slopes(samples, axes)
    # Without counts, a bin that was never sampled shows by a gradient of exactly 0.
    known = np.asarray(samples > 0 if counts else slopes.any(axis=-1))
    if not known.any():
        raise InputError(f"{path} holds no samples. Give the file from later in the run.")
    centres = mesh(
        [a.lower + a.span * (np.arange(n) + 0.5) / n for a, n in zip(axes, shape, strict=True)]
    )
    errors = _noise(slopes, samples, known) / np.sqrt(samples[known])[:, None]
    series = ForceSeries.in_memory(centres[known], -slopes[known], errors)
    return Measurements(axes, options.temperature, (series,), bins=shape)


def _sorted_out(grids: Sequence[_Grid]) -> tuple[_Grid, _Grid | None]:
    counts = [grid for grid in grids if grid.holds_counts]
    gradients = [grid for grid in grids if not grid.holds_counts]
    for grid in gradients:
        count, name = len(grid.layout), grid.path.name
        if grid.values.shape[-1] != count or (count == 1 and "pmf" in name):
            raise InputError(f"{grid.path} is a free energy already. Give the .grad file instead.")
        if count == 1 and "grad" not in name:
            raise InputError(
                f"{grid.path} could hold gradients or a free energy. If it holds gradients, end "
                "its name in .grad."
            )
    if (
        len(gradients) != 1
        or len(counts) > 1
        or any(c.layout != gradients[0].layout for c in counts)
    ):
        raise InputError(
            "give one Colvars grid of gradients, and if you have it, the counts on the same grid."
        )
    return gradients[0], counts[0] if counts else None


def _log_slopes(samples: Floats, axes: Sequence[Axis]) -> Floats:
    """∇ ln of the counts, by central differences; 0 beside an empty bin."""
    logs, slopes = np.log(np.where(samples > 0, samples, np.nan)), []
    for n, axis in enumerate(axes):
        width = axis.span / samples.shape[n]
        around = (np.roll(logs, -1, n) - np.roll(logs, 1, n)) / (2 * width)
        plain = axis.periodic or samples.shape[n] < 3  # too few for a slope at the ends
        slopes.append(around if plain else np.gradient(logs, width, axis=n, edge_order=2))
    return np.asarray(np.nan_to_num(np.stack(slopes, axis=-1)))


def _noise(slopes: Floats, samples: Floats, known: Mask) -> Floats:
    """That of one sample, by CV, from how far bins lie off the line through their neighbours."""
    three = known[:-2] & known[1:-1] & known[2:]
    if not three.any():
        return np.asarray(np.abs(slopes[known]).mean(axis=0))
    inverse = 1 / np.maximum(samples, 1)
    spreads = np.sqrt(inverse[:-2] + 4 * inverse[1:-1] + inverse[2:])[three]
    bends = np.diff(slopes, 2, axis=0)[three] / spreads[:, None]
    return np.asarray(1.48 * np.median(np.abs(bends), axis=0))


def write_grid(path: Path, axes: Sequence[Axis], values: Floats, factors: Sequence[float]) -> None:
    """As a PMF file, whose points are the centres of its bins. `factors` are each CV's unit."""
    sizes = list(zip(axes, values.shape, factors, strict=True))
    header = [f"# {len(axes)}"] + [
        f"# {(a.lower - a.spacing(n) / 2) / unit:.14e} {a.spacing(n) / unit:.14e} {n} "
        f"{int(a.periodic)}"
        for a, n, unit in sizes
    ]
    points = mesh([axis.points(count) / unit for axis, count, unit in sizes])
    rows = np.concatenate([points, values[..., None]], axis=-1)
    with writing_result(path) as file:
        file.write("\n".join([*header, ""]).encode())
        for block in rows.reshape(-1, *rows.shape[-2:]):
            file.write(b"\n")
            np.savetxt(file, block, "%21.14e")
