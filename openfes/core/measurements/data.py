"""The data that estimators work from: arrays and axes, whichever program made them."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Literal, Protocol

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh, within
from openfes.core.errors import InputError
from openfes.core.measurements.hills import FittedBias, Hills
from openfes.core.measurements.prior import Prior
from openfes.core.measurements.windows import Umbrellas
from openfes.core.units import BOLTZMANN

# What the forces of a run are: ICFs, the slopes of the bias at the positions of the CVs, the mean
# forces of constrained windows, the forces of springs on λ, or absent.
Source = Literal["icfs", "positions", "constraints", "springs", "none"]


class Supply(Enum):
    """A kind of data that an estimator may need from a run.

    Each value completes the error message "the estimator 'X' needs ...". It is a noun phrase, which
    further sentences may follow, and it has no final full stop.
    """

    FORCES = (
        "forces on the CVs: instantaneous collective forces (ICFs), or the forces of the springs "
        "of extended variables"
    )
    SAMPLES = (
        "samples of the force from all over the surface. A method that constrains the CVs measures "
        "forces only at the centres of its windows"
    )
    HILLS = "hills that span all CVs together, with no other bias beside the hills"
    POTENTIAL = (
        "the bias potential at each time in the run. ABF and window methods do not record it. "
        "Runs that are merged must also have the same springs and the same temperature of their "
        "extended variables"
    )
    POTENTIAL_AND_FORCES = (
        "the bias potential at each time in the run, and forces on the CVs. ABF and window methods "
        "do not record the bias potential, and a CV that is a function of other CVs has no force. "
        "Runs that are merged must also have the same springs and the same temperature of their "
        "extended variables"
    )
    SPRINGS = "extended variables, which are tied to the CVs by springs"
    ALL_SPRINGS = (
        "an extended variable for every CV. Runs that are merged must also have the same spring "
        "constants"
    )
    UMBRELLAS = "the samples of umbrella windows, in which springs hold the CVs near fixed centres"
    WINDOWS = (
        "the mean force in each window of an umbrella or blue-moon run, because its setting "
        "`forces` is 'windows'"
    )


@dataclass(frozen=True)
class ForceSeries:
    """The CVs and the forces on them along one trajectory, in time order, read on demand.

    The forces are usually instantaneous collective forces (ICFs), whose mean at z is −∇A(z).

    Attributes:
        count: The number of rows.
        read: `read(start, stop)` returns the CV values and the forces of those rows, each with
            shape (rows, CVs). The forces are in kJ/mol per unit of the CV.
        errors: The standard deviation of each force, if the rows are independent mean forces and
            not a trajectory.
        memory: The number of rows that are worth one independent sample of the slowest known
            noise, from a motion outside the CVs or a solvent's friction. It is 0 if none is known.
        kT: It is 0 for measured forces. Otherwise the "forces" are the slopes ∇V of the bias, and
            the mean force has the further term kT ∇ln p, where p is the density of the samples.
    """

    count: int
    read: Callable[[int, int], tuple[Floats, Floats]]
    errors: Floats | None = None
    memory: float = 0.0
    kT: float = 0.0

    @classmethod
    def in_memory(
        cls, values: Floats, forces: Floats, errors: Floats | None = None
    ) -> "ForceSeries":
        """Return the series that some arrays hold, each with shape (rows, CVs)."""
        return cls(
            len(values), lambda start, stop: (values[start:stop], forces[start:stop]), errors
        )

    @classmethod
    def of_windows(cls, windows: Iterable[Sequence[Floats]], count: int) -> "ForceSeries":
        """Return a series with a row for each window, along `count` CVs.

        Each item of `windows` holds the window's CV values, its mean force and that force's error.
        """
        return cls.in_memory(*np.array(list(windows)).reshape(-1, 3, count).swapaxes(0, 1))

    def part(self, first: int, last: int) -> "ForceSeries":
        """Return the rows of a trajectory from `first` up to, but not including, `last`."""

        def read(start: int, stop: int) -> tuple[Floats, Floats]:
            return self.read(first + start, first + stop)

        return ForceSeries(last - first, read, memory=self.memory, kT=self.kT)

    def blocks(self, count: int) -> list["ForceSeries"]:
        """Cut a trajectory into `count` equal spans of time."""
        bounds = np.linspace(0, self.count, count + 1).astype(int).tolist()
        return [self.part(first, last) for first, last in itertools.pairwise(bounds)]

    def mapped(self, change: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> "ForceSeries":
        """Return the series whose CV values and forces pass through `change` as they are read."""
        return replace(self, read=lambda start, stop: change(*self.read(start, stop)))

    def inside(self, axes: Sequence[Axis]) -> "ForceSeries":
        """Return the series that skips the rows beyond any bound. Its `count` includes them."""

        def skip(values: Floats, forces: Floats) -> tuple[Floats, Floats]:
            kept = within(axes, values)
            return (values, forces) if kept.all() else (values[kept], forces[kept])

        return self.mapped(skip)

    def chunks(self, size: int = 1 << 16) -> Iterator[tuple[Floats, Floats]]:
        """Yield the CV values and the forces of all rows, at most `size` rows at a time."""
        for start in range(0, self.count, size):
            yield self.read(start, min(start + size, self.count))


def points_of(all_series: Iterable[ForceSeries]) -> Iterator[Floats]:
    """Yield the CV values of some trajectories, in chunks of shape (rows, CVs)."""
    return (values for series in all_series for values, _ in series.chunks())


@dataclass(frozen=True)
class SpringSeries:
    """The CVs z and their extended variables λ along one trajectory, read on demand.

    `read(start, stop)` returns z, λ, and the force of the bias on z, each with shape (rows, CVs).
    For a CV with a spring that force is κ(λ − z). For a CV without a spring, λ is a copy of z.
    """

    count: int
    read: Callable[[int, int], tuple[Floats, Floats, Floats]]
    stiffness: tuple[float, ...]  # κ by CV; 0 where a CV is not extended

    @classmethod
    def in_memory(
        cls, values: Floats, positions: Floats, pulls: Floats, stiffness: Floats
    ) -> "SpringSeries":
        """Return the series with z in `values`, λ in `positions` and the force on z in `pulls`."""

        def read(start: int, stop: int) -> tuple[Floats, Floats, Floats]:
            return values[start:stop], positions[start:stop], pulls[start:stop]

        return cls(len(values), read, tuple(stiffness.tolist()))

    def on_cvs(self, kT: float) -> ForceSeries:
        """Return z and the slope of the bias along z, for the thermal energy `kT` of the atoms."""

        def read(start: int, stop: int) -> tuple[Floats, Floats]:
            values, _, pulls = self.read(start, stop)
            return values, -pulls

        return ForceSeries(self.count, read, kT=kT)

    def on_lambda(self) -> ForceSeries:
        """Return λ and the springs' forces on λ, whose mean gives a surface blurred by springs."""

        def read(start: int, stop: int) -> tuple[Floats, Floats]:
            _, positions, pulls = self.read(start, stop)
            return positions, -pulls

        return ForceSeries(self.count, read)


