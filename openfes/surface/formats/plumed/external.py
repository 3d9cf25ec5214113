"""Writing a surface as the grid of a bias that cancels it, for PLUMED's action EXTERNAL."""

import logging
from pathlib import Path

import numpy as np

from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.grid import cardinal_spline
from openfes.surface.formats.plumed.grid import grid_lines
from openfes.surface.formats.plumed.headers import note
from openfes.surface.formats.plumed.names import renamed_for_grid
from openfes.surface.gridded import GriddedSurface

logger = logging.getLogger(__name__)

_LABEL = "external"  # PLUMED reads the column that is named after the label of the action
_LEAST_BIAS = 1.0  # in the file's unit; it keeps the bias of a flat surface away from 0


def write_external(surface: GriddedSurface, path: Path, unit: str) -> None:
    """Write the bias C − F and its derivatives, where the free energy F is in `unit`.

    The constant C exerts no force. It keeps the bias well above 0, since PLUMED's spline divides
    the derivatives by the value, and has spikes near a grid point whose value is almost 0.
    """
    if unit == "kT":
        raise InputError("PLUMED has no unit kT. Export the bias in kJ/mol or kcal/mol.")
    column = f"{_LABEL}.bias"
    axes = renamed_for_grid(surface.axes, column)
    free_energy, grids, temperature = surface.free_energy, surface.grids, surface.temperature
    names, shape = [axis.name for axis in axes], free_energy.shape
    constant = float(np.ceil(free_energy.max() + np.ptp(free_energy) + _LEAST_BIAS))
    slopes = [
        np.moveaxis(
            np.tensordot(cardinal_spline(axis, len(grid))(grid, 1), free_energy, (1, n)), 0, n
        )
        for n, (axis, grid) in enumerate(zip(axes, grids, strict=True))
    ]
    columns = [*np.moveaxis(mesh(grids), -1, 0), constant - free_energy, *np.negative(slopes)]
    usage = [] if unit == "kJ/mol" else [f"UNITS ENERGY={unit}"]
    usage.append(f"{_LABEL}: EXTERNAL ARG={','.join(names)} FILE={path.name}")
    header = [
        " ".join(["#! FIELDS", *names, column, *(f"der_{name}" for name in names)]),
        *grid_lines(axes, shape),
        note("free_energy_zero", f"{constant:.12g}"),
        note("energy_unit", unit),
        *(note(f"unit_{axis.name}", axis.unit) for axis in axes if axis.unit),
        *([] if temperature is None else [note("temperature", f"{temperature:.12g}")]),
        "# This bias cancels the surface. SCALE=-1 adds the surface instead. In plumed.dat, write:",
        *(f"#   {line}" for line in usage),
    ]
    with writing_result(path) as file:
        table = np.column_stack([values.ravel(order="F") for values in columns])
        np.savetxt(file, table, "%16.9f", header="\n".join(header), comments="")
    logger.info("To cancel the surface in PLUMED, write in plumed.dat:\n  %s", "\n  ".join(usage))
    if bounded := [axis.name for axis in axes if not axis.periodic]:
        logger.info("PLUMED stops if %s leaves the grid, so add walls.", " or ".join(bounded))
    if not surface.visited.all():
        logger.warning(
            "The samples cover %.0f %% of the grid. Elsewhere the bias is an extrapolation.",
            np.floor(100 * surface.visited.mean()),
        )
