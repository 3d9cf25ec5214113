"""Taking time steps without computing the forces of a sample a second time.

OpenMM's Langevin integrator keeps no forces, so a sample and the step after it would each compute
the same forces. That step begins with the kick v += Δt·F/m, which is linear in F. So the kick of
the sampled forces can be applied beforehand, and the integrator then computes only the bias.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.molecules import state as arrays
from openfes.simulation.device.platforms import GPUS
from openfes.simulation.dynamics.assembly import Assembly
from openfes.simulation.reporters.samples import SampleReporter

_MIN_ATOMS = 500  # in a smaller system, the forces cost little more than applying the kick does
# These act at the start of a step, and would see only the bias, or would undo the kick.
_COUPLERS = ("Barostat", "Thermostat")


def stepper(assembly: Assembly, context: openmm.Context) -> Callable[[int], None]:
    """Return the cheapest function that takes a number of time steps, up to the next sample."""
    system, spec = assembly.system, assembly.spec
    kinds = [type(force).__name__ for force in system.getForces()]
    if (
        isinstance(assembly.integrator, openmm.LangevinMiddleIntegrator)
        and assembly.hardware.platform not in GPUS
        and spec.icf.needs_forces
        and system.getNumParticles() >= _MIN_ATOMS
        and not any(coupler in kind for kind in kinds for coupler in _COUPLERS)
    ):
        kicks = spec.dynamics.timestep * spec.molecules.inverse_masses[:, None]
        return partial(_step_reusing_forces, context, assembly.parts.samples, kicks)
    step: Callable[[int], None] = assembly.integrator.step
    return step


def _step_reusing_forces(
    context: openmm.Context, samples: SampleReporter, kicks: Floats, steps: int
) -> None:
    """Take time steps. If the first follows a sample, it uses the forces of that sample.

    `kicks` holds Δt/m for each atom, with shape (atoms, 1).
    """
    integrator, unbiased = context.getIntegrator(), samples.unbiased
    # The route depends on the step alone, so that a resumed run rounds as an unbroken one does.
    if context.getStepCount() % samples.interval == 0:
        now = context.getState(positions=True, velocities=True, parameters=True)
        sampled = samples.latest
        if sampled is None or not _has_same_forces(sampled, now):
            sampled = context.getState(forces=True, groups=unbiased)
        context.setVelocities(arrays.velocities(now) + kicks * arrays.forces(sampled))
        groups = integrator.getIntegrationForceGroups()
        # OpenMM takes a signed mask. It is 0 in a run with neither a bias nor walls.
        integrator.setIntegrationForceGroups(int((~np.uint32(unbiased)).view(np.int32)))
        try:
            integrator.step(1)
        finally:
            integrator.setIntegrationForceGroups(groups)
        steps -= 1
    integrator.step(steps)


def _has_same_forces(first: openmm.State, second: openmm.State) -> bool:
    """Return whether no turn of a torsion, new window or new rung lies between two states."""
    same_place = (arrays.positions(first) == arrays.positions(second)).all()
    return bool(same_place) and dict(first.getParameters()) == dict(second.getParameters())
