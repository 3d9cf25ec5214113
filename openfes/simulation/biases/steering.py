"""Taking over from the hills, with a bias that flattens the surface and seeks out its error."""

import logging
import math
from collections import deque
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats, Mask
from openfes.core.axis import mesh
from openfes.core.cells import Cells
from openfes.core.correlation import effective_sample_size
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.regression import DEFAULT_AMPLITUDE, RegressionLearner, mean_on_grid
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.spline import SplineTable
from openfes.store.refits import STREAM, save_refit
from openfes.store.streams import StreamWriter

if TYPE_CHECKING:
    from openfes.gpr.basis import BasisPosterior
    from openfes.gpr.running import LocalNoiseRegression

logger = logging.getLogger(__name__)

# By the number of CVs.
_COARSE = {1: 20, 2: 12, 3: 8, 4: 6}  # cells, by which exploring is judged
_BASIS = {1: 128, 2: 600, 3: 1000, 4: 1400}
_POINTS = {1: 201, 2: 48, 3: 24, 4: 20}  # along each axis, at which the bias is worked out
_DRAWS = {1: 128, 2: 96, 3: 48, 4: 24}
MOST_CVS = 4

_LOOK_EVERY = 2.0  # ps
_FEWEST = 1500  # samples before a first fit
_EXPLORED = 0.85  # of the coarse cells
_STALLED = 0.05  # growth in their number, while the samples doubled
# A fit to one or two passes is off by their friction, and its bias would trap the CVs. So does
# any fixed bias where hidden states have forces of their own.
_MIXED = 15  # independent places that this walker has been at
_LASTING, _DEEPEST = 10.0, 0.5  # ps and kT: a misfit so long does at most this work over 1/10 range
_LONGEST_TRAIL = 20_000  # looks
_FRESH = 0.1  # a refit waits until this share of the samples is new
_MOST_WAITING = 200_000  # samples
_LENGTH = 1 / 6  # of the kernel, as a share of each range
_PLACES = 1000  # points that stand for the region of interest
_LEAST_WORTH = 0.25  # of the median; no place is left without samples


