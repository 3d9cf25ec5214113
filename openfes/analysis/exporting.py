"""A run's hills and samples as PLUMED's files, and surfaces in other formats."""

import logging
from pathlib import Path

import numpy as np

from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.supplies import supplies_of
from openfes.core import units
from openfes.core.errors import InputError, suggest
from openfes.core.files import PathLike
from openfes.core.measurements.data import Supply
from openfes.store.histories import history_of
from openfes.surface.formats.plumed_colvar import write_colvar
from openfes.surface.formats.plumed_hills import write_hills
from openfes.surface.surface import Surface
from openfes.surface.writing import FORMATS, format_of

logger = logging.getLogger(__name__)

_OF_RUNS = ("hills", "colvar")


def export(
    source: PathLike, target: PathLike, *, format: str | None = None, unit: str = "kJ/mol"
) -> None:
    """Write a run's `hills` or `colvar`, or its surface or a surface file in another format.

    Without a `format`, the target's name decides: HILLS, COLVAR, or the endings that
    `Surface.save` knows.
    """
    target = Path(target)
    named = next((kind for kind in _OF_RUNS if target.name.lower().split(".")[0] == kind), None)
    if target.suffix.lower() == ".gz":
        raise InputError("openfes writes no gzip files. Leave out .gz, and compress it afterwards.")
    kind = named if format_of(target, None) == "plumed" else None
    kind = kind if format is None else format.lower()
    if kind not in (None, *_OF_RUNS, *FORMATS):
        raise InputError(
            f"there is no format '{format}'. {suggest(kind or '', _OF_RUNS + FORMATS)}"
        )
    if kind not in _OF_RUNS:
        Surface.load(source).save(target, kind, unit)
        return
    run = StoredRun(source)
    manifest = run.manifest
    unit, energy = units.energy_unit(unit, manifest.temperature)
    if unit == "kT":
        raise InputError(f"PLUMED has no unit kT. Export the {kind} in kJ/mol or kcal/mol.")
    if kind == "colvar":
        if manifest.constrained:
            raise InputError("the samples of blue-moon need their weights. Export its surface.")
        streams = [walker.streams["samples"] for walker in run.walkers]
        steps = [chunk[:, 0].copy() for stream in streams for chunk in stream.chunks(1 << 16)]
        times = np.concatenate([[], *steps]) * manifest.timestep
        series = [walker.forces for walker in run.walkers]
        write_colvar(target, manifest.measured or manifest.axes, series, times, energy, unit)
    elif history_of(manifest).is_gaussian and Supply.HILLS in supplies_of(manifest):
        (hills,) = run.hills().merged().values()
        if refits := [step for one in run.walkers for step in one.refit_steps()]:
            logger.warning(
                "The hills stopped at %g ps, so they hold only the start of this run. "
                "Export its surface for the result.",
                min(refits) * manifest.timestep,
            )
        last_step = max(walker.last_step for walker in run.walkers)
        times = hills.timing() * last_step * manifest.timestep
        write_hills(target, manifest.axes, hills, times, energy, unit)
    else:
        raise InputError(
            f"a HILLS file needs Gaussian {Supply.HILLS.value}, and {source} has none. "
            "Export its colvar or its surface."
        )
