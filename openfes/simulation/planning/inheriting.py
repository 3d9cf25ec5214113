"""Planning a run that goes on: the settings that the user leaves open are the stored ones."""

from dataclasses import replace
from typing import Any

from openfes.core.settings import Settings
from openfes.core.units import mass_along
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.spec import RunSpec, resolve
from openfes.simulation.planning.system import InputSystem, ResolvedSystem
from openfes.store.manifest import Manifest

_FILLED_IN = ("seed", "tempered_atoms")  # a run records a value for these if none was given
_RULES = ("turn_torsions", "tempering")  # a run records what `true` came to stand for


def inherit_defaults(source: InputSystem, request: Request, stored: Manifest) -> RunSpec:
    """Return a run that continues a stored run. No default is chosen anew.

    A setting that contradicts the stored run stays as it is, and `continued_run` refuses it.
    """
    if source.physics_version != stored.physics_version:
        source = replace(source, physics_version=stored.physics_version)
    mass = stored.settings["system"].get("hydrogen_mass")
    if mass and source.free_masses and "system.hydrogen_mass" in stored.chosen:
        source = source.with_hydrogens_of(mass_along("nm").parse(mass))
    dynamics = request.dynamics.with_values(left_open(request.dynamics, "dynamics", stored))
    spec = resolve(ResolvedSystem(source), replace(request, dynamics=dynamics), stored)
    kept = (one for one in stored.choices if one.key != "dynamics.platform")  # each start's own
    return replace(spec, choices=tuple(kept))


def left_open(given: Settings, section: str, stored: Manifest) -> dict[str, Any]:
    """Return the stored value of each key that a section of the settings leaves to openfes."""

    def is_open(key: str, recorded: Any) -> bool:
        value = getattr(given, key)
        if f"{section}.{key}" in stored.chosen and key not in _RULES:
            return value in (None, "auto") or key not in given.model_fields_set
        return bool(
            value == "auto"
            or (value is None and key in _FILLED_IN)
            or (value is True and key in _RULES and recorded)
        )

    fixed = given.fixed_record().keys()
    recorded = stored.settings[section].items()
    return {key: value for key, value in recorded if key in fixed and is_open(key, value)}
