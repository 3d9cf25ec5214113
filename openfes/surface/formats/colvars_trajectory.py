"""The trajectories of Colvars: plain, or with total forces (`ft_`) or extended variables (`r_`)."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.core.measurements.data import ForceSeries, Measurements, SpringSeries
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.force_table import pairs_a_force
from openfes.surface.formats.headers import Header
from openfes.surface.formats.histograms import read_histograms
from openfes.surface.formats.lines import VECTOR
from openfes.surface.formats.options import FileUnits, TableOptions, into_ranges, turns_of

# Colvars names a column by one of these prefixes and the name of a CV: the total and the applied
# force, the extended variable, velocities, the extended variable's energies, and a bias's centre.
_CV_PREFIXES = ("ft_", "fa_", "r_", "v_", "vr_", "Ep_", "Ek_", "x0_", "ref_")
_BIAS_PREFIXES = ("E_", "W_")  # before the name of a bias: its energy and its work
_NAME_LENGTH = 21  # characters; Colvars cuts the name of a column off there
_GROWING_BIAS = re.compile("E_(meta|abf)", re.IGNORECASE)  # by the names that Colvars gives them


def header_of(file: ColumnFile) -> Header | None:
    """Return the header if the file is a Colvars trajectory, and otherwise None."""
    for header in file.commented_headers():
        names = header.names
        has_own_columns = any(name.startswith(("ft_", "fa_", "r_", "E_")) for name in names)
        if names[0] == "step" and (has_own_columns or not pairs_a_force(names)):
            return header
    return None


def column_name(prefix: str, cv: str) -> str:
    """Return the name of the column that holds a quantity of a CV, such as its `ft_`."""
    return (prefix + cv)[:_NAME_LENGTH] if len(cv) <= _NAME_LENGTH and prefix else prefix + cv


def scalar_cvs(file: ColumnFile) -> list[str]:
    """Return the names of the CVs that are single numbers, in a trajectory with its header."""
    names = file.names or []
    derived = {column_name(prefix, name) for name in names for prefix in _CV_PREFIXES}
    return [
        name
        for name, value in zip(names[1:], file.first_row[1:], strict=True)
        if value != VECTOR and name not in derived and not name.startswith(_BIAS_PREFIXES)
    ]


def read_trajectories(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    """Read Colvars trajectories, each as one series of samples.

    If the CVs have extended variables, the forces are those of their springs. Otherwise the forces
    are the total forces, from which `--bias fa` subtracts the applied forces. CVs with neither give
    a histogram.
    """
    for file in files:
        file.adopt(header_of(file) or Header([], []))
        if file.names != files[0].names:
            raise InputError(
                f"{file.path} and {files[0].path} have different columns. Give one run's files."
            )
    path, fields, scalars = files[0].path, files[0].names or [], scalar_cvs(files[0])
    for name in options.cvs:
        if name not in scalars:
            is_vector = name in fields and files[0].first_row[fields.index(name)] == VECTOR
            problem = f"holds a vector for '{name}'" if is_vector else f"has no CV '{name}'"
            advice = suggest(name, scalars) if scalars else "Define a CV that is one number."
            raise InputError(f"{path} {problem}. {advice}")
    present = set(fields)
    usable = [cv for cv in scalars if present & {column_name("ft_", cv), column_name("r_", cv)}]
    cvs = list(options.cvs) or usable
    if not set(cvs) & set(usable):
        return _read_without_forces(files, scalars, options)
    extended = [column_name("r_", cv) in present for cv in cvs]
    if not set(cvs) <= set(usable) or any(extended) != all(extended):
        raise InputError(
            f"{path} must hold a total force (outputTotalForce) for every CV, or an extended "
            "variable for every CV. Give the run's .grad file instead."
        )
    file_units = options.read_units(path, len(cvs))
    read = _read_springs if all(extended) else _read_total_forces
    return read(files, cvs, file_units, options)


def _read_total_forces(
    files: Sequence[ColumnFile], cvs: list[str], file_units: FileUnits, options: TableOptions
) -> Measurements:
    """Read trajectories with total forces. The user must say whether those hold a bias."""
    path, fields = files[0].path, files[0].names or []
    options.refuse(path, "widths")
    subtracts = list(options.bias) == ["fa"] and all(column_name("fa_", cv) in fields for cv in cvs)
    if not subtracts and list(options.bias) != ["none"]:
        raise InputError(
            f"{path} does not say whether its total forces hold a bias. Give --bias fa to "
            "subtract the applied forces, which needs their fa_ columns. Give --bias none if "
            "no force was applied, or if subtractAppliedForce was on."
        )
    prefixes = ("", "ft_", "fa_") if subtracts else ("", "ft_")
    names = [column_name(prefix, cv) for prefix in prefixes for cv in cvs]
    _refuse_repeated(files[0], names)
    tables = [file.read_named(["step", *names]) for file in files]
    values = [table[:, 1 : 1 + len(cvs)] * file_units.factors for table in tables]
    axes = options.axes(path, cvs, file_units, np.concatenate(values))
    turns, series = turns_of(axes, file_units, {}), []
    for table, cv_values in zip(tables, values, strict=True):
        forces, applied = np.hsplit(table[:, 1 + len(cvs) :], [len(cvs)])
        if subtracts:
            forces = forces - _applied_before(table[:, 0], applied)
        forces = forces * file_units.energy / file_units.factors
        # The first row of a run has no force yet.
        series.append(ForceSeries.in_memory(into_ranges(cv_values, axes, turns)[1:], forces[1:]))
    return Measurements(axes, options.temperature, tuple(series))


def _read_springs(
    files: Sequence[ColumnFile], cvs: list[str], file_units: FileUnits, options: TableOptions
) -> Measurements:
    """Read trajectories with extended variables λ, each of which a spring ties to its CV z."""
    path = files[0].path
    options.refuse(path, "bias")
    stiffness = _spring_constants(path, options, file_units)
    names = [*cvs, *(column_name("r_", cv) for cv in cvs)]
    _refuse_repeated(files[0], names)
    tables = [file.read_named(names) * np.tile(file_units.factors, 2) for file in files]
    axes = options.axes(path, cvs, file_units, np.concatenate(tables)[:, : len(cvs)])
    turns, springs = turns_of(axes, file_units, {}), []
    for table in tables:
        values, positions = (into_ranges(half, axes, turns) for half in np.hsplit(table, 2))
        stretches = [axis.stretch(positions[:, n], values[:, n]) for n, axis in enumerate(axes)]
        pulls = stiffness * np.column_stack(stretches)
        springs.append(SpringSeries.in_memory(values, positions, pulls, stiffness))
    on_lambda = tuple(spring.on_lambda() for spring in springs)
    return Measurements(
        axes, options.temperature, on_lambda, springs=tuple(springs), source="springs"
    )


def _read_without_forces(
    files: Sequence[ColumnFile], scalars: list[str], options: TableOptions
) -> Measurements:
    """Read trajectories without forces, whose samples have the weight exp(bias/kT)."""
    path = files[0].path
    options.refuse(path, "widths")
    if not options.cvs and len(scalars) not in (1, 2):
        raise InputError(
            f"{path} has {len(scalars)} CVs that are single numbers, and not vectors. Name those "
            f"that the surface lies along, as in --cvs {','.join(scalars[:2] or ['phi'])}."
        )
    cvs, biases = list(options.cvs) or scalars, _bias_energies(files, options)
    _refuse_repeated(files[0], [*cvs, *biases])
    return read_histograms(files, cvs, biases, options.read_units(path, len(cvs)), options)


def _bias_energies(files: Sequence[ColumnFile], options: TableOptions) -> list[str]:
    """Return the columns that the user names as the energies of fixed biases, if any."""
    path = files[0].path
    energies = [name for name in files[0].names or [] if name.startswith("E_")]
    biases = [name for name in options.bias if name != "none"]
    if not options.bias or not set(biases) <= set(energies):
        raise InputError(
            f"{path} is a Colvars trajectory without forces, so it gives a histogram, and it does "
            "not say whether the run was biased. Give --bias none if it was not, or name the "
            f"energies of its fixed biases (it has {', '.join(energies) or 'no E_ column'}). For "
            "ABF, give the .grad file instead."
        )
    if growing := next(filter(_GROWING_BIAS.match, biases), None):
        raise InputError(
            f"{growing} in {path} is the energy of a bias that grows, which cannot reweight the "
            "samples. The run's .pmf file is its surface."
        )
    if biases and len(files) > 1:
        raise InputError(
            f"{path} and {files[1].path} may have different biases, so they are not pooled. List "
            "umbrella windows in a WHAM metadata file, and join the parts of one run with cat."
        )
    return biases


def _refuse_repeated(file: ColumnFile, names: Sequence[str]) -> None:
    """Refuse a file in which several columns have one of these names."""
    if repeated := next((name for name in names if (file.names or []).count(name) > 1), None):
        raise InputError(
            f"{file.path} has several columns named {repeated}, perhaps since Colvars cuts long "
            "names off. Give each its own name in the header."
        )


def _applied_before(steps: Floats, applied: Floats) -> Floats:
    """Return the applied force that each row's total force includes, that of the step before.

    A row whose previous step is not in the file uses its own applied force.
    """
    successive = np.diff(steps, prepend=np.nan) == 1
    return np.where(successive[:, None], np.roll(applied, 1, axis=0), applied)


def _spring_constants(path: Path, options: TableOptions, file_units: FileUnits) -> Floats:
    """Return κ = kT/width² for each extended variable, from the widths that the user gave."""
    count = len(file_units.dimensions)
    if len(options.widths) not in (1, count):
        raise InputError(
            f"{path} has extended variables, and does not state their springs. Give each one's "
            "extendedFluctuation, as in --widths 0.2angstrom."
        )
    given = [options.widths[0]] * count if len(options.widths) == 1 else options.widths
    widths = np.array(
        [
            dimension.parse(width, bare=not dimension.unit)
            for dimension, width in zip(file_units.dimensions, given, strict=True)
        ]
    )
    if widths.min() <= 0:
        raise InputError("--widths must be positive, as in --widths 0.2angstrom.")
    return np.asarray(options.kT(path) / widths**2)
