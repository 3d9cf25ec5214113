"""PLUMED's grid text format, in which the first CV varies fastest."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import open_text, writing_result
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import is_full_turn
from openfes.surface.formats.plumed.headers import blocks_in, settings_of
from openfes.surface.formats.plumed.names import component
from openfes.surface.gridded import GriddedSurface

logger = logging.getLogger(__name__)

FORMAT_VERSION = 1

_WARNING_PREFIX = "Warning: "  # of a comment that holds one of the surface's warnings
_HEADER_LENGTH = 2000  # characters; enough to reach the first `nbins_` line
_POINT_TOLERANCE = 0.05  # grid spacings; how far a row's CV values may lie from its grid point
# `sum_hills` writes file.free or projection. Other grids are named by the label of their action.
_NAMES_A_FREE_ENERGY = re.compile(r"free|fes|pmf|^projection$|^ff", re.IGNORECASE)
_NORM_TOLERANCE = 0.01  # by which the integral of a normalised histogram may miss 1
_EMPTY_SHARE = 0.05  # of the points; a free energy is exactly 0 only at its minimum
_NAMED_BOUNDS = {"pi": math.pi, "+pi": math.pi, "-pi": -math.pi, "2pi": math.tau, "2*pi": math.tau}


def write_grid(surface: GriddedSurface, path: Path, unit: str) -> None:
    """Write a surface that is in `unit`, with `error` and `visited` after PLUMED's own columns."""
    shape, names = surface.free_energy.shape, [axis.name for axis in surface.axes]
    header = [f"#! FIELDS {' '.join(names)} file.free error visited"]
    header += grid_lines(surface.axes, shape)
    header += [f"#! SET unit_{axis.name} {axis.unit}" for axis in surface.axes if axis.unit]
    header += [f"#! SET jacobian_{name} removed" for name in surface.jacobian_removed]
    if unit != "kJ/mol":
        header.append(f"#! SET energy_unit {unit}")
    if surface.temperature is not None:
        header.append(f"#! SET temperature {surface.temperature:.12g}")
    header.append(f"#! SET openfes_format {FORMAT_VERSION}")
    header += [f"# {_WARNING_PREFIX}{' '.join(warning.split())}" for warning in surface.warnings]
    points = np.moveaxis(mesh(surface.grids), -1, 0)
    columns = [*points, surface.free_energy, surface.error, surface.visited]
    rows = np.column_stack([column.ravel(order="F") for column in columns])
    line = "%14.9f " * len(names) + "%14.6f %12.6f %d\n"
    block = line * shape[0]  # one sweep of the first CV
    if len(names) > 1:
        block += "\n"
    with writing_result(path) as file:
        file.write("\n".join([*header, ""]).encode())
        for values in rows.reshape(-1, shape[0] * rows.shape[1]):
            file.write((block % tuple(values.tolist())).encode())


