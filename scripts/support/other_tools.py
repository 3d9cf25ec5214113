"""Setting up OpenMM's metadynamics and ufedmm on the system and the dihedrals of an openfes run."""

import copy
import math
from collections.abc import Iterable

import openmm
from openmm import app

from openfes.simulation.planning.spec import RunSpec

REFERENCE = openmm.Platform.getPlatformByName("Reference")
HILL_WIDTH = math.pi / 10  # rad


def bias_variables(spec: RunSpec, points: int, width: float = HILL_WIDTH) -> list[app.BiasVariable]:
    """Return the dihedrals as variables of OpenMM's metadynamics, with tables of so many points."""
    return [
        app.BiasVariable(cv.force(), -math.pi, math.pi, width, True, points)
        for cv in spec.icf.coordinates
    ]


def minimised_simulation(spec: RunSpec, system: openmm.System, seed: int) -> app.Simulation:
    """Return a plain simulation of a system on Reference, with the dynamics of the run."""
    integrator = spec.dynamics.integrator(seed)
    simulation = app.Simulation(spec.source.topology, system, integrator, REFERENCE)
    simulation.context.setPositions(spec.molecules.positions)
    simulation.minimizeEnergy()
    simulation.context.setVelocitiesToTemperature(spec.dynamics.temperature, seed)
    return simulation


def ufedmm_simulation(
    spec: RunSpec,
    seed: int,
    *,
    masses: Iterable[float],
    springs: Iterable[float],
    temperature: float,
    height: float,
    frequency: int,
) -> tuple[object, app.Simulation]:
    """Return ufedmm's method and its simulation on Reference. ufedmm must be installed.

    The masses, the springs and the temperature are those of the extended variables. A hill of this
    height falls every `frequency` steps.
    """
    import ufedmm

    dynamics, variables = spec.dynamics, []
    for cv, mass, spring in zip(spec.icf.coordinates, masses, springs, strict=True):
        torsion = openmm.CustomTorsionForce("theta")
        torsion.addTorsion(*cv.atoms)
        name, colvar = f"s_{cv.axis.name}", ufedmm.CollectiveVariable(cv.axis.name, torsion)
        variables.append(
            ufedmm.DynamicalVariable(
                name, -math.pi, math.pi, mass, temperature, colvar, spring, sigma=HILL_WIDTH
            )
        )
    ufed = ufedmm.UnifiedFreeEnergyDynamics(variables, dynamics.temperature, height, frequency)
    integrator = ufedmm.GeodesicLangevinIntegrator(
        dynamics.temperature, dynamics.friction, dynamics.timestep
    )
    integrator.setRandomNumberSeed(seed)
    system = spec.unbiased_system()
    names = [type(force).__name__ for force in system.getForces()]
    system.removeForce(names.index("CMMotionRemover"))  # ufedmm refuses it
    topology = copy.deepcopy(spec.source.topology)
    topology.setUnitCellDimensions([2.5] * 3)  # it scales its variables by a box, even in vacuum
    simulation = ufed.simulation(topology, system, integrator, REFERENCE)
    simulation.context.setPositions([openmm.Vec3(*xyz) for xyz in spec.molecules.positions])
    simulation.context.setVelocitiesToTemperature(dynamics.temperature, seed)
    return ufed, simulation
