"""The `openmm.app.Simulation` that biases, measures and writes checkpoints as it steps."""

import weakref
from collections.abc import Callable
from time import monotonic
from types import TracebackType
from typing import Any, Self

from openmm import app, unit

from openfes.core.errors import InputError
from openfes.simulation.dynamics.assembly import Assembly
from openfes.simulation.dynamics.stepping import stepper
from openfes.simulation.dynamics.walker import Walker
from openfes.simulation.integrators.extended import DerivativeFreeIntegrator
from openfes.simulation.methods.greens import BasisDeposition
from openfes.store.reader import StoredWalker
from openfes.store.writer import WalkerStore
from openfes.surface.surface import Surface

_ENDLESS = 2**62  # steps


class BiasedSimulation(app.Simulation):  # type: ignore[misc]
    """An `openmm.app.Simulation` whose `step` also updates the bias and records samples.

    `openfes.create_simulation` and `openfes.resume` make one. Its list `reporters` is free for
    OpenMM's reporters and your own. Close it, or use it in a `with` block, to write a last
    checkpoint and release the run directory. Stepping its integrator directly records nothing. On
    the hot rungs of a tempering ladder the reporters pause, so that they see only the run's own
    temperature.

    Attributes:
        directory: The run directory.
    """

    def __init__(self, assembly: Assembly, store: WalkerStore) -> None:
        topology, hardware = assembly.spec.source.topology, assembly.hardware
        with hardware.starting() as platform:
            properties = dict(hardware.properties)
            super().__init__(topology, assembly.system, assembly.integrator, platform, properties)
        if isinstance(assembly.integrator, DerivativeFreeIntegrator):
            assembly.integrator.bind(self.context)
        # A target error needs the analysis, so the job that made the simulation supplies `run`.
        self.to_goal: Callable[[BiasedSimulation], Surface | None] | None = None
        self.directory = store.directory.parent
        # The reference is weak, so that dropping the simulation releases its claim at once.
        simulation, take_steps = weakref.proxy(self), stepper(assembly, self.context)
        ladder = assembly.parts.ladder

        def integrate(steps: int) -> None:
            # Without reporters of the user's, OpenMM's loop over them would be only overhead.
            if simulation.reporters and not (ladder and ladder.rung):
                app.Simulation.step(simulation, steps)
            else:
                take_steps(steps)

        self.walker = Walker(assembly, self.context, store, integrate)

    def step(self, steps: int) -> None:
        """Advance the simulation. Ctrl-C and SIGTERM take effect after a checkpoint.

        Args:
            steps: The number of time steps.
        """
        self.walker.advance(steps)

    def run(self) -> Surface | None:
        """Step to the `duration` or the `target_error` of the dynamics, and close the simulation.

        Like `openfes run`, it then writes the surface, its picture and the report.

        Returns:
            The surface, or None if other walkers have yet to end.
        """
        if self.to_goal is None:
            raise InputError("run() needs one. Give it, or call step().", "dynamics.duration")
        return self.to_goal(self)

    def runForClockTime(
        self,
        time: Any,
        checkpointFile: Any = None,
        stateFile: Any = None,
        checkpointInterval: Any = None,
    ) -> None:
        """Advance the simulation until some wall time has passed, as OpenMM's method does.

        Args:
            time: The wall time, as an OpenMM quantity or in hours.
            checkpointFile: Where to write one of OpenMM's checkpoints, besides the run's own.
            stateFile: Where to write the state as XML.
            checkpointInterval: The wall time between writes of those two files, as an OpenMM
                quantity or in hours. By default they are written only at the end.
        """
        remaining = _seconds(time)
        interval = remaining if checkpointInterval is None else _seconds(checkpointInterval)
        while remaining > 0:
            remaining -= self._run_for(min(interval, remaining))
            if checkpointFile is not None:
                self.saveCheckpoint(checkpointFile)
            if stateFile is not None:
                self.saveState(stateFile)

    def roughness(self) -> float:
        """Return how far the late histogram of Green's function sampling is from flat.

        The result is an RMS in kJ/mol, and is NaN while the deposits are too few. If it stays
        above about a quarter of kT as the run goes on, raise the order.
        """
        self._basis_deposition()
        manifest, number = self.walker.assembly.manifest, self.walker.spec.setup.walker
        return StoredWalker(self.directory, manifest, number).roughness()

    def raise_order(self, order: int) -> None:
        """Make the deposits of Green's function sampling at a higher order from now on.

        Args:
            order: The new order of the basis.
        """
        self._basis_deposition().raise_order(order)
        self.walker.note_change()

    def close(self) -> None:
        """Write a last checkpoint, and let another simulation take up the run."""
        self.walker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def _basis_deposition(self) -> BasisDeposition:
        for task in self.walker.parts.tasks:
            if isinstance(task, BasisDeposition):
                return task
        raise InputError(
            f"only greens-function has an order, and this is {self.walker.spec.method.name}."
        )

    def _run_for(self, seconds: float) -> float:
        """Step for about this much wall time, and return the seconds that it took."""
        start = monotonic()
        self.walker.advance(_ENDLESS, lambda step: monotonic() - start >= seconds)
        return monotonic() - start


def _seconds(duration: Any) -> float:
    """Convert a wall time to seconds. OpenMM reads a bare number as hours."""
    if unit.is_quantity(duration):
        return float(duration.value_in_unit(unit.second))
    return 3600.0 * float(duration)
