"""The trajectories of Colvars, with total forces (`ft_`) or extended variables (`r_`)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.core.measurements.data import ForceSeries, Measurements, SpringSeries
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of


def fields_of(file: ColumnFile) -> list[str] | None:
    """The names of the columns, if it is such a trajectory."""
    for names in file.commented_headers():
        if names[0] == "step" and any(
            name.startswith(("ft_", "fa_", "r_", "E_")) for name in names
        ):
            return names
    return None


def read_trajectories(files: Sequence[ColumnFile], options: TableOptions) -> Measurements:
    path, fields = files[0].path, fields_of(files[0]) or []
    for file in files[1:]:
        if fields_of(file) != fields:
            raise InputError(
                f"{file.path} and {path} have different columns. Give one run's files."
            )
    usable = [name for name in fields if f"ft_{name}" in fields or f"r_{name}" in fields]
    cvs = list(options.cvs) or usable
    for name in (name for name in cvs if name not in usable):
        raise InputError(f"{path} has no forces for a CV '{name}'. {suggest(name, usable)}")
    extended = [f"r_{name}" in fields for name in cvs]
    if not cvs or any(extended) != all(extended):
        raise InputError(
            f"{path} must hold a total force (outputTotalForce) for every CV, or an extended "
            "variable for every CV. Give the run's .grad file instead."
        )
    scales = options.read_units(path, len(cvs))
    tables = [dict(zip(fields, np.concatenate(list(f.chunks())).T, strict=True)) for f in files]

    def columns(table: dict[str, Floats], prefix: str) -> Floats:
        return np.column_stack([table[prefix + name] for name in cvs])

    values = [columns(table, "") * scales.factors for table in tables]
    axes = options.axes(path, cvs, scales, np.concatenate(values))
    turns = turns_of(axes, scales, {})
    values = [into_ranges(part, axes, turns) for part in values]
    if not all(extended):
        options.refuse(path, "widths")
        listed = all(f"fa_{name}" in fields for name in cvs)
        if list(options.bias) not in (["none"], ["fa"] if listed else ["none"]):
            raise InputError(
                f"{path} does not say whether its total forces hold a bias. Give --bias fa to "
                "subtract the applied forces, which needs their fa_ columns; or --bias none if "
                "there were none, or subtractAppliedForce was on."
            )
        forces = [columns(table, "ft_") for table in tables]
        if "fa" in options.bias:
            forces = [
                total - _applied_before(table["step"], columns(table, "fa_"))
                for total, table in zip(forces, tables, strict=True)
            ]
        forces = [part * scales.energy / scales.factors for part in forces]
        # The first row of a run has no force yet.
        series = [ForceSeries.in_memory(z[1:], f[1:]) for z, f in zip(values, forces, strict=True)]
        return Measurements(axes, options.temperature, tuple(series))
    options.refuse(path, "bias")
    if len(options.widths) not in (1, len(cvs)):
        raise InputError(
            f"{path} has extended variables, and does not state their springs. Give each one's "
            "extendedFluctuation, as in --widths 0.2angstrom."
        )
    given = list(options.widths) * (len(cvs) // len(options.widths))
    widths = np.array(
        [d.parse(w, bare=not d.unit) for d, w in zip(scales.dimensions, given, strict=True)]
    )
    if widths.min() <= 0:
        raise InputError("--widths must be positive, as in --widths 0.2angstrom.")
    stiffness, springs = options.kT(path) / widths**2, []
    for table, z in zip(tables, values, strict=True):
        positions = into_ranges(columns(table, "r_") * scales.factors, axes, turns)
        stretches = np.column_stack(
            [a.stretch(*both) for a, *both in zip(axes, positions.T, z.T, strict=True)]
        )
        springs.append(SpringSeries.in_memory(z, positions, stiffness * stretches, stiffness))
    data = Measurements(axes, options.temperature, springs=tuple(springs), source="springs")
    return replace(data, forces=tuple(one.on_lambda() for one in springs))


def _applied_before(steps: Floats, applied: Floats) -> Floats:
    """A total force holds the bias of the step before. Rows farther apart use their own."""
    successive = np.diff(steps, prepend=np.nan) == 1
    return np.where(successive[:, None], np.roll(applied, 1, axis=0), applied)
