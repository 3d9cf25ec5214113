"""The second stage of the method `auto`, in which a fitted surface takes over from the hills.

The bias is V = −min(A + kT ln w, ceiling), with the corner rounded over kT, so that the CVs z are
sampled in proportion to w(z). A is a Gaussian process's fit to the forces so far. The worth w says
how much one more sample at z would lower the error of the surface below the ceiling. With
a prior, this stage starts at once, and A is the prior plus a fitted correction.
"""

import logging
import math
from collections import deque
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import openmm

from openfes.core import units
from openfes.core.arrays import Arrays, Floats, Mask
from openfes.core.axis import mesh
from openfes.core.cells import Cells
from openfes.core.correlation import effective_sample_size
from openfes.core.measurements.prior import Prior
from openfes.simulation.biases.deposition import DepositionTask
from openfes.simulation.biases.regression import DEFAULT_AMPLITUDE, RegressionLearner, mean_on_grid
from openfes.simulation.biases.setup import Setup
from openfes.store.refits import STREAM, save_refit

if TYPE_CHECKING:
    from openfes.gpr.basis import BasisPosterior
    from openfes.gpr.running import RecentRegression

logger = logging.getLogger(__name__)

MOST_CVS = 4  # the tables and the fit span at most this many

# These four are by the number of CVs.
_COARSE_CELLS = {1: 20, 2: 12, 3: 8, 4: 6}  # along each axis of the grid that measures exploration
_BASIS_SIZES = {1: 128, 2: 600, 3: 1000, 4: 1400}  # the basis functions of the fit
_GRID_POINTS = {1: 201, 2: 48, 3: 24, 4: 20}  # along each axis of the grid of the bias
_RANDOM_DRAWS = {1: 128, 2: 96, 3: 48, 4: 24}  # from which the worth of a sample is estimated

_CHECK_INTERVAL = 2.0  # ps; between checks of whether a fit is due

# The hills have explored enough once there are this many samples, and either of the next two
# conditions holds.
_MIN_SAMPLES = 1500
_EXPLORED_SHARE = 0.85  # this share of the coarse cells has been visited
_STALLED_GROWTH = 0.05  # the visited cells grew by at most this share while the samples doubled

# A fit to one or two passes over the range is distorted by friction, and its bias would trap the
# CVs. So the walker's own path must be worth this many independent points along each CV.
_MIN_INDEPENDENT_POINTS = 15
_MAX_HISTORY_LENGTH = 20_000  # the latest checks whose CV values are kept to judge that

# A slow motion outside the CVs leaves a residual force that the fit cannot explain, and that could
# trap the CVs under any fixed bias. The hills stop only if the residual, averaged over this time,
# does little work over a tenth of each CV's range.
_RESIDUAL_AVERAGING_TIME = 10.0  # ps
_MAX_RESIDUAL_WORK = 0.5  # kT

# With a prior there are no hills. The first fit waits for these samples, and expects a correction
# of about this size.
_MIN_SAMPLES_WITH_PRIOR = 500
_CORRECTION_AMPLITUDE = 1.0 * units.KCAL

_REFIT_GROWTH = 0.1  # a refit waits until the samples have grown by this share
_MAX_WAITING_SAMPLES = 200_000  # this many new samples always bring a fit, which bounds the memory
_KERNEL_LENGTH = 1 / 6  # as a share of each range
_TARGET_POINTS = 1000  # grid points that stand for the region of interest
_BASE_WORTH = 0.25  # of the median worth; it is added everywhere, so that no region goes unsampled


