"""The cutoff and the switch of the nonbonded terms, whose defaults depend on the force field."""

import math
from collections.abc import Iterator

import openmm

from openfes.core.errors import InputError
from openfes.core.settings import Choice
from openfes.core.units import LENGTH
from openfes.molecules.systems.readers.topologies import Source
from openfes.molecules.systems.settings import SystemSettings

_CHARMM_CUTOFF = 1.2  # nm; CHARMM's force fields are fitted with this cutoff, and with a switch
_SWITCH_WIDTH = 0.2  # nm; the Lennard-Jones term is switched off over this much before the cutoff
_PADDING_BEYOND_CUTOFF = 0.2  # nm; it leaves a new box room to contract


def charmm_defaults(settings: SystemSettings, source: Source) -> Iterator[Choice]:
    """Yield the cutoff, the switch and the padding of a CHARMM force field, unless they are set.

    `settings.periodic` must be decided.
    """
    if not (source.is_charmm and settings.periodic):
        return
    given, reason = settings.model_fields_set, "CHARMM's force fields are fitted with it."
    cutoff = settings.cutoff if "cutoff" in given else _CHARMM_CUTOFF
    if "cutoff" not in given:
        yield Choice("system.cutoff", LENGTH.format(cutoff), reason)
    if settings.switch_distance is None and cutoff > _SWITCH_WIDTH:
        yield Choice("system.switch_distance", LENGTH.format(cutoff - _SWITCH_WIDTH), reason)
    if settings.solvent and "padding" not in given:
        padding = LENGTH.format(max(settings.padding, cutoff + _PADDING_BEYOND_CUTOFF))
        yield Choice("system.padding", padding, "The box must have room for CHARMM's cutoff.")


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
    # The default must give the same system however its text was rounded.
    if math.isclose(start, cutoff - _SWITCH_WIDTH):
        start = cutoff - _SWITCH_WIDTH
    for force in system.getForces():
        if isinstance(force, openmm.NonbondedForce | openmm.CustomNonbondedForce):
            force.setUseSwitchingFunction(True)
            force.setSwitchingDistance(start)
