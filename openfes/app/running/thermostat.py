"""Choosing a weaker thermostat for a config in explicit water.

The Langevin thermostat's drag adds to the water's own friction, which is the noise in the measured
forces. The drag leaves the surface as it is. In water it is hardly needed, because the water takes
up the heat from the bias and passes it on.
"""

import math

from openfes.app.config.schema import Config
from openfes.app.running.long_steps import with_defaults
from openfes.core.units import RATE
from openfes.molecules.systems.build import BuiltSystem
from openfes.molecules.systems.implicit import is_water
from openfes.simulation.methods.auto import Auto
from openfes.simulation.methods.base import Method
from openfes.store.manifest import Manifest

FRICTION = 0.2  # 1/ps
_FEWEST_WATERS = 200  # the first hills would warm fewer molecules too much


def chosen(config: Config, built: BuiltSystem, method: Method) -> Config:
    """Return the config of a new run, with the weaker thermostat if that is safe."""
    waters = sum(map(is_water, built.topology.residues()))
    is_safe = (
        isinstance(method, Auto)  # another method may go on heating the system
        and not config.system.potential  # its forces may not conserve the energy
        and built.settings.periodic
        and waters >= _FEWEST_WATERS
    )
    return with_defaults(config, {}, {"friction": FRICTION}) if is_safe else config


def as_stored(config: Config, stored: Manifest) -> Config:
    """Return the config of a resumed run, with the friction that `chosen` may have set."""
    friction = RATE.parse(stored.settings["dynamics"]["friction"])
    is_chosen = stored.settings["system"].get("periodic") and math.isclose(friction, FRICTION)
    return with_defaults(config, {}, {"friction": FRICTION}) if is_chosen else config


def describe_choice(given: Config, used: Config) -> tuple[str, ...]:
    """Return a sentence on the friction that was chosen, if any was."""
    if used.dynamics.friction == given.dynamics.friction:
        return ()
    return (
        f"The thermostat has a friction of {FRICTION:g}/ps, so that the CVs diffuse faster through "
        f"the water. To go without, set dynamics.friction to {given.dynamics.friction:g} /ps.",
    )
