"""Whether a system in a periodic box is safe with heavier hydrogens and a longer time step.

Masses do not enter the Boltzmann distribution of the positions, so they leave the surface as it is.
Heavier hydrogens vibrate more slowly, and allow a step that halves the cost of a nanosecond.
"""

import math

import numpy as np
from openmm import app

from openfes.molecules.cvs.base import Variable
from openfes.molecules.frames import jittered
from openfes.molecules.topology.masses import has_free_hydrogens, repartitioned_masses
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.system import ResolvedSystem

# Water keeps its masses. With lighter oxygens it would flow faster, but at this step its potential
# energy would rise as if it were 5 K warmer.
HYDROGEN_MASS = 3.0  # Da
TIMESTEP = 0.004  # ps

_MAX_TEMPERATURE = 350.0  # K; in a hotter system, so long a step may not be stable
# If a CV at its thermal speed moves farther in one step, its hills or its walls are too stiff.
_MAX_SHARE_OF_RANGE, _MAX_SHARE_OF_WALL = 0.015, 0.6
_MAX_PHASE_PER_STEP = 0.6  # rad; of the vibration on a restraint
_SHARPENING_KEYS = {"width", "order", "bins"}  # of a method; they can make its bias stiffer
_MIN_HEAVY_MASS = 5.0  # Da; an atom that gives mass to its hydrogens must keep so much
_MIN_HEAVY_HYDROGEN = 2.9  # Da; the hydrogens of a prepared topology may be this heavy already


def are_safe(system: ResolvedSystem, request: Request) -> bool:
    """Return whether a run may take steps of `TIMESTEP`, once its hydrogens are heavy."""
    molecules, method, dynamics = system.molecules, request.method, request.dynamics
    times = (dynamics.sample_interval, request.trajectory or TIMESTEP)
    if (
        not molecules.periodic
        or system.source.fixed_step
        or system.source.potential
        or not method.is_direct  # springs and constraints on the CVs may need short steps
        or method.model_fields_set & _SHARPENING_KEYS
        or dynamics.temperature > _MAX_TEMPERATURE
        or not (request.leaves_open("timestep") or math.isclose(dynamics.timestep, TIMESTEP))
        or not all(is_multiple(time, TIMESTEP) for time in times)
        or not any(atom.element is app.element.hydrogen for atom in molecules.atoms)
        or has_free_hydrogens(molecules)
        # An opaque CV may depend on the masses.
        or any(cv.opaque for cv in (*system.coordinates, *system.unbiased.coordinates))
        or any(one.frequency * TIMESTEP > _MAX_PHASE_PER_STEP for one in system.unbiased.restraints)
        or not all(
            _is_slow(cv, system, dynamics.kT) for cv in (*system.variables, *system.coordinates)
        )
    ):
        return False
    return not light_hydrogens(system) or (system.source.free_masses and _may_move_mass(system))


def light_hydrogens(system: ResolvedSystem) -> list[int]:
    """Return the hydrogens that are too light for long steps. Those of rigid water are not."""
    molecules = system.molecules
    return [
        atom.index
        for atom in molecules.atoms
        if atom.element is app.element.hydrogen
        and 0 < molecules.masses[atom.index] < _MIN_HEAVY_HYDROGEN
        and len(molecules.constraints.neighbours[atom.index]) < 2
    ]


def is_multiple(time: float, unit: float) -> bool:
    """Return whether a time is a whole number of a shorter time."""
    return math.isclose(time / unit, round(time / unit))


def _is_slow(cv: Variable, system: ResolvedSystem, kT: float) -> bool:
    """Return whether a long step moves a CV little beside its walls and the width of its hills."""
    with np.errstate(all="ignore"):
        mass = cv.effective_mass(jittered(system.start))
    axis = cv.axis
    longest = _MAX_SHARE_OF_RANGE * axis.span
    if not axis.periodic:
        longest = min(longest, _MAX_SHARE_OF_WALL * wall_thickness(axis))
    return kT * TIMESTEP**2 <= mass * longest**2


def _may_move_mass(system: ResolvedSystem) -> bool:
    """Return whether the hydrogens can take mass from their neighbours without changing a CV.

    A CV of a group's centre of mass would become another CV.
    """
    before = system.molecules.masses
    after = np.array(repartitioned_masses(system.molecules, HYDROGEN_MASS))
    cvs = (*system.coordinates, *system.unbiased.coordinates)
    grouped = [atom for cv in cvs for group in cv.weighted_groups for atom in group]
    donors = (after < before) & (before > HYDROGEN_MASS + 1)
    return bool(
        (after[light_hydrogens(system)] == HYDROGEN_MASS).all()
        and (after[donors] >= _MIN_HEAVY_MASS).all()
        and (after[grouped] == before[grouped]).all()
    )
