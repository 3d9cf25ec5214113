"""The cutoff and the switch of the nonbonded terms, whose defaults depend on the force field."""

import math
from typing import Any

import openmm

from openfes.core.errors import InputError
from openfes.molecules.systems.readers.charmm import CharmmSource
from openfes.molecules.systems.readers.topologies import Source
from openfes.molecules.systems.settings import SystemSettings

_CHARMM_CUTOFF = 1.2  # nm; CHARMM's force fields are fitted with this cutoff, and with a switch
_SWITCH_WIDTH = 0.2  # nm; the Lennard-Jones term is switched off over this much before the cutoff
_PADDING_BEYOND_CUTOFF = 0.2  # nm; it leaves a new box room to contract


def have_changed(source: Source) -> bool:
    """Return whether openfes 0.1 had other defaults. It knew CHARMM only by a `.psf` file."""
    return source.is_charmm and not isinstance(source, CharmmSource)


def present_defaults(settings: SystemSettings, source: Source) -> SystemSettings:
    """Return the settings with the force field's cutoff, switch and padding, unless they are set.

    `settings.periodic` must be decided.
    """
    if not source.is_charmm or (have_changed(source) and not settings.periodic):
        return settings
    given = settings.model_fields_set
    cutoff = settings.cutoff if "cutoff" in given else _CHARMM_CUTOFF
    defaults = {"cutoff": cutoff}
    if settings.periodic and settings.switch_distance is None and cutoff > _SWITCH_WIDTH:
        defaults["switch_distance"] = cutoff - _SWITCH_WIDTH
    if settings.solvent and "padding" not in given:
        defaults["padding"] = max(settings.padding, round(cutoff + _PADDING_BEYOND_CUTOFF, 9))
    return settings.model_copy(update=defaults)


def earlier_defaults(settings: SystemSettings, source: Source) -> SystemSettings:
    """Return the settings with the cutoff and the switch that openfes 0.1 gave the force field."""
    if not have_changed(source):
        return present_defaults(settings, source)
    if settings.periodic and settings.switch_distance is None:
        return settings.model_copy(update={"switch_distance": settings.cutoff})
    return settings


def recorded(settings: SystemSettings, source: Source) -> dict[str, Any]:
    """Return the settings as a run stores them. A switch that openfes 0.1 implied is left out."""
    implied = settings.cutoff - (_SWITCH_WIDTH if isinstance(source, CharmmSource) else 0)
    if math.isclose(settings.switch_distance or implied, implied):
        settings = settings.model_copy(update={"switch_distance": None})
    return settings.fixed_record()


def switch(system: openmm.System, settings: SystemSettings) -> None:
    """Switch off the Lennard-Jones terms of a periodic system as the settings ask."""
    start, cutoff = settings.switch_distance, settings.cutoff
    if not settings.periodic or start is None or math.isclose(start, cutoff):
        return
    if start > cutoff:
        raise InputError(
            f"{start:g} nm is beyond the cutoff of {cutoff:g} nm. Give the distance at which the "
            "switch starts, or the cutoff itself for no switch.",
            "system.switch_distance",
        )
    # The default must give the same system when `resolved.yaml` has rounded it.
    if math.isclose(start, cutoff - _SWITCH_WIDTH):
        start = cutoff - _SWITCH_WIDTH
    for force in system.getForces():
        if isinstance(force, openmm.NonbondedForce | openmm.CustomNonbondedForce):
            force.setUseSwitchingFunction(True)
            force.setSwitchingDistance(start)
