"""Finding, adding and seeding the barostat of a system."""

import openmm


def barostats(system: openmm.System) -> list[openmm.Force]:
    """Return the system's barostats, of any kind."""
    return [force for force in system.getForces() if "Barostat" in type(force).__name__]


def add_barostat(system: openmm.System, pressure: float, temperature: float) -> None:
    """Add a Monte Carlo barostat to the system, at a pressure in bar and a temperature in K."""
    system.addForce(openmm.MonteCarloBarostat(pressure, temperature))


def seed_barostats(system: openmm.System, seed: int) -> None:
    """Set the random seed of each of the system's barostats."""
    for barostat in barostats(system):
        barostat.setRandomNumberSeed(seed)
