"""Telling other programs' files apart by their content."""

from collections.abc import Sequence
from pathlib import Path

from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.surface.formats import colvars_grid, colvars_trajectory
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import has_forces, read_force_tables
from openfes.surface.formats.gromacs_xvg import labels_of
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.other_surfaces import described_surface
from openfes.surface.formats.plumed import colvar as plumed_colvar
from openfes.surface.formats.plumed import hills as plumed_hills
from openfes.surface.formats.plumed import opes
from openfes.surface.formats.plumed.grid import refuse_bias_grid
from openfes.surface.formats.plumed.reweighting import read_hills_and_colvars
from openfes.surface.formats.wham_entries import is_metadata, refuse_list_of_files
from openfes.surface.formats.wham_metadata import read_metadata
from openfes.surface.formats.window_series import is_amber_components

# The kinds of file, as error messages name them.
_HILLS = "PLUMED hills"
_OPES = "the kernels of OPES"
_COLVAR = "a PLUMED COLVAR file"
_COLVARS_GRID = "a Colvars grid"
_COLVARS_TRAJECTORY = "a Colvars trajectory"
_FORCE_TABLE = "a table of forces"

_READERS = {
    _HILLS: plumed_hills.read_hills,
    _OPES: opes.read_opes,
    _COLVAR: plumed_colvar.read_colvar,
    _COLVARS_GRID: colvars_grid.read_grids,
    _COLVARS_TRAJECTORY: colvars_trajectory.read_trajectories,
    _FORCE_TABLE: read_force_tables,
}


def read_files(paths: Sequence[Path], options: TableOptions) -> Measurements:
    """Read the files of another program, whose format is recognised from their content.

    The files must be of one kind, except that PLUMED's hills may come with COLVAR files.
    """
    files = list(map(_opened, paths))
    if any(map(is_metadata, files)):
        if len(files) > 1:
            raise InputError("WHAM's metadata lists its own time series. Give that one file alone.")
        return read_metadata(files[0], options)
    by_kind: dict[str, list[ColumnFile]] = {}
    for file in files:
        by_kind.setdefault(_kind_of(file), []).append(file)
    # Beside hills, a PLUMED file with forces serves as the COLVAR file. `export` writes such files.
    tables = by_kind.get(_FORCE_TABLE)
    if _HILLS in by_kind and tables and all(file.from_plumed for file in tables):
        by_kind.setdefault(_COLVAR, []).extend(by_kind.pop(_FORCE_TABLE))
    if set(by_kind) == {_HILLS, _COLVAR}:
        return read_hills_and_colvars(by_kind[_HILLS], by_kind[_COLVAR], options)
    if len(by_kind) > 1:
        found = " and ".join(f"{kind} ({files[0].path})" for kind, files in by_kind.items())
        raise InputError(f"the inputs mix {found}. Give one kind, or hills with COLVAR files.")
    ((kind, files),) = by_kind.items()
    if kind == _HILLS:
        options.refuse(paths[0], "cvs", "bias")
    return _READERS[kind](files, options)


def _opened(path: Path) -> ColumnFile:
    try:
        return ColumnFile(path)
    except InputError:
        refuse_list_of_files(path)
        raise


def _kind_of(file: ColumnFile) -> str:
    if opes.is_opes(file):  # its columns are like those of hills
        return _OPES
    if plumed_hills.is_hills(file):
        return _HILLS
    if description := described_surface(file):
        raise InputError(
            f"{file.path} is a free energy already: it is {description}. `openfes export` converts "
            "it, `openfes compare` takes it as it is, and Surface.load(path).plot() draws it."
        )
    if (labels := labels_of(file)).is_pull or is_amber_components(file):
        source = f"GROMACS's pull code ('{labels.title}')" if labels.is_pull else "Amber (DUMPAVE)"
        raise InputError(
            f"{file.path} is a time series from {source}, which does not state its spring. List "
            "each window in a WHAM metadata file, as its series, its centre and the k of ½kΔ², "
            f"such as '{file.path.name} 0.35 1000'. Then give that file."
        )
    if colvars_grid.layout_of(file):
        return _COLVARS_GRID
    if colvars_trajectory.header_of(file):
        return _COLVARS_TRAJECTORY
    refuse_bias_grid(file)
    if any(key.startswith("nbins_") for key in file.settings) and not has_forces(file):
        raise InputError(f"{file.path} is a surface already. `openfes export` converts it.")
    return _COLVAR if file.from_plumed and not has_forces(file) else _FORCE_TABLE