class PastBias(Protocol):
    """A bias whose potential is known at each time in a run."""

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """Yield the bias in kJ/mol on a grid, averaged over each of `count` equal spans of time.

        The grid is the product of `grids`, and the spans together cover the run.
        """


def summed_slices(
    terms: Mapping[tuple[int, ...], PastBias],
    axes: Sequence[Axis],
    grids: Sequence[Floats],
    count: int,
) -> Iterator[Floats]:
    """Yield the sum of several biases on a grid, averaged over each of `count` spans of a run.

    The key of each of the `terms` is the indices of the CVs on which that bias acts.
    """
    parts = {
        group: term.sliced([axes[i] for i in group], [grids[i] for i in group], count)
        for group, term in terms.items()
    }
    for _ in range(count):
        total = np.zeros([len(grid) for grid in grids])
        for group, slices in parts.items():
            total += np.expand_dims(next(slices), [i for i in range(len(axes)) if i not in group])
        yield total


@dataclass(frozen=True)
class FixedBias:
    """A bias that stays the same throughout a run."""

    at: Callable[[Floats], Floats]  # the bias in kJ/mol, at points of shape (..., CVs)

    def sliced(self, axes: Sequence[Axis], grids: Sequence[Floats], count: int) -> Iterator[Floats]:
        """Yield the same bias on the product of `grids`, `count` times."""
        return itertools.repeat(self.at(mesh(grids)), count)


