"""PLUMED's COLVAR files, which hold the CVs and the bias over time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.histograms import read_histograms
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.plumed.grid import period_lines, periods_in, units_in
from openfes.surface.formats.plumed.headers import check_unchanged, period_keys
from openfes.surface.formats.plumed.names import component, is_bias_output, renamed_for_colvar


def read_colvar(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read COLVAR files, each as one trajectory whose samples have the weight exp(bias/kT)."""
    first, fields = files[0], files[0].names or []
    options.refuse(first.path, "widths")
    possible_cvs = [name for name in fields[1:] if not is_bias_output(name)]
    if not options.cvs and len(possible_cvs) not in (1, 2):
        raise InputError(
            f"{first.path} has the columns {', '.join(fields[1:])}. Name those that the surface "
            f"lies along, as in --cvs {','.join(possible_cvs[:2] or fields[-1:])}."
        )
    cvs, biases = list(options.cvs or possible_cvs), _bias_columns(first, options)
    file_units = options.read_units(first.path, len(cvs), units_in(first, cvs))
    check_unchanged(files, {"energy_unit": None, **dict.fromkeys(period_keys(cvs))})
    return read_histograms(files, cvs, biases, file_units, options, periods_in(first, cvs))


def _bias_columns(file: ColumnFile, options: TableOptions) -> list[str]:
    """Return the columns that sum to the bias. Only a lone `rbias` is taken without `--bias`."""
    if options.bias:
        return [name for name in options.bias if name != "none"]
    found = [name for name in file.names or [] if component(name) in ("bias", "rbias")]
    if len(found) == 1 and found[0].endswith(".rbias"):
        return found
    finding = f"has {', '.join(found)}" if found else "shows no bias"
    raise InputError(
        f"{file.path} {finding}, and does not say how to reweight it. With --bias, name the "
        "columns that sum to a fixed or settled bias (such as opes.bias, or metad.rbias), or give "
        "--bias none. For a growing metad.bias, give the HILLS file beside this one instead."
    )


def write_colvar(
    path: Path,
    axes: Sequence[Axis],
    series: Sequence[ForceSeries],
    times: Floats,
    energy: float,
    unit: str,
) -> None:
    """Write the time, the CVs and any instantaneous collective forces (ICFs) as a COLVAR file.

    The series are written one after another, and `times` holds the time of every row, in ps. The
    forces are in `unit` per nm or rad, where `energy` is the size of that unit in kJ/mol.
    """
    axes = renamed_for_colvar(axes)
    names = [axis.name for axis in axes]
    _, first_forces = series[0].read(0, 1)
    icfs = [f"icf_{name}" for name in names] if first_forces.size else []
    header = [f"#! FIELDS time {' '.join(names + icfs)}", *period_lines(axes)]
    header += [f"#! SET unit_{axis.name} {axis.unit or 1}" for axis in axes]
    with writing_result(path) as file:
        file.write("\n".join([*header, f"#! SET energy_unit {unit}", ""]).encode())
        written = 0
        for trajectory in series:
            for values, forces in trajectory.chunks():
                chunk_times = times[written : written + len(values)]
                np.savetxt(file, np.column_stack([chunk_times, values, forces / energy]), "%.10g")
                written += len(values)
