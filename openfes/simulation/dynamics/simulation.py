"""The OpenMM simulation that biases, measures and checkpoints as it steps."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
import openmm
from openmm import app, unit

from openfes.analysis.runs.reader import StoredWalker
from openfes.core.arrays import Arrays
from openfes.core.errors import InputError, OpenFESError
from openfes.core.signals import deferred_signals
from openfes.molecules.phase import PhasePoint
from openfes.simulation.biases.force import position_parameter
from openfes.simulation.dynamics.plan import Plan
from openfes.simulation.dynamics.platforms import Hardware, fingerprint
from openfes.simulation.methods.greens import BasisDeposition
from openfes.simulation.task import BlowUp
from openfes.store.manifest import Manifest, differences
from openfes.store.writer import WalkerStore

_STRETCH_SECONDS = 0.2  # between looks at signals, the clock and the progress display
_CHECKPOINT_SECONDS = (2.0, 300.0)  # the shortest and longest gap between checkpoints
_CHECKPOINT_SHARE = 0.01  # of the wall time, within those limits
_STEP_END_SHARE = 0.05  # likewise, for checkpoints at the end of a `step` call
_FADING = 0.99  # of the speed's average, in a stretch


@contextmanager
def explained_failures(plan: Plan, directory: Path) -> Iterator[None]:
    """Turn a blow-up or a failed write into an error that says what to do."""
    timestep = plan.dynamics.timestep
    try:
        yield
    except (BlowUp, openmm.OpenMMException) as error:
        if isinstance(error, BlowUp):
            when = f"by {error.step * timestep:g} ps" if error.step else "during equilibration"
        elif "nan" in str(error).lower().replace(".", " ").split():
            when = "(a coordinate is not a number)"
        else:
            raise OpenFESError(f"OpenMM stopped the simulation: {error}") from None
        raise OpenFESError(
            f"the simulation blew up {when}. Try a dynamics.timestep shorter than "
            f"{1000 * timestep:g} fs or a gentler bias, in a new output directory, "
            "and check the structure for overlapping atoms."
        ) from None
    except OSError as error:
        raise OpenFESError(
            f"cannot write to {error.filename or directory}: {error.strerror}. Free some space or "
            "mend the permissions, then run again: the run goes on from its last checkpoint."
        ) from None


class BiasedSimulation(app.Simulation):  # type: ignore[misc]
    """An `openmm.app.Simulation` whose `step` also updates the bias and records samples.

    `openfes.create_simulation` makes one. `reporters` is free for OpenMM's reporters
    and your own. Close it, or use it in a `with` block, to write a last checkpoint
    and release the run directory. Stepping the integrator directly records nothing.
    """

    def __init__(
        self, plan: Plan, integrator: openmm.Integrator, hardware: Hardware, store: WalkerStore
    ) -> None:
        with hardware.starting() as platform:
            properties = dict(hardware.properties)
            super().__init__(plan.topology, plan.system, integrator, platform, properties)
        store.progress.platform = str(hardware)
        # OpenMM's binary checkpoint holds the integrator's variables and the device's buffers.
        self._layout = fingerprint(self.context) + ", probed" * (plan.probe is not None)
        self._stepped = np.zeros(2)  # steps and seconds, the earlier ones fading
        self.directory = store.directory.parent
        self._plan = plan
        self._store: WalkerStore | None = store
        self._stretch = 10  # steps; adapts to `_STRETCH_SECONDS`
        self._saved_step = -1
        self._saved_at = time.monotonic()
        self._saving_seconds = 0.0
        self._recorded = self._conditions()

    def step(self, steps: int) -> None:
        """Advance by `steps` time steps. Ctrl-C and SIGTERM take effect after a checkpoint."""
        self._advance(steps, lambda step: False)

    def runForClockTime(
        self,
        time: Any,
        checkpointFile: Any = None,
        stateFile: Any = None,
        checkpointInterval: Any = None,
    ) -> None:
        """As in OpenMM, with the bias and the measurements running."""
        remaining = _seconds(time)
        interval = remaining if checkpointInterval is None else _seconds(checkpointInterval)
        while remaining > 0:
            remaining -= self._run_for(min(interval, remaining))
            if checkpointFile is not None:
                self.saveCheckpoint(checkpointFile)
            if stateFile is not None:
                self.saveState(stateFile)

    def roughness(self) -> float:
        """In Green's function sampling, how far the late histogram is from flat, in kJ/mol RMS.

        If that stays above about a quarter of kT as the run goes on, raise the order. It is NaN
        while the deposits are too few.
        """
        self._deposits()
        manifest = Manifest.load(self.directory)
        return StoredWalker(self.directory, manifest, self._plan.setup.walker).findings.roughness()

    def raise_order(self, order: int) -> None:
        """In Green's function sampling, make the deposits from now on at this order."""
        self._deposits().raise_order(order)
        self._saved_step = -1

    def close(self) -> None:
        """Write a last checkpoint, and let another simulation take up the run."""
        self._checkpoint()
        if self._store is not None:
            self._store.close()
            self._store = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def _checkpoint(self) -> None:
        if self._store is not None:
            with self._abandon_on_failure(self._store):
                self._commit(self._store)

    def _deposits(self) -> BasisDeposition:
        for task in self._plan.tasks:
            if isinstance(task, BasisDeposition):
                return task
        raise InputError(
            f"only greens-function has an order, and this is {self._plan.method.name}."
        )

    def _conditions(self) -> dict[str, float]:
        """What a caller can change in a live simulation, and the stored run would not know."""
        parameters = dict(self.context.getParameters())
        for index in range(len(self._plan.setup.axes)):
            parameters.pop(position_parameter(index), None)
        return {
            "the temperature": self.integrator.getTemperature().value_in_unit(unit.kelvin),
            "the time step": self.integrator.getStepSize().value_in_unit(unit.picosecond),
            **{f"the parameter {k}": v for k, v in parameters.items()},
        }

    def _run_for(self, seconds: float) -> float:
        start = time.monotonic()
        self._advance(2**62, lambda step: time.monotonic() - start >= seconds)
        return time.monotonic() - start

    def _advance(self, steps: int, watch: Callable[[int], bool | None]) -> None:
        """Step in stretches. `watch` sees the step after each, and may end the run early."""
        store = self._store
        if store is None:
            raise OpenFESError(
                "this simulation is closed, or stopped at an error. Call create_simulation again "
                "to go on from the last checkpoint."
            )
        if steps < 0 or steps != int(steps):
            raise InputError(f"cannot take {steps} steps. Give a whole number, 0 or more.")
        for name, recorded, now in differences(self._recorded, self._conditions()):
            raise InputError(
                f"{name} was changed from {recorded:g} to {now:g}, but all samples of a run must "
                "describe one surface. Set it back, or create another simulation from a system "
                "and Dynamics that have this value."
            )
        step: int = self.currentStep
        end = step + int(steps)
        # The other walkers read only what is checkpointed.
        exchanging = self._plan.exchange and self._plan.exchange.interval
        with deferred_signals() as signals, self._abandon_on_failure(store):
            while step < end and not signals:
                started = time.monotonic()
                stop = min(end, step + self._stretch)
                if exchanging:
                    stop = min(stop, (step // exchanging + 1) * exchanging)
                self._run_stretch(step, stop, store.claim.check)
                steps = stop - step
                speed = steps / max(time.monotonic() - started, 1e-6)
                self._stretch = max(1, min(10 * self._stretch, int(speed * _STRETCH_SECONDS)))
                step = stop
                gap = np.clip(self._saving_seconds / _CHECKPOINT_SHARE, *_CHECKPOINT_SECONDS)
                if time.monotonic() - self._saved_at > gap or (
                    exchanging and not step % exchanging
                ):
                    self._commit(store)
                self._stepped = _FADING * self._stepped + [steps, time.monotonic() - started]
                if watch(step):
                    break
            affordable = time.monotonic() - self._saved_at > self._saving_seconds / _STEP_END_SHARE
            if signals or affordable:
                self._commit(store)
            else:
                self._flush(store)

    def _run_stretch(self, step: int, stop: int, check_claim: Callable[[], None]) -> None:
        # With no reporters of the user's, OpenMM's loop over them is only overhead.
        integrate = super().step if self.reporters else self.integrator.step
        tasks = [(task.interval, task.run) for task in self._plan.tasks if task.interval]
        context = self.context
        while step < stop:
            steps = min(stop - step, *[interval - step % interval for interval, _ in tasks])
            integrate(steps)
            step += steps
            check_claim()
            for interval, run in tasks:
                if step % interval == 0:
                    run(context, step)

    def _flush(self, store: WalkerStore) -> None:
        for task in self._plan.tasks:
            task.flush()
        store.flush()

    def _commit(self, store: WalkerStore) -> None:
        step = self.currentStep
        if step == self._saved_step:
            return
        started = time.monotonic()
        self._flush(store)
        phase = PhasePoint.of(self.context)
        if not phase.finite:
            raise BlowUp(step)
        dynamics: Arrays = {
            **vars(phase),
            "platform": np.array(self.context.getPlatform().getName()),
            "layout": np.array(self._layout),
            "openmm": np.frombuffer(self.context.createCheckpoint(), np.uint8),
        }
        if self._plan.bias.springs is not None:
            dynamics["extended"] = np.array(self.integrator.variables(self.context))
        states = {task.name: task.state() for task in self._plan.tasks}
        if self._stepped[1]:
            nanoseconds = self._stepped[0] * self._plan.dynamics.timestep / 1000
            store.progress.speed = float(nanoseconds * 86400 / self._stepped[1])
        store.commit(step, {"dynamics": dynamics, **states})
        self._saved_step, self._saved_at = step, time.monotonic()
        self._saving_seconds = self._saved_at - started

    @contextmanager
    def _abandon_on_failure(self, store: WalkerStore) -> Iterator[None]:
        """After a failure in mid-step, the state in memory must never reach a checkpoint."""
        try:
            with explained_failures(self._plan, self.directory):
                yield
        except BaseException as error:
            self._store = None
            if isinstance(error, Exception):
                store.report_failure(str(error))
            store.close()
            raise


def _seconds(duration: Any) -> float:
    """OpenMM reads a bare number as hours."""
    if unit.is_quantity(duration):
        return float(duration.value_in_unit(unit.second))
    return 3600.0 * float(duration)
