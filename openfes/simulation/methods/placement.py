"""What the methods with windows share: where the windows lie, and how long each is sampled."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import mesh
from openfes.core.correlation import FEWEST_SAMPLES
from openfes.core.errors import InputError, blame
from openfes.core.quantities import PerCV, PositiveCount, Time, check_names
from openfes.simulation.biases.scheduler import (
    Schedule,
    WindowScheduler,
    compact_blocks,
    separations,
)
from openfes.simulation.biases.setup import Setup
from openfes.simulation.methods.base import Method

_DEFAULT_WINDOWS = {1: 24, 2: 12, 3: 6, 4: 4}  # along each axis, by the number of CVs
_MAX_WINDOWS = 10_000  # each window has a file of its own
_SPACING_SAMPLE = 200  # the windows from which their typical spacing is estimated


class Windowed(Method):
    """The base of the methods that sample in windows.

    Each window is equilibrated once, and is then recorded for the time `visit` in every round.
    """

    equilibration: Time = 2.0
    """The time for which each window is equilibrated, once, in ps. The centre moves into place
    during the first half. Lengthen it in water, or for a large molecule.
    """
    visit: Time = 4.0
    """The time for which a window is recorded at each of its turns, in ps. It must hold at least 10
    samples.
    """

    def _schedule(self, setup: Setup, sweep: float = 0.0) -> Schedule:
        """Return the schedule in steps. `sweep` is the time before the first window, in ps."""

        def steps(time: float) -> int:
            return setup.stride * units.whole_steps(time, setup.stride * setup.timestep)

        if steps(self.visit) < FEWEST_SAMPLES * setup.stride:
            raise InputError(
                f"a turn has fewer than {FEWEST_SAMPLES} samples, too few for a mean force and its "
                "error. Lengthen the visit, or shorten dynamics.sample_interval.",
                "method.visit",
            )
        return Schedule(
            setup.stride, steps(self.equilibration), steps(self.visit), steps(sweep) if sweep else 0
        )


class Placed(Windowed):
    """The base of the methods whose windows are fixed beforehand, on a grid or at listed
    centres.
    """

    windows: PositiveCount | tuple[PositiveCount, ...] | None = None
    """The number of windows along each CV, as one number or a list. A bounded CV has a window at
    each bound. By default it is 24 for one CV, 12 for two, 6 for three, 4 for four and 3 for more.
    The grid may have at most 10,000 windows.
    """
    layout: Literal["grid", "interlocking"] = "grid"
    """The arrangement of the windows. `grid` is a regular grid, and `interlocking` adds a second
    grid that is shifted by half a cell along every CV.
    """
    centres: PerCV = None
    """A list of the windows' centres in the CVs' units (nm or rad), such as `[[-60 deg, 150 deg],
    [60 deg, 60 deg]]`. It takes the place of `windows` and `layout`. By default the windows lie on
    a grid.
    """

    def resolved(self, setup: Setup) -> Self:
        if self.centres is None:
            return self.model_copy(update={"windows": self._counts(setup)})
        if self.windows is not None or self.layout != "grid":
            raise InputError(
                "a list of centres has no windows or layout. Remove those two keys.",
                "method.centres",
            )
        written = [
            [units.along(axis.unit).format(z) for axis, z in zip(setup.axes, row, strict=True)]
            for row in self._centre_array(setup).tolist()
        ]
        return self.model_copy(update={"centres": written})

    def walker_steps(self, setup: Setup, steps: int) -> list[int]:
        """Return the number of steps that each walker takes.

        Every window gets the time that it would get with a single walker. The steps in which a
        walker travels to its block of windows are extra.

        Args:
            setup: The CVs and the dynamics of the run.
            steps: The duration of the run over all windows, in time steps.
        """
        sizes = [len(block) for block in self._blocks(setup)]
        travel = self._walker_schedule(setup).sweep
        shares = [-(-steps * size // sum(sizes)) for size in sizes]  # rounded up
        return [travel + share for share in shares]

    def first_round(self, setup: Setup) -> int:
        return self._schedule(setup).first_round(len(self._centre_array(setup)))

    def _scheduler(self, setup: Setup) -> WindowScheduler:
        return WindowScheduler(
            setup.axes, self._blocks(setup)[setup.walker], self._walker_schedule(setup)
        )

    def _blocks(self, setup: Setup) -> list[Floats]:
        """Return the centres of each walker's block of neighbouring windows."""
        points = self._centre_array(setup)
        if setup.walkers > len(points):
            raise InputError(
                f"there are only {len(points)} windows to share out. Use fewer walkers.",
                "walkers",
            )
        return compact_blocks(setup.axes, points, setup.walkers)

    def _walker_schedule(self, setup: Setup) -> Schedule:
        """Return the schedule of a walker, with time to travel to its block if there are several.

        The walker travels no faster than the centre moves from one window to the next.
        """
        if setup.walkers == 1:
            return self._schedule(setup)
        farthest = math.hypot(*(0.5 if axis.periodic else 1 for axis in setup.axes))
        hops = min(farthest / self._typical_spacing(setup), len(self._centre_array(setup)))
        return self._schedule(setup, hops * self.equilibration / 2)

    def _typical_spacing(self, setup: Setup) -> float:
        """Return the median distance from a window to the nearest one, as a share of the ranges."""
        points = self._centre_array(setup)
        gaps = [separations(setup.axes, points, point) for point in points[:_SPACING_SAMPLE]]
        return float(np.median([gap[gap > 0].min(initial=0.5) for gap in gaps]))

    def _counts(self, setup: Setup) -> tuple[int, ...]:
        """Return the number of windows along each CV, after checking it."""
        axes = setup.axes
        given = self.windows or _DEFAULT_WINDOWS.get(len(axes), 3)
        counts = (given,) * len(axes) if isinstance(given, int) else given
        if len(counts) != len(axes) or min(counts) < 2 or math.prod(counts) > _MAX_WINDOWS:
            raise InputError(
                f"give one number of at least 2, or one for each of the {len(axes)} CVs, that "
                f"make at most {_MAX_WINDOWS:,} windows.",
                "method.windows",
            )
        return counts

    def _centre_array(self, setup: Setup) -> Floats:
        """Return the centres of all windows, with shape (windows, CVs)."""
        axes = setup.axes
        if self.centres is not None:
            with blame("method.centres"):
                return _parsed_centres(self.centres, setup)
        sizes = list(zip(axes, self._counts(setup), strict=True))
        grids = [[axis.points(count) for axis, count in sizes]]
        if self.layout == "interlocking":
            shifted = []
            for axis, count in sizes:
                midpoints = axis.points(count) + axis.spacing(count) / 2
                shifted.append(midpoints if axis.periodic else midpoints[:-1])
            grids.append(shifted)
        return np.vstack([mesh(grid).reshape(-1, len(axes)) for grid in grids])


