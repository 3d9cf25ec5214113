"""Minimising the energy within a fixed number of iterations, with a log of the progress."""

import logging
import math
import time
from collections.abc import Mapping, Sequence

import numpy as np
import openmm

from openfes.core.signals import deferred_signals
from openfes.molecules.frames import nearest_image
from openfes.molecules.phase import PhasePoint
from openfes.simulation.device.platforms import Hardware

logger = logging.getLogger(__name__)

_MAX_ITERATIONS = 500  # enough to remove clashes; the dynamics do the rest
_TOLERANCE = 10.0  # kJ/mol/nm; OpenMM's default
_QUICKLY_MINIMISED = 500  # particles; so few are done before a line of the log could be read
_SECONDS_TO_FIRST_LINE, _SECONDS_BETWEEN_LINES = 2.0, 10.0  # of the log, during a long stage


class Progress:
    """A log of a stage's progress, which stays silent while the stage is short."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _SECONDS_TO_FIRST_LINE

    def note(self, message: str, *values: float) -> None:
        """Log a line, if one is due."""
        if time.monotonic() >= self._due:
            logger.info(message, *values)
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES


class _Reporter(openmm.MinimizationReporter):  # type: ignore[misc]
    """A reporter that logs the minimiser's progress, and stops it at the cap or at a signal.

    OpenMM applies its own cap to each of several rounds. After a round that leaves the constraints
    stretched, it may go back to the first positions, so this reporter keeps the best ones.
    """

    def __init__(self, context: openmm.Context, signals: Sequence[int]) -> None:
        super().__init__()
        self._context, self.iterations, self.best = context, 0, list[float]()
        self._progress, self._signals, self._lowest = Progress(), signals, math.inf

    def report(
        self, iteration: int, x: Sequence[float], grad: Sequence[float], args: Mapping[str, float]
    ) -> bool:
        if self.iterations < _MAX_ITERATIONS:
            self.iterations += 1
            if (energy := args["system energy"]) < self._lowest:
                self._lowest, self.best = energy, list(x)
            text = "Minimising: %.6g kJ/mol after %d of at most %d iterations."
            self._progress.note(text, energy, self.iterations, _MAX_ITERATIONS)
        if self.iterations < _MAX_ITERATIONS and not self._signals:
            return False
        _constrain(self._context)  # so that OpenMM finds no need for another round
        return True


def minimise(context: openmm.Context, hardware: Hardware) -> None:
    """Minimise the energy in `context`, by way of another platform if this one cannot."""
    system, own = context.getSystem(), context
    if (own_hardware := hardware.for_minimising(system)) != hardware:
        own = own_hardware.context(system, openmm.VerletIntegrator(1e-3))
        PhasePoint.of(context).apply(own)
    if system.getNumParticles() > _QUICKLY_MINIMISED:
        logger.info("Minimising the energy of %s particles.", f"{system.getNumParticles():,}")
    start = PhasePoint.of(own)
    # An exception in a reporter would have to pass through OpenMM.
    with deferred_signals() as signals:
        reporter = _Reporter(own, signals)
        openmm.LocalEnergyMinimizer.minimize(own, _TOLERANCE, _MAX_ITERATIONS, reporter)
    if reporter.iterations == _MAX_ITERATIONS and system.getNumConstraints():
        moves = np.reshape(reporter.best, (-1, 3)) - start.positions
        if system.usesPeriodicBoundaryConditions():  # a GPU reports the atoms wrapped into the box
            moves = nearest_image(moves, start.box)
        own.setPositions(start.positions + moves)
        _constrain(own)
    if own is not context:
        PhasePoint.of(own).apply(context)


def _constrain(context: openmm.Context) -> None:
    context.applyConstraints(context.getIntegrator().getConstraintTolerance())