class Steering(RegressionLearner):
    """It stops the `hills` once they have explored, and from then on sets their `tables`."""

    name = "steering"

    def __init__(
        self,
        hills: DepositionTask,
        tables: Sequence[SplineTable],
        force: BiasForce,
        setup: Setup,
        ceiling: float,
    ) -> None:
        super().__init__(setup.axes)
        self.interval = units.whole_steps(_LOOK_EVERY, setup.timestep)
        self._hills, self._tables, self._force = hills, tables, force
        self._setup, self._ceiling, count = setup, ceiling, len(setup.axes)
        self._cells = Cells.over(setup.axes, _COARSE[count])
        self._grids = [axis.points(_POINTS[count]) for axis in setup.axes]
        self._found = np.full(self._cells.size, np.inf)  # the sample that first fell in each
        self._trail: deque[list[float]] = deque(maxlen=_LONGEST_TRAIL)  # this walker's own
        self._received = self._fitted = 0

    def columns(self) -> dict[str, list[str]]:
        return {STREAM: ["step", "samples"]}

    def attach(self, streams: Mapping[str, StreamWriter], directory: Path) -> None:
        self._stream, self._directory = streams[STREAM], directory

    def receive(self, points: Floats, forces: Floats) -> None:
        super().receive(points, forces)
        rows = self._waiting[-1]
        cells, inside = self._cells.locate(rows)
        np.minimum.at(self._found, cells, self._received + np.flatnonzero(inside))
        self._received += len(rows)

    def run(self, context: openmm.Context, step: int) -> None:
        self.collect()
        steering, fresh = self._hills.stopped, self._received - self._fitted
        if not steering:
            self._trail.append(self._force.values(context))
        if fresh < min(_FRESH * self._fitted, _MOST_WAITING):
            return
        ready = steering or self._explored()
        if not ready and fresh < _MOST_WAITING:
            return
        from openfes.gpr.devices import small_fits  # torch is slow to import

        with small_fits(len(self._reach)):
            self._refit(context, step, ready)

    def _refit(self, context: openmm.Context, step: int, ready: bool) -> None:
        posterior, self._fitted = self._regression.fit(self._take_waiting()), self._received
        if not self._hills.stopped:
            if not ready or self._would_trap():
                return
            self._hills.stopped = True
            self._trail.clear()
            share, time = np.isfinite(self._found).mean(), step * self._setup.timestep
            logger.info(
                "The hills have reached %.0f %% of the range by %g ps. The bias now follows the "
                "surface.",
                100 * share,
                time,
            )
        surface, bias = self._design(posterior)
        save_refit(self._directory, step, surface, self._tabulate(bias))
        self._stream.append_row(step, self._fitted)
        self._force.upload(context, self._tables)

    def state(self) -> Arrays:
        own = {
            "found": self._found,
            "waiting": np.concatenate(self._waiting),
            "trail": np.array(self._trail),
            "counts": np.array([self._received, self._fitted, self._hills.stopped]),
        }
        return own | (self._regression.state() if self._fitted else {})

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        """The tables are in the state of the hills."""
        self._found, self._waiting = state["found"].copy(), [state["waiting"]]
        self._received, self._fitted, stopped = state["counts"].tolist()
        self._trail = deque(state["trail"].tolist(), _LONGEST_TRAIL)
        self._hills.stopped = bool(stopped)
        if self._fitted:
            self._regression.restore(state)

    @cached_property
    def _regression(self) -> "LocalNoiseRegression":
        from openfes.gpr.running import LocalNoiseRegression  # torch is slow to import

        lengths = [_LENGTH * axis.span for axis in self._setup.axes]
        return LocalNoiseRegression(self._solver(DEFAULT_AMPLITUDE, lengths, _BASIS[len(lengths)]))

    def _explored(self) -> bool:
        now, earlier = (np.sum(self._found < n) for n in (self._received, self._received / 2))
        done = now >= _EXPLORED * self._cells.size or now <= (1 + _STALLED) * earlier
        if not (now and self._received >= _FEWEST and done):
            return False
        return effective_sample_size(self._setup.axes, np.array(self._trail)) >= _MIXED

    def _would_trap(self) -> bool:
        setup = self._setup
        count = units.whole_steps(_LASTING, setup.stride * setup.timestep)
        works = self._regression.lasting_misfit(count) * [axis.span / 10 for axis in setup.axes]
        return bool(works.max() > _DEEPEST * setup.kT)

    def _design(self, posterior: "BasisPosterior") -> tuple[Floats, Floats]:
        """The surface on the grid, and the bias that samples it where that is worth most."""
        from openfes.gpr.running import influences

        kT, points = self._setup.kT, mesh(self._grids)
        surface = mean_on_grid(posterior, self._grids)
        seen = self._seen()
        surface = surface - surface[seen].min()
        wanted = surface < self._ceiling
        places = np.random.default_rng(0).permutation(points[wanted])[:_PLACES]
        draws = influences(posterior, self._grids, places, _DRAWS[len(self._grids)], self._fitted)
        worth = np.zeros_like(surface)
        for index, (axis, grid) in enumerate(zip(self._setup.axes, self._grids, strict=True)):
            if axis.periodic:
                slopes = (np.roll(draws, -1, index + 1) - np.roll(draws, 1, index + 1)) / 2
            else:
                slopes = np.gradient(draws, axis=index + 1)
            worth += np.mean(slopes**2, axis=0) * len(grid) ** 2
        worth = worth / (np.median(worth[seen & wanted]) or math.inf) + _LEAST_WORTH
        lift = surface + kT * np.log(worth)
        return surface, kT * np.logaddexp(-lift / kT, -self._ceiling / kT)

    def _seen(self) -> Mask:
        """The grid points in the coarse cells that have had a sample."""
        found, points = np.isfinite(self._found), mesh(self._grids)
        cells = self._cells.nearest(points.reshape(-1, len(self._grids)))
        return np.asarray(found[cells].reshape(points.shape[:-1]) | ~found.any())

    def _tabulate(self, bias: Floats) -> Floats:
        """Share it out among the tables, and give their sum. Those on fewer CVs are finer."""
        axes, rest = self._setup.axes, bias - bias.mean()
        for table in sorted(self._tables, key=lambda table: len(table.axes)):
            own = [axes.index(axis) for axis in table.axes]
            others = tuple(index for index in range(len(axes)) if index not in own)
            order = np.argsort(np.argsort(own))
            table.fit_grid(rest.mean(axis=others).transpose(order))
            held = table.on_grid([self._grids[index] for index in own])
            rest = rest - np.expand_dims(held.transpose(np.argsort(own)), others)
        return np.asarray(bias - rest)
