"""Reading the entry of a config that defines one CV, by the kind that its keys pick."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationInfo, create_model, model_validator

from openfes.core.errors import InputError
from openfes.core.settings import Settings
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.kind_section import SECTION_READER, KindSection
from openfes.molecules.cvs.kinds import CV_KINDS


def _keys_of_all_kinds() -> list[str]:
    return list(dict.fromkeys(key for kind in CV_KINDS.values() for key in kind.model_fields))


# The advice in a config's errors ("Did you mean", "Move it to") comes from the fields of its
# sections, so `CVSection` has a field for each key of each kind. The kinds check the values.
if TYPE_CHECKING:
    AllKeys = Settings
else:
    AllKeys = create_model(
        "AllKeys", __base__=Settings, **dict.fromkeys(_keys_of_all_kinds(), (Any, None))
    )


class CVSection(AllKeys):
    """One entry under `cvs` in a config, such as `{dihedral: psi ALA2}`.

    The entry has the name of exactly one kind in `CV_KINDS` as a key. The section of that kind
    describes and checks the keys. A key of any other kind must be absent or null.
    """

    _kind_section: KindSection

    def create(self, name: str, base: Path) -> CollectiveVariable:
        """Return the CV that this entry defines.

        Args:
            name: The name of the CV.
            base: The directory that the config's paths are relative to.
        """
        return self._kind_section.create(name, base)

    @model_validator(mode="wrap")
    @classmethod
    def _read_by_kind(cls, entry: Any, check: Callable[[Any], Self], info: ValidationInfo) -> Self:
        if isinstance(entry, cls):
            return check(entry)
        kind_section = _read_entry(entry, info.context or {})
        section = cls.model_construct(**entry)
        section._kind_section = kind_section  # noqa: SLF001 (an instance of this very class)
        return section


def _read_entry(entry: Any, context: Mapping[str, Any]) -> KindSection:
    """Check one CV's entry, with any entries nested in it, and return the section of its kind."""
    # `AllKeys` raises the errors that any section gives for a plain value or an unknown key.
    if not isinstance(entry, Mapping):
        AllKeys.model_validate(entry)
    known = _keys_of_all_kinds()
    AllKeys.model_validate({key: value for key, value in entry.items() if key not in known})

    kind = _picked_kind(entry)
    own = {key: value for key, value in entry.items() if key in kind.model_fields}
    read_nested = partial(_read_entry, context=context)
    return kind.model_validate(own, context={**context, SECTION_READER: read_nested})


def _picked_kind(entry: Mapping[str, Any]) -> type[KindSection]:
    """Return the one kind whose name is a key of the entry. A key set to null does not count."""
    given = [key for key, value in entry.items() if value is not None]
    picked = [name for name in CV_KINDS if name in given]
    for key in given:
        owners = [name for name, kind in CV_KINDS.items() if key in kind.model_fields]
        if len(owners) < len(CV_KINDS) and set(owners).isdisjoint(picked):
            raise InputError(
                f"'{key}' belongs to a CV with the key {_listed(owners, 'or')}. "
                f"Add that key, or remove '{key}'."
            )
    if len(picked) != 1:
        raise InputError(f"give one of {_listed(CV_KINDS, 'and')}, as in {{dihedral: psi ALA2}}.")
    return CV_KINDS[picked[0]]


def _listed(names: Iterable[str], conjunction: str) -> str:
    *others, last = (f"'{name}'" for name in names)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
