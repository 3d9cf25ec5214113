"""Recording the extended variables."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.measurements.springs import Springs
from openfes.simulation.task import ForceLearner, Task


class ExtendedReporter(Task):
    """The task that writes the stream `extended`, with one row for each row of `samples`.

    A row holds the step; each extended variable λ, its velocity and its spring's force; the bias's
    force on each CV without a λ; and the work done on the springs so far. The springs' forces need
    the CVs' values, so the rows wait until the sample reporter calls `receive`.

    The `learners` get λ and the spring's force in place of an extended CV and its ICF. `applied`
    returns the force of the bias at such points, and is used for the CVs without a λ.
    """

    name = "extended"

    def __init__(
        self,
        axes: Sequence[Axis],
        springs: Springs,
        interval: int,
        applied: Callable[[Floats], Floats] | None,
        learners: Sequence[ForceLearner],
    ) -> None:
        self.interval = interval
        self._learners = learners
        self._axes, self._springs, self._applied = axes, springs, applied
        self._direct = [index for index in range(len(axes)) if index not in springs.extended]
        self._rows: list[list[float]] = []

    def columns(self) -> dict[str, list[str]]:
        names = [self._axes[index].name for index in self._springs.extended]
        of_lambdas = [
            f"{kind} {name}" for kind in ("lambda", "velocity", "spring") for name in names
        ]
        direct = [f"bias {self._axes[index].name}" for index in self._direct]
        return {self.name: ["step", *of_lambdas, *direct, "work"]}

    def run(self, context: openmm.Context, step: int) -> None:
        self._rows.append([step, *context.getIntegrator().variables(context)])

    def shared(self) -> list[str]:
        return ["samples", self.name] if self._learners else []

    def absorb(self, rows: Mapping[str, Floats], context: openmm.Context) -> None:
        values, icfs = np.hsplit(rows["samples"][:, 1:], [len(self._axes)])
        self._feed_learners(values, icfs, rows[self.name])

    def receive(self, values: Floats, icfs: Floats) -> None:
        """Complete the waiting rows with a batch of samples, write them, and feed the learners.

        `values` and `icfs` have the shape (samples, CVs). `icfs` has no columns if the CVs have no
        ICFs.
        """
        rows, self._rows = np.array(self._rows), []
        points, forces = self._feed_learners(values, icfs, rows)
        springs = forces[:, self._springs.extended]
        direct = np.zeros((len(rows), len(self._direct)))
        if self._direct and self._applied:
            direct = self._applied(points)[:, self._direct]
        self.streams[self.name].append(np.hstack([rows[:, :-1], springs, direct, rows[:, -1:]]))

    def _feed_learners(self, values: Floats, icfs: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Give the learners their points and forces, and return both. `rows` hold each λ."""
        extended = self._springs.extended
        points = values.copy()
        forces = icfs.copy() if icfs.size else np.empty_like(values)
        points[:, extended] = rows[:, 1 : 1 + len(extended)]
        for index in extended:
            stretch = self._axes[index].stretch(values[:, index], points[:, index])
            forces[:, index] = self._springs.stiffness[index] * stretch
        for learner in self._learners:
            learner.receive(points, forces)
        return points, forces