def read_grid(file: ColumnFile) -> GriddedSurface:
    """Read a grid that openfes or PLUMED wrote, and convert its energies to kJ/mol."""
    path, names, settings = file.path, file.names or [], settings_of(file)
    cvs = [name for name in names if f"min_{name}" in settings]
    if not cvs or names[: len(cvs)] != cvs or len(names) == len(cvs):
        raise InputError(
            f"{path} is not a surface in PLUMED's grid format: it needs the '#! FIELDS' and "
            "'#! SET' lines. Give a file such as the fes.dat of a run."
        )
    try:
        axes = tuple(_axis(name, settings) for name in cvs)
        shape = [int(settings[f"nbins_{name}"]) for name in cvs]
        temperature = float(settings.get("temperature", "nan"))
        zero = float(settings.get("free_energy_zero", "nan"))
        version = int(settings.get("openfes_format", FORMAT_VERSION))
    except (KeyError, ValueError) as fault:
        raise _bad_header_error(path, fault) from None
    if version > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer openfes. Upgrade openfes.")
    rows = file.read(finite=False)
    # DUMPGRID counts the intervals along a bounded CV, where other actions count the points.
    points = [count + (not axis.periodic) for axis, count in zip(axes, shape, strict=True)]
    shape = points if len(rows) == math.prod(points) else shape
    if len(rows) > math.prod(shape) and len(blocks := blocks_in(file)) > 1:
        raise InputError(
            f"{path} holds {len(blocks)} grids, as STORE_GRIDS writes them. Keep one: the last "
            f"begins at line {blocks[-1].line}."
        )
    table = _on_grid(path, axes, shape, rows)
    columns = dict(zip(names, np.moveaxis(table, -1, 0), strict=True))
    column = "file.free" if "file.free" in columns else names[len(cvs)]
    if math.isfinite(zero):  # a bias that openfes exported for EXTERNAL
        energy = zero - columns[column]
    else:
        energy = columns[column]
        refuse_bias_grid(file)
        _check_free_energy(path, column, axes, energy)
    # PLUMED writes infinity where a histogram is empty.
    visited = np.isfinite(energy) & (columns.get("visited", 1) != 0)
    if not visited.any():
        raise InputError(f"{path} holds no finite free energy. Check that it is the right file.")
    energy = np.where(np.isfinite(energy), energy, energy[visited].max())
    error = columns.get("error", np.full(energy.shape, np.nan))
    warnings = tuple(
        comment.removeprefix(_WARNING_PREFIX)
        for comment in file.comments
        if comment.startswith(_WARNING_PREFIX)
    )
    removed = tuple(name for name in cvs if settings.get(f"jacobian_{name}") == "removed")
    kelvin = None if math.isnan(temperature) else temperature
    _, scale = units.energy_unit(settings.get("energy_unit", "kJ/mol"), kelvin)
    return GriddedSurface(
        axes,
        scale * energy,
        scale * error,
        visited,
        kelvin,
        warnings=warnings,
        jacobian_removed=removed,
    )


def refuse_bias_grid(file: ColumnFile) -> None:
    """Refuse a grid of a bias, which would give a surface that is upside down."""
    names = file.names or []
    values = [name for name in names if f"nbins_{name}" not in file.settings]
    is_grid = 0 < len(values) < len(names)
    if is_grid and "file.free" not in values and component(values[0]) == "bias":
        raise InputError(
            f"{file.path} holds the bias {values[0]}, which is not the free energy: it is upside "
            "down, and smaller by a factor that the file does not state. Give the run's HILLS "
            "file, or what `plumed sum_hills` makes of it."
        )


def _check_free_energy(path: Path, column: str, axes: Sequence[Axis], values: Floats) -> None:
    """Refuse a grid that holds a histogram, and warn if its column does not say what it holds."""
    if _NAMES_A_FREE_ENERGY.search(column):
        return
    mend = "If it is a free energy, name the column file.free."
    if np.isfinite(values).all() and values.min() >= 0:
        cell = math.prod(axis.spacing(n) for axis, n in zip(axes, values.shape, strict=True))
        normalised = abs(values.sum() * cell - 1) < _NORM_TOLERANCE
        if normalised or np.count_nonzero(values == 0) > max(2, _EMPTY_SHARE * values.size):
            sign = "integrates to 1" if normalised else "is 0 at many points and never negative"
            raise InputError(
                f"the column {column} of {path} {sign}, so it seems to be a histogram. Convert it "
                f"with PLUMED's CONVERT_TO_FES. {mend}"
            )
    logger.warning("The column %s of %s is read as a free energy. %s", column, path, mend)


def is_grid_file(path: Path) -> bool:
    """Return whether a file begins with the header of PLUMED's grid format."""
    with open_text(path) as file:
        start = file.read(_HEADER_LENGTH)
    return start.startswith("#! FIELDS") and "#! SET nbins_" in start


