"""From a run's streams to the measurements that estimators work from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.formula import Formula
from openfes.core.grid import regridded
from openfes.core.measurements.data import (
    BiasHistory,
    FixedBias,
    ForceSeries,
    Measurements,
    PastBias,
    Projection,
    SpringSeries,
)
from openfes.core.measurements.hills import FittedBias, Hills
from openfes.core.measurements.springs import Springs
from openfes.core.measurements.windows import Umbrellas, mean_and_error
from openfes.store.manifest import Manifest
from openfes.store.reader import StoredWalker
from openfes.store.refits import STREAM as REFITS
from openfes.store.refits import SteeredBias, load_refit
from openfes.surface.surface import Surface

_CHUNK = 1 << 16  # rows


class Recording(StoredWalker):
    """A stored walker, whose streams it turns into the measurements that estimators work from."""

    def __init__(self, run: Path, manifest: Manifest, number: int) -> None:
        super().__init__(run, manifest, number)
        self._samples, self._measured = self.streams["samples"], manifest.measured or manifest.axes
        self.forces = ForceSeries(self._samples.rows, self._read_forces)

    def measurements(self, hills: Mapping[tuple[int, ...], PastBias]) -> Measurements:
        """All but the run's hills and warnings. `hills` are those that this walker felt."""
        manifest, projection = self.manifest, self._projection()
        biased = projection.series(self.forces) if projection else self.forces
        temperature, springs, histories = manifest.temperature, [], []
        if manifest.springs is not None:
            springs.append(self._springs(manifest.springs))
            biased, temperature = springs[0].on_lambda(), manifest.springs.temperature
        if steps := self.refit_steps():
            steered = SteeredBias(hills, self.directory, steps, self.last_step)
            hills = {tuple(range(len(manifest.axes))): steered}
        if self.history.is_known:
            histories.append(BiasHistory(biased, temperature, {**hills, **self._fixed_bias()}))
        forces = self.forces
        source: Literal["icfs", "constraints", "springs", "none"] = "icfs"
        if manifest.constrained:
            forces, source = self._constrained_forces(), "constraints"
        elif not manifest.icfs:
            forces, source = (biased, "springs") if springs else (forces, "none")
        return Measurements(
            self._measured,
            manifest.temperature,
            (forces,),
            (),
            (),
            tuple(springs),
            tuple(histories),
            manifest.cvs_with_jacobian,
            (self._umbrellas(manifest.windows, biased),) if manifest.windows else (),
            projection,
            source,
        )

    def refit_steps(self) -> list[int]:
        """Those at which `auto` set its bias from the surface."""
        stream = self.streams.get(REFITS)
        return [] if stream is None else [int(step) for step in stream.read()[:, 0]]

    def fitted_bias(self, hills: Hills) -> FittedBias:
        """What has taken the place of the hills by the last of those."""
        step = self.refit_steps()[-1]

        def bias(axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
            return -regridded(axes, load_refit(self.directory, step, "surface"), grids)

        return FittedBias(**vars(replace(hills, bias_factor=None)), bias=bias)

    def visits(self) -> tuple[Floats, dict[int, list[tuple[int, int]]]]:
        """The windows' centres, and for each window that has samples, their ranges of rows."""
        rows = self.streams["windows"].read()
        starts = np.zeros(len(rows), dtype=np.intp)
        for chunk in self._samples.chunks(_CHUNK):
            starts += np.searchsorted(chunk[:, 0], rows[:, 0], side="right")
        ranges: dict[int, list[tuple[int, int]]] = {}
        for number, (window, start) in enumerate(zip(rows[:, 1], starts, strict=True)):
            # The run may have gone on to a window whose row is not on the disk yet.
            stop = starts[number + 1] if number + 1 < len(rows) else self._end_of_visit(int(start))
            if stop > start:
                ranges.setdefault(int(window), []).append((int(start), int(stop)))
        return rows[: len(ranges), 2:], ranges

    def _end_of_visit(self, start: int) -> int:
        manifest = self.manifest
        visit = units.TIME.parse(manifest.settings["method"]["visit"])
        count = units.whole_steps(visit, manifest.stride * manifest.timestep)
        return min(self._samples.rows, start + count)

    def _read_forces(self, start: int, stop: int) -> tuple[Floats, Floats]:
        rows, count = self._samples.read(start, stop), len(self._measured)
        return rows[:, 1 : 1 + count], rows[:, 1 + count : 1 + 2 * count]

    def _projection(self) -> Projection | None:
        manifest, names = self.manifest, [axis.name for axis in self._measured]
        if manifest.measured is None:
            return None
        texts = [manifest.settings["cvs"][axis.name].get("function") for axis in manifest.axes]
        formulas = [None if text is None else Formula(text, names) for text in texts]

        def apply(points: Floats) -> Floats:
            values = dict(zip(names, points.T, strict=True))
            both = zip(manifest.axes, formulas, strict=True)
            return np.column_stack([f.evaluate(values) if f else values[a.name] for a, f in both])

        return Projection(manifest.axes, apply)

    def _fixed_bias(self) -> dict[tuple[int, ...], PastBias]:
        if (path := self.history.cancelled_surface(self.directory)) is None:
            return {}
        surface, names = Surface.load(path), [axis.name for axis in self.manifest.axes]
        indices = [names.index(axis.name) for axis in surface.axes]
        bounds = np.array(
            [(-np.inf, np.inf) if a.periodic else (a.lower, a.upper) for a in surface.axes]
        )
        order = np.argsort(np.argsort(indices))

        def bias(points: Floats) -> Floats:
            return -surface.evaluate(points[..., order].clip(*bounds.T))

        return {tuple(sorted(indices)): FixedBias(bias)}

    def _springs(self, springs: Springs) -> SpringSeries:
        stream, extended = self.streams["extended"], springs.extended
        direct = [index for index in range(len(springs.stiffness)) if index not in extended]

        def read(start: int, stop: int) -> tuple[Floats, Floats, Floats]:
            values, rows = self.forces.read(start, stop)[0], stream.read(start, stop)[:, 1:-1]
            own, _, spring, applied = np.hsplit(rows, len(extended) * np.arange(1, 4))
            positions, pulls = values.copy(), np.empty_like(values)
            positions[:, extended], pulls[:, extended], pulls[:, direct] = own, -spring, applied
            return values, positions, pulls

        # A run that is still going may have written one stream farther than the other.
        return SpringSeries(min(self.forces.count, stream.rows), read, springs.stiffness)

    def _umbrellas(self, stiffness: tuple[float, ...], series: ForceSeries) -> Umbrellas:
        centres, ranges = self.visits()

        def read(window: int) -> Floats:
            return np.concatenate([series.read(*rows)[0] for rows in ranges[window]])

        return Umbrellas(centres, stiffness, read)

    def _constrained_forces(self) -> ForceSeries:
        """The mean ICF of each window, with each sample weighted for the constraint's metric."""
        (centres, ranges), count, found = self.visits(), len(self._measured), []
        for window, centre in enumerate(centres):
            rows = np.concatenate([self._samples.read(*rows) for rows in ranges[window]])
            if mean := mean_and_error(rows[:, 1 + count : -1], rows[:, -1]):
                found.append((centre, *mean))
        return ForceSeries.of_windows(found, count)
