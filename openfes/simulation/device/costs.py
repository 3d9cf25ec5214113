"""What a time step costs on each kind of platform, estimated from the number of particles.

A timing would fit the machine better, but would differ from one start to the next, and so would the
choices that rest on it. OpenMM's own ranking misleads for small molecules: there the CPU platform's
threads and a GPU's launches cost more than the work, and Reference is several times faster.
"""

from typing import NamedTuple

import openmm

from openfes.simulation.device.platforms import GPUS


class _Costs(NamedTuple):
    """The parts of the wall time of a step, in µs."""

    fixed: float
    pair: float  # for each pair of particles, without a box
    born_pair: float  # the same in implicit solvent
    particle: float  # for each particle in a box, with PME


# The first two rows are timings of peptides with 22 to 8,000 atoms, on a few cores. The row of a
# GPU follows OpenMM's published benchmarks.
_REFERENCE = _Costs(5, 0.012, 0.09, 40)
_CPU = _Costs(130, 0.004, 0.04, 2)
_GPU = _Costs(60, 1e-5, 5e-5, 0.006)


def step_cost(platform: str, system: openmm.System) -> float:
    """Return the wall time of a plain step of a system, in µs and to within a factor of a few."""
    costs = _GPU if platform in GPUS else _REFERENCE if platform == "Reference" else _CPU
    count: int = system.getNumParticles()
    if system.usesPeriodicBoundaryConditions():
        return costs.fixed + costs.particle * count
    pair = costs.born_pair if has_implicit_solvent(system) else costs.pair
    return costs.fixed + pair * count**2 / 2


def has_implicit_solvent(system: openmm.System) -> bool:
    """Return whether a system has a generalised Born force."""
    return any("GB" in type(force).__name__ for force in system.getForces())


def cheapest(platforms: list[str], system: openmm.System) -> str:
    """Return the one of some platforms with the lowest `step_cost`. Among GPUs, the first wins."""
    return min(platforms, key=lambda name: step_cost(name, system))
