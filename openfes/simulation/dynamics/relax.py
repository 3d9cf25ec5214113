"""Minimising and equilibrating the starting structure."""

import logging
from functools import partial

import numpy as np

from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.molecules.phase import PhasePoint
from openfes.molecules.topology.chirality import inverted_residues
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.device.platforms import Hardware
from openfes.simulation.dynamics.centred_barostat import CentredBarostat
from openfes.simulation.dynamics.minimising import Progress, minimise
from openfes.simulation.dynamics.scramble import pull, pulling_force
from openfes.simulation.methods.unbiased import Unbiased
from openfes.simulation.planning.barostat import add_barostat, barostats, seed_barostats
from openfes.simulation.planning.membranes import settling_barostat
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.settings import Purpose, openmm_seed
from openfes.simulation.task import BlowUp

logger = logging.getLogger(__name__)

_MAX_WALL_DEPTH = 8.0  # wall thicknesses that a CV may start at; thermal motion goes about 4 deep
_MIN_FRICTION = 1.0  # 1/ps; a weaker thermostat would leave a minimised structure too cold
# Between two calls of the integrator, Python sees a Ctrl-C and logs the progress.
_STEPS_PER_CALL, _STEPS_IF_LARGE, _LARGE = 100, 10, 5000  # steps, steps and particles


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
        default = "isotropic" if dynamics.pressure else settling_barostat(spec.molecules)
        add_barostat(system, dynamics, default)
    seed_barostats(system, walker_seed(Purpose.EQUILIBRATION))
    integrator = dynamics.integrator(walker_seed(Purpose.EQUILIBRATION))
    integrator.setFriction(max(dynamics.friction, _MIN_FRICTION))
    settling = None
    if barostats(system) and (centre := spec.frame.centre(spec.setup.barostat)) is not None:
        settling = CentredBarostat(system, integrator, centre, spec.frame.external_forces)
        integrator = settling.integrator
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
        minimise(context, hardware)
    context.setVelocitiesToTemperature(dynamics.temperature, walker_seed(Purpose.VELOCITIES))
    if spec.scrambled:
        logger.info("Pulling %d torsions to random angles, for a new start.", len(spec.scrambled))
        pull(context, dynamics.timestep)
    steps = round(dynamics.equilibration / dynamics.timestep)
    if steps:
        logger.info("Equilibrating for %g ps.", dynamics.equilibration)
    progress, advance = Progress(), partial(settling.step, context) if settling else integrator.step
    stretch = _STEPS_IF_LARGE if system.getNumParticles() > _LARGE else _STEPS_PER_CALL
    for done in range(0, steps, stretch):
        advance(count := min(stretch, steps - done))
        if not PhasePoint.of(context).finite:
            raise BlowUp(0)
        if spec.wrapping:
            spec.wrapping.run(context, 0)
        progress.note("Equilibrating: %.3g ps so far.", (done + count) * dynamics.timestep)
    phase = PhasePoint.of(context)
    spec.image_watch.check_room(phase.box, has_settled=True)
    _check_ranges(spec, phase)
    _check_hands(spec, phase)
    return phase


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
    """Refuse a starting state in which a residue has become its own mirror image."""
    molecules = spec.molecules
    for residue in inverted_residues(molecules.topology, molecules.positions, phase.positions):
        label = molecules.label(next(residue.atoms()).index).partition(":")[0]
        raise InputError(
            f"{label} turned into its mirror image as the structure relaxed, since atoms overlap "
            "there. Mend that part of the structure, as with a better model of a loop.",
            "system.structure",
        )
