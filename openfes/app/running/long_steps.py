"""Choosing heavier hydrogens and a longer time step for a config in a periodic box.

Masses do not enter the Boltzmann distribution of the positions, so they leave the surface as it is.
Heavier hydrogens vibrate more slowly, and allow a step that halves the cost of a nanosecond.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from openmm import app

from openfes.app.config.cvs_and_restraints import Definitions
from openfes.app.config.schema import Config
from openfes.app.running.runlog import quiet_log
from openfes.core.units import TIME
from openfes.molecules.cvs.base import Coordinate, Variable
from openfes.molecules.cvs.resolving import measured_by, resolve_all
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.systems.build import BuiltSystem
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.biases.force import wall_thickness
from openfes.simulation.methods.base import Method
from openfes.simulation.planning.unbiased_cvs import Extras
from openfes.store.manifest import Manifest

HYDROGEN_MASS = 3.0  # Da
TIMESTEP = 0.004  # ps
# The noise of the forces comes from vibrations with periods from about 35 fs up. Samples at this
# interval average them out, and closer samples add nothing.
SAMPLE_INTERVAL = 0.028  # ps
_STORED_INTERVALS = (SAMPLE_INTERVAL, 0.04)  # ps; a stored run may have been given either

_SHORTEST_THINNED_RUN = 10.0  # ps; a shorter trial run needs all its samples
_MAX_TEMPERATURE = 350.0  # K; in a hotter system, so long a step may not be stable
# If a CV at its thermal speed moves farther in one step, its hills or its walls are too stiff.
_MAX_SHARE_OF_RANGE, _MAX_SHARE_OF_WALL = 0.015, 0.6
_MAX_PHASE_PER_STEP = 0.6  # rad; of the vibration on a restraint
_SHARPENING_KEYS = {"width", "order", "bins"}  # of a method; they can make its bias stiffer
_MIN_HEAVY_MASS = 5.0  # Da; an atom that gives mass to its hydrogens must keep so much
_MIN_HEAVY_HYDROGEN = 2.9  # Da; the hydrogens of a prepared topology may be this heavy already


def chosen(config: Config, built: BuiltSystem, defined: Definitions, method: Method) -> Config:
    """Return the config of a new run, with heavier hydrogens and long steps if they are safe.

    A setting that the config gives is never changed.
    """
    system, dynamics = config.system, config.dynamics
    has_step = "timestep" in dynamics.model_fields_set
    times = (dynamics.sample_interval, config.output.trajectory or TIMESTEP)
    if (
        not built.settings.periodic
        or built.has_own_masses
        or system.flexible
        or system.potential
        or not method.is_direct  # springs and constraints on the CVs may need short steps
        or method.model_fields_set & _SHARPENING_KEYS
        or dynamics.temperature > _MAX_TEMPERATURE
        or (has_step and not math.isclose(dynamics.timestep, TIMESTEP))
        or not all(_is_multiple(time, TIMESTEP) for time in times)
    ):
        return config
    molecules = Molecules(built.topology, built.system, built.positions, built.names)
    if not any(atom.element is app.element.hydrogen for atom in molecules.atoms):
        return config
    with quiet_log():  # the run itself says what it has to say about its CVs
        variables = resolve_all(defined.cvs, molecules)
        extras = Extras.of(defined.restraints, defined.monitor, molecules)
    coordinates = measured_by(variables)
    if any(cv.opaque for cv in (*coordinates, *extras.coordinates)):  # it may depend on masses
        return config
    if any(one.frequency * TIMESTEP > _MAX_PHASE_PER_STEP for one in extras.restraints):
        return config
    if not all(_is_slow(cv, molecules, dynamics.kT) for cv in (*variables, *coordinates)):
        return config
    light = _light_hydrogens(molecules)
    has_mass = "hydrogen_mass" in system.model_fields_set
    if light and (
        has_mass or not _may_move_mass(light, [*coordinates, *extras.coordinates], molecules)
    ):
        return config
    steps = {"timestep": TIMESTEP}
    frames_fit = _is_multiple(config.output.trajectory or SAMPLE_INTERVAL, SAMPLE_INTERVAL)
    if not has_step and frames_fit and dynamics.duration >= _SHORTEST_THINNED_RUN:
        steps["sample_interval"] = SAMPLE_INTERVAL
    return with_defaults(config, {"hydrogen_mass": HYDROGEN_MASS} if light else {}, steps)


def as_stored(config: Config, stored: Manifest) -> Config:
    """Return the config of a resumed run, with whatever `chosen` may have set at its start."""
    if not (stored.settings["system"].get("periodic") and math.isclose(stored.timestep, TIMESTEP)):
        return config
    masses, steps = {}, {"timestep": TIMESTEP}
    if stored.settings["system"].get("hydrogen_mass"):
        masses["hydrogen_mass"] = HYDROGEN_MASS
    interval = TIME.parse(stored.settings["dynamics"]["sample_interval"])
    if any(math.isclose(interval, one) for one in _STORED_INTERVALS):
        steps["sample_interval"] = interval
    return with_defaults(config, masses, steps)


def may_thin(given: Config, stored: Manifest | None) -> bool:
    """Return whether a config leaves it to openfes to space the samples more widely."""
    is_long = stored is not None or given.dynamics.duration >= _SHORTEST_THINNED_RUN
    return is_long and "sample_interval" not in given.dynamics.model_fields_set


def describe_choice(given: Config, used: Config) -> tuple[str, ...]:
    """Return a sentence on the masses and the time step that were chosen, if any were."""
    choices = {
        f"hydrogens of {HYDROGEN_MASS:g} Da": used.system.hydrogen_mass
        != given.system.hydrogen_mass,
        f"steps of {1000 * TIMESTEP:g} fs": used.dynamics.timestep != given.dynamics.timestep,
    }
    if not any(choices.values()):
        return ()
    made = " and ".join(text for text, is_made in choices.items() if is_made)
    return (
        f"The run uses {made}, which leave the surface unchanged. To go without, set "
        "dynamics.timestep to 2 fs.",
    )


def with_defaults(config: Config, system: dict[str, Any], dynamics: dict[str, Any]) -> Config:
    """Return a config with new values for those of some keys that it does not set itself."""
    sections = {}
    for name, values in (("system", system), ("dynamics", dynamics)):
        section = getattr(config, name)
        unset = {key: value for key, value in values.items() if key not in section.model_fields_set}
        sections[name] = section.model_copy(update=unset)
    return config.model_copy(update=sections)


def _is_slow(cv: Variable, molecules: Molecules, kT: float) -> bool:
    """Return whether a long step moves a CV little beside its walls and the width of its hills."""
    with np.errstate(all="ignore"):
        mass = cv.effective_mass(jittered(Frames.single(molecules.positions, molecules.box)))
    axis = cv.axis
    longest = _MAX_SHARE_OF_RANGE * axis.span
    if not axis.periodic:
        longest = min(longest, _MAX_SHARE_OF_WALL * wall_thickness(axis))
    return kT * TIMESTEP**2 <= mass * longest**2


def _light_hydrogens(molecules: Molecules) -> list[int]:
    """Return the hydrogens that are too light for long steps. Those of rigid water are not."""
    links = molecules.constraints.neighbours
    return [
        atom.index
        for atom in molecules.atoms
        if atom.element is app.element.hydrogen
        and 0 < molecules.masses[atom.index] < _MIN_HEAVY_HYDROGEN
        and len(links[atom.index]) < 2
    ]


def _may_move_mass(
    hydrogens: Sequence[int], cvs: Sequence[Coordinate], molecules: Molecules
) -> bool:
    """Return whether these hydrogens can take mass from their neighbours without changing a CV.

    A CV of a group's centre of mass would become another CV.
    """
    masses = molecules.masses.copy()
    for hydrogen in hydrogens:
        if len(bonded := molecules.constraints.neighbours[hydrogen]) != 1:
            return False
        masses[min(bonded)] -= HYDROGEN_MASS - masses[hydrogen]
        masses[hydrogen] = HYDROGEN_MASS
        if masses[min(bonded)] < _MIN_HEAVY_MASS:
            return False
    grouped = [atom for cv in cvs for group in cv.weighted_groups for atom in group]
    return bool((masses[grouped] == molecules.masses[grouped]).all())


def _is_multiple(time: float, unit: float) -> bool:
    return math.isclose(time / unit, round(time / unit))
