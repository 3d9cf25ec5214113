"""Sampling in windows: a tour that visits each in turn, again and again.

The first round brings each window from a neighbour that is equilibrated already, and lets it
settle. From then on a window is a trajectory of its own, which stops and resumes in its own
file. So the run needs no planned length, and a longer one gives every window more time.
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
    """The lengths of a tour's parts, in steps. Each is a whole number of strides."""

    stride: int  # between samples
    equilibration: int  # of each window, once; the centre moves during the first half
    visit: int  # recorded, each time
    sweep: int = 0  # before the first window: to find the windows, or to travel to them

    def first_round(self, windows: int) -> int:
        return self.sweep + windows * (self.equilibration + self.visit)

    def locate(self, step: int, windows: int) -> tuple[int, int]:
        """The number of the visit that follows `step`, and the steps that it has recorded.

        Those are negative while it equilibrates.
        """
        if step >= self.first_round(windows):
            later, recorded = divmod(step - self.first_round(windows), self.visit)
            return windows + later, recorded
        visit, done = divmod(step - self.sweep, self.equilibration + self.visit)
        return visit, done - self.equilibration


def separations(axes: Sequence[Axis], points: Floats, point: Floats) -> Floats:
    """The distance from each of `points` to `point`, with each axis's span as its unit."""
    parts = [a.difference(points[:, n], point[n]) / a.span for n, a in enumerate(axes)]
    return np.asarray(np.linalg.norm(parts, axis=0))


def growth_order(axes: Sequence[Axis], centres: Floats, start: Floats) -> tuple[Indices, Indices]:
    """An order in which each centre is the nearest to any before it, and that parent's place.

    The first has the parent −1. Of equally near ones, those closer to `start` go first.
    """
    from_start = separations(axes, centres, start)
    gaps, parents = 1 + from_start, np.full(len(centres), -1)
    order: list[int] = []
    for place in range(len(centres)):
        order.append(int(np.argmin(gaps + 1e-6 * from_start)))
        gaps[order[-1]] = np.inf
        new = separations(axes, centres, centres[order[-1]])
        nearer = (new < gaps - 1e-9) & np.isfinite(gaps)
        gaps[nearer], parents[nearer] = new[nearer], place
    return np.array(order), parents[order]


def compact_blocks(axes: Sequence[Axis], centres: Floats, count: int) -> list[Floats]:
    """The centres in `count` blocks of neighbours, whose sizes differ by at most one."""
    if count == 1:
        return [centres]
    widest = int(np.argmax(np.ptp(centres, axis=0) / [axis.span for axis in axes]))
    ordered = centres[np.argsort(centres[:, widest], kind="stable")]
    half, (size, larger) = count // 2, divmod(len(centres), count)
    first, second = np.split(ordered, [half * size + min(half, larger)])
    return compact_blocks(axes, first, half) + compact_blocks(axes, second, count - half)


class WindowScheduler(Task):
    """Moves the centre that holds the CVs, swaps the windows' states, and writes `windows`."""

    name = "windows"
    _found = False  # whether each window starts from a state that a sweep has left for it

    def __init__(self, axes: Sequence[Axis], centres: Floats, schedule: Schedule) -> None:
        self.interval, self.schedule, self.centres = schedule.stride, schedule, centres
        self._axes = axes
        self._parents = np.full(len(centres), -1)
        self._start = self._centre = np.zeros(len(axes))  # the CVs' first values; the centre now
        self._visits = 0  # finished

    def records(self, step: int) -> bool:
        """Whether the sample after `step` steps belongs to a window."""
        schedule = self.schedule
        return step > schedule.sweep and schedule.locate(step - 1, len(self.centres))[1] >= 0

    def columns(self) -> dict[str, list[str]]:
        return {self.name: ["step", "window", *(axis.name for axis in self._axes)]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream, self._files = streams[self.name], WindowFiles(directory)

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
        if recorded == (-schedule.equilibration if visit < count else 0):
            self._change_window(context, visit, step)
        if recorded < 0:
            done = schedule.equilibration + recorded + schedule.stride
            left = max(0.0, 1 - 2 * done / schedule.equilibration)
            self._approach(context, self._origin(window), centre, left)
        elif recorded == 0:
            self._hold(context, centre)
            self._stream.append_row(step, window, *centre)

    def state(self) -> Arrays:
        return {
            "centres": self.centres,
            "parents": self._parents,
            "start": self._start,
            "centre": self._centre,
            "visits": self._files.commit(self._visits, len(self.centres)),
        }

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self.centres, self._parents, self._start = (
            state[k] for k in ("centres", "parents", "start")
        )
        self._visits = self._files.resume(state["visits"], len(self.centres))
        self._hold(context, state["centre"])

    def _change_window(self, context: openmm.Context, visit: int, step: int) -> None:
        count, self._visits = len(self.centres), visit
        if visit:
            rounds, window = divmod(visit - 1, count)
            if not (phase := PhasePoint.of(context)).finite:
                raise BlowUp(step)
            self._files.put(window, rounds + 1, vars(phase))
        rounds, window = divmod(visit, count)
        if rounds or self._found:
            PhasePoint(**self._files.get(window, rounds)).apply(context)
        elif window:
            PhasePoint(**self._files.get(int(self._parents[window]), 1)).apply(context)

    def _origin(self, window: int) -> Floats:
        """Where the CVs are when a window's equilibration starts."""
        if self._found or (self.schedule.sweep and not window):
            return np.asarray(self.centres[window])
        return np.asarray(self.centres[self._parents[window]] if window else self._start)

    def _approach(
        self, context: openmm.Context, origin: Floats, centre: Floats, left: float
    ) -> None:
        ends = zip(self._axes, origin, centre, strict=True)
        self._hold(context, centre + left * np.array([a.difference(*z) for a, *z in ends]))

    def _hold(self, context: openmm.Context, centre: Floats) -> None:
        self._centre = centre
        for index, value in enumerate(centre.tolist()):
            context.setParameter(position_parameter(index), value)


class SweepScheduler(WindowScheduler):
    """Lets hot extended variables roam first, and keeps a centre wherever they are far from all.

    `spacing` is that distance, as a share of the ranges. Each window starts from the state
    in which it was found.
    """

    _found = True

    def __init__(self, axes: Sequence[Axis], spacing: float, schedule: Schedule) -> None:
        super().__init__(axes, np.empty((0, len(axes))), schedule)
        self._spacing = spacing

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self._look(context)

    def run(self, context: openmm.Context, step: int) -> None:
        if step < self.schedule.sweep:
            self._look(context)
            return
        if step == self.schedule.sweep:
            context.getIntegrator().freeze()
        super().run(context, step)

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        super().restore(state, context)
        if context.getStepCount() >= self.schedule.sweep:
            context.getIntegrator().freeze()

    def _look(self, context: openmm.Context) -> None:
        self._centre = np.array(context.getIntegrator().variables(context)[: len(self._axes)])
        if np.all(separations(self._axes, self.centres, self._centre) > self._spacing):
            self._files.put(len(self.centres), 0, vars(PhasePoint.of(context)))
            self.centres = np.vstack([self.centres, self._centre])
