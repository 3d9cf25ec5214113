"""PLUMED's grid text format, in which the first CV varies fastest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import open_text, writing_result
from openfes.surface.formats.columns import ColumnFile

FORMAT_VERSION = 1

_WARNING = "Warning: "
_NAMED_BOUNDS = {"pi": math.pi, "+pi": math.pi, "-pi": -math.pi, "2pi": math.tau, "2*pi": math.tau}


@dataclass(frozen=True)
class GridFile:
    """The content of a surface file. The arrays have one axis for each of `axes`."""

    axes: tuple[Axis, ...]
    free_energy: Floats
    error: Floats
    visited: Mask
    temperature: float | None
    warnings: tuple[str, ...] = ()
    jacobian_removed: tuple[str, ...] = ()
    energy_unit: str = "kJ/mol"  # that of the arrays; reading converts to the default

    def write(self, path: Path) -> None:
        shape, names = self.free_energy.shape, [axis.name for axis in self.axes]
        header = [f"#! FIELDS {' '.join(names)} file.free error visited"]
        for axis, count in zip(self.axes, shape, strict=True):
            header += [
                f"#! SET min_{axis.name} {_bound_text(axis.lower)}",
                f"#! SET max_{axis.name} {_bound_text(axis.upper)}",
                f"#! SET nbins_{axis.name} {count}",
                f"#! SET periodic_{axis.name} {str(axis.periodic).lower()}",
            ]
        header += [f"#! SET unit_{axis.name} {axis.unit}" for axis in self.axes if axis.unit]
        header += [f"#! SET jacobian_{name} removed" for name in self.jacobian_removed]
        if self.energy_unit != "kJ/mol":
            header.append(f"#! SET energy_unit {self.energy_unit}")
        if self.temperature is not None:
            header.append(f"#! SET temperature {self.temperature:.12g}")
        header.append(f"#! SET openfes_format {FORMAT_VERSION}")
        header += [f"# {_WARNING}{' '.join(warning.split())}" for warning in self.warnings]
        points = mesh([axis.points(count) for axis, count in zip(self.axes, shape, strict=True)])
        columns = [*np.moveaxis(points, -1, 0), self.free_energy, self.error, self.visited]
        rows = np.column_stack([column.ravel(order="F") for column in columns])
        line = "%14.9f " * len(names) + "%14.6f %12.6f %d\n"
        block = line * shape[0] + "\n" * (len(names) > 1)
        with writing_result(path) as file:
            file.write("\n".join([*header, ""]).encode())
            for values in rows.reshape(-1, shape[0] * rows.shape[1]):
                file.write((block % tuple(values.tolist())).encode())

    @classmethod
    def read(cls, path: Path) -> "GridFile":
        file = ColumnFile(path)
        names = file.names or []
        cvs = [name for name in names if f"min_{name}" in file.settings]
        if not cvs or names[: len(cvs)] != cvs or len(names) == len(cvs):
            raise InputError(
                f"{path} is not a surface in PLUMED's grid format: it needs the '#! FIELDS' and "
                "'#! SET' lines. Give a file such as the fes.dat of a run."
            )
        try:
            axes = tuple(_axis(name, file.settings) for name in cvs)
            stated = [int(file.settings[f"nbins_{name}"]) for name in cvs]
            temperature = float(file.settings.get("temperature", "nan"))
            version = int(file.settings.get("openfes_format", FORMAT_VERSION))
        except (KeyError, ValueError) as fault:
            raise InputError(
                f"{path} has a bad header ({fault}). Mend its '#! SET' lines."
            ) from None
        if version > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer openfes. Upgrade openfes.")
        rows = np.concatenate(list(file.chunks(finite=False)))
        table = _on_grid(path, axes, stated, rows)
        columns = dict(zip(names, np.moveaxis(table, -1, 0), strict=True))
        energy = columns.get("file.free", columns[names[len(cvs)]])
        # PLUMED writes infinity where a histogram is empty.
        visited = np.isfinite(energy) & (columns.get("visited", 1) != 0)
        if not visited.any():
            raise InputError(
                f"{path} holds no finite free energy. Check that it is the right file."
            )
        energy = np.where(np.isfinite(energy), energy, energy[visited].max())
        error = columns.get("error", np.full(energy.shape, np.nan))
        warnings = [c.removeprefix(_WARNING) for c in file.comments if c.startswith(_WARNING)]
        removed = [name for name in cvs if file.settings.get(f"jacobian_{name}") == "removed"]
        kelvin = None if math.isnan(temperature) else temperature
        scale = units.energy_unit(file.settings.get("energy_unit", "kJ/mol"), kelvin)[1]
        return cls(
            axes, scale * energy, scale * error, visited, kelvin, tuple(warnings), tuple(removed)
        )


def is_grid_file(path: Path) -> bool:
    with open_text(path) as file:
        start = file.read(2000)
    return start.startswith("#! FIELDS") and "#! SET nbins_" in start


def periods_in(file: ColumnFile, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """In a HILLS or COLVAR file, only the periodic CVs have bounds."""
    try:
        return {n: _bounds(n, file.settings) for n in names if f"min_{n}" in file.settings}
    except (KeyError, ValueError) as fault:
        raise InputError(
            f"{file.path} has a bad header ({fault}). Mend its '#! SET' lines."
        ) from None


def units_in(file: ColumnFile, names: Sequence[str]) -> list[str]:
    """Those that the file states; else PLUMED's kJ/mol, with rad where the period is 2π."""
    turning = [
        n
        for n, (a, b) in periods_in(file, names).items()
        if math.isclose(b - a, math.tau, rel_tol=1e-4)
    ]
    own = [file.settings.get(f"unit_{name}", "rad" if name in turning else "1") for name in names]
    return [file.settings.get("energy_unit", "kJ/mol"), *own]


