"""Turning the streams of one walker into the measurements that estimators work from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.correlation import mean_and_error
from openfes.core.formula import Formula
from openfes.core.grid import regridded
from openfes.core.measurements.data import (
    BiasHistory,
    FixedBias,
    ForceSeries,
    Measurements,
    PastBias,
    Projection,
    Source,
    SpringSeries,
)
from openfes.core.measurements.hills import FittedBias, Hills
from openfes.core.measurements.resampling import resampled
from openfes.core.measurements.springs import Springs
from openfes.core.measurements.windows import Umbrellas
from openfes.store.manifest import Manifest
from openfes.store.reader import StoredWalker
from openfes.store.refits import STREAM as REFITS
from openfes.store.refits import SteeredBias, load_refit
from openfes.surface.surface import Surface


class Recording(StoredWalker):
    """A stored walker, which turns its streams into the measurements that estimators work from.

    Attributes:
        forces: The measured CVs and their instantaneous collective forces (ICFs) or the slopes of
            the bias, for each sample. These samples are as recorded, whereas `measurements` applies
            their `weights`.
    """

    def __init__(self, run: Path, manifest: Manifest, number: int) -> None:
        super().__init__(run, manifest, number)
        self._samples = self.streams["samples"]
        self._measured = manifest.measured or manifest.axes
        kT = units.BOLTZMANN * manifest.temperature if manifest.from_positions else 0.0
        self.forces = ForceSeries(self._samples.rows, self._read_forces, kT=kT)

    def measurements(self, hills: Mapping[tuple[int, ...], PastBias]) -> Measurements:
        """Return this walker's measurements, without the whole run's hills and warnings.

        `hills` are the hills that this walker felt, by the indices of each group's CVs.
        """
        manifest, projection = self.manifest, self._projection()
        # The variables that the bias acted on: the CVs, or else their extended variables.
        biased = projection.series(self.forces) if projection else self.forces
        biased_temperature = manifest.temperature
        springs: tuple[SpringSeries, ...] = ()
        if manifest.springs is not None:
            springs = (self._springs(manifest.springs),)
            biased, biased_temperature = springs[0].on_lambda(), manifest.springs.temperature

        if steps := self.refit_steps():
            steered = SteeredBias(hills, self.directory, steps, self.moments(np.array(steps)))
            hills = {tuple(range(len(manifest.axes))): steered}
        histories: tuple[BiasHistory, ...] = ()
        if self.history.is_known:
            terms = {**hills, **self._fixed_bias()}
            histories = (BiasHistory(biased, biased_temperature, terms, self.weights),)

        source: Source
        if manifest.constrained:
            forces, source = self._constrained_forces(), "constraints"
        elif manifest.icfs:
            forces, source = self.forces, "icfs"
        elif manifest.from_positions:
            forces, source = self.forces, "positions"
        elif springs:
            forces, source = biased, "springs"
        else:
            forces, source = self.forces, "none"
        return Measurements(
            axes=self._measured,
            temperature=manifest.temperature,
            forces=(resampled(forces, self.weights),),
            springs=springs,
            histories=histories,
            jacobians=manifest.jacobians,
            umbrellas=(self._umbrellas(manifest.windows, biased),) if manifest.windows else (),
            projection=projection,
            source=source,
            soft_icfs=manifest.soft_icfs,
        )

    def refit_steps(self) -> list[int]:
        """Return the steps at which the method `auto` set its bias from a fitted surface."""
        stream = self.streams.get(REFITS)
        return [] if stream is None else [int(step) for step in stream.read()[:, 0]]

    def fitted_bias(self, hills: Hills) -> FittedBias:
        """Return the bias that has replaced `hills`: minus the last surface that `auto` fitted."""
        step = self.refit_steps()[-1]

        def bias(axes: Sequence[Axis], grids: Sequence[Floats]) -> Floats:
            return -regridded(axes, load_refit(self.directory, step, "surface"), grids)

        return FittedBias(**vars(replace(hills, bias_factor=None)), bias=bias)

    def visits(self) -> tuple[Floats, dict[int, list[tuple[int, int]]]]:
        """Return the centres of the windows that have samples, and the rows of their samples.

        A window may be visited several times. For each window's number, the second result has the
        start and the stop of every visit, as rows of the stream `samples`.
        """
        visits = self.streams["windows"].read()  # the step, the window and its centre
        starts = np.zeros(len(visits), dtype=np.intp)
        for chunk in self._samples.chunks():
            starts += np.searchsorted(chunk[:, 0], visits[:, 0], side="right")
        row_ranges: dict[int, list[tuple[int, int]]] = {}
        for visit, (window, start) in enumerate(zip(visits[:, 1], starts, strict=True)):
            is_last = visit + 1 == len(visits)
            stop = self._end_of_last_visit(int(start)) if is_last else starts[visit + 1]
            if stop > start:
                row_ranges.setdefault(int(window), []).append((int(start), int(stop)))
        return visits[: len(row_ranges), 2:], row_ranges

    def _end_of_last_visit(self, start: int) -> int:
        """Return the row at which the last recorded visit stops.

        Later samples may belong to another window, whose visit is not on the disk yet.
        """
        manifest = self.manifest
        duration = units.TIME.parse(manifest.settings["method"]["visit"])
        sample_count = units.whole_steps(duration, manifest.stride * manifest.timestep)
        return min(self._samples.rows, start + sample_count)

    def _read_forces(self, start: int, stop: int) -> tuple[Floats, Floats]:
        rows, cv_count = self._samples.read(start, stop), len(self._measured)
        return rows[:, 1 : 1 + cv_count], rows[:, 1 + cv_count : 1 + 2 * cv_count]

    def _projection(self) -> Projection | None:
        """Return the map from the measured CVs to the surface's CVs, or None if they are equal."""
        manifest = self.manifest
        if manifest.measured is None:
            return None
        names = [axis.name for axis in self._measured]
        folded = {name: cv for name, cv in manifest.settings["cvs"].items() if name not in names}
        formulas = [
            Formula(folded[axis.name]["function"], names) if axis.name in folded else None
            for axis in manifest.axes
        ]

        def apply(points: Floats) -> Floats:
            values = dict(zip(names, points.T, strict=True))
            columns = [
                formula.evaluate(values) if formula else values[axis.name]
                for axis, formula in zip(manifest.axes, formulas, strict=True)
            ]
            return np.column_stack(columns)

        free = {
            name
            for cv in folded.values()
            for name, argument in cv.get("of", {}).items()
            if "angle" in argument and "range" not in argument
        }
        return Projection(manifest.axes, apply, tuple(sorted(map(names.index, free))))

    def _fixed_bias(self) -> dict[tuple[int, ...], PastBias]:
        """Return any bias that cancelled a stored surface, by the indices of the surface's CVs."""
        if (path := self.history.cancelled_surface(self.directory)) is None:
            return {}
        surface = Surface.load(path)
        names = [axis.name for axis in self.manifest.axes]
        indices = [names.index(axis.name) for axis in surface.axes]
        lower = np.array([-np.inf if axis.periodic else axis.lower for axis in surface.axes])
        upper = np.array([np.inf if axis.periodic else axis.upper for axis in surface.axes])
        # Points come with their CVs in the run's order, and the surface may have another.
        surface_order = np.argsort(np.argsort(indices))

        def bias(points: Floats) -> Floats:
            return -surface.evaluate(points[..., surface_order].clip(lower, upper))

        return {tuple(sorted(indices)): FixedBias(bias)}

    def _springs(self, springs: Springs) -> SpringSeries:
        """Return the CVs z, the extended variables λ, and the force of the bias on each z."""
        stream, extended = self.streams["extended"], springs.extended
        direct = [index for index in range(len(springs.stiffness)) if index not in extended]

        def read(start: int, stop: int) -> tuple[Floats, Floats, Floats]:
            values, _ = self.forces.read(start, stop)
            rows = stream.read(start, stop)[:, 1:-1]  # without the step and the work
            # Each λ, its velocity and the spring's force on it; then the force on each direct CV.
            lambdas, _, on_lambdas, on_direct = np.hsplit(rows, len(extended) * np.arange(1, 4))
            positions = values.copy()
            positions[:, extended] = lambdas
            bias_forces = np.empty_like(values)
            bias_forces[:, extended] = -on_lambdas
            bias_forces[:, direct] = on_direct
            return values, positions, bias_forces

        # A run that is still going may have written one stream farther than the other.
        return SpringSeries(min(self.forces.count, stream.rows), read, springs.stiffness)

    def _umbrellas(self, stiffness: tuple[float, ...], series: ForceSeries) -> Umbrellas:
        """Return the samples of `series`, sorted into their umbrella windows."""
        centres, row_ranges = self.visits()

        def read(window: int) -> Floats:
            return np.concatenate([series.read(*visit)[0] for visit in row_ranges[window]])

        return Umbrellas(centres, stiffness, read)

    def _constrained_forces(self) -> ForceSeries:
        """Return each window's mean ICF, with the samples weighted for the constraint's metric."""
        centres, row_ranges = self.visits()
        cv_count = len(self._measured)
        windows = []
        for window, centre in enumerate(centres):
            rows = np.concatenate([self._samples.read(*visit) for visit in row_ranges[window]])
            forces, weights = rows[:, 1 + cv_count : -1], rows[:, -1]
            if force_and_error := mean_and_error(forces, weights):
                windows.append((centre, *force_and_error))
        return ForceSeries.of_windows(windows, cv_count)
