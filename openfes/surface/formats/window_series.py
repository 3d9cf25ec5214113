"""The time series of one umbrella window, as GROMACS, Amber, PLUMED or Colvars writes it."""

import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.errors import InputError, suggest
from openfes.surface.formats import colvars_trajectory
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.gromacs_xvg import Labels, labels_of
from openfes.surface.formats.headers import check_cv_unit
from openfes.surface.formats.options import FileUnits, check_span
from openfes.surface.formats.plumed.grid import periods_in
from openfes.surface.formats.plumed.names import is_bias_output

logger = logging.getLogger(__name__)

# These are in widths √(kT/k) of a window's spring. Samples usually lie within a few widths.
_DOUBTFUL_OFFSET = 10  # of the samples' median from the centre
_MAX_OFFSET = 50
_MAX_SPREAD = 10  # the median distance of the samples from their median
_MIN_SPREAD_OF_FORCES = 0.05
_CENTRE_TOLERANCE = 0.1  # between the centre in the metadata and the one that the series states
_TELLING_SAMPLES = 20  # fewer samples say little about their spread
_AMBER_LABELS = ["x:", "y:", "z:"]


@dataclass(frozen=True)
class Window:
    """What the metadata says about one window, in kJ/mol, nm and rad.

    Attributes:
        where: The file and the line of the metadata, for messages.
        centre: The centre of the spring along each CV.
        stiffness: The k of ½kΔ² along each CV, which is 0 where there is no spring.
        kT: The thermal energy.
    """

    where: str
    centre: Floats
    stiffness: Floats
    kT: float


class _Column(NamedTuple):
    """A column that could hold a CV."""

    place: int  # among the file's columns, from 0
    name: str
    centre_place: int | None = None  # of the column that holds the centre of its spring