def _parsed_centres(rows: Any, setup: Setup) -> Floats:
    """Return the centres that a user has listed, checked and with shape (windows, CVs)."""
    axes = setup.axes
    if isinstance(rows, str | Mapping) or not np.size(np.array(rows, dtype=object)) >= 1:
        raise InputError("give a list with one entry for each window, as in [[-60 deg, 150 deg]].")
    rows, centres = rows if hasattr(rows, "__len__") else [rows], []
    if len(rows) > _MAX_WINDOWS:
        raise InputError(f"there are {len(rows):,} centres. Give at most {_MAX_WINDOWS:,}.")
    for row in rows:
        if isinstance(row, Mapping):
            check_names(list(row), axes)
            row = [row[axis.name] for axis in axes if axis.name in row]
        values = list(row) if isinstance(row, list | tuple | np.ndarray) else [row]
        if len(values) != len(axes):
            raise InputError(
                f"{row} is not a value for each of the {len(axes)} CVs. Give one for each."
            )
        centres.append([units.along(a.unit).parse(z) for a, z in zip(axes, values, strict=True)])
        for axis, value in zip(axes, centres[-1], strict=True):
            slack = 1e-9 * axis.span
            if not axis.periodic and not axis.lower - slack <= value <= axis.upper + slack:
                raise InputError(f"{row} lies outside the range of {axis.name}. Widen the range.")
    return np.array(centres)
