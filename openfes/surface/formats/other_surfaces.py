"""Free energies that another program has computed: Colvars' .pmf, and GROMACS's AWH and WHAM."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.grid import MAX_POINTS
from openfes.surface.formats import colvars_grid
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import names_forces_anywhere
from openfes.surface.formats.gromacs_xvg import Labels, labels_of
from openfes.surface.formats.headers import check_cv_unit
from openfes.surface.formats.options import FileUnits, TableOptions, check_span, is_full_turn
from openfes.surface.formats.plumed import opes
from openfes.surface.formats.plumed.grid import read_grid
from openfes.surface.gridded import GriddedSurface

logger = logging.getLogger(__name__)

_UNITS_COMMENT = re.compile(r"units\s*[:=]\s*(k(?:j|cal)/mol\b.*)", re.IGNORECASE)
_POINT_TOLERANCE = 0.05  # grid spacings; how far a row's CV value may lie from its grid point
_GROMACS_ROUNDING = 1e-4  # gmx awh writes its CVs with four decimals
_FULL_CIRCLE = 360.0


class _Points(NamedTuple):
    """The evenly spaced grid points along one CV, in the file's unit."""

    first: float
    spacing: float
    size: int
    periodic: bool


class _Values(NamedTuple):
    """A free energy as a file gives it, in the file's units."""

    points: list[_Points]
    energy: Floats
    sampled: Mask


def described_surface(file: ColumnFile) -> str | None:
    """Return what a file is, if it holds a free energy of Colvars or GROMACS, or else None."""
    labels = labels_of(file)
    if labels.is_awh:
        return "the PMF of GROMACS's AWH"
    if labels.is_wham_profile:
        return "the profile of gmx wham"
    if colvars_grid.holds_free_energy(file) or _is_plain_pmf(file):
        return "a PMF in the format of Colvars"
    return None


def read_surface(path: Path, given_units: Sequence[str]) -> GriddedSurface:
    """Read a surface in any of the formats that `Surface.load` describes."""
    file = ColumnFile(path)
    if described_surface(file) is None:
        _refuse_what_is_no_surface(file)
        if given_units:
            raise InputError(f"units does not apply to a file such as {path}. Leave it out.")
        return read_grid(file)
    labels = labels_of(file)
    values = _read_colvars(file) if colvars_grid.layout_of(file) else _read_rows(file, labels)
    file_units, warnings = _units_of(file, labels, values.points, given_units)
    axes = []
    for n, (first, spacing, size, periodic) in enumerate(values.points):
        name, dimension, factor = f"cv{n + 1}", file_units.dimensions[n], file_units.factors[n]
        if size < 2:
            raise InputError(f"{path} has only one point along a CV. Give a finer grid.")
        span = spacing * (size if periodic else size - 1)
        if periodic or dimension is units.ANGLE:
            check_span(path, name, span, dimension, factor)
        lower, upper = float(first * factor), float((first + span) * factor)
        axes.append(Axis(name, lower, upper, periodic, dimension.unit))
    visited = values.sampled & np.isfinite(values.energy)
    if not visited.any():
        raise InputError(f"{path} holds no samples. Give the file from later in the run.")
    energy = np.where(np.isfinite(values.energy), values.energy, values.energy[visited].max())
    for warning in warnings:
        logger.warning("%s", warning)
    errors = np.full(energy.shape, np.nan)
    return GriddedSurface(
        tuple(axes), file_units.energy * energy, errors, visited, warnings=warnings
    )


def _is_plain_pmf(file: ColumnFile) -> bool:
    """Return whether a file is a PMF along one CV without a grid's header, as Colvars may write."""
    if file.width != 2 or file.from_plumed or colvars_grid.layout_of(file):
        return False
    if any(comment.split() == ["xi", "A(xi)"] for comment in file.comments):
        return True
    named_so = "pmf" in file.path.name.lower().split(".")[1:]
    return named_so and not names_forces_anywhere(file)


def _refuse_what_is_no_surface(file: ColumnFile) -> None:
    """Say what a file is if it is neither one of these surfaces nor one of PLUMED's grids."""
    if opes.is_opes(file):
        raise InputError(
            f"{file.path} holds the kernels of OPES, which do not state their temperature. Make a "
            f"surface of them: openfes reconstruct {file.path} --temperature 300K -o fes.dat"
        )
    if colvars_grid.layout_of(file):
        raise InputError(
            f"{file.path} is a Colvars grid, but not a PMF to judge by its name and its columns. "
            "If it holds a free energy, end its name in .pmf. Give gradients to `openfes "
            "reconstruct`."
        )
    if not file.from_plumed:
        raise InputError(
            f"{file.path} is not a surface in PLUMED's grid format, such as the fes.dat of a run. "
            "Give one, or a Colvars .pmf, or the free energy from gmx awh or gmx wham with its "
            "lines that start with @."
        )


def _read_colvars(file: ColumnFile) -> _Values:
    """Read a Colvars grid, whose points are the centres of its bins."""
    grid = colvars_grid.read_grid(file)
    points = [
        _Points(lower + width / 2, width, bins, periodic)
        for lower, width, bins, periodic in grid.layout
    ]
    return _Values(points, grid.values[..., 0], np.ones(grid.values.shape[:-1], bool))