class SeriesReader:
    """Reads the CVs from the time series of one set of windows.

    A CV is read by name if a series has a column of that name. Otherwise the CVs are the first
    columns after the time, apart from those that the header shows to be something else.

    Args:
        cvs: The names that the user gave, if any.
        file_units: The units that the user gave.

    Attributes:
        periods: The bounds of each periodic CV in nm or rad, by its index, where PLUMED gives them.
    """

    def __init__(self, cvs: Sequence[str], file_units: FileUnits) -> None:
        self._names, self._named_by_user, self._units = list(cvs), bool(cvs), file_units
        self._notices: set[str] = set()
        self.periods: dict[int, tuple[float, float]] = {}

    def read(self, file: ColumnFile, window: Window) -> Floats:
        """Return the samples of a window in nm and rad, with shape (samples, CVs)."""
        labels = labels_of(file)
        chosen = self._choose(file, _pull_columns(file, labels) or _named_columns(file, labels))
        self._check_units(file, labels, chosen)
        stated = {n: cv.centre_place for n, cv in enumerate(chosen) if cv.centre_place is not None}
        table = file.read([*(column.place for column in chosen), *stated.values()])
        values, centres = np.hsplit(table, [len(chosen)])
        of_forces = labels.title == "Pull force"
        values = _from_forces(file, values, window) if of_forces else values * self._units.factors
        for n, centre in zip(stated, centres.T, strict=True):
            self._check_centre(file, window, n, centre)
        for n, column in enumerate(chosen):
            self._check_samples(file, window, n, column, values[:, n], of_forces)
        return values

    def _choose(self, file: ColumnFile, columns: list[_Column]) -> list[_Column]:
        """Return the column of each CV, among those that could hold one."""
        count, by_name = len(self._units.factors), {column.name: column for column in columns}
        if self._names and all(name in by_name for name in self._names):
            return [by_name[name] for name in self._names]
        if is_amber_components(file):
            raise InputError(
                f"{file.path} holds the x, y and z of a distance and then its length, as Amber "
                "writes them with outxyz=1. Name what the spring acts on, as in --cvs z for "
                "fxyz=0,0,1, or --cvs distance."
            )
        if self._named_by_user and any(name in by_name for name in self._names):
            missing = next(name for name in self._names if name not in by_name)
            raise InputError(f"{file.path} has no column '{missing}'. {suggest(missing, by_name)}")
        if len(columns) < count:
            raise InputError(
                f"{file.path} has too few columns. It needs the time, and then {count} CVs."
            )
        names = [column.name for column in columns[:count]]
        if all(names) and len(set(names)) == count:
            self._names = self._names or names  # the other windows may order them differently
            if len(columns) > count:
                others = ", ".join(column.name for column in columns[count : count + 5])
                self._notify(
                    "columns",
                    f"Of {file.path}, the columns named {', '.join(names)} are read as the CVs, "
                    f"and not {others}. To read others, name them with --cvs.",
                )
        return columns[:count]

    def _check_units(self, file: ColumnFile, labels: Labels, chosen: list[_Column]) -> None:
        """Refuse the user's units if the header contradicts them, and note PLUMED's periods."""
        dimensions, factors = self._units.dimensions, self._units.factors.tolist()
        periods = periods_in(file, [column.name for column in chosen])
        for n, column in enumerate(chosen):
            if column.name in periods:
                lower, upper = periods[column.name]
                check_span(file.path, column.name, upper - lower, dimensions[n], factors[n])
                self.periods[n] = (lower * factors[n], upper * factors[n])
            if not labels.is_pull:
                stated = file.units[column.place]
                check_cv_unit(file.path, column.name, stated, dimensions[n], factors[n])
        if not labels.is_pull or units.NUMBER in dimensions:
            return
        # GROMACS mentions angles only if a coordinate is one, and does not say which it is.
        has_angles, given = bool(re.search("deg|rad", labels.y)), units.ANGLE in dimensions
        reads_all = len(chosen) == len(_pull_columns(file, labels))
        in_its_units = labels.title == "Pull force" or all(
            math.isclose(factor, math.radians(1) if dimension is units.ANGLE else 1)
            for dimension, factor in zip(dimensions, factors, strict=True)
        )
        if labels.y and (not in_its_units or (given != has_angles and (given or reads_all))):
            expected = "deg for an angle and nm for a distance" if has_angles else "nm"
            raise InputError(
                f"{file.path} holds GROMACS's '{labels.y}', which --units contradicts. Give "
                f"{expected}, and write the metadata in those units."
            )

    def _check_centre(self, file: ColumnFile, window: Window, n: int, stated: Floats) -> None:
        """Refuse a window whose series puts the centre along the `n`th CV somewhere else."""
        factor = self._units.factors[n]
        offsets = self._in_widths(window, n, stated * factor)
        if np.ptp(offsets) > _CENTRE_TOLERANCE:
            raise InputError(
                f"{window.where}: the centre in {file.path} moves from {stated[0]:g} to "
                f"{stated[-1]:g}, as in a pulling run. List only windows whose springs stay put."
            )
        if abs(offsets[0]) > _CENTRE_TOLERANCE:
            raise InputError(
                f"{window.where}: the centre is {window.centre[n] / factor:g} here, but "
                f"{file.path} states {stated[0]:g}. Mend the line, or name the right column with "
                "--cvs."
            )

    def _check_samples(
        self,
        file: ColumnFile,
        window: Window,
        n: int,
        column: _Column,
        values: Floats,
        of_forces: bool,
    ) -> None:
        """Refuse the `values` of the `n`th CV if its spring cannot have given them."""
        if len(values) < _TELLING_SAMPLES:
            return
        subject = f"{window.where}: the values in column {column.place + 1} of {file.path}"
        if np.ptp(values) == 0:
            raise InputError(f"{subject} are all the same, so they are no CV. Remove that column.")
        offsets = self._in_widths(window, n, values)
        median = np.median(offsets)
        spread = np.median(np.abs(offsets - median))
        mend = "Check the column, the centre, the spring constant and --units."
        if self._units.dimensions[n] is units.ANGLE and self._units.factors[n] != 1:
            mend += (
                " With angles in deg, k is per deg²: multiply GROMACS's or Amber's k, which is per "
                "rad², by 0.00030462."
            )
        distance = max(abs(median), spread)
        finding = f"{subject} lie {distance:,.0f} widths √(kT/k) of the spring from its centre."
        if abs(median) > _MAX_OFFSET or spread > _MAX_SPREAD:
            raise InputError(f"{finding} No window does that. {mend}")
        if of_forces and spread < _MIN_SPREAD_OF_FORCES:
            raise InputError(
                f"{subject} vary too little to be the forces of that spring. They must come from "
                f"pull-coord-type = umbrella. {mend}"
            )
        if abs(median) > _DOUBTFUL_OFFSET:
            self._notify("offset", f"{finding} {mend}")

    def _in_widths(self, window: Window, n: int, values: Floats) -> Floats:
        """Return how far values of the `n`th CV lie from the centre, in widths of the spring."""
        offsets = values - window.centre[n]
        turn = math.tau if self._units.dimensions[n] is units.ANGLE else 0
        if period := np.ptp(self.periods.get(n, (0, turn))):
            offsets -= period * np.round(offsets / period)
        return np.asarray(offsets * math.sqrt(window.stiffness[n] / window.kT))

    def _notify(self, topic: str, message: str) -> None:
        """Log a warning, unless an earlier window got one on the same topic."""
        if topic not in self._notices:
            self._notices.add(topic)
            logger.warning("%s", message)


