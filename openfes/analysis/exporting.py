"""Writing a run's hills and samples as PLUMED's files, and surfaces in other formats."""

import logging
from pathlib import Path

import numpy as np

from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.recording import Recording
from openfes.analysis.runs.supplies import supplies_of
from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.core.files import PathLike, as_path
from openfes.core.measurements.data import ForceSeries, Supply
from openfes.core.measurements.resampling import picked, resampled_rows
from openfes.store.histories import history_of
from openfes.surface.formats.plumed.colvar import write_colvar
from openfes.surface.formats.plumed.hills_export import write_hills
from openfes.surface.surface import Surface
from openfes.surface.writing import FORMATS, format_of

logger = logging.getLogger(__name__)

_RUN_FORMATS = ("hills", "colvar")  # the formats that hold a run's records, and not its surface


def export(
    source: PathLike, target: PathLike, *, format: str | None = None, unit: str = "kJ/mol"
) -> None:
    """Write a run's hills, its samples or a surface in the format of another program.

    This is `openfes export`.

    Args:
        source: A run directory or a surface file. Hills and samples need a run directory.
        target: The file to write.
        format: `hills` for PLUMED's HILLS file, `colvar` for PLUMED's COLVAR file with the CVs and
            their forces, or `plumed`, `colvars`, `csv` or `npz` for the surface. `external` gives
            the bias that cancels the surface, for PLUMED's action EXTERNAL. By default the target's
            name decides: HILLS, COLVAR, or the ending `.pmf` (for Colvars), `.csv` or `.npz`. Any
            other name gives the surface in PLUMED's grid format.
        unit: The unit of energy in the file: `kJ/mol` or `kcal/mol`, or also `kT` for a surface.

    Examples:
        >>> import openfes
        >>> phi = openfes.Axis.angle("phi")
        >>> energy = 10 * np.cos(phi.points(36))
        >>> openfes.Surface.levelled([phi], energy, np.full(36, True)).save("cosine.dat")
        >>> openfes.export("cosine.dat", "cosine.csv", unit="kcal/mol")
        >>> Path("cosine.csv").read_text().splitlines()[0]
        'phi (rad),free energy (kcal/mol),error (kcal/mol),visited'
    """
    source, target = as_path(source, "source"), as_path(target, "target")
    chosen = _chosen_format(target, format)
    if chosen not in _RUN_FORMATS:
        Surface.load(source).save(target, chosen, unit)
        return
    run = StoredRun(source)
    unit, unit_size = units.energy_unit(unit, run.manifest.temperature)
    if unit == "kT":
        raise InputError(f"PLUMED has no unit kT. Export the {chosen} in kJ/mol or kcal/mol.")
    if chosen == "colvar":
        _export_samples(run, target, unit, unit_size)
    else:
        _export_hills(run, target, unit, unit_size)


def _chosen_format(target: Path, given: str | None) -> str | None:
    """Return the format to write, or None for a surface in the format that its ending implies."""
    if target.suffix.lower() == ".gz":
        raise InputError("openfes writes no gzip files. Leave out .gz, and compress it afterwards.")
    if given is None:
        stem = target.name.lower().split(".")[0]
        # An ending such as .csv counts for more than the name HILLS or COLVAR.
        return stem if stem in _RUN_FORMATS and format_of(target, None) == "plumed" else None
    chosen, known = str(given).lower(), _RUN_FORMATS + FORMATS
    if chosen not in known:
        raise InputError(f"there is no format '{given}'. {suggest(chosen, known)}")
    return chosen


def _export_samples(run: StoredRun, target: Path, unit: str, unit_size: float) -> None:
    """Write the samples of all walkers as a COLVAR file. `unit_size` is the `unit` in kJ/mol."""
    manifest = run.manifest
    if manifest.constrained:
        raise InputError(
            "the samples of blue-moon need their weights, which a COLVAR file would not hold. "
            "Export its surface."
        )
    series, steps = zip(*map(_samples_of_equal_weight, run.walkers), strict=True)
    times = np.concatenate(steps) * manifest.timestep
    if run.walkers[0].weights is not None:
        logger.warning(
            "A bias on torsions outside the CVs gave the samples weights, which a COLVAR file "
            "cannot hold. The file has %s of the %s samples, drawn by those weights.",
            f"{len(times):,}",
            f"{sum(walker.forces.count for walker in run.walkers):,}",
        )
    if manifest.from_positions:  # another program would take the slopes of the bias for forces
        series = tuple(one.mapped(lambda values, slopes: (values, slopes[:, :0])) for one in series)
    write_colvar(target, manifest.measured or manifest.axes, series, times, unit_size, unit)


def _sample_steps(walker: Recording) -> Floats:
    chunks = walker.streams["samples"].chunks()
    return np.concatenate([[], *(chunk[:, 0].copy() for chunk in chunks)])


def _samples_of_equal_weight(walker: Recording) -> tuple[ForceSeries, Floats]:
    """Return a walker's samples and their steps. Any weights thin them out, and repeat none."""
    steps, weights = _sample_steps(walker), walker.weights
    if weights is None or not weights.any():
        return walker.forces, steps
    rows = resampled_rows(weights, int(weights.sum() / weights.max()))
    return picked(walker.forces, rows), steps[rows]


def _export_hills(run: StoredRun, target: Path, unit: str, unit_size: float) -> None:
    """Write the hills of all walkers as a HILLS file. `unit_size` is the `unit` in kJ/mol."""
    manifest = run.manifest
    if not (history_of(manifest).is_gaussian and Supply.HILLS in supplies_of(manifest)):
        raise InputError(
            "a HILLS file needs Gaussian hills that span all CVs together and make up the whole "
            f"bias. The run {run.directory} has no such hills. Export its colvar or its surface."
        )
    if manifest.independent:
        raise InputError(
            f"each replica in {run.directory} has its own hills, and their sum is no bias and no "
            "surface. Export the run's colvar or its surface."
        )
    (hills,) = run.hills().merged().values()
    if not len(hills.heights) and run.walkers[0].refit_steps():
        raise InputError(
            f"{run.directory} started from a prior, and so dropped no hills. Export its surface, "
            "or run with method.prior set to false."
        )
    if refit_steps := [step for walker in run.walkers for step in walker.refit_steps()]:
        logger.warning(
            "The hills stopped at %g ps, so they hold only the start of this run. "
            "Export its surface for the result.",
            min(refit_steps) * manifest.timestep,
        )
    if run.walkers[0].weights is not None:
        logger.warning(
            "The run also biased torsions outside the CVs, so the sum of these hills is not its "
            "surface. Export its surface for the result."
        )
    longest = max(run.walkers, key=lambda walker: walker.last_step)
    steps = hills.timing() * longest.last_step
    if run.ladder:  # the timing counts only the steps on the lowest rung
        sampled = _sample_steps(longest)
        steps = np.interp(hills.timing(), longest.moments(sampled), sampled)
    times = steps * manifest.timestep
    write_hills(target, manifest.axes, hills, times, unit_size, unit)
