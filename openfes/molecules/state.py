"""Plain arrays, in the internal units, from an OpenMM state."""

import openmm

from openfes.core.arrays import Floats

# A State is always in the internal units. `value_in_unit` would copy each array
# through OpenMM's unit algebra, which costs as much as a step of a small molecule.


def positions(state: openmm.State) -> Floats:
    array: Floats = state.getPositions(asNumpy=True)._value
    return array


def velocities(state: openmm.State) -> Floats:
    array: Floats = state.getVelocities(asNumpy=True)._value
    return array


def forces(state: openmm.State) -> Floats:
    array: Floats = state.getForces(asNumpy=True)._value
    return array


def box(state: openmm.State) -> Floats:
    array: Floats = state.getPeriodicBoxVectors(asNumpy=True)._value
    return array