def is_amber_components(file: ColumnFile) -> bool:
    """Return whether a file is Amber's DUMPAVE with the components of a distance, by outxyz=1."""
    return file.names is None and "z:" in file.first_row and "x:" in file.first_row


def _pull_columns(file: ColumnFile, labels: Labels) -> list[_Column]:
    """Return the pull coordinates of GROMACS's pullx or pullf file, or nothing for another file.

    A coordinate's legend is its number. Legends such as "1 ref", "1 dZ" and "1 g 2 X" belong to its
    centre, its components and its groups.
    """
    if not labels.is_pull:
        return []
    if "Average" in labels.title:
        raise InputError(
            f"{file.path} holds averages over time ('{labels.title}'), whose histogram is too "
            "narrow. Give a file that was written with pull-xout-average or pull-fout-average off."
        )
    legends = labels.legends
    numbers = [legend for legend in legends if legend.isdigit()]
    if len(legends) != file.width - 1:  # there are no legends, or columns were cut out
        if legends and file.width - 1 not in (1, len(numbers)):
            raise InputError(
                f"{file.path} has {len(legends)} legends for {file.width - 1} columns after the "
                "time. Keep only the time and the CVs, and remove the lines that start with @."
            )
        legends = [str(n) for n in range(1, file.width)]
    places = {legend: place for place, legend in enumerate(legends, 1)}
    # Before version 5, GROMACS wrote only groups' positions, such as "0 Z", and components.
    names = [legend for legend in legends if legend.isdigit()]
    names = names or [legend for legend in legends if re.fullmatch(r"\d+ d[XYZ]", legend)]
    if not names or len({name.split()[0] for name in names}) < len(names):
        raise InputError(
            f"{file.path} has the columns {', '.join(legends[:12])}, and none is a whole pull "
            "coordinate. Give the window's pullf file instead."
        )
    return [_Column(places[name], name.split()[0], places.get(f"{name} ref")) for name in names]


def _named_columns(file: ColumnFile, labels: Labels) -> list[_Column]:
    """Return the columns that could hold a CV, with the names that the file gives them, if any."""
    if is_amber_components(file):
        return _amber_columns(file.first_row)
    if header := colvars_trajectory.header_of(file):
        file.adopt(header)
        places = {name: place for place, name in enumerate(header.names)}
        return [
            _Column(places[cv], cv, places.get(colvars_trajectory.column_name("x0_", cv)))
            for cv in colvars_trajectory.scalar_cvs(file)
        ]
    if file.names is None and (header := labels.header(file.width)):
        file.adopt(header)
    # A remark may have as many words as there are columns, so a comment must name the time.
    for header in file.commented_headers() if file.names is None else []:
        if re.match(r"t$|time|step|frame", header.names[0], re.IGNORECASE):
            file.adopt(header)
    names = file.names or [""] * file.width
    time = next((n for n, name in enumerate(names) if name.lower() == "time"), 0)
    skipped = {time} if names[0] else {time, 0}  # a first column without a name counts the rows
    return [
        _Column(place, name)
        for place, name in enumerate(names)
        if place not in skipped and not ("." in name and is_bias_output(name))
    ]


def _amber_columns(row: list[str]) -> list[_Column]:
    """Name the numbers in a row such as "10 x: 1.0 y: 2.0 z: 2.0 3.0".

    They are x, y, z and distance. Those of later restraints are x2, y2, z2, distance2 and so on.
    """
    columns = []
    starts = [n for n in range(len(row) - 6) if row[n : n + 5 : 2] == _AMBER_LABELS]
    for restraint, start in enumerate(starts, 1):
        for name, offset in (("x", 1), ("y", 3), ("z", 5), ("distance", 6)):
            columns.append(
                _Column(start + offset, name if restraint == 1 else f"{name}{restraint}")
            )
    return columns


def _from_forces(file: ColumnFile, forces: Floats, window: Window) -> Floats:
    """Return the CVs z at which the springs have the forces f = −k(z − centre) of a pullf file.

    GROMACS writes those forces in kJ/mol per nm or rad, even where it writes angles in degrees.
    """
    if not window.stiffness.all():
        raise InputError(
            f"{window.where}: {file.path} holds pull forces, which give no position without a "
            "spring. List the window's pullx file instead."
        )
    return np.asarray(window.centre - forces / window.stiffness)
