"""The table of the kinds of restraint, and reading the entry of a config that defines one."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationInfo, model_validator

from openfes.core.errors import InputError, suggest
from openfes.core.settings import Settings
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.keys import all_keys, section_of, unchecked_section
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.restraints.base import BaseRestraint
from openfes.molecules.restraints.ligands import Cylinder, Funnel, Sphere
from openfes.molecules.restraints.springs import PositionRestraint, Restraint

RESTRAINT_KINDS: dict[str, type[BaseRestraint]] = {
    "cv": Restraint,
    "positions": PositionRestraint,
    "sphere": Sphere,
    "cylinder": Cylinder,
    "funnel": Funnel,
}
_INLINE = "restrained"  # the name of a CV that a restraint's own entry defines

if TYPE_CHECKING:
    _AllKeys = Settings
else:
    _AllKeys = unchecked_section([*all_keys(RESTRAINT_KINDS), *CVSection.model_fields])


class RestraintSection(_AllKeys):
    """One entry under `restraints`, such as `{cv: phi, at: -60 deg, spring: 50 kJ/mol/rad^2}`.

    One of its keys is in `RESTRAINT_KINDS`, or else the keys of a CV stand in place of `cv`.
    """

    _kind: str
    _checked: dict[str, Any]  # the value of each of the kind's keys

    def create(self, name: str, base: Path, cvs: Mapping[str, CollectiveVariable]) -> BaseRestraint:
        """Return the restraint that this entry defines.

        Args:
            name: The name of the restraint.
            base: The directory that the config's paths are relative to.
            cvs: The CVs that the key `cv` may name.
        """
        keys = dict(self._checked)
        held = keys.pop(self._kind)
        if isinstance(held, CVSection):
            held = held.create(_INLINE, base)
        elif self._kind == "cv":
            if held not in cvs:
                raise InputError(f"there is no CV '{held}'. {suggest(held, cvs)}")
            held = cvs[held]
        return RESTRAINT_KINDS[self._kind].from_config(base, name, held, **keys)

    @model_validator(mode="wrap")
    @classmethod
    def _read_by_kind(cls, entry: Any, check: Callable[[Any], Self], info: ValidationInfo) -> Self:
        section = check(entry)
        if not isinstance(entry, Mapping):
            return section
        given = {key: value for key, value in entry.items() if value is not None}
        kind = next((key for key in RESTRAINT_KINDS if key in given), "cv")
        model = section_of(kind, RESTRAINT_KINDS[kind])
        others = {key: given.pop(key) for key in list(given) if key not in model.model_fields}
        inline = {}
        if kind not in given:
            if not others or not others.keys() <= CVSection.model_fields.keys():
                raise InputError(
                    "say what is restrained: give the keys of a CV, or one of cv, positions, "
                    "sphere, cylinder and funnel."
                )
            inline[kind] = CVSection.model_validate(others, context=info.context)
            given[kind] = _INLINE
        elif others:
            raise InputError(f"'{min(others)}' does not go with '{kind}'. Remove one of them.")
        for key, field in model.model_fields.items():
            if field.is_required() and key not in given:
                raise InputError(f"this restraint needs the key '{key}'. Add it.")
        checked = dict(model.model_validate(given, context=info.context)) | inline
        section._kind, section._checked = kind, checked  # noqa: SLF001 (of this very class)
        return section
