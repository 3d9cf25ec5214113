"""Finding, adding and seeding the barostat of a system."""

import openmm


def barostats(system: openmm.System) -> list[openmm.Force]:
    return [force for force in system.getForces() if "Barostat" in type(force).__name__]


def add_barostat(system: openmm.System, pressure: float, temperature: float) -> None:
    system.addForce(openmm.MonteCarloBarostat(pressure, temperature))


def seed_barostats(system: openmm.System, seed: int) -> None:
    for barostat in barostats(system):
        barostat.setRandomNumberSeed(seed)
