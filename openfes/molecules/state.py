"""Plain numbers and arrays, in the internal units, from OpenMM's states and quantities.

A state is always in the internal units. `value_in_unit` would copy each array through OpenMM's
unit algebra, which costs as much as a step of a small molecule. A quantity hands the methods that
it does not know to its array, so `view` gives that array without a copy.
"""

from typing import Any

import numpy as np
import openmm
from openmm import unit

from openfes.core.arrays import Floats


def in_nanometres(quantity: Any) -> Floats:
    """Return OpenMM's vectors as a plain array in nm. Bare numbers are taken to be in nm."""
    rows = quantity.value_in_unit(unit.nanometer) if unit.is_quantity(quantity) else quantity
    plain = [row.value_in_unit(unit.nanometer) if unit.is_quantity(row) else row for row in rows]
    return np.array(plain, dtype=np.float64)


def positions(state: openmm.State) -> Floats:
    """Return the positions in nm, with shape (atoms, 3)."""
    array: Floats = state.getPositions(asNumpy=True).view()
    return array


def velocities(state: openmm.State) -> Floats:
    """Return the velocities in nm/ps, with shape (atoms, 3)."""
    array: Floats = state.getVelocities(asNumpy=True).view()
    return array


def forces(state: openmm.State) -> Floats:
    """Return the forces in kJ/mol/nm, with shape (atoms, 3)."""
    array: Floats = state.getForces(asNumpy=True).view()
    return array


def box(state: openmm.State) -> Floats:
    """Return the periodic box in nm, with one box vector in each row."""
    array: Floats = state.getPeriodicBoxVectors(asNumpy=True).view()
    return array


def energy(state: openmm.State) -> float:
    """Return the potential energy in kJ/mol."""
    return float(state.getPotentialEnergy().value_in_unit(unit.kilojoule_per_mole))
