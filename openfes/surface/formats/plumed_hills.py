"""PLUMED's HILLS files, and their sum as `plumed sum_hills` takes it."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.hills import Hills
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed_grid import period_lines, periods_in, units_in

logger = logging.getLogger(__name__)

_CUTOFF = 6.25  # of q = r²/2, in widths
_REACH = math.sqrt(2 * _CUTOFF)  # widths
_FLOOR = math.exp(-_CUTOFF)


@dataclass(frozen=True, kw_only=True)
class PlumedHills(Hills):
    """Gaussians of any shape that end at q = 6.25, where `stretched` ones have come down to 0."""

    roots: Floats  # the lower Cholesky factor of each covariance, (hills, CVs, CVs)
    times: Floats  # as in the file
    stretched: bool = True

    def part(self, rows: slice) -> Self:
        return replace(super().part(rows), roots=self.roots[rows], times=self.times[rows])

    def summed(self, axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
        """Each hill is added to the patch that it reaches. A periodic axis is laid out twice."""
        layouts = [
            np.concatenate([grid, grid + axis.span]) if axis.periodic else grid
            for axis, grid in zip(axes, grids, strict=True)
        ]
        centres, reaches = self.centres.copy(), _REACH * np.linalg.norm(self.roots, axis=2)
        starts, stops = np.empty((2, *centres.shape), dtype=np.intp)
        for n, (axis, grid, layout) in enumerate(zip(axes, grids, layouts, strict=True)):
            if axis.periodic:  # only the nearest image counts
                reaches[:, n] = reaches[:, n].clip(max=axis.span / 2)
                centres[:, n] = (
                    grid[0] + reaches[:, n] + (centres[:, n] - reaches[:, n] - grid[0]) % axis.span
                )
            starts[:, n] = np.searchsorted(layout, centres[:, n] - reaches[:, n])
            stops[:, n] = np.minimum(
                np.searchsorted(layout, centres[:, n] + reaches[:, n]), starts[:, n] + len(grid)
            )
        total, whitening = np.zeros([len(layout) for layout in layouts]), np.linalg.inv(self.roots)
        upright = not np.tril(self.roots, -1).any()
        heights = self.heights / (1 - _FLOOR * self.stretched)
        for hill in np.flatnonzero(heights):
            patch = tuple(map(slice, starts[hill].tolist(), stops[hill].tolist()))
            offsets = [
                points[part] - z
                for points, part, z in zip(layouts, patch, centres[hill], strict=True)
            ]
            shape = _gaussian(offsets, whitening[hill], upright)
            if self.stretched:
                np.maximum(np.subtract(shape, _FLOOR, out=shape), 0, out=shape)
            else:
                shape *= shape > _FLOOR
            total[patch] += np.multiply(shape, heights[hill], out=shape)
        for n in (n for n, axis in enumerate(axes) if axis.periodic):
            total = np.add(*np.split(total, 2, axis=n))
        return total


def _gaussian(offsets: Sequence[Floats], whitening: Floats, upright: bool) -> Floats:
    if upright:
        profiles = [np.exp(-0.5 * (part * whitening[n, n]) ** 2) for n, part in enumerate(offsets)]
        return np.asarray(reduce(np.multiply.outer, profiles))
    spread = np.meshgrid(*offsets, indexing="ij", sparse=True)
    squares = sum(
        sum(w * part for w, part in zip(row, spread, strict=True)) ** 2 for row in whitening
    )
    return np.asarray(np.exp(-0.5 * squares))


def is_hills(file: ColumnFile) -> bool:
    names = file.names or []
    return "height" in names and any(name.startswith("sigma_") for name in names)


def read_hills(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Several files are the walkers or restarts of one run, and their hills add up."""
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    cvs = fields[1 : next(n for n, name in enumerate(fields) if name.startswith("sigma_"))]
    for file in files[1:]:
        if file.names != fields or periods_in(file, cvs) != periods_in(first, cvs):
            raise InputError(
                f"{file.path} and {first.path} have different CVs. Give one run's files."
            )
    if len(files) > 1:
        logger.warning(
            "The %d files of hills are added up, as those of one run's walkers or restarts. "
            "Reconstruct independent runs separately.",
            len(files),
        )
    kernel = first.settings.get("kerneltype", "stretched-gaussian")
    if kernel not in ("gaussian", "stretched-gaussian") or not cvs:
        raise InputError(
            f"{first.path} holds hills of the type '{kernel}'. Only Gaussians can be read."
        )
    scales = options.read_units(first.path, len(cvs), units_in(first, cvs))
    rows = np.concatenate([chunk for file in files for chunk in file.chunks()])
    if len(files) > 1:
        rows = rows[np.lexsort(rows.T[::-1])]
    columns = dict(zip(fields, rows.T, strict=True))
    centres, roots = rows[:, 1 : 1 + len(cvs)] * scales.factors, _roots(first, cvs, columns)
    roots *= scales.factors[:, None]
    reaches = _REACH * np.linalg.norm(roots, axis=2)
    extremes = np.vstack([centres - reaches, centres + reaches])
    axes = options.axes(first.path, cvs, scales, extremes, periods_in(first, cvs))
    # The heights of well-tempered hills on disk hold γ/(γ − 1) already.
    factors = columns.get("biasf", np.ones(1))
    bias_factor = float(factors[-1]) if factors[-1] > 1 else None
    heights = scales.energy * columns["height"] * (1 - 1 / (bias_factor or math.inf))
    turns = turns_of(axes, scales, periods_in(first, cvs))
    centres = into_ranges(centres, axes, turns)
    places = ForceSeries.in_memory(centres, centres[:, :0])
    # A periodic CV that was given a range still feels the images of its hills.
    shifts = np.array(list(product(*([-turn, 0, turn] if turn else [0] for turn in turns))))
    heights, roots, times = (part.repeat(len(shifts), 0) for part in (heights, roots, rows[:, 0]))
    centres = (centres[:, None] + shifts).reshape(len(heights), -1)
    hills = PlumedHills(
        centres, heights, (), bias_factor, roots=roots, times=times, stretched=kernel != "gaussian"
    )
    return Measurements(axes, options.temperature, (places,), (hills,), source="none")


