"""Reading PLUMED's HILLS files, whose hills add up as in `plumed sum_hills`."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of
from openfes.surface.formats.plumed.gaussians import PlumedHills
from openfes.surface.formats.plumed.grid import periods_in, units_in
from openfes.surface.formats.plumed.headers import (
    blocks_in,
    check_unchanged,
    period_keys,
    settings_of,
)
from openfes.surface.formats.plumed.times import rising

logger = logging.getLogger(__name__)

# The values that can be read, for each setting that states the shape of the hills.
_SHAPES = {"kerneltype": ("gaussian", "stretched-gaussian"), "multivariate": ("true", "false")}


@dataclass(frozen=True)
class HillsFiles:
    """What the HILLS files of one run hold.

    Attributes:
        data: The axes and the hills, with the centres of the hills as the visited points.
        hills: The same hills.
        bias_factors: The different values in the column `biasf`.
        clocks: The wall-clock times of the first and last hill in s, for each file that has them.
    """

    data: Measurements
    hills: PlumedHills
    bias_factors: list[float]
    clocks: list[tuple[float, float]]


def is_hills(file: ColumnFile) -> bool:
    """Return whether a file has the columns of a HILLS file."""
    names = file.names or []
    damaged = "height" in names and ("multivariate" in file.settings or names[-1] == "biasf")
    return damaged or bool(_cv_names(file))


def read_hills(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read HILLS files. Several files are the walkers or restarts of one run, and add up."""
    found = read_hills_files(files, options)
    roots = found.hills.roots
    if files[0].settings.get("multivariate") == "true" and np.any(roots != roots[0]):
        warning = (
            f"The hills in {files[0].path} adapt their widths, so their sum is not the free energy "
            "even in a long run. Give the run's COLVAR file as well, to have it reweighted."
        )
        return replace(found.data, warnings=(warning,))
    return found.data


def read_hills_files(files: Sequence[ColumnFile], options: TableOptions) -> HillsFiles:
    """Read the HILLS files of one run, and put their hills in the order of time."""
    first = files[0]
    options.refuse(first.path, "widths")
    if not (cvs := _cv_names(first)):
        raise InputError(
            f"the columns of {first.path} are not the time, the CVs, a sigma_ column for each CV, "
            "and the height. Check its '#! FIELDS' line."
        )
    _check_headers(files, cvs)
    if len(files) > 1:
        logger.warning(
            "The %d files of hills are added up, as those of one run's walkers or restarts. "
            "Reconstruct independent runs separately.",
            len(files),
        )
    file_units = options.read_units(first.path, len(cvs), units_in(first, cvs))
    periods = periods_in(first, cvs)
    tables = [file.read() for file in files]
    rows = _merged(tables)
    # A CV may share its name with a later column, so the CVs are taken by their places.
    later = list(enumerate(first.names or []))[1 + len(cvs) :]
    columns = {name: rows[:, n] for n, name in later}
    bias_factors = columns.get("biasf", np.array([-1.0]))
    bias_factor = float(bias_factors[-1]) if bias_factors[-1] > 1 else None
    lower, upper = _interval(first, cvs) * file_units.factors[0]
    hills = PlumedHills(
        rows[:, 1 : 1 + len(cvs)] * file_units.factors,
        file_units.energy * columns["height"] * deposited_share(bias_factor),
        (),
        bias_factor,
        roots=_covariance_roots(first, cvs, columns) * file_units.factors[:, None],
        times=rows[:, 0],
        stretched=first.settings.get("kerneltype") != "gaussian",
        interval=(lower, upper),
    )
    extremes = _extremes(files, cvs, hills, file_units.factors)
    axes = options.axes(first.path, cvs, file_units, extremes, periods)
    turns = turns_of(axes, file_units, periods)
    centres = into_ranges(hills.centres, axes, turns)
    hills = replace(hills, centres=centres).with_images(turns)
    inside = centres[(lower <= centres[:, 0]) & (centres[:, 0] <= upper)]
    visits = ForceSeries.in_memory(inside, inside[:, :0])
    clocks = [
        (t[:, n].min(), t[:, n].max()) for n, name in later if name == "clock" for t in tables
    ]
    data = Measurements(axes, options.temperature, (visits,), (hills,), source="none")
    return HillsFiles(data, hills, np.unique(bias_factors).tolist(), clocks)


def deposited_share(bias_factor: float | None) -> float:
    """Return the height that a hill adds to the bias, as a share of its height in a HILLS file.

    In well-tempered metadynamics, PLUMED writes each height multiplied by γ/(γ − 1).
    """
    return 1 - 1 / bias_factor if bias_factor else 1.0