def periods_in(file: ColumnFile, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Return the bounds of each periodic CV among `names`, in the units of a HILLS or COLVAR file.

    In those files, only the periodic CVs have bounds.
    """
    periodic = [name for name in names if f"min_{name}" in file.settings]
    try:
        return {name: _bounds(name, file.settings) for name in periodic}
    except (KeyError, ValueError) as fault:
        raise _bad_header_error(file.path, fault) from None


def units_in(file: ColumnFile, names: Sequence[str]) -> list[str]:
    """Return the unit of energy of a HILLS or COLVAR file, and then the unit of each named CV.

    Unless the file states otherwise, energies are in PLUMED's default of kJ/mol, a CV with a period
    of 2π is in rad, and any other CV has no unit.
    """
    periods = periods_in(file, names)
    angles = [name for name, (lower, upper) in periods.items() if is_full_turn(upper - lower)]
    settings = settings_of(file)
    cv_units = [settings.get(f"unit_{name}", "rad" if name in angles else "1") for name in names]
    return [settings.get("energy_unit", "kJ/mol"), *cv_units]


def grid_lines(axes: Sequence[Axis], shape: Sequence[int]) -> list[str]:
    """Return the `#! SET` lines that state a grid with so many points along each axis."""
    lines = []
    for axis, count in zip(axes, shape, strict=True):
        lines += [
            f"#! SET min_{axis.name} {_bound_text(axis.lower)}",
            f"#! SET max_{axis.name} {_bound_text(axis.upper)}",
            f"#! SET nbins_{axis.name} {count}",
            f"#! SET periodic_{axis.name} {str(axis.periodic).lower()}",
        ]
    return lines


def period_lines(axes: Sequence[Axis]) -> list[str]:
    """Return the `#! SET` lines that state the bounds of the periodic axes."""
    return [
        f"#! SET {end}_{axis.name} {_bound_text(bound)}"
        for axis in axes
        for end, bound in (("min", axis.lower), ("max", axis.upper))
        if axis.periodic
    ]


def _bad_header_error(path: Path, fault: Exception) -> InputError:
    return InputError(f"{path} has a bad header ({fault}). Mend its '#! SET' lines.")


def _bounds(name: str, settings: dict[str, str]) -> tuple[float, float]:
    """Return a CV's lower and upper bound from the `#! SET` lines, which may spell out π."""
    texts = (settings[f"{end}_{name}"].lower().replace(",", ".") for end in ("min", "max"))
    lower, upper = (_NAMED_BOUNDS.get(text) or float(text) for text in texts)
    return lower, upper


def _bound_text(bound: float) -> str:
    return {math.pi: "pi", -math.pi: "-pi"}.get(bound, f"{bound:.12g}")


def _axis(name: str, settings: dict[str, str]) -> Axis:
    """Return a CV's axis from the `#! SET` lines. A period of 2π implies the unit rad."""
    lower, upper = _bounds(name, settings)
    periodic = settings[f"periodic_{name}"].lower() == "true"
    implied_unit = "rad" if periodic and is_full_turn(upper - lower) else ""
    return Axis(name, lower, upper, periodic, settings.get(f"unit_{name}", implied_unit))


def _on_grid(path: Path, axes: Sequence[Axis], shape: list[int], rows: Floats) -> Floats:
    """Return the rows with shape (*grid, columns), whatever their order in the file."""
    if min(shape) > 1 and math.prod(shape) == len(rows):
        spacings = [axis.spacing(count) for axis, count in zip(axes, shape, strict=True)]
        places = (rows[:, : len(axes)] - [axis.lower for axis in axes]) / spacings
        order = np.lexsort(np.rint(places).T[::-1])  # the last CV fastest, as in an array
        expected = np.indices(shape).reshape(len(axes), -1).T
        if np.all(np.abs(places[order] - expected) < _POINT_TOLERANCE):
            return rows[order].reshape(*shape, -1)
    raise InputError(
        f"the {len(rows)} rows of {path} do not fill the {' × '.join(map(str, shape))} grid that "
        "its header describes. Check that the file is whole."
    )
