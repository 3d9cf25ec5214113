"""A few small molecules in a triclinic box, on which CVs are compared with independent values."""

import numpy as np
import openmm
from helpers import GPUS, beads

from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import platforms

BOX = np.array([[3.0, 0, 0], [0.9, 3.2, 0], [-0.7, 1.1, 3.4]])
HOST, GUEST, SEA = list(range(8)), [8, 9, 10], list(range(11, 41))
MASSES = 10.0 + np.arange(41) % 7
PLATFORMS = ["Reference", "CPU", *GPUS]


def scattered_positions(seed):
    """The host lies in a corner of the box, and the guest's nearest image is across the edge."""
    rng = np.random.default_rng(seed)
    host = np.cumsum(rng.normal(0.05, 0.1, (8, 3)), axis=0)
    guest = host.mean(axis=0) + rng.normal(0, 0.25, 3) + rng.normal(0, 0.08, (3, 3))
    sea = host.mean(axis=0) + rng.normal(0, 0.45, (30, 3))
    return np.vstack([host, guest + BOX[1] - BOX[2], sea + rng.integers(-1, 2, (30, 3)) @ BOX])


def boxed_molecules():
    topology, system = beads(41, [(n, n + 1) for n in (*HOST[:-1], *GUEST[:-1])])
    force = openmm.NonbondedForce()
    force.setNonbondedMethod(force.CutoffPeriodic)
    for atom, mass in enumerate(MASSES):
        system.setParticleMass(atom, mass)
        force.addParticle(0, 0.1, 0)
    system.addForce(force)
    system.setDefaultPeriodicBoxVectors(*BOX)
    return Molecules(topology, system, scattered_positions(0))


def boxed_frames(count=4):
    """Frames whose boxes a barostat has stretched, each by its own three factors."""
    scales = np.random.default_rng(1).uniform(0.95, 1.1, (count, 1, 3))
    positions = np.array([scattered_positions(seed) for seed in range(count)])
    return Frames(np.arange(41), positions * scales, BOX * scales)


def in_context(force, frames, platform="Reference"):
    """Return a force's energy and its gradient in each frame."""
    _, system = beads(frames.positions.shape[1])
    system.setDefaultPeriodicBoxVectors(*BOX)
    system.addForce(force)
    hardware = platforms.Hardware(platform, {"Precision": "mixed"} if platform in GPUS else {})
    context, energies, slopes = hardware.context(system, openmm.VerletIntegrator(1e-3)), [], []
    for row, positions in enumerate(frames.positions):
        if frames.boxes is not None:
            context.setPeriodicBoxVectors(*frames.boxes[row])
        context.setPositions(positions)
        state = context.getState(energy=True, forces=True)
        energies.append(state.getPotentialEnergy()._value)
        slopes.append(-state.getForces(asNumpy=True)._value)
    return np.array(energies), np.array(slopes)
