"""Writing openfes's hills as a HILLS file, from which PLUMED builds the same bias."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import gammainc

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.files import writing_result
from openfes.core.measurements.hills import Hills
from openfes.surface.formats.plumed.gaussians import CUTOFF, CUTOFF_RADIUS
from openfes.surface.formats.plumed.grid import period_lines
from openfes.surface.formats.plumed.headers import note
from openfes.surface.formats.plumed.hills import deposited_share
from openfes.surface.formats.plumed.names import renamed_for_hills

_TAIL_BREADTH = 1.8  # widths; a hill this broad has about the variance of the lost tail
_TAIL_CELL = 1.5  # widths; the hills within a cell of this size share one broad hill


def write_hills(
    path: Path, axes: Sequence[Axis], hills: Hills, times: Floats, energy: float, unit: str
) -> None:
    """Write hills as a HILLS file, with the time of each hill from `times`, in ps.

    The heights are in `unit`, where `energy` is the size of that unit in kJ/mol. PLUMED's hills
    differ from openfes's in two ways, and further rows make up for both. PLUMED does not mirror a
    hill in the bounds of a CV, so the mirror images are written. It cuts a hill's tail off, so
    broad, low hills at the end of the file restore the tails.
    """
    axes, widths = renamed_for_hills(axes), np.array(hills.widths)
    share, broad = _tail_share(len(axes)), _TAIL_BREADTH * widths
    heights = hills.heights / energy / deposited_share(hills.bias_factor)
    centres, totals = _pooled(hills.centres, heights, _TAIL_CELL * widths)
    rows = np.vstack(
        [
            _rows(times, hills.centres, widths, (1 - share) * heights),
            _rows(
                np.full(len(totals), times.max(initial=0)),
                centres,
                broad,
                share * totals,
            ),
        ]
    )
    rows = _with_mirror_images(axes, rows)
    rows = rows[rows[:, 0].argsort(kind="stable")]
    bias_factors = np.full(len(rows), hills.bias_factor or -1)  # −1 marks plain metadynamics
    names = [axis.name for axis in axes]
    header = [
        " ".join(["#! FIELDS time", *names, *(f"sigma_{name}" for name in names), "height biasf"]),
        "#! SET multivariate false",
        "#! SET kerneltype stretched-gaussian",
        *period_lines(axes),
        note("energy_unit", unit),
    ]
    header += [
        note(f"range_{axis.name}", f"{axis.lower:.12g}:{axis.upper:.12g}")
        for axis in axes
        if not axis.periodic
    ]
    with writing_result(path) as file:
        table = np.column_stack([rows, bias_factors])
        np.savetxt(file, table, "%16.9f", header="\n".join(header), comments="")


def _tail_share(count: int) -> float:
    """Return the share of a hill's height that goes to a broad hill, along `count` CVs.

    A cut-off hill lacks 0.4 % of its volume along one CV, 1.2 % along two and 2.7 % along three.
    With this share, the two cut-off hills together have the height and volume of the whole one.
    """
    volume = float(gammainc(count / 2 + 1, CUTOFF)) / -math.expm1(-CUTOFF)  # of the whole volume
    return (1 / volume - 1) / (_TAIL_BREADTH**count - 1)


def _pooled(centres: Floats, heights: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Return the mean centre and the total height of the hills in each cell of the given sizes."""
    _, cells = np.unique(np.floor(centres / sizes), axis=0, return_inverse=True)
    totals, *sums = (np.bincount(cells.ravel(), heights * part) for part in (1.0, *centres.T))
    filled = totals != 0
    return np.column_stack(sums)[filled] / totals[filled, None], totals[filled]


def _rows(times: Floats, centres: Floats, widths: Floats, heights: Floats) -> Floats:
    """Return the rows of a HILLS file without their bias factor, for hills of equal widths."""
    return np.column_stack([times, centres, np.broadcast_to(widths, centres.shape), heights])


def _with_mirror_images(axes: Sequence[Axis], rows: Floats) -> Floats:
    """Add the image of each hill in every bound that the hill reaches."""
    for column, axis in enumerate(axes, start=1):
        if axis.periodic:
            continue
        parts, reaches = [rows], CUTOFF_RADIUS * rows[:, column + len(axes)]
        for bound, inwards in ((axis.lower, 1), (axis.upper, -1)):
            images = rows[inwards * (rows[:, column] - bound) < reaches]
            images[:, column] = 2 * bound - images[:, column]
            parts.append(images)
        rows = np.concatenate(parts)
    return rows
