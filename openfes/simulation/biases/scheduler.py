"""The schedule of a run in windows, which visits each window in turn, round after round.

In the first round, each window starts from a neighbour that is equilibrated already, and is then
equilibrated itself. From then on a window is a trajectory of its own, whose state is saved in its
own file between visits. So the run needs no planned length, and a longer run gives every window
more time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openmm

from openfes.core.arrays import Arrays, Floats, Indices
from openfes.core.axis import Axis
from openfes.molecules.phase import PhasePoint
from openfes.simulation.parameters import position_parameter
from openfes.simulation.task import BlowUp, Task
from openfes.store.streams import StreamWriter
from openfes.store.windows import WindowFiles


@dataclass(frozen=True)
class Schedule:
    """The lengths of the stages of a run in windows, in steps. Each is a multiple of `stride`."""

    stride: int  # between samples
    equilibration: int  # of each window, once; the centre moves during the first half
    visit: int  # recorded, each time
    sweep: int = 0  # before the first window: to find the windows, or to travel to them

    def first_round(self, windows: int) -> int:
        """Return the number of steps until each of this many windows has had its first visit."""
        return self.sweep + windows * (self.equilibration + self.visit)

    def locate(self, step: int, windows: int) -> tuple[int, int]:
        """Return which visit is under way after `step` steps, and how many steps it has recorded.

        Visits count from 0 over all windows and rounds. While a window equilibrates, the second
        number is minus the steps of equilibration that are left.
        """
        if step >= self.first_round(windows):
            later, recorded = divmod(step - self.first_round(windows), self.visit)
            return windows + later, recorded
        visit, done = divmod(step - self.sweep, self.equilibration + self.visit)
        return visit, done - self.equilibration


def separations(axes: Sequence[Axis], points: Floats, point: Floats) -> Floats:
    """Return the distance from each of `points` to `point`, with each CV's range as its unit."""
    parts = [a.difference(points[:, n], point[n]) / a.span for n, a in enumerate(axes)]
    return np.asarray(np.linalg.norm(parts, axis=0))


def growth_order(axes: Sequence[Axis], centres: Floats, start: Floats) -> tuple[Indices, Indices]:
    """Return the order in which to equilibrate the windows, and the parent of each window.

    The first window is the nearest to `start`. Each next window is the nearest to any earlier
    window, which is its parent. Ties go to the window that is closer to `start`.

    Returns:
        The indices into `centres` in that order, and the position of each window's parent in that
        order. The first window has the parent −1.
    """
    from_start = separations(axes, centres, start)
    gaps, parents = 1 + from_start, np.full(len(centres), -1)
    order: list[int] = []
    for position in range(len(centres)):
        order.append(int(np.argmin(gaps + 1e-6 * from_start)))
        gaps[order[-1]] = np.inf
        new = separations(axes, centres, centres[order[-1]])
        nearer = (new < gaps - 1e-9) & np.isfinite(gaps)
        gaps[nearer], parents[nearer] = new[nearer], position
    return np.array(order), parents[order]


def compact_blocks(axes: Sequence[Axis], centres: Floats, count: int) -> list[Floats]:
    """Split the centres into `count` blocks of neighbours, whose sizes differ by at most one.

    The centres are cut in two along the CV in which they spread most, and each part is cut again.
    """
    if count == 1:
        return [centres]
    widest = int(np.argmax(np.ptp(centres, axis=0) / [axis.span for axis in axes]))
    ordered = centres[np.argsort(centres[:, widest], kind="stable")]
    half = count // 2
    size, larger = divmod(len(centres), count)  # `larger` blocks get one more centre
    first, second = np.split(ordered, [half * size + min(half, larger)])
    return compact_blocks(axes, first, half) + compact_blocks(axes, second, count - half)