@dataclass(frozen=True)
class Projection:
    """The map from the measured CVs to the CVs of the surface, which are functions of them."""

    axes: tuple[Axis, ...]
    apply: Callable[[Floats], Floats]  # from (rows, measured CVs) to (rows, axes)
    # The indices of the measured angles that have no walls. Their term −kT ln sin θ is infinite at
    # 0° and 180°, so it is left out of the fit, and put back exactly when the surface is folded.
    free_angles: tuple[int, ...] = ()

    def without_sines(self, measured: ForceSeries, kT: float) -> ForceSeries:
        """Return the same samples without the force kT cot θ along each of the `free_angles`."""
        columns = list(self.free_angles)

        def subtract(values: Floats, forces: Floats) -> tuple[Floats, Floats]:
            forces = forces.copy()
            forces[:, columns] -= kT / np.tan(values[:, columns])
            return values, forces

        return measured.mapped(subtract) if columns else measured

    def series(self, measured: ForceSeries) -> ForceSeries:
        """Return the same samples along the axes of the surface, with NaN for the forces."""

        def read(start: int, stop: int) -> tuple[Floats, Floats]:
            values = self.apply(measured.read(start, stop)[0])
            return values, np.full_like(values, np.nan)

        return ForceSeries(measured.count, read)


@dataclass(frozen=True)
class BiasHistory:
    """The variables that a bias acted on, z or λ, with their forces and the bias at each time."""

    variables: ForceSeries  # evenly spaced in time
    temperature: float  # K, of those variables
    terms: Mapping[tuple[int, ...], PastBias]  # by the indices of each group's CVs
    weights: Floats | None = None  # of the samples; they undo any bias that `terms` leaves out

    def weighted(self) -> ForceSeries:
        """Return the variables with one column, the weight of each sample, in place of forces."""

        def read(start: int, stop: int) -> tuple[Floats, Floats]:
            weights = np.ones(stop - start) if self.weights is None else self.weights[start:stop]
            return self.variables.read(start, stop)[0], weights[:, None]

        return ForceSeries(self.variables.count, read)