def _roots(file: ColumnFile, cvs: Sequence[str], columns: dict[str, Floats]) -> Floats:
    multivariate = file.settings.get("multivariate") == "true" or f"sigma_{cvs[0]}" not in columns
    roots = np.zeros((len(columns["height"]), len(cvs), len(cvs)))
    for row, column in np.transpose(np.tril_indices(len(cvs))).tolist():
        if multivariate or row == column:
            name = f"sigma_{cvs[row]}" + f"_{cvs[column]}" * multivariate
            if name not in columns:
                raise InputError(f"{file.path} has no column {name}. Check its '#! FIELDS' line.")
            roots[:, row, column] = columns[name]
    if not (np.diagonal(roots, axis1=1, axis2=2) > 0).all():
        raise InputError(f"a hill in {file.path} has a width of 0 or less. Remove its line.")
    return roots


def write_hills(
    path: Path, axes: Sequence[Axis], hills: Hills, times: Floats, energy: float, unit: str
) -> None:
    """The file's `unit` is `energy` kJ/mol. Hills near a bound get their mirror images."""
    rows = np.column_stack([times, hills.centres, hills.heights])
    for n, (axis, width) in enumerate(zip(axes, hills.widths, strict=True)):
        images = [rows]
        for bound in () if axis.periodic else (axis.lower, axis.upper):
            images.append(rows[np.abs(rows[:, 1 + n] - bound) < _REACH * width])
            images[-1][:, 1 + n] = 2 * bound - images[-1][:, 1 + n]
        rows = np.concatenate(images)
    rows, names = rows[rows[:, 0].argsort(kind="stable")], [axis.name for axis in axes]
    heights = rows[:, -1] / energy / (1 - 1 / (hills.bias_factor or math.inf))
    constants = np.tile([*hills.widths, hills.bias_factor or -1], (len(rows), 1))
    header = [
        " ".join(["#! FIELDS time", *names, *(f"sigma_{name}" for name in names), "height biasf"]),
        "#! SET multivariate false",
        "#! SET kerneltype gaussian",
        *period_lines(axes),
        *[f"#! SET energy_unit {unit}"] * (energy != 1),
    ]
    table = np.column_stack([rows[:, :-1], constants[:, :-1], heights, constants[:, -1]])
    with writing_result(path) as file:
        np.savetxt(file, table, "%16.9f", header="\n".join(header), comments="")