def _read_rows(file: ColumnFile, labels: Labels) -> _Values:
    """Read rows of CVs and a free energy that fill an even grid, with the last CV fastest."""
    places = {legend: place for place, legend in enumerate(labels.legends, 1)}
    count = places["PMF"] if labels.is_awh else 1
    counts_visits = places.get("Coord distr", file.width) < file.width
    columns = [*range(count + 1), *([places["Coord distr"]] if counts_visits else [])]
    if count >= file.width:
        raise InputError(f"{file.path} has no column of free energies. Check that it is whole.")
    chunks, total = [], 0
    for chunk in file.chunks(columns, finite=False):
        chunks.append(chunk)
        if (total := total + len(chunk)) > MAX_POINTS:
            raise InputError(
                f"{file.path} has more than the limit of {MAX_POINTS:,} grid points. Write a "
                "coarser grid."
            )
    rows = np.concatenate(chunks)
    shape = [len(np.unique(column)) for column in rows.T[:count]]
    if math.prod(shape) != total or min(shape) < 2 or not np.isfinite(rows[:, :count]).all():
        raise _no_grid_error(file, total)
    table = rows.reshape(*shape, -1)
    points = []
    for n, size in enumerate(shape):
        along = np.moveaxis(table[..., n], n, -1).reshape(-1, size)
        if np.diff(along[0]).min() < 0:  # an interval of angles may cross 180°
            along = np.unwrap(along, period=_FULL_CIRCLE)
        first, spacing = along[0, 0], (along[0, -1] - along[0, 0]) / (size - 1)
        tolerance = _POINT_TOLERANCE * spacing + _GROMACS_ROUNDING
        if spacing <= 0 or np.abs(along - first - spacing * np.arange(size)).max() > tolerance:
            raise _no_grid_error(file, total)
        periodic = bool(file.grace_commands) and abs(spacing * size - _FULL_CIRCLE) < tolerance
        points.append(_Points(first, _FULL_CIRCLE / size if periodic else spacing, size, periodic))
    sampled = table[..., -1] > 0 if counts_visits else np.ones(shape, bool)
    return _Values(points, table[..., count], sampled)


def _no_grid_error(file: ColumnFile, rows: int) -> InputError:
    return InputError(
        f"the {rows} rows of {file.path} do not fill an even grid. Check that the file is whole, "
        "and that it holds one surface."
    )


def _units_of(
    file: ColumnFile, labels: Labels, points: list[_Points], given: Sequence[str]
) -> tuple[FileUnits, tuple[str, ...]]:
    """Return the units of a file, and a warning if some are assumed."""
    commented = [found[1] for found in map(_UNITS_COMMENT.fullmatch, file.comments) if found]
    names = [name.strip() for name in given] or " ".join(commented[:1]).replace(",", " ").split()
    energy = _energy_unit_of(file, labels)
    label_unit = re.search(r"\((nm|deg)\)$", labels.x)
    implied = [label_unit[1] if label_unit else _unit_by_period(axis) for axis in points]
    stated = [energy or "kJ/mol", *(unit or "1" for unit in implied)]
    file_units = TableOptions(names).read_units(file.path, len(points), stated)
    if energy and units.ENERGY.factor(energy) != file_units.energy:
        raise InputError(f"{file.path} states that it is in {energy}. Mend the units you gave.")
    if label_unit:
        dimension, factor = file_units.dimensions[0], file_units.factors[0]
        check_cv_unit(file.path, "its CV", label_unit[1], dimension, factor)
    assumed = [] if energy or names else ["its energies are taken as kJ/mol"]
    if len(names) < 2:
        assumed += [f"cv{n + 1} is kept as a plain number" for n, u in enumerate(implied) if not u]
    if not assumed:
        return file_units, ()
    usual = (energy, "nm") if energy else ("kcal/mol", "angstrom")
    example = ", ".join([usual[0], *(unit or usual[1] for unit in implied)])
    warning = (
        f"{file.path} does not state all its units, so {' and '.join(assumed)}. To state them, add "
        f"a first line such as '# units: {example}' to a copy of the file. NAMD uses kcal/mol, "
        "angstrom and deg, and GROMACS uses kJ/mol, nm and deg."
    )
    return file_units, (warning,)


def _energy_unit_of(file: ColumnFile, labels: Labels) -> str | None:
    """Return the unit of energy in the label of a GROMACS file, or None for a file of Colvars."""
    if not labels.is_awh and not labels.is_wham_profile:
        return None
    if found := re.search(r"\((kJ|kcal)[/ ]mol", labels.y):
        return f"{found[1]}/mol"
    raise InputError(
        f"{file.path} gives '{labels.y}', which is not a free energy in kJ/mol or kcal/mol, and it "
        "does not state its temperature. Write it again: gmx awh without -kt, or gmx wham with "
        "-unit kJ and without -nolog."
    )


def _unit_by_period(points: _Points) -> str | None:
    """Return deg or rad for a CV whose period is one turn in that unit, or else None."""
    period = points.spacing * points.size if points.periodic else 0
    if is_full_turn(math.radians(period)):
        return "deg"
    return "rad" if is_full_turn(period) else None