class WindowScheduler(Task):
    """The task that takes the windows in turn.

    It moves the centre at which the CVs are held, and saves and loads each window's positions and
    velocities. The stream `windows` gets a row whenever a visit starts to record.
    """

    name = "windows"
    _starts_from_sweep = False  # whether a sweep has saved each window's starting state

    def __init__(self, axes: Sequence[Axis], centres: Floats, schedule: Schedule) -> None:
        self.interval, self.schedule, self.centres = schedule.stride, schedule, centres
        self._axes = axes
        self._parents = np.full(len(centres), -1)
        self._start = np.zeros(len(axes))  # the CVs' values when the run began
        self._centre = np.zeros(len(axes))  # where the CVs are held at present
        self._visits = 0  # the number of finished visits

    def records(self, step: int) -> bool:
        """Return whether the sample after `step` steps is recorded as part of a window."""
        schedule = self.schedule
        return step > schedule.sweep and schedule.locate(step - 1, len(self.centres))[1] >= 0

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", "window", *(axis.name for axis in self._axes)]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        super().attach(streams, directory)
        self._files = WindowFiles(directory)

    def begin(self, context: openmm.Context, values: Floats) -> None:
        order, self._parents = growth_order(self._axes, self.centres, values)
        self.centres, self._start = self.centres[order], values
        self.run(context, 0)

    def run(self, context: openmm.Context, step: int) -> None:
        schedule, count = self.schedule, len(self.centres)
        if step < schedule.sweep:
            left = 1 - (step + schedule.stride) / schedule.sweep
            self._approach(context, self._start, self.centres[0], left)
            return
        visit, recorded = schedule.locate(step, count)
        window, centre = visit % count, self.centres[visit % count]
        at_start_of_visit = -schedule.equilibration if visit < count else 0
        if recorded == at_start_of_visit:
            self._change_window(context, visit, step)
        if recorded < 0:
            done = schedule.equilibration + recorded + schedule.stride
            left = max(0.0, 1 - 2 * done / schedule.equilibration)
            self._approach(context, self._origin(window), centre, left)
        elif recorded == 0:
            self._hold(context, centre)
            self.streams[self.name].append_row(step, window, *centre)

    def state(self) -> Arrays:
        return {
            "centres": self.centres,
            "parents": self._parents,
            "start": self._start,
            "centre": self._centre,
            "visits": self._files.commit(self._visits, len(self.centres)),
        }

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self.centres, self._parents = state["centres"], state["parents"]
        self._start = state["start"]
        self._visits = self._files.resume(state["visits"], len(self.centres))
        self._hold(context, state["centre"])

    def _change_window(self, context: openmm.Context, visit: int, step: int) -> None:
        """Save the state of the window that ends, and load the state from which `visit` starts."""
        count, self._visits = len(self.centres), visit
        if visit:
            rounds, window = divmod(visit - 1, count)
            if not (phase := PhasePoint.of(context)).finite:
                raise BlowUp(step)
            self._files.put(window, rounds + 1, vars(phase))
        rounds, window = divmod(visit, count)
        if rounds or self._starts_from_sweep:
            PhasePoint(**self._files.get(window, rounds)).apply(context)
        elif window:
            PhasePoint(**self._files.get(int(self._parents[window]), 1)).apply(context)

    def _origin(self, window: int) -> Floats:
        """Return where the CVs are when a window's equilibration starts."""
        if self._starts_from_sweep or (self.schedule.sweep and not window):
            return np.asarray(self.centres[window])
        return np.asarray(self.centres[self._parents[window]] if window else self._start)

    def _approach(
        self, context: openmm.Context, origin: Floats, centre: Floats, left: float
    ) -> None:
        """Hold the CVs on the line from `origin` to `centre`, with the share `left` still to go."""
        offsets = [
            axis.difference(start, end)
            for axis, start, end in zip(self._axes, origin, centre, strict=True)
        ]
        self._hold(context, centre + left * np.array(offsets))

    def _hold(self, context: openmm.Context, centre: Floats) -> None:
        """Make the springs or the constraints hold the CVs at `centre`."""
        self._centre = centre
        for index, value in enumerate(centre.tolist()):
            context.setParameter(position_parameter(index), value)


class SweepScheduler(WindowScheduler):
    """A scheduler that first finds its windows, in a sweep of hot extended variables.

    The position of the extended variables becomes a new centre whenever it is farther than
    `spacing`, as a share of the ranges, from all the centres so far. Each window starts from the
    state in which it was found.
    """

    _starts_from_sweep = True

    def __init__(self, axes: Sequence[Axis], spacing: float, schedule: Schedule) -> None:
        super().__init__(axes, np.empty((0, len(axes))), schedule)
        self._spacing = spacing

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self._add_centre_if_new(context)

    def run(self, context: openmm.Context, step: int) -> None:
        if step < self.schedule.sweep:
            self._add_centre_if_new(context)
            return
        if step == self.schedule.sweep:
            context.getIntegrator().freeze()
        super().run(context, step)

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        super().restore(state, context)
        if context.getStepCount() >= self.schedule.sweep:
            context.getIntegrator().freeze()

    def _add_centre_if_new(self, context: openmm.Context) -> None:
        self._centre = np.array(context.getIntegrator().variables(context)[: len(self._axes)])
        if np.all(separations(self._axes, self.centres, self._centre) > self._spacing):
            self._files.put(len(self.centres), 0, vars(PhasePoint.of(context)))
            self.centres = np.vstack([self.centres, self._centre])
