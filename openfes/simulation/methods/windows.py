"""Methods that hold the CVs in windows: umbrellas, blue moon, and the single sweep."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.errors import InputError, blame
from openfes.core.measurements.windows import FEWEST_SAMPLES
from openfes.core.quantities import PerCV, PositiveCount, Time, check_names, per_cv
from openfes.simulation.biases.couplings import ConstrainedWindows, SweptWindows, UmbrellaWindows
from openfes.simulation.biases.force import centre_holder
from openfes.simulation.biases.scheduler import (
    Schedule,
    SweepScheduler,
    WindowScheduler,
    compact_blocks,
    separations,
)
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.terms import BiasTerm
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.extended import Extended, Regime, stiffest_default

# By the number of CVs.
_WINDOWS = {1: 24, 2: 12, 3: 6, 4: 4}  # along each
_SWEEP_SPACINGS = {1: 1 / 30, 2: 1 / 14, 3: 1 / 6, 4: 1 / 4}  # of the ranges
_MOST_WINDOWS = 10_000
_WIDTH = 1 / 3  # of the spacing: neighbours still overlap
_WIDEST = 1 / 72  # of the range: under a softer spring, windows slide off the ridges
_FEWEST_POINTS = 4
_FEWEST_ANGLES = 8  # around a dihedral; fewer mistake a peptide's higher harmonics for low ones
_SHORTEST = 0.05  # nm; of a constrained distance
_SHORTEST_PERIOD = 6.0  # time steps


class Windowed(Method):
    """Each window equilibrates once, and is then recorded for `visit` in every round."""

    equilibration: Time = 2.0
    visit: Time = 4.0

    def _schedule(self, setup: Setup, sweep: float = 0.0) -> Schedule:
        def steps(time: float) -> int:
            return setup.stride * units.whole_steps(time, setup.stride * setup.timestep)

        if steps(self.visit) < FEWEST_SAMPLES * setup.stride:
            raise InputError(
                f"a turn has fewer than {FEWEST_SAMPLES} samples, too few for a mean force and its "
                "error. Lengthen it, or shorten dynamics.sample_interval.",
                "method.visit",
            )
        return Schedule(
            setup.stride, steps(self.equilibration), steps(self.visit), steps(sweep) if sweep else 0
        )


class Placed(Windowed):
    """Windows at `centres`, or else on a grid with `windows` of them along each CV.

    The `layout` "interlocking" adds a second grid, shifted by half a cell along every CV.
    """

    windows: PositiveCount | tuple[PositiveCount, ...] | None = None
    layout: Literal["grid", "interlocking"] = "grid"
    centres: PerCV = None

    def resolved(self, setup: Setup) -> Self:
        if self.centres is None:
            return self.model_copy(update={"windows": self._counts(setup)})
        if self.windows is not None or self.layout != "grid":
            raise InputError(
                "a list of centres has no windows or layout. Remove those.", "method.centres"
            )
        written = [
            [units.along(axis.unit).format(z) for axis, z in zip(setup.axes, row, strict=True)]
            for row in self._places(setup).tolist()
        ]
        return self.model_copy(update={"centres": written})

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        """Every window gets the time that it would with one walker."""
        sizes, travel = [len(block) for block in self._blocks(setup)], self._travel(setup).sweep
        return [travel - (-steps * size // sum(sizes)) for size in sizes]

    def first_round(self, setup: Setup) -> int:
        return self._schedule(setup).first_round(len(self._places(setup)))

    def _scheduler(self, setup: Setup) -> WindowScheduler:
        return WindowScheduler(setup.axes, self._blocks(setup)[setup.walker], self._travel(setup))

    def _blocks(self, setup: Setup) -> list[Floats]:
        places = self._places(setup)
        if setup.walkers > len(places):
            raise InputError(
                f"there are only {len(places)} windows to share out. Use no more walkers.",
                "walkers",
            )
        return compact_blocks(setup.axes, places, setup.walkers)

    def _travel(self, setup: Setup) -> Schedule:
        """One of several walkers must first reach its windows, no faster than a tour moves."""
        if setup.walkers == 1:
            return self._schedule(setup)
        farthest = math.hypot(*(0.5 if axis.periodic else 1 for axis in setup.axes))
        hops = min(farthest / self._gap(setup), len(self._places(setup)))
        return self._schedule(setup, hops * self.equilibration / 2)

    def _gap(self, setup: Setup) -> float:
        """The usual distance from a window to the nearest, as a share of the ranges."""
        places = self._places(setup)
        gaps = [separations(setup.axes, places, place) for place in places[:200]]
        return float(np.median([gap[gap > 0].min(initial=0.5) for gap in gaps]))

    def _counts(self, setup: Setup) -> tuple[int, ...]:
        axes = setup.axes
        given = self.windows or _WINDOWS.get(len(axes), 3)
        counts = (given,) * len(axes) if isinstance(given, int) else given
        if len(counts) != len(axes) or min(counts) < 2 or math.prod(counts) > _MOST_WINDOWS:
            raise InputError(
                f"give one number of at least 2, or one for each of the {len(axes)} CVs, that "
                f"make at most {_MOST_WINDOWS:,} windows.",
                "method.windows",
            )
        return counts

    def _places(self, setup: Setup) -> Floats:
        """The centres, with shape (windows, CVs)."""
        axes = setup.axes
        if self.centres is not None:
            with blame("method.centres"):
                return _listed(self.centres, setup)
        sizes = list(zip(axes, self._counts(setup), strict=True))
        grids = [[axis.points(count) for axis, count in sizes]]
        if self.layout == "interlocking":
            grids.append(
                [(a.points(n) + a.spacing(n) / 2)[: n if a.periodic else -1] for a, n in sizes]
            )
        return np.vstack([mesh(grid).reshape(-1, len(axes)) for grid in grids])


def _listed(rows: Any, setup: Setup) -> Floats:
    axes = setup.axes
    if isinstance(rows, str | Mapping) or not np.size(np.array(rows, dtype=object)) >= 1:
        raise InputError("give a list with one entry for each window, as in [[-60 deg, 150 deg]].")
    centres = []
    for row in rows if hasattr(rows, "__len__") else [rows]:
        if isinstance(row, Mapping):
            check_names(list(row), axes)
            row = [row[axis.name] for axis in axes if axis.name in row]
        values = list(row) if isinstance(row, list | tuple | np.ndarray) else [row]
        if len(values) != len(axes):
            raise InputError(f"{row} is not a value for each of the {len(axes)} CVs. Mend it.")
        centres.append([units.along(a.unit).parse(z) for a, z in zip(axes, values, strict=True)])
        for axis, value in zip(axes, centres[-1], strict=True):
            slack = 1e-9 * axis.span
            if not axis.periodic and not axis.lower - slack <= value <= axis.upper + slack:
                raise InputError(f"{row} lies outside the range of {axis.name}. Widen that.")
    if len(centres) > _MOST_WINDOWS:
        raise InputError(f"there are {len(centres):,}. Give at most {_MOST_WINDOWS:,}.")
    return np.array(centres)


class Umbrella(Placed):
    """Umbrella sampling, under the springs ½κ(z − centre)².

    Give κ as `spring`, or by the `width` √(kT/κ). That defaults to a third of the spacing,
    and at most 1/72 of the range.

    >>> stecher = Umbrella(windows=6, layout="interlocking", spring="100 kcal/mol/rad^2")
    >>> listed = Umbrella(centres=["0.3 nm", "0.35 nm", "0.4 nm"], width="0.02 nm")
    """

    name: ClassVar[str] = "umbrella"
    papers: ClassVar[tuple[str, ...]] = (
        "Torrie and Valleau, J. Comput. Phys. 23, 187 (1977): umbrella sampling.",
    )
    takes_functions: ClassVar[bool] = True

    spring: PerCV = None
    width: PerCV = None

    def resolved(self, setup: Setup) -> Self:
        axes, placed = setup.axes, super().resolved(setup)
        with blame("method.width"):
            widths = per_cv(self.width, axes, [0.0] * len(axes))
        springs, spacings, named = self._stiffness(setup), self._spacings(setup), {}
        for n, (axis, mass) in enumerate(zip(axes, setup.effective_masses, strict=True)):
            if widths[n] and springs[n]:
                raise InputError(
                    f"{axis.name} has a width too, and each fixes the other. Remove one.",
                    "method.spring",
                )
            width = min(_WIDTH * spacings[n], _WIDEST * axis.span)
            default = min(setup.kT / width**2, stiffest_default(mass, setup))
            spring = springs[n] or (setup.kT / widths[n] ** 2 if widths[n] else default)
            if (period := math.tau * math.sqrt(mass / spring)) < _SHORTEST_PERIOD * setup.timestep:
                raise InputError(
                    f"the spring of {axis.name} would vibrate every {1000 * period:.2g} fs, too "
                    "fast for the time step. Soften it, or shorten dynamics.timestep.",
                    "method.width" if widths[n] else "method.spring",
                )
            named[axis.name] = units.spring_along(axis.unit).format(spring)
        return placed.model_copy(update={"spring": named, "width": None})

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        stiffness = tuple(self._stiffness(setup))
        force = setup.force(stiffness=stiffness, moving=False)
        scheduler = self._scheduler(setup)
        return [BiasTerm(force.force, (scheduler,), UmbrellaWindows(stiffness, scheduler))]

    def _stiffness(self, setup: Setup) -> list[float]:
        with blame("method.spring"):
            return per_cv(self.spring, setup.axes, [0.0] * len(setup.axes), units.spring_along)

    def _spacings(self, setup: Setup) -> list[float]:
        """Along each CV, the usual distance from a window to the next."""
        if self.centres is None:
            return [a.spacing(n) for a, n in zip(setup.axes, self._counts(setup), strict=True)]
        nearest = self._gap(setup)
        return [nearest * axis.span for axis in setup.axes]


class BlueMoon(Placed):
    """The CVs are constrained to each centre, and the mean force there has its metric correction.

    >>> method = BlueMoon(windows=24, equilibration="1 ps")
    """

    name: ClassVar[str] = "blue-moon"
    papers: ClassVar[tuple[str, ...]] = (
        "Carter, Ciccotti, Hynes and Kapral, Chem. Phys. Lett. 156, 472 (1989): blue moon.",
    )
    needs_icfs: ClassVar[bool] = True

    def warnings(self, setup: Setup) -> Iterator[str]:
        """Unlike an umbrella, a point tells nothing of how the force changes around it."""
        columns = zip(setup.axes, self._places(setup).T, strict=True)
        coarse = [a.name for a, z in columns if a.periodic and len(set(z)) < _FEWEST_ANGLES]
        if coarse and self.centres is None:
            yield (
                f"blue-moon measures at fewer than {_FEWEST_ANGLES} values of {', '.join(coarse)}. "
                "The surface between them can be wrong by far more than its error bars. "
                "Raise method.windows, set method.layout to interlocking, or use umbrella."
            )

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        if len(setup.axes) not in _WINDOWS:
            raise InputError("blue-moon takes at most four CVs. Use umbrella.", "method.name")
        if setup.barostat and any(cv.needs_box or cv.absolute for cv in setup.coordinates):
            raise InputError(
                "a barostat would move a CV that blue-moon holds. Use umbrella, or run at "
                "constant volume.",
                "method.name",
            )
        places = self._places(setup)
        if len(places) < _FEWEST_POINTS:
            raise InputError(
                f"{len(places)} mean forces are too few for a surface. "
                f"Use at least {_FEWEST_POINTS} windows.",
                "method.windows" if self.centres is None else "method.centres",
            )
        for cv, column in zip(setup.coordinates, places.T, strict=True):
            if column.min() < cv.limits[0] + _SHORTEST:
                raise InputError(
                    "a distance cannot be held near 0, where it has no direction. Start its range, "
                    f"or the centres, at {_SHORTEST:g} nm or more.",
                    f"cvs.{cv.axis.name}",
                )
        scheduler, count = self._scheduler(setup), len(setup.axes)
        return [BiasTerm(centre_holder(count), (scheduler,), ConstrainedWindows(scheduler))]


class SingleSweep(Windowed):
    """A short, very hot d-AFED `sweep` picks the centres, where its springs become umbrellas.

    Centres are at least `spacing` apart, as a share of the CVs' ranges.

    >>> method = SingleSweep(sweep="100 ps", extended=Extended(temperature="5000 K"))
    """

    name: ClassVar[str] = "single-sweep"
    papers: ClassVar[tuple[str, ...]] = (
        "Maragliano and Vanden-Eijnden, J. Chem. Phys. 128, 184110 (2008): the single sweep.",
    )
    regime: ClassVar[Regime] = Regime(width=1 / 60, mass=100.0, temperature=12.0)

    sweep: Time = 200.0
    spacing: Annotated[float, Field(gt=0, le=0.5)] | None = None
    extended: Extended = Extended()

    def resolved(self, setup: Setup) -> Self:
        spacing = self.spacing or _SWEEP_SPACINGS.get(len(setup.axes), 1 / 3)
        extended = self.extended.resolved(setup, self.regime)
        return self.model_copy(update={"spacing": spacing, "extended": extended})

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        schedule = self._schedule(setup, self.sweep)
        share = math.ceil((steps - schedule.sweep) / setup.walkers)
        return [max(schedule.sweep + share, min(steps, schedule.first_round(1)))] * setup.walkers

    def first_round(self, setup: Setup) -> int:
        return self._schedule(setup, self.sweep).first_round(1)

    def create_bias(self, setup: Setup) -> list[BiasTerm]:
        springs = self.extended.springs(setup)
        force = setup.force(stiffness=springs.stiffness)
        # Each walker sweeps by itself, and together they keep as many centres as one would.
        spacing = (self.spacing or 0.0) * setup.walkers ** (1 / len(setup.axes))
        scheduler = SweepScheduler(setup.axes, spacing, self._schedule(setup, self.sweep))
        return [BiasTerm(force.force, (scheduler,), SweptWindows(springs, scheduler=scheduler))]