class Steering(RegressionLearner):
    """The task that stops the hills once they have explored, and from then on sets the bias.

    Each new bias is written into the tables of the `hills`, and is saved in the walker's
    directory. It lifts the CVs no higher than `ceiling` kJ/mol above the surface's minimum.

    Attributes:
        prior: The surface to which the fit adds a correction, or None. It must be set before the
            first fit, and before a checkpoint is restored.
    """

    name = "steering"

    def __init__(self, hills: DepositionTask, setup: Setup, ceiling: float) -> None:
        super().__init__(setup.axes)
        self.interval = units.whole_steps(_CHECK_INTERVAL, setup.timestep)
        self._hills, self._tables, self._force = hills, hills.tables, hills.force
        self._setup, self._ceiling, count = setup, ceiling, len(setup.axes)
        self._cells = Cells.over(setup.axes, _COARSE_CELLS[count])
        self._grids = [axis.points(_GRID_POINTS[count]) for axis in setup.axes]
        # The number of the first sample in each coarse cell, or infinity if it has had none.
        self._first_visits = np.full(self._cells.size, np.inf)
        # This walker's own CV values at each check, until the hills stop.
        self._cv_history: deque[list[float]] = deque(maxlen=_MAX_HISTORY_LENGTH)
        self._received = 0  # the samples so far, those of other walkers included
        self._fitted = 0  # the samples that the last fit had
        self.prior: Prior | None = None

    def start_from_prior(self, context: openmm.Context) -> None:
        """Stop the hills before they have begun, and set the bias that cancels the prior."""
        assert self.prior is not None
        self._hills.stopped, surface = True, self.prior.on_grid(self._grids)
        surface = surface - surface.min()
        self._set_bias(context, 0, surface, self._capped(surface))

    def columns(self) -> dict[str, list[str]]:
        return {STREAM: ["step", "samples"]}

    def receive(self, points: Floats, forces: Floats) -> None:
        super().receive(points, forces + self.prior.gradient(points) if self.prior else forces)
        rows = self._waiting[-1]
        cells, inside = self._cells.locate(rows)
        np.minimum.at(self._first_visits, cells, self._received + np.flatnonzero(inside))
        self._received += len(rows)

    def run(self, context: openmm.Context, step: int) -> None:
        """Refit the surface if enough new samples have come, and the hills have explored.

        While the hills are still exploring, a fit is made only to empty a full buffer of samples.
        """
        self.reporter.flush()
        steering, new_samples = self._hills.stopped, self._received - self._fitted
        if not steering:
            self._cv_history.append(self._force.values(context))
        if new_samples < min(_REFIT_GROWTH * self._fitted, _MAX_WAITING_SAMPLES):
            return
        if steering and self._received < _MIN_SAMPLES_WITH_PRIOR:
            return
        ready = steering or self._has_explored()
        if not ready and new_samples < _MAX_WAITING_SAMPLES:
            return
        from openfes.gpr.devices import small_fits  # torch is slow to import

        with small_fits(len(self._reach)):
            self._refit(context, step, ready)

    def _refit(self, context: openmm.Context, step: int, ready: bool) -> None:
        """Fit the new samples, stop the hills if they may stop, and then update the bias.

        `ready` says whether the hills have explored enough. While they go on, the bias is left
        alone.
        """
        posterior = self._regression.fit(self._take_waiting())
        self._fitted = self._received
        if not self._hills.stopped:
            if not ready or self._would_trap():
                return
            self._hills.stopped = True
            self._cv_history.clear()
            share = np.isfinite(self._first_visits).mean()
            time = step * self._setup.timestep
            logger.info(
                "The hills have reached %.0f %% of the range by %g ps. The bias now follows the "
                "surface.",
                100 * share,
                time,
            )
        self._set_bias(context, step, *self._surface_and_bias(posterior))

    def _set_bias(self, context: openmm.Context, step: int, surface: Floats, bias: Floats) -> None:
        """Apply a bias on the grid, and store it with the surface that it was made from."""
        self.streams[STREAM].guard()  # a fit takes long enough for the claim to be lost
        save_refit(self.directory, step, surface, self._tabulate(bias))
        self.streams[STREAM].append_row(step, self._fitted)
        self._force.upload(context, self._tables)

    def state(self) -> Arrays:
        # Stored checkpoints hold these keys, so their spelling must not change.
        own = {
            "found": self._first_visits,
            "waiting": np.concatenate(self._waiting),
            "trail": np.array(self._cv_history),
            "counts": np.array([self._received, self._fitted, self._hills.stopped]),
        }
        return own | (self._regression.state() if self._fitted else {})

    def restore(self, state: Arrays, context: openmm.Context) -> None:
        """Restore the samples and the fit. The hills' task restores the tables."""
        self._first_visits, self._waiting = state["found"].copy(), [state["waiting"]]
        self._received, self._fitted, stopped = state["counts"].tolist()
        self._cv_history = deque(state["trail"].tolist(), _MAX_HISTORY_LENGTH)
        self._hills.stopped = bool(stopped)
        if self._fitted:
            self._regression.restore(state)

    @cached_property
    def _regression(self) -> "RecentRegression":
        """The regression of the forces, which is built at the first fit."""
        from openfes.gpr.running import LocalNoiseRegression, PositionRegression  # slow to import

        lengths = [_KERNEL_LENGTH * axis.span for axis in self._setup.axes]
        amplitude = _CORRECTION_AMPLITUDE if self.prior else DEFAULT_AMPLITUDE
        solver = self._solver(amplitude, lengths, _BASIS_SIZES[len(lengths)])
        if self._setup.from_positions:
            return PositionRegression(solver, self._setup.kT)
        return LocalNoiseRegression(solver)

    def _has_explored(self) -> bool:
        """Return whether the CVs have covered what they can reach, and crossed it often enough."""
        visited = np.sum(self._first_visits < self._received)
        visited_at_half = np.sum(self._first_visits < self._received / 2)
        covered = visited >= _EXPLORED_SHARE * self._cells.size
        stalled = visited <= (1 + _STALLED_GROWTH) * visited_at_half
        if not (visited and self._received >= _MIN_SAMPLES and (covered or stalled)):
            return False
        independent = effective_sample_size(self._setup.axes, np.array(self._cv_history))
        return independent >= _MIN_INDEPENDENT_POINTS

    def _would_trap(self) -> bool:
        """Return whether the force that the fit leaves unexplained could trap the CVs."""
        setup = self._setup
        count = units.whole_steps(_RESIDUAL_AVERAGING_TIME, setup.stride * setup.timestep)
        works = self._regression.lasting_misfit(count) * [axis.span / 10 for axis in setup.axes]
        return bool(works.max() > _MAX_RESIDUAL_WORK * setup.kT)

    def _surface_and_bias(self, posterior: "BasisPosterior") -> tuple[Floats, Floats]:
        """Return the fitted surface and the bias on the grid, both in kJ/mol.

        The worth of a sample at z is Σₓ |cov(∇A(z), A(x) − Ā)|², over the points x of the region of
        interest. Random draws estimate that sum.
        """
        from openfes.gpr.running import influences

        kT, points = self._setup.kT, mesh(self._grids)
        surface = mean_on_grid(posterior, self._grids)
        if self.prior:
            surface = surface + self.prior.on_grid(self._grids)
        visited = self._visited_points()
        surface = surface - surface[visited].min()
        of_interest = surface < self._ceiling
        targets = np.random.default_rng(0).permutation(points[of_interest])[:_TARGET_POINTS]
        draws = influences(
            posterior, self._grids, targets, _RANDOM_DRAWS[len(self._grids)], self._fitted
        )
        worth = np.zeros_like(surface)
        for index, (axis, grid) in enumerate(zip(self._setup.axes, self._grids, strict=True)):
            if axis.periodic:
                slopes = (np.roll(draws, -1, index + 1) - np.roll(draws, 1, index + 1)) / 2
            else:
                slopes = np.gradient(draws, axis=index + 1)
            worth += np.mean(slopes**2, axis=0) * len(grid) ** 2
        worth = worth / (np.median(worth[visited & of_interest]) or math.inf) + _BASE_WORTH
        return surface, self._capped(surface + kT * np.log(worth))

    def _capped(self, lift: Floats) -> Floats:
        """Return the bias that cancels the free energy `lift` up to the ceiling, in kJ/mol."""
        kT = self._setup.kT
        return np.asarray(kT * np.logaddexp(-lift / kT, -self._ceiling / kT))

    def _visited_points(self) -> Mask:
        """Return a mask of the grid points whose coarse cell has had a sample.

        If no cell has had a sample, the mask holds every point.
        """
        found, points = np.isfinite(self._first_visits), mesh(self._grids)
        cells = self._cells.nearest(points.reshape(-1, len(self._grids)))
        return np.asarray(found[cells].reshape(points.shape[:-1]) | ~found.any())

    def _tabulate(self, bias: Floats) -> Floats:
        """Split the bias among the tables, and return the sum of the tables on the grid.

        Tables on fewer CVs have finer cells, so they come first. Each table takes the mean of the
        remaining bias over the CVs that it lacks.
        """
        axes, remainder = self._setup.axes, bias - bias.mean()
        for table in sorted(self._tables, key=lambda table: len(table.axes)):
            indices = [axes.index(axis) for axis in table.axes]
            others = tuple(index for index in range(len(axes)) if index not in indices)
            order = np.argsort(np.argsort(indices))
            table.fit_grid(remainder.mean(axis=others).transpose(order))
            tabulated = table.on_grid([self._grids[index] for index in indices])
            remainder = remainder - np.expand_dims(tabulated.transpose(np.argsort(indices)), others)
        return np.asarray(bias - remainder)