def _cv_names(file: ColumnFile) -> list[str]:
    """Return the CVs, which stand between the time and their widths, whatever they are named.

    The result is empty if the columns are not laid out in that way.
    """
    names = file.names or []
    for count in range(len(names) // 2, 0, -1):
        cvs, later = names[1 : 1 + count], names[1 + count :]
        widths = all(f"sigma_{name}" in later or f"sigma_{name}_{name}" in later for name in cvs)
        if widths and "height" in later and later[0].startswith("sigma_"):
            return cvs
    return []


def _check_headers(files: Sequence[ColumnFile], cvs: Sequence[str]) -> None:
    """Refuse hills that are not Gaussians, or whose headers differ between files or restarts."""
    first = files[0]
    for file in files:
        if file.names != first.names or periods_in(file, cvs) != periods_in(first, cvs):
            raise InputError(
                f"{file.path} and {first.path} have different CVs. Give one run's files, and of a "
                "run of PBMETAD, those of one CV at a time."
            )
        if units_in(file, cvs) != units_in(first, cvs) and "energy_unit" in settings_of(file):
            raise InputError(
                f"{file.path} and {first.path} state different units. Export both in one unit."
            )
        for block in blocks_in(file):
            for key, readable in _SHAPES.items():
                if (value := block.settings.get(key, readable[0])) not in readable:
                    raise InputError(
                        f"{file.path}, line {block.line}: the hills are of the type '{value}' "
                        f"({key}). Only Gaussians can be read."
                    )
    interval = dict.fromkeys(("lower_int", "upper_int"), "not set")
    check_unchanged(files, {"energy_unit": None, **interval, **period_keys(cvs)})


def _merged(tables: Sequence[Floats]) -> Floats:
    """Return the rows of several files by time, whatever the order of the files."""
    if len(tables) == 1:
        return tables[0]
    resets, times = map(np.concatenate, zip(*(rising(t[:, 0]) for t in tables), strict=True))
    rows = np.column_stack([times, np.concatenate(tables)[:, 1:]])
    return np.asarray(rows[np.lexsort([*rows.T[::-1], resets])])


def _interval(file: ColumnFile, cvs: Sequence[str]) -> Floats:
    """Return the bounds of METAD's INTERVAL in the file's unit, which are infinite without one."""
    texts = [file.settings.get("lower_int", "-inf"), file.settings.get("upper_int", "inf")]
    try:
        lower, upper = map(float, texts)
    except ValueError:
        lower = upper = math.nan
    is_set = "lower_int" in file.settings or "upper_int" in file.settings
    if not lower < upper or (is_set and (len(cvs) > 1 or periods_in(file, cvs))):
        raise InputError(
            f"{file.path} has lower_int {texts[0]} and upper_int {texts[1]}. These must be rising "
            "bounds of one CV that is not periodic. Mend its '#! SET' lines."
        )
    return np.array([lower, upper])


def _extremes(
    files: Sequence[ColumnFile], cvs: Sequence[str], hills: PlumedHills, factors: Floats
) -> Floats:
    """Return the lowest and highest value of each CV at which the hills tell the free energy."""
    reaches = hills.reaches()
    extremes = np.array([(hills.centres - reaches).min(0), (hills.centres + reaches).max(0)])
    settings = settings_of(files[0])
    # An export states its bounds, beyond which it has only mirror images, unless PLUMED added more.
    stated = [n for n, name in enumerate(cvs) if f"range_{name}" in settings]
    if stated and len(files) == 1 and len(blocks_in(files[0])) == 1:
        for n in stated:
            try:
                lower, upper = map(float, settings[f"range_{cvs[n]}"].split(":"))
            except ValueError:
                raise InputError(
                    f"{files[0].path} has a bad range_{cvs[n]}. Remove that line of its header."
                ) from None
            extremes[:, n] = factors[n] * lower, factors[n] * upper
    return extremes.clip(*hills.interval)


def _covariance_roots(file: ColumnFile, cvs: Sequence[str], columns: dict[str, Floats]) -> Floats:
    """Return the lower Cholesky factor of each hill's covariance, from the `sigma_` columns."""
    multivariate = file.settings.get("multivariate") == "true" or f"sigma_{cvs[0]}" not in columns
    roots = np.zeros((len(columns["height"]), len(cvs), len(cvs)))
    for row, column in np.transpose(np.tril_indices(len(cvs))).tolist():
        if multivariate or row == column:
            name = f"sigma_{cvs[row]}_{cvs[column]}" if multivariate else f"sigma_{cvs[row]}"
            if name not in columns:
                raise InputError(f"{file.path} has no column {name}. Check its '#! FIELDS' line.")
            roots[:, row, column] = columns[name]
    if not (np.diagonal(roots, axis1=1, axis2=2) > 0).all():
        raise InputError(f"a hill in {file.path} has a width of 0 or less. Remove its line.")
    return roots
