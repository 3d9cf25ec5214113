"""A periodic system, and dynamics without noise, in which a GPU can follow Reference."""

from itertools import product

import numpy as np
import openmm
from helpers import peptide
from openmm import app

STILL = {"equilibration": 0, "friction": 1e-12, "timestep": 0.001, "sample_interval": 0.01}


def in_gas():
    """The dipeptide outside its box, among equal atoms that a GPU sorts by their positions."""
    built = peptide()
    topology, system = built.topology, built.system
    system.setDefaultPeriodicBoxVectors(*3 * np.eye(3))
    (pairs,) = (force for force in system.getForces() if isinstance(force, openmm.NonbondedForce))
    pairs.setNonbondedMethod(pairs.CutoffPeriodic)
    solute = built.positions
    gas = np.random.default_rng(0).permutation(list(product([0.3, 0.9, 2.7], repeat=3)))
    chain = topology.addChain()
    for _ in gas:
        topology.addAtom("AR", app.element.argon, topology.addResidue("AR", chain))
        system.addParticle(40)
        pairs.addParticle(0, 0.3, 0.5)
    return topology, system, np.vstack([solute - solute.mean(axis=0) + [4.8, 1.8, -1.2], gas])