def period_lines(axes: Sequence[Axis]) -> list[str]:
    return [
        f"#! SET {end}_{axis.name} {_bound_text(bound)}"
        for axis in axes
        for end, bound in (("min", axis.lower), ("max", axis.upper))
        if axis.periodic
    ]


def _bounds(name: str, settings: dict[str, str]) -> tuple[float, float]:
    texts = (settings[f"{end}_{name}"].lower().replace(",", ".") for end in ("min", "max"))
    lower, upper = (_NAMED_BOUNDS.get(text) or float(text) for text in texts)
    return lower, upper


def _bound_text(bound: float) -> str:
    return {math.pi: "pi", -math.pi: "-pi"}.get(bound, f"{bound:.12g}")


def _axis(name: str, settings: dict[str, str]) -> Axis:
    lower, upper = _bounds(name, settings)
    periodic = settings[f"periodic_{name}"].lower() == "true"
    is_angle = periodic and math.isclose(upper - lower, math.tau, rel_tol=1e-4)
    return Axis(name, lower, upper, periodic, settings.get(f"unit_{name}", "rad" * is_angle))


def _on_grid(path: Path, axes: Sequence[Axis], shape: list[int], rows: Floats) -> Floats:
    """Put each row at its grid point, in whatever order they come."""
    sound = min(shape) >= 2 and math.prod(shape) == len(rows)
    if sound:
        lower = [axis.lower for axis in axes]
        spacings = [axis.spacing(count) for axis, count in zip(axes, shape, strict=True)]
        places = np.nan_to_num((rows[:, : len(axes)] - lower) / spacings, nan=-1).clip(
            -1, max(shape)
        )
        indices = np.rint(places).astype(np.intp)
        flat = np.ravel_multi_index(tuple(indices.T), shape, mode="clip")
        on_points = np.abs(places - indices).max() < 0.05 and np.all(
            (indices >= 0) & (indices < shape)
        )
        sound = bool(on_points) and len(np.unique(flat)) == len(rows)
    if not sound:
        raise InputError(
            f"the {len(rows)} rows of {path} do not fill the {' × '.join(map(str, shape))} grid "
            "that its header describes. Check that the file is whole."
        )
    return rows[np.argsort(flat)].reshape(*shape, -1)
