"""Telling other programs' files apart by their content."""

from collections.abc import Sequence
from pathlib import Path

from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.surface.formats import colvars_grid, colvars_trajectory, plumed_colvar, plumed_hills
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import has_forces, read_force_tables
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.wham_metadata import is_metadata, read_metadata

_HILLS, _COLVAR, _TABLE = "PLUMED hills", "a PLUMED COLVAR file", "a table of forces"
_READERS = {
    _HILLS: plumed_hills.read_hills,
    _COLVAR: plumed_colvar.read_colvar,
    "a Colvars grid": colvars_grid.read_grids,
    "a Colvars trajectory": colvars_trajectory.read_trajectories,
    _TABLE: read_force_tables,
}


def read_files(paths: Sequence[Path], options: TableOptions) -> Measurements:
    if any(map(is_metadata, paths)):
        if len(paths) > 1:
            raise InputError("WHAM's metadata lists its own time series. Give that one file alone.")
        return read_metadata(paths[0], options)
    kinds: dict[str, list[ColumnFile]] = {}
    for file in map(ColumnFile, paths):
        kinds.setdefault(_kind(file), []).append(file)
    if _HILLS in kinds and all(file.from_plumed for file in kinds.get(_TABLE, ())):
        kinds.setdefault(_COLVAR, []).extend(kinds.pop(_TABLE, ()))
        kinds = {kind: files for kind, files in kinds.items() if files}
    if set(kinds) == {_HILLS, _COLVAR} and len(kinds[_COLVAR]) == 1:
        hills = plumed_hills.read_hills(kinds[_HILLS], options)
        return plumed_colvar.with_colvar(hills, kinds[_COLVAR][0], options)
    if len(kinds) > 1:
        found = " and ".join(f"{kind} ({files[0].path})" for kind, files in kinds.items())
        raise InputError(f"the inputs mix {found}. Give one kind, or hills with one COLVAR file.")
    ((kind, files),) = kinds.items()
    if kind == _HILLS:
        options.refuse(paths[0], "cvs", "bias")
    return _READERS[kind](files, options)


def _kind(file: ColumnFile) -> str:
    if plumed_hills.is_hills(file):
        return _HILLS
    if colvars_grid.layout_of(file):
        return "a Colvars grid"
    if colvars_trajectory.fields_of(file):
        return "a Colvars trajectory"
    if any(key.startswith("nbins_") for key in file.settings) and not has_forces(file):
        raise InputError(f"{file.path} is a surface already. `openfes export` converts it.")
    return _COLVAR if file.from_plumed and not has_forces(file) else _TABLE
