"""Stepping one walker with its tasks, and saving and restoring its checkpoints."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import openmm
from openmm import unit

from openfes.core.arrays import Arrays
from openfes.core.errors import InputError, OpenFESError
from openfes.core.signals import deferred_signals
from openfes.molecules.frames import Frames
from openfes.molecules.phase import PhasePoint
from openfes.simulation.device.platforms import GPUS, fingerprint
from openfes.simulation.dynamics.assembly import Assembly
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.parameters import position_parameter
from openfes.simulation.task import BlowUp
from openfes.store.checkpoint import Checkpoint
from openfes.store.manifest import differences
from openfes.store.streams import Mark
from openfes.store.writer import WalkerStore

logger = logging.getLogger(__name__)

# The walker steps in stretches, and looks at signals, the clock and its progress between them.
_STRETCH_SECONDS = 0.2
# Checkpoints take this share of the wall time. They are 2 s to 5 min apart, except at exchanges.
_CHECKPOINT_SHARE = 0.01
_CHECKPOINT_SECONDS = (2.0, 300.0)
# The end of a call to `advance` is checkpointed too, if that takes at most this share of the time.
_FINAL_CHECKPOINT_SHARE = 0.05
# Other walkers read only what is checkpointed. So the first exchanges, while the bias changes
# fastest, each bring a checkpoint if that is small. A later exchange brings one only if the
# checkpoints' share of the wall time allows it, or else at the end of the call to `advance`. If
# walkers in one process take turns of at least an exchange's interval, what they read of each other
# then does not depend on the clock.
_EAGER_EXCHANGES = 20
_MAX_EXCHANGED_CHECKPOINT = 2_000_000  # bytes
_SPEED_MEMORY = 0.99  # the weight that the earlier stretches keep in the average speed


class Walker:
    """Advances a context, runs the tasks that are due, and writes the walker's files.

    Either `begin` or `resume` must be called before the first step. `integrate` takes a number of
    time steps in the context.
    """

    def __init__(
        self,
        assembly: Assembly,
        context: openmm.Context,
        store: WalkerStore,
        integrate: Callable[[int], None],
    ) -> None:
        self.assembly, self.spec, self.parts = assembly, assembly.spec, assembly.parts
        self.store, self._context, self._integrate = store, context, integrate
        store.progress.platform = str(assembly.hardware)
        # OpenMM reads a binary checkpoint without checking that its arrays have the right lengths.
        # On a GPU these depend on the integrator, and on the number of compute units.
        self._layout = fingerprint(context)
        if assembly.hardware.platform in GPUS:
            self._layout += f", with checkpoints of {len(context.createCheckpoint()):,} bytes"
        self._recorded_conditions = self._conditions()
        self._exchange_interval = self.parts.exchange.interval if self.parts.exchange else 0
        self._is_open = True
        self._stretch = 10  # steps; it adapts until a stretch takes `_STRETCH_SECONDS`
        self._recent_work = np.zeros(2)  # steps and seconds, in which earlier stretches fade
        self._saved_step, self._saved_at, self._saving_seconds = -1, time.monotonic(), 0.0
        self._saved_bytes = 0

    def begin(self, start: PhasePoint) -> None:
        """Start a new walker from an equilibrated state, and write its first checkpoint."""
        context, setup = self._context, self.spec.setup
        start.apply(context)
        frames = Frames.single(start.positions, start.box)
        values = np.array([cv.values(frames)[0] for cv in setup.coordinates])
        self.parts.bias.coupling.begin(context, setup.axes, values)
        self._open_streams({})
        for task in self.parts.tasks:
            task.begin(context, values)
        self._commit()

    def resume(self, checkpoint: Checkpoint) -> None:
        """Go on from a checkpoint, exactly if it was written on the same kind of context."""
        context, saved = self._context, checkpoint.states["dynamics"]
        layout = str(saved.get("layout", saved["platform"]))
        if layout != self._layout or not _loads(context, saved["openmm"].tobytes()):
            logger.info(
                "The checkpoint was written on %s and does not load here. Going on from its "
                "positions, velocities and bias, with new random numbers.",
                layout,
            )
            PhasePoint(saved["positions"], saved["velocities"], saved["box"]).apply(context)
            context.setStepCount(checkpoint.step)
            context.setTime(checkpoint.step * self.spec.dynamics.timestep)
            self.parts.bias.coupling.restore(saved, context)
        self._open_streams(checkpoint.marks)
        for task in self.parts.tasks:
            task.restore(checkpoint.states.get(task.name, {}), context)
        self.store.post_progress(checkpoint.step, checkpoint.marks)

    def advance(self, steps: int, should_stop: Callable[[int], bool] = lambda step: False) -> None:
        """Take time steps. Ctrl-C and a scheduler's signals take effect after a checkpoint.

        Args:
            steps: The number of time steps.
            should_stop: Is called with the present step about five times a second, and ends the
                call early by returning True.
        """
        self._check_ready(steps)
        step: int = self._context.getStepCount()
        first, end = step, step + int(steps)
        with deferred_signals() as signals, self._abandon_on_failure():
            while step < end and not signals:
                step = self._take_stretch(step, end)
                if should_stop(step):
                    break
            since_saving = time.monotonic() - self._saved_at
            cheap = since_saving > self._saving_seconds / _FINAL_CHECKPOINT_SHARE
            if signals or cheap or self._owes_news(first, step):
                self._commit()
            else:
                self._flush()

    def checkpoint(self) -> None:
        """Write a checkpoint, unless the last one is up to date or the walker is closed."""
        if self._is_open:
            with self._abandon_on_failure():
                self._commit()

    def note_change(self) -> None:
        """Take note that a task's state has changed without a step, so that it will be saved."""
        self._saved_step = -1

    def close(self) -> None:
        """Write a last checkpoint, and release the walker for another process."""
        self.checkpoint()
        if self._is_open:
            self._is_open = False
            self.store.close()

    def _open_streams(self, marks: dict[str, Mark]) -> None:
        self.store.open_streams(dict.fromkeys(self.assembly.manifest.streams, Mark()) | marks)
        for task in self.parts.tasks:
            task.attach(self.store.streams, self.store.directory)

    def _check_ready(self, steps: int) -> None:
        if not self._is_open:
            raise OpenFESError(
                "this simulation is closed, or stopped at an error. Call create_simulation again "
                "to go on from the last checkpoint."
            )
        if steps < 0 or steps != int(steps):
            raise InputError(f"cannot take {steps} steps. Give a whole number, 0 or more.")
        expected = self._recorded_conditions
        if ladder := self.parts.ladder:
            expected = expected | _labelled(ladder.temperature, ladder.parameters)
        for name, recorded, now in differences(expected, self._conditions()):
            raise InputError(
                f"{name} was changed from {recorded:g} to {now:g}, but all samples of a run must "
                "describe one surface. Set it back, or create another simulation from a system "
                "and Dynamics that have this value."
            )

    def _conditions(self) -> dict[str, float]:
        """Return what a caller can change in a live simulation without the stored run knowing."""
        parameters, integrator = dict(self._context.getParameters()), self.assembly.integrator
        for index in range(len(self.spec.setup.axes)):
            parameters.pop(position_parameter(index), None)
        return {
            **_labelled(integrator.getTemperature().value_in_unit(unit.kelvin), parameters),
            "the time step": integrator.getStepSize().value_in_unit(unit.picosecond),
        }

    def _take_stretch(self, step: int, end: int) -> int:
        """Take one stretch towards `end`, checkpoint if it is time, and return the step."""
        started, stop = time.monotonic(), min(end, step + self._stretch)
        if interval := self._exchange_interval:
            stop = min(stop, (step // interval + 1) * interval)
        self._run_tasks(step, stop)
        speed = (stop - step) / max(time.monotonic() - started, 1e-6)
        self._stretch = max(1, min(10 * self._stretch, int(speed * _STRETCH_SECONDS)))
        if time.monotonic() - self._saved_at >= self._checkpoint_gap(stop):
            self._commit()
        work = [stop - step, time.monotonic() - started]
        self._recent_work = _SPEED_MEMORY * self._recent_work + work
        return stop

    def _checkpoint_gap(self, step: int) -> float:
        """Return how many seconds after the last checkpoint a new one is due at this step."""
        shortest, longest = _CHECKPOINT_SECONDS
        affordable = self._saving_seconds / _CHECKPOINT_SHARE
        if self._owes_news(step - 1, step):
            eager = step <= _EAGER_EXCHANGES * self._exchange_interval
            return 0.0 if eager else min(affordable, longest)
        return min(max(affordable, shortest), longest)

    def _owes_news(self, first: int, last: int) -> bool:
        """Return whether an exchange after step `first`, up to `last`, calls for a checkpoint."""
        interval, small = self._exchange_interval, self._saved_bytes <= _MAX_EXCHANGED_CHECKPOINT
        return interval > 0 and small and last // interval > first // interval

    def _run_tasks(self, step: int, stop: int) -> None:
        """Integrate from `step` to `stop`, and run each task at every step at which it is due."""
        tasks, ladder = [task for task in self.parts.tasks if task.interval], self.parts.ladder
        context, integrate, check_claim = self._context, self._integrate, self.store.claim.check
        while step < stop:
            steps = min(stop - step, *[task.interval - step % task.interval for task in tasks])
            integrate(steps)
            step += steps
            check_claim()
            is_hot = ladder and ladder.rung > 0
            for task in tasks:
                if step % task.interval == 0 and (task.runs_hot or not is_hot):
                    task.run(context, step)

    def _flush(self) -> None:
        for task in self.parts.tasks:
            task.flush()
        self.store.flush()

    def _commit(self) -> None:
        context, started = self._context, time.monotonic()
        step = context.getStepCount()
        if step == self._saved_step:
            return
        self._flush()
        point = PhasePoint.of(context)
        if not point.finite:
            raise BlowUp(step)
        dynamics: Arrays = {
            **vars(point),
            "platform": np.array(context.getPlatform().getName()),
            "owner": np.array(self.assembly.manifest.owner(self.spec.setup.walker)),
            "layout": np.array(self._layout),
            "openmm": np.frombuffer(context.createCheckpoint(), np.uint8),
            **self.parts.bias.coupling.state(context),
        }
        states = {"dynamics": dynamics} | {task.name: task.state() for task in self.parts.tasks}
        self._saved_bytes = sum(one.nbytes for state in states.values() for one in state.values())
        steps, seconds = self._recent_work
        if seconds:
            nanoseconds = steps * self.spec.dynamics.timestep / 1000
            self.store.progress.speed = float(nanoseconds * 86400 / seconds)
        self.store.commit(step, states)
        self._saved_step, self._saved_at = step, time.monotonic()
        self._saving_seconds = self._saved_at - started

    @contextmanager
    def _abandon_on_failure(self) -> Iterator[None]:
        """Close the walker after a failure in mid-step, whose state must never be checkpointed."""
        try:
            with explained_failures(self.spec.dynamics.timestep, self.store.directory.parent):
                yield
        except BaseException as error:
            self._is_open = False
            if isinstance(error, Exception):
                self.store.report_failure(str(error))
            self.store.close()
            raise


def _labelled(temperature: float, parameters: Mapping[str, float]) -> dict[str, float]:
    """Return a temperature in K and a context's parameters, by their names in a message."""
    named = {f"the parameter {name}": value for name, value in parameters.items()}
    return {"the temperature": temperature, **named}


def _loads(context: openmm.Context, checkpoint: bytes) -> bool:
    """Load one of OpenMM's binary checkpoints, and return whether that worked."""
    try:
        context.loadCheckpoint(checkpoint)
    except openmm.OpenMMException:
        context.reinitialize()  # the context may have taken a part of the checkpoint
        return False
    return True
