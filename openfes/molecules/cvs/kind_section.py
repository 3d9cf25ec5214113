"""The base class of the config section of each kind of CV, and the types of its fields."""

from abc import abstractmethod
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, SerializeAsAny, ValidationInfo

from openfes.core import units
from openfes.core.settings import NamedSettings
from openfes.molecules.cvs.base import CollectiveVariable

# The key, in a validation context, of a function that reads the section of a CV of any kind. The
# function is handed down in this way because a kind cannot import the table that lists it.
SECTION_READER = "read_cv_section"


class KindSection(NamedSettings):
    """The keys with which a config defines a CV of one kind.

    A subclass has a field that is called the same as its `name`, such as `dihedral`. A config picks
    the kind by giving that key, so no other kind may have a field of that name.
    """

    @abstractmethod
    def create(self, name: str, base: Path) -> CollectiveVariable:
        """Return the CV that this section defines.

        Args:
            name: The name of the CV.
            base: The directory that the config's paths are relative to.
        """

    def record(self) -> dict[str, Any]:
        """Return the keys as a config would give them. A CV's section has no key `name`."""
        return self.model_dump(mode="json")


def _require_units(bounds: list[Any]) -> list[Any]:
    for bound in bounds:
        units.require_unit(bound, "12 angstrom' or '90 deg")
    return bounds


def _read_nested(section: Any, info: ValidationInfo) -> Any:
    read = (info.context or {}).get(SECTION_READER)
    return section if read is None else read(section)


# A range in which each bound other than zero must have a unit.
BoundsWithUnits = Annotated[list[Any], AfterValidator(_require_units)]
# The section of a CV of any kind, inside the section of another CV.
NestedSection = Annotated[SerializeAsAny[KindSection], BeforeValidator(_read_nested)]
