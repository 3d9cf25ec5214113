"""Finding, adding and seeding the barostat of a system."""

import openmm

from openfes.simulation.settings import Dynamics


def barostats(system: openmm.System) -> list[openmm.Force]:
    """Return the system's barostats, of any kind."""
    return [force for force in system.getForces() if "Barostat" in type(force).__name__]


def add_barostat(system: openmm.System, dynamics: Dynamics, default: str = "isotropic") -> None:
    """Add the Monte Carlo barostat that the settings ask for, or else the `default` at 1 bar."""
    name = dynamics.barostat or default
    pressure, temperature = dynamics.pressure or 1.0, dynamics.temperature
    if name == "anisotropic":
        barostat = openmm.MonteCarloAnisotropicBarostat(openmm.Vec3(*[pressure] * 3), temperature)
    elif name == "membrane":
        kind = openmm.MonteCarloMembraneBarostat
        barostat = kind(pressure, 0.0, temperature, kind.XYIsotropic, kind.ZFree)
    else:
        barostat = openmm.MonteCarloBarostat(pressure, temperature)
    system.addForce(barostat)


def seed_barostats(system: openmm.System, seed: int) -> None:
    """Set the random seed of each of the system's barostats."""
    for barostat in barostats(system):
        barostat.setRandomNumberSeed(seed)
