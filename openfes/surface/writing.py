"""Writing a surface in the formats and units of other programs."""

import csv
import io
import math
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.axis import mesh
from openfes.core.errors import InputError, suggest
from openfes.core.files import writing_result
from openfes.surface.formats.colvars_grid import write_grid
from openfes.surface.formats.plumed_grid import GridFile
from openfes.surface.gridded import GriddedSurface

FORMATS = ("plumed", "colvars", "csv", "npz")
_BY_SUFFIX = {".pmf": "colvars", ".csv": "csv", ".npz": "npz"}


def format_of(path: Path, given: str | None) -> str:
    chosen = _BY_SUFFIX.get(path.suffix.lower(), "plumed") if given is None else given.lower()
    if chosen not in FORMATS:
        raise InputError(f"a surface has no format '{given}'. {suggest(chosen, FORMATS)}")
    return chosen


def save(surface: GriddedSurface, path: Path, format: str | None, unit: str) -> None:
    kind, (unit, scale) = format_of(path, format), units.energy_unit(unit, surface.temperature)
    axes, energy, error = surface.axes, surface.free_energy / scale, surface.error / scale
    if kind == "plumed":
        notes = (surface.temperature, surface.warnings, surface.jacobian_removed, unit)
        GridFile(axes, energy, error, surface.visited, *notes).write(path)
    elif kind == "colvars":  # degrees always; Å beside kcal/mol as in NAMD, else nm as in GROMACS
        factors = {"rad": math.pi / 180, "nm": 0.1 if unit == "kcal/mol" else 1.0}
        write_grid(path, axes, energy, [factors.get(axis.unit, 1.0) for axis in axes])
    elif kind == "csv":
        names = [f"{axis.name} ({axis.unit})".removesuffix(" ()") for axis in axes]
        header = io.StringIO()
        csv.writer(header).writerow([*names, f"free energy ({unit})", f"error ({unit})", "visited"])
        columns = np.stack([energy, error, surface.visited], axis=-1)
        rows = np.concatenate([mesh(surface.grids), columns], axis=-1).reshape(energy.size, -1)
        with writing_result(path) as file:
            file.write(header.getvalue().strip().encode() + b"\n")
            np.savetxt(file, rows, "%.9g", delimiter=",")
    else:
        with writing_result(path) as file:
            np.savez(
                file,
                format_version=1,
                free_energy=energy,
                error=error,
                visited=surface.visited,
                energy_unit=unit,
                temperature=surface.temperature or math.nan,
                names=[axis.name for axis in axes],
                units=[axis.unit for axis in axes],
                periodic=[axis.periodic for axis in axes],
                warnings=np.array(surface.warnings, dtype=str),
                **{f"grid_{n}": grid for n, grid in enumerate(surface.grids)},  # type: ignore[arg-type]
            )
