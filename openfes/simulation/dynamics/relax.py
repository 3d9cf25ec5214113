"""Minimising and equilibrating the starting structure."""

import logging
from functools import partial

import numpy as np
import openmm

from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.frames import Frames
from openfes.molecules.phase import PhasePoint
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.biases.terms import Bias
from openfes.simulation.dynamics.barostat import add_barostat, barostats, seed_barostats
from openfes.simulation.dynamics.platforms import Hardware
from openfes.simulation.dynamics.spec import RunSpec
from openfes.simulation.methods.unbiased import Unbiased
from openfes.simulation.settings import Purpose, openmm_seed
from openfes.simulation.task import BlowUp

logger = logging.getLogger(__name__)

_MINIMIZER_ITERATIONS = 500  # enough to remove clashes; the dynamics do the rest
_IN_THE_WALL = 8.0  # wall thicknesses; thermal motion goes about 4 deep
_STEPS_PER_CALL = 100  # lets Python see a Ctrl-C


def relax(spec: RunSpec, hardware: Hardware, seed: int) -> PhasePoint:
    """The state from which the recorded run starts. Of the bias, only the walls act."""
    dynamics, system = spec.dynamics, spec.unbiased_system()
    for walls in Bias(Unbiased().create_bias(spec.setup)).forces:
        system.addForce(walls)
    if dynamics.pressure is not None or (spec.source.settle_box and not barostats(system)):
        add_barostat(system, dynamics.pressure or 1.0, dynamics.temperature)
    own_seed = partial(openmm_seed, seed, walker=spec.setup.walker)
    seed_barostats(system, own_seed(Purpose.EQUILIBRATION))
    integrator = dynamics.integrator(own_seed(Purpose.EQUILIBRATION))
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
    context.setVelocitiesToTemperature(dynamics.temperature, own_seed(Purpose.VELOCITIES))
    steps = round(dynamics.equilibration / dynamics.timestep)
    if steps:
        logger.info("Equilibrating for %g ps.", dynamics.equilibration)
    for done in range(0, steps, _STEPS_PER_CALL):
        integrator.step(min(_STEPS_PER_CALL, steps - done))
        if not PhasePoint.of(context).finite:
            raise BlowUp(0)
    phase = PhasePoint.of(context)
    _check_ranges(spec, phase)
    return phase


def _minimise(context: openmm.Context, hardware: Hardware) -> None:
    system, other = context.getSystem(), context
    if (able := hardware.for_minimising(system)) != hardware:
        other = able.context(system, openmm.VerletIntegrator(1e-3))
        PhasePoint.of(context).apply(other)
    openmm.LocalEnergyMinimizer.minimize(other, 10.0, _MINIMIZER_ITERATIONS)
    if other is not context:
        PhasePoint.of(other).apply(context)


def _check_ranges(spec: RunSpec, phase: PhasePoint) -> None:
    frames = Frames.single(phase.positions, phase.box)
    for cv in (*spec.icf.coordinates, *spec.setup.coordinates):
        axis, value = cv.axis, cv.values(frames)[0]
        slack = _IN_THE_WALL * wall_thickness(axis)
        if not axis.periodic and not axis.lower - slack <= value <= axis.upper + slack:
            raise InputError(
                f"it is {value:.3g} {axis.unit} after equilibration, and the walls could not draw "
                f"it into its range, {axis.lower:g} to {axis.upper:g} {axis.unit}. "
                "Widen the range, start within it, or lengthen dynamics.equilibration.",
                f"cvs.{axis.name}",
            )
