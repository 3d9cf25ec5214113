"""Choosing a weak thermostat for a run in water whose bias starts from a prior.

A Langevin thermostat adds to the viscosity of water, and the solvent's friction is the noise of the
forces on the CVs. Hills heat the system, and need a strong thermostat. A run with a prior has none.
"""

import logging
import math
from dataclasses import replace

from openfes.app.config.schema import Config
from openfes.app.workflows.long_steps import with_defaults
from openfes.core.units import RATE
from openfes.simulation.dynamics.spec import RunSpec
from openfes.store.manifest import Manifest
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

WEAK_FRICTION = 0.1  # 1/ps
_MIN_PARTICLES = 500  # fewer are no solvent that could serve as the solute's heat bath


def weakened(spec: RunSpec, config: Config) -> RunSpec:
    """Return a new run with the weak thermostat, if that suits it and the config leaves it open."""
    if (
        "friction" in config.dynamics.model_fields_set
        or not isinstance(getattr(spec.method, "prior", None), Surface)
        or not spec.molecules.periodic
        or len(spec.molecules.masses) < _MIN_PARTICLES
        or spec.ladder is not None  # every change of the rung does work on the system
    ):
        return spec
    logger.info("Without hills, a weak thermostat will do. Its friction is %g/ps.", WEAK_FRICTION)
    return replace(spec, dynamics=spec.dynamics.model_copy(update={"friction": WEAK_FRICTION}))


def as_stored(config: Config, stored: Manifest) -> Config:
    """Return the config of a resumed run, with the weak thermostat if the run began with it."""
    friction = RATE.parse(stored.settings["dynamics"]["friction"])
    if stored.settings["system"].get("periodic") and math.isclose(friction, WEAK_FRICTION):
        return with_defaults(config, {}, {"friction": WEAK_FRICTION})
    return config
