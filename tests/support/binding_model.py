"""A ligand and a host of two beads, whose standard free energy of binding is known exactly."""

import numpy as np
import openmm
from helpers import KT, beads, dynamics

import openfes

DEPTH, WIDTH = 30.0, 0.1  # of the site's Gaussian well, in kJ/mol and nm
AXIS, LIGAND, SPRING = [0, 1], 2, 1000
SIZES = [("sphere", 0.6), ("sphere", 0.9), ("cylinder", 0.12), ("cylinder", 0.25)]
SIZES += [("funnel", 0.05), ("funnel", 0.15)]


def exact_binding():
    """ΔG° in kJ/mol. The well is so deep that the edge of the bound state hardly matters."""
    r = np.linspace(0, 2.5 * WIDTH, 4001)
    constant = np.trapezoid(
        4 * np.pi * r**2 * np.exp(DEPTH * np.exp(-(r**2) / (2 * WIDTH**2)) / KT), r
    )
    return -KT * np.log(constant / 1.66054)


def container(kind, radius):
    """Return a restraint, and the CV along which the ligand leaves it."""
    if kind == "sphere":
        cv = openfes.Distance("z", [0, LIGAND], [0.002, radius + 0.05])
        return openfes.Sphere("wall", LIGAND, 0, radius, SPRING), cv
    cv = openfes.Projection("z", LIGAND, AXIS, [-0.15, 0.8])
    if kind == "cylinder":
        return openfes.Cylinder("wall", LIGAND, AXIS, radius, SPRING), cv
    return openfes.Funnel("wall", LIGAND, AXIS, radius, 0.7, "15 deg", SPRING), cv


def simulate_binding(directory, restraint, cv, steps, seed=1, others=()):
    topology, system = beads(3, [(0, 1)], mass=60.0)
    system.setParticleMass(LIGAND, 20.0)
    system.addConstraint(0, 1, 0.5)
    site = openmm.CustomBondForce(f"-{DEPTH}*exp(-r^2/{2 * WIDTH**2})")
    site.addBond(0, LIGAND)
    system.addForce(site)
    with openfes.create_simulation(
        topology,
        system,
        [[0, 0, 0], [0.3, 0, 0.4], [0.02, 0.01, 0]],
        [cv],
        directory=directory,
        dynamics=dynamics(timestep=0.01, sample_interval=0.1, friction=3, seed=seed),
        restraints=[restraint, *others],
    ) as simulation:
        simulation.step(steps)
    return directory
