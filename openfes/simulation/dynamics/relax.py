"""Minimising and equilibrating the starting structure."""

import logging
import time
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import openmm

from openfes.core.errors import InputError
from openfes.core.signals import deferred_signals
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.molecules.phase import PhasePoint
from openfes.molecules.topology.chirality import mirrored_residues
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.scramble import pull, pulling_force
from openfes.simulation.methods.unbiased import Unbiased
from openfes.simulation.planning.barostat import add_barostat, barostats, seed_barostats
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.settings import Purpose, openmm_seed
from openfes.simulation.task import BlowUp

logger = logging.getLogger(__name__)

_MINIMIZER_ITERATIONS = 500  # enough to remove clashes; the dynamics do the rest
_MINIMIZER_TOLERANCE = 10.0  # kJ/mol/nm; OpenMM's default
_QUICKLY_MINIMISED = 500  # particles; so few are done before a line of the log could be read
_MAX_WALL_DEPTH = 8.0  # wall thicknesses that a CV may start at; thermal motion goes about 4 deep
_MIN_FRICTION = 1.0  # 1/ps; a weaker thermostat would leave a minimised structure too cold
_STEPS_PER_CALL = 100  # lets Python see a Ctrl-C
_SECONDS_BETWEEN_LINES = 10.0  # of the log, during a long stage


class _Progress:
    """A log of a stage's progress, which stays silent while the stage is short."""

    def __init__(self) -> None:
        self._logged_at = time.monotonic()

    def note(self, message: str, *values: float) -> None:
        """Log a line, if the last one is long enough ago."""
        if time.monotonic() - self._logged_at >= _SECONDS_BETWEEN_LINES:
            logger.info(message, *values)
            self._logged_at = time.monotonic()


class _MinimisationLog(openmm.MinimizationReporter):  # type: ignore[misc]
    """A reporter that logs the minimiser's progress, and never stops it."""

    def __init__(self) -> None:
        super().__init__()
        self._progress, self._iterations = _Progress(), 0

    def report(
        self, iteration: int, x: Sequence[float], grad: Sequence[float], args: Mapping[str, float]
    ) -> bool:
        self._iterations += 1  # OpenMM counts anew whenever it tightens the constraints
        self._progress.note(
            "Minimising: %.6g kJ/mol after %d iterations.", args["system energy"], self._iterations
        )
        return False


def relax(spec: RunSpec, hardware: Hardware, seed: int) -> PhasePoint:
    """Minimise and equilibrate the system, and return the state from which the run starts.

    The walls of bounded CVs act meanwhile, but no other part of the bias does.
    """
    dynamics, system = spec.dynamics, spec.unbiased_system()
    if walls := Unbiased().create_bias(spec.setup).force:
        system.addForce(walls.force)
    walker_seed = partial(openmm_seed, seed, walker=spec.setup.walker)
    if spec.scrambled:
        system.addForce(pulling_force(spec.scrambled, spec.molecules, walker_seed(Purpose.START)))
    if spec.wrapping:
        spec.wrapping.tether(system)
    if dynamics.pressure is not None or (spec.source.settle_box and not barostats(system)):
        add_barostat(system, dynamics)
    seed_barostats(system, walker_seed(Purpose.EQUILIBRATION))
    integrator = dynamics.integrator(walker_seed(Purpose.EQUILIBRATION))
    integrator.setFriction(max(dynamics.friction, _MIN_FRICTION))
    context = hardware.context(system, integrator)
    context.setPositions(spec.molecules.positions)
    context.applyConstraints(integrator.getConstraintTolerance())
    if not np.isfinite(arrays.forces(context.getState(forces=True))).all():
        raise InputError(
            "the forces in the starting structure are not finite. "
            "Look for two atoms at the same place.",
            "system.structure",
        )
    if dynamics.minimize:
        _minimise(context, hardware)
    context.setVelocitiesToTemperature(dynamics.temperature, walker_seed(Purpose.VELOCITIES))
    if spec.scrambled:
        logger.info("Pulling %d torsions to random angles, for a new start.", len(spec.scrambled))
        pull(context, dynamics.timestep)
    steps = round(dynamics.equilibration / dynamics.timestep)
    if steps:
        logger.info("Equilibrating for %g ps.", dynamics.equilibration)
    progress = _Progress()
    for done in range(0, steps, _STEPS_PER_CALL):
        integrator.step(min(_STEPS_PER_CALL, steps - done))
        if not PhasePoint.of(context).finite:
            raise BlowUp(0)
        if spec.wrapping:
            spec.wrapping.run(context, 0)
        progress.note("Equilibrating: %.3g ps so far.", context.getStepCount() * dynamics.timestep)
    phase = PhasePoint.of(context)
    _check_ranges(spec, phase)
    _check_hands(spec, phase)
    return phase


def _minimise(context: openmm.Context, hardware: Hardware) -> None:
    """Minimise the energy in `context`, by way of another platform if this one cannot."""
    system, minimiser_context = context.getSystem(), context
    if (minimiser_hardware := hardware.for_minimising(system)) != hardware:
        minimiser_context = minimiser_hardware.context(system, openmm.VerletIntegrator(1e-3))
        PhasePoint.of(context).apply(minimiser_context)
    if system.getNumParticles() > _QUICKLY_MINIMISED:
        logger.info("Minimising the energy of %d particles.", system.getNumParticles())
    with deferred_signals():  # an exception in a reporter would have to pass through OpenMM
        openmm.LocalEnergyMinimizer.minimize(
            minimiser_context, _MINIMIZER_TOLERANCE, _MINIMIZER_ITERATIONS, _MinimisationLog()
        )
    if minimiser_context is not context:
        PhasePoint.of(minimiser_context).apply(context)


def _check_ranges(spec: RunSpec, phase: PhasePoint) -> None:
    """Refuse a starting state in which a bounded CV lies far outside its range."""
    frames = Frames.single(phase.positions, phase.box)
    for cv in (*spec.icf.coordinates, *spec.setup.coordinates):
        axis, value = cv.axis, cv.values(frames)[0]
        slack = _MAX_WALL_DEPTH * wall_thickness(axis)
        if not axis.periodic and not axis.lower - slack <= value <= axis.upper + slack:
            raise InputError(
                f"this CV is {value:.3g} {axis.unit} after equilibration, and the walls could not "
                f"draw it into its range, {axis.lower:g} to {axis.upper:g} {axis.unit}. "
                "Widen the range, start within it, or lengthen dynamics.equilibration.",
                f"cvs.{axis.name}",
            )


def _check_hands(spec: RunSpec, phase: PhasePoint) -> None:
    """Refuse a starting state in which an amino acid has become its own mirror image."""
    molecules = spec.molecules
    before, after = (
        set(mirrored_residues(molecules.topology, positions))
        for positions in (molecules.positions, phase.positions)
    )
    for residue in sorted(after - before, key=lambda one: one.index):
        label = molecules.label(next(residue.atoms()).index).partition(":")[0]
        raise InputError(
            f"{label} turned into its mirror image as the structure relaxed, since atoms overlap "
            "there. Mend that part of the structure, as with a better model of a loop.",
            "system.structure",
        )
