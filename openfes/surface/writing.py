"""Writing a surface in the formats and units of other programs."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.axis import mesh
from openfes.core.errors import InputError, OpenFESError, suggest
from openfes.core.files import open_text, writing_result
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.colvars_grid import layout_of, write_pmf
from openfes.surface.formats.plumed.external import write_external
from openfes.surface.formats.plumed.grid import is_grid_file, write_grid
from openfes.surface.gridded import GriddedSurface

_FORMAT_BY_SUFFIX = {".pmf": "colvars", ".csv": "csv", ".npz": "npz"}  # any other is PLUMED's
_NPZ_FORMAT_VERSION = 1
_CSV_COLUMNS = re.compile(r",free energy \(.+\),error \(.+\),visited$")
# Where a spreadsheet would see a formula begin. In some languages it splits lines at semicolons.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")


def format_of(path: Path, given: str | None) -> str:
    """Return the format in which to write a surface: the `given` one, or else by the suffix."""
    by_suffix = _FORMAT_BY_SUFFIX.get(path.suffix.lower(), "plumed")
    chosen = by_suffix if given is None else str(given).lower()
    if chosen not in FORMATS:
        raise InputError(f"a surface has no format '{given}'. {suggest(chosen, FORMATS)}")
    return chosen


def save(surface: GriddedSurface, path: Path, format: str | None, unit: str) -> None:
    """Write a surface with its energies in `unit`, as `Surface.save` describes."""
    write = _WRITERS[format_of(path, format)]
    unit, scale = units.energy_unit(unit, surface.temperature)
    in_unit = replace(surface, free_energy=surface.free_energy / scale, error=surface.error / scale)
    write(in_unit, path, unit)


def holds_surface(path: Path) -> bool:
    """Return whether a file holds a surface in the format that its suffix stands for."""
    try:
        match format_of(path, None):
            case "colvars":
                return layout_of(ColumnFile(path)) is not None
            case "csv":
                with open_text(path) as file:
                    return _CSV_COLUMNS.search(file.readline()) is not None
            case "npz":
                with zipfile.ZipFile(path) as arrays:
                    return {"format_version.npy", "free_energy.npy"} <= {*arrays.namelist()}
    except (OpenFESError, zipfile.BadZipFile):
        return False
    return is_grid_file(path)


def csv_header(names: Sequence[str], delimiter: str = ",") -> str:
    """Return the first line of a table, in which a spreadsheet takes no name for a formula."""
    line = io.StringIO()
    texts = [_FORMULA_START.sub(r"\1'", name) for name in names]  # an apostrophe marks text
    csv.writer(line, delimiter=delimiter).writerow(texts)
    return line.getvalue().strip()


def _write_csv(surface: GriddedSurface, path: Path, unit: str) -> None:
    names = [f"{axis.name} ({axis.unit})" if axis.unit else axis.name for axis in surface.axes]
    header = csv_header([*names, f"free energy ({unit})", f"error ({unit})", "visited"])
    columns = np.stack([surface.free_energy, surface.error, surface.visited], axis=-1)
    table = np.concatenate([mesh(surface.grids), columns], axis=-1)
    with writing_result(path) as file:
        file.write(header.encode() + b"\n")
        np.savetxt(file, table.reshape(surface.free_energy.size, -1), "%.9g", delimiter=",")


def _write_npz(surface: GriddedSurface, path: Path, unit: str) -> None:
    grids = {f"grid_{index}": grid for index, grid in enumerate(surface.grids)}
    with writing_result(path) as file:
        np.savez(
            file,
            format_version=_NPZ_FORMAT_VERSION,
            free_energy=surface.free_energy,
            error=surface.error,
            visited=surface.visited,
            energy_unit=unit,
            temperature=surface.temperature or math.nan,
            names=[axis.name for axis in surface.axes],
            units=[axis.unit for axis in surface.axes],
            periodic=[axis.periodic for axis in surface.axes],
            warnings=np.array(surface.warnings, dtype=str),
            **grids,  # type: ignore[arg-type]
        )


# Each writer takes a surface whose free energy and error are already in the file's unit.
_WRITERS = {
    "plumed": write_grid,
    "colvars": write_pmf,
    "csv": _write_csv,
    "npz": _write_npz,
    "external": write_external,
}
FORMATS = tuple(_WRITERS)
