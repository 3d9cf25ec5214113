"""What hills, kernels and Green's function deposits share: when and where they are added."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats
from openfes.core.errors import InputError
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.task import BlowUp, Task
from openfes.store.histories import DepositedHistory

_MAX_LAG = 1_000_000  # deposits that wait out the delay; every checkpoint holds them all
# On a GPU, each change of the bias costs an upload and a further evaluation of all forces. So
# deposits are added in batches, of at most this many, since more would give the CVs a hard kick.
_MAX_BATCH = 5


class DepositionTask(Task, ABC):
    """The base of the tasks that build up a bias by regular deposits, such as hills.

    Every `interval` ps it adds a deposit to each table, centred where its CVs were `delay` ps
    earlier. On a GPU it adds them in batches, whose mean delay is the same to within half an
    interval. Each deposit is also a row of the stream `hills-<number of the table>`, with the step
    from which it acts. The other walkers add it to their own bias from there. A subclass gives the
    shape of a deposit, by `drop` and `add`.
    """

    name = "bias"
    # The columns of a deposit's row that follow the step and the centre.
    fields: tuple[str, ...] = DepositedHistory.columns
    stopped = False  # true once another task has taken over the tables

    def __init__(
        self,
        tables: Sequence[SplineTable],
        force: BiasForce,
        setup: Setup,
        interval: float,
        delay: float,
    ) -> None:
        self.interval = units.whole_steps(interval, setup.timestep)
        lag = delay / (self.interval * setup.timestep)
        if lag > _MAX_LAG:
            raise InputError(
                f"the delay is {lag:.3g} times the interval, and the limit is {_MAX_LAG:,}. "
                "Shorten it, or lengthen method.interval.",
                "method.delay",
            )
        self._lag = round(lag)  # in intervals
        # A batch spans at most half the delay, so a run without a delay adds each deposit at once.
        self._batch = max(1, min(_MAX_BATCH, self._lag // 2)) if setup.fused else 1
        self._waiting: deque[Sequence[float]] = deque()  # the CV values within the delay
        self.tables, self.force = tables, force
        names = [axis.name for axis in setup.axes]
        self._groups = [[names.index(axis.name) for axis in table.axes] for table in tables]

    @abstractmethod
    def drop(self, number: int, centre: list[float]) -> Sequence[float]:
        """Add a new deposit at `centre` to the table `number`, and return its `fields`."""

    @abstractmethod
    def add(self, number: int, centres: Floats, fields: Floats) -> None:
        """Add other walkers' deposits to the table `number`.

        `centres` and `fields` have a row for each deposit, with the values that `drop` took and
        returned.
        """

    def shared(self) -> list[str]:
        return list(self.columns())

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        if self.stopped:
            return
        for number, name in enumerate(self.columns()):
            centres, fields = np.hsplit(rows[name][:, 1:], [-len(self.fields)])
            self.add(number, centres, fields)
        self.force.upload(context, self.tables)

    def columns(self) -> dict[str, list[str]]:
        return {
            f"hills-{number}": ["step", *(axis.name for axis in table.axes), *self.fields]
            for number, table in enumerate(self.tables)
        }

    def run(self, context: openmm.Context, step: int) -> None:
        if self.stopped:
            return
        self._waiting.append(self.force.values(context))
        if not math.isfinite(sum(self._waiting[-1])):
            raise BlowUp(step)
        kept = self._lag - (self._batch - 1) // 2
        if len(self._waiting) >= kept + self._batch:
            while len(self._waiting) > kept:
                self._drop_in_each(self._waiting.popleft(), step)
            self.force.upload(context, self.tables)

    def _drop_in_each(self, values: Sequence[float], step: int) -> None:
        for number, (group, table) in enumerate(zip(self._groups, self.tables, strict=True)):
            centre = [values[index] for index in group]
            # A hill inside a wall would only pile up at the edge of the table.
            if all(
                axis.periodic or axis.lower <= value <= axis.upper
                for axis, value in zip(table.axes, centre, strict=True)
            ):
                fields = self.drop(number, centre)
                self.streams[f"hills-{number}"].append_row(step, *centre, *fields)

    def state(self) -> Arrays:
        tables = {f"table{n}": table.coefficients for n, table in enumerate(self.tables)}
        return {"waiting": np.array(self._waiting), **tables}

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        self._waiting = deque(state["waiting"].tolist())
        for number, table in enumerate(self.tables):
            np.copyto(table.coefficients, state[f"table{number}"])
        self.force.upload(context, self.tables)
