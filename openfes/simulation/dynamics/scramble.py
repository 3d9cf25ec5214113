"""Giving a replica a starting structure of its own, by pulling its torsions to random angles.

The pull is gradual and its torque is bounded, so it also works in water, and a torsion that is
blocked stays behind. It ends before the equilibration, and is no part of the run's Hamiltonian.
"""

import math
from collections.abc import Sequence

import numpy as np
import openmm

from openfes.core.measurements.rotamers import Rotor
from openfes.core.units import whole_steps
from openfes.molecules.frames import dihedral_angle
from openfes.molecules.phase import PhasePoint
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.task import BlowUp

_MAX_TORQUE = 100.0  # kJ/mol/rad; it overcomes a threefold barrier of about 60 kJ/mol
_STAGES = 100  # in each of which the springs' ends stand still
_STAGE_DURATION = 0.05  # ps
_RELEASE_STAGES = 40  # in which the springs then fade, and the heat of the pull leaves
_TORQUE, _PROGRESS = "openfes_pull_torque", "openfes_pull_progress"  # global parameters


def pulling_force(rotors: Sequence[Rotor], molecules: Molecules, seed: int) -> openmm.Force:
    """Return a spring on each rotor, with a random destination. It acts only during `pull`."""
    force = openmm.CustomTorsionForce(f"{_TORQUE}*(1-cos(theta-first-{_PROGRESS}*change))")
    for name in (_TORQUE, _PROGRESS):
        force.addGlobalParameter(name, 0.0)
    for name in ("first", "change"):
        force.addPerTorsionParameter(name)
    changes = np.random.default_rng(seed).uniform(-math.pi, math.pi, len(rotors))
    for rotor, change in zip(rotors, changes, strict=True):
        first = float(dihedral_angle(molecules.positions[list(rotor.atoms)]))
        force.addTorsion(*rotor.atoms, [first, change])
    return force


def pull(context: openmm.Context, timestep: float) -> None:
    """Move the springs of `pulling_force` to their destinations, and then take them away."""
    for stage in range(1, _STAGES + _RELEASE_STAGES + 1):
        fading = max(0, stage - _STAGES) / _RELEASE_STAGES
        context.setParameter(_TORQUE, _MAX_TORQUE * (1 - fading) ** 2)
        context.setParameter(_PROGRESS, min(1.0, stage / _STAGES))
        context.getIntegrator().step(whole_steps(_STAGE_DURATION, timestep))
        if not PhasePoint.of(context).finite:
            raise BlowUp(0)
    context.setStepCount(0)
