"""The metadata file of Grossfield's WHAM, with the time series that it lists."""

from pathlib import Path

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.files import open_text
from openfes.core.measurements.data import ForceSeries, Measurements
from openfes.core.measurements.windows import Umbrellas
from openfes.surface.formats.columns import ColumnFile, fields_in, numbers_in
from openfes.surface.formats.options import TableOptions, into_ranges, turns_of


def _entry(line: str) -> tuple[str, list[float]] | None:
    name, *rest = fields_in(line.partition("#")[0].strip()) or [""]
    numbers = numbers_in(rest)
    return (name, numbers) if numbers and len(numbers) >= 2 and not numbers_in([name]) else None


def is_metadata(path: Path) -> bool:
    """Whether its first line that is no comment is a file's name and numbers."""
    with open_text(path) as file:
        lines = (line for line in file if line.strip(" \t\r\n,;") and line.lstrip()[0] not in "#@")
        return _entry(next(lines, "")) is not None


def read_metadata(path: Path, options: TableOptions) -> Measurements:
    """Each line has a file, its window's centre, and the k of U = ½kΔ², in one or two CVs."""
    options.refuse(path, "bias", "widths")
    entries = []
    with open_text(path) as file:
        for number, line in enumerate(file, 1):
            if entry := _entry(line):
                entries.append((number, *entry))
            elif line.partition("#")[0].strip(" \t\r\n,;"):
                raise InputError(
                    f"{path}, line {number}: {line.strip()[:40]!r} is not a file, a centre and a "
                    "spring constant. Mend it, or start it with #."
                )
    count = len(options.cvs) or _dimensions(path, [len(numbers) for _, _, numbers in entries])
    names = list(options.cvs) or [f"cv{n + 1}" for n in range(count)]
    scales, windows, seen = options.read_units(path, count), [], set()
    options.kT(path)
    for number, name, numbers in entries:
        listed = next((p for p in (path.parent / name, Path(name)) if p.is_file()), None)
        stated = numbers[2 * count + 1 : 2 * count + 2]
        problem = ""
        if listed is None:
            problem = f"{name} does not exist. Paths are relative to this file"
        elif listed.resolve() in seen:
            problem = f"{name} is listed twice. Keep one"
        elif len(numbers) < 2 * count or min(numbers[count : 2 * count]) < 0:
            problem = f"it lacks a centre and a positive spring for {count} CVs. Mend it"
        elif stated and stated[0] != options.temperature:
            problem = f"this window is at {stated[0]:g} K. Give only those at --temperature"
        if problem or listed is None:
            raise InputError(f"{path}, line {number}: {problem}.")
        seen.add(listed.resolve())
        centre, spring = np.reshape(numbers[: 2 * count], (2, count))
        stiffness = tuple(spring * scales.energy / scales.factors**2)
        windows.append(
            (centre * scales.factors, stiffness, _series(listed, count) * scales.factors)
        )
    axes = options.axes(path, names, scales, np.concatenate([values for _, _, values in windows]))
    turns = turns_of(axes, scales, {})
    windows = [(c, k, into_ranges(values, axes, turns)) for c, k, values in windows]
    return Measurements(
        axes,
        options.temperature,
        tuple(ForceSeries.in_memory(values, values[:, :0]) for _, _, values in windows),
        umbrellas=tuple(Umbrellas(c[None], k, [values].__getitem__) for c, k, values in windows),
        source="none",
    )


def _dimensions(path: Path, lengths: list[int]) -> int:
    if max(lengths) < 4:
        return 1
    if min(lengths) > 4:
        return 2
    raise InputError(
        f"the lines of {path} could be in two CVs, or in one with a correlation time and a "
        "temperature. Name the CVs, as in --cvs phi,psi."
    )


def _series(path: Path, count: int) -> Floats:
    file = ColumnFile(path)
    if file.width <= count:
        raise InputError(f"{path} has too few columns. It needs the time, and then {count} CVs.")
    return np.concatenate([chunk[:, 1 : 1 + count] for chunk in file.chunks()])