@dataclass(frozen=True)
class Measurements:
    """Everything recorded about one surface, by one run or several."""

    axes: tuple[Axis, ...]
    temperature: float | None  # K; a plain table may not state it
    forces: tuple[ForceSeries, ...] = ()
    hills: tuple[Hills, ...] = ()  # one entry for each independent bias
    warnings: tuple[str, ...] = ()
    springs: tuple[SpringSeries, ...] = ()
    histories: tuple[BiasHistory, ...] = ()
    # The names of the CVs that have a Jacobian term, or None if the input does not tell.
    jacobians: tuple[str, ...] | None = None
    umbrellas: tuple[Umbrellas, ...] = ()
    # With a projection, `forces` lie along `axes`, and all other data along the projection's axes.
    projection: Projection | None = None
    source: Source = "icfs"
    bins: tuple[int, ...] | None = None  # if `forces` are the means in so many equal bins
    # Whether the trajectories are replicas, whose scatter the error bars must take in.
    independent: bool = False
    prior: Prior | None = None  # a surface along `axes`, to which the forces add a correction
    prior_fault: str = ""  # why the prior cannot be read, if there should be one
    soft_icfs: bool = False  # whether `forces` are soft ICFs, which may be singular

    @staticmethod
    def joined(parts: Sequence["Measurements"]) -> "Measurements":
        """Combine the measurements of several trajectories.

        A kind of data, such as hills, is left out if any trajectory lacks it. The axes, the
        temperature and the other single values are those of the first trajectory.
        """
        kinds = ("forces", "hills", "springs", "histories", "umbrellas")
        held = {kind: [getattr(part, kind) for part in parts] for kind in kinds}
        joined: dict[str, Any] = {
            kind: tuple(itertools.chain(*items)) if all(items) else ()
            for kind, items in held.items()
        }
        return replace(parts[0], independent=any(part.independent for part in parts), **joined)

    def of_trajectories(self, indices: Sequence[int]) -> "Measurements":
        """Return the measurements of some of the trajectories, without any hills or windows."""
        kept: dict[str, Any] = {
            kind: tuple(items[index] for index in indices)
            for kind in ("forces", "springs", "histories")
            if (items := getattr(self, kind))
        }
        return replace(self, hills=(), umbrellas=(), independent=False, **kept)

    @property
    def kT(self) -> float:
        """The thermal energy, in kJ/mol. Without a temperature it raises an `InputError`."""
        if self.temperature is None:
            raise InputError("this estimator needs the temperature. Give it, as in '300 K'.")
        return BOLTZMANN * self.temperature

    def supplies(self) -> set[Supply]:
        """Return the kinds of data that these measurements can give an estimator."""
        stiffnesses = {series.stiffness for series in self.springs}
        forces = bool(self.forces) and self.source != "none"
        present = {
            Supply.FORCES: forces,
            Supply.SAMPLES: forces and self.source != "constraints",
            Supply.HILLS: any(
                len(one.heights) or isinstance(one, FittedBias) for one in self.hills
            ),
            Supply.POTENTIAL: bool(self.histories),
            Supply.POTENTIAL_AND_FORCES: bool(self.histories) and forces and not self.projection,
            Supply.UMBRELLAS: bool(self.umbrellas),
            Supply.WINDOWS: bool(self.umbrellas) or self.source == "constraints",
            Supply.SPRINGS: bool(self.springs),
            Supply.ALL_SPRINGS: len(stiffnesses) == 1 and all(stiffnesses.pop()),
        }
        return {supply for supply, there in present.items() if there}

    def projected(self) -> "Measurements":
        """Return the measurements along the axes of the surface.

        If those axes are functions of the measured CVs, the forces become NaN.
        """
        if self.projection is None:
            return self
        forces = tuple(map(self.projection.series, self.forces))
        return replace(self, axes=self.projection.axes, forces=forces, projection=None)

    def as_measured(self) -> "Measurements":
        """Return the measurements along the measured CVs, without any projection onto functions."""
        return self if self.projection is None else replace(self, projection=None, histories=())

    def window_means(self) -> "Measurements":
        """Return the measurements with each umbrella window's mean force in place of the ICFs."""
        axes = self.projected().axes
        means = [ForceSeries.of_windows(run.mean_forces(axes), len(axes)) for run in self.umbrellas]
        return replace(self.projected(), forces=tuple(means), soft_icfs=False) if means else self

    def with_angles_in_range(self) -> "Measurements":
        """Return a copy with each bounded angle moved by whole turns towards its range.

        The range of such an angle may cross ±π, where the recorded values jump.
        """
        turning = [bool(axis.turn) and not axis.periodic for axis in self.axes]
        if not any(turning):
            return self
        centres = np.array([(axis.lower + axis.upper) / 2 for axis in self.axes])

        def turn(values: Floats, forces: Floats) -> tuple[Floats, Floats]:
            turns = np.where(turning, np.round((values - centres) / math.tau), 0)
            return values - math.tau * turns, forces

        return replace(self, forces=tuple(series.mapped(turn) for series in self.forces))
