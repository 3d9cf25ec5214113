"""Reading the entry of a config that defines one CV, by the kind that its keys pick."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationInfo, model_validator

from openfes.core.errors import InputError
from openfes.core.settings import Settings
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.keys import all_keys, section_of, unchecked_section
from openfes.molecules.cvs.kinds import CV_KINDS
from openfes.molecules.cvs.supplements import read_supplement

if TYPE_CHECKING:
    _AllKeys = Settings
else:
    _AllKeys = unchecked_section(all_keys(CV_KINDS))


class CVSection(_AllKeys):
    """One entry under `cvs` in a config, such as `{dihedral: psi ALA2}`.

    Exactly one of its keys is in `CV_KINDS`. The other keys are arguments of that kind's class, and
    a key of any other kind must be absent or null.
    """

    _entry: dict[str, Any]
    _kind: str
    _checked: dict[str, Any]  # the value of each of the kind's keys

    def create(self, name: str, base: Path) -> CollectiveVariable:
        """Return the CV that this entry defines.

        Args:
            name: The name of the CV.
            base: The directory that the config's paths are relative to.
        """
        keys = self._checked | read_supplement(self._entry, base)
        if "of" in keys:
            keys["of"] = [section.create(key, base) for key, section in keys["of"].items()]
        return CV_KINDS[self._kind].from_config(base, name, keys.pop(self._kind), **keys)

    @model_validator(mode="wrap")
    @classmethod
    def _read_by_kind(cls, entry: Any, check: Callable[[Any], Self], info: ValidationInfo) -> Self:
        # `check` raises the errors that any section gives for a plain value or an unknown key.
        if not isinstance(entry, Mapping):
            return check(entry)
        known = all_keys(CV_KINDS)
        check({key: value for key, value in entry.items() if key not in known})

        kind = _picked_kind(entry)
        model = section_of(kind, CV_KINDS[kind])
        own = {key: value for key, value in entry.items() if key in model.model_fields}
        checked = dict(model.model_validate(own, context=info.context))
        if "of" in checked:
            inputs = _Inputs.model_validate({"of": checked["of"] or {}}, context=info.context)
            checked["of"] = inputs.of
        section = cls.model_construct(**entry)
        section._entry, section._kind, section._checked = dict(entry), kind, checked  # noqa: SLF001
        return section


class _Inputs(Settings):
    """The entries of the CVs that another CV is a function of."""

    of: dict[str, CVSection]


def _picked_kind(entry: Mapping[str, Any]) -> str:
    """Return the one key of the entry that names a kind. A key set to null does not count."""
    given = [key for key, value in entry.items() if value is not None]
    picked = [name for name in CV_KINDS if name in given]
    for key in given:
        owners = [n for n, kind in CV_KINDS.items() if key in section_of(n, kind).model_fields]
        if len(owners) < len(CV_KINDS) and set(owners).isdisjoint(picked):
            raise InputError(
                f"'{key}' belongs to a CV with the key {_listed(owners, 'or')}. "
                f"Add that key, or remove '{key}'."
            )
    if len(picked) != 1:
        raise InputError(f"give one of {_listed(CV_KINDS, 'and')}, as in {{dihedral: psi ALA2}}.")
    return picked[0]


def _listed(names: Iterable[str], conjunction: str) -> str:
    *others, last = (f"'{name}'" for name in names)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
