"""Reading the entry of a config that defines one restraint."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationInfo, field_validator, model_validator

from openfes.core import units
from openfes.core.errors import InputError, suggest
from openfes.core.quantities import Length
from openfes.core.settings import Settings
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.kinds.from_cvpack import Packaged
from openfes.molecules.cvs.sections import AllKeys, CVSection
from openfes.molecules.restraints.base import BaseRestraint
from openfes.molecules.restraints.ligands import Cylinder, Funnel, Sphere
from openfes.molecules.restraints.springs import PositionRestraint, Restraint

_Atoms = int | str | list[Any] | None
_PLACES = ("at", "lower", "upper")
# Each kind of restraint that takes no CV: its class, and the keys that it needs besides its own.
_SHAPES: dict[str, tuple[Callable[..., BaseRestraint], tuple[str, ...]]] = {
    "positions": (PositionRestraint, ("spring",)),
    "sphere": (Sphere, ("centre", "radius", "spring")),
    "cylinder": (Cylinder, ("axis", "radius", "spring")),
    "funnel": (Funnel, ("axis", "radius", "length", "angle", "spring")),
}


class RestraintKeys(Settings):
    """The keys of a restraint in a config, apart from those that define a CV."""

    spring: Any
    """The spring constant κ of the energy ½κΔ², such as `1000 kJ/mol/nm^2` on a length, `50
    kJ/mol/rad^2` on an angle, or `100 kJ/mol` on a CV without a unit."""
    cv: str | None = None
    """The name of a CV under `cvs` or `monitor` that is restrained. In its place, the entry may
    have the keys of any kind of CV, which then needs no range."""
    at: Any = None
    """The value to which a spring pulls the CV."""
    lower: Any = None
    """The value of the CV below which a wall acts."""
    upper: Any = None
    """The value of the CV above which a wall acts. A periodic CV needs both walls or neither."""
    positions: _Atoms = None
    """The atoms that springs hold at their starting positions, in place of a CV."""
    sphere: _Atoms = None
    """The ligand whose centre of mass is kept within `radius` of `centre`, in place of a CV."""
    cylinder: _Atoms = None
    """The ligand whose centre of mass is kept within `radius` of `axis`, in place of a CV."""
    funnel: _Atoms = None
    """The ligand whose centre of mass is kept in a funnel around `axis`, in place of a CV. The
    funnel is a cone with an `angle`, which narrows into a cylinder with a `radius` at the height
    `length`."""
    centre: _Atoms = None
    """The atom or the group at the centre of a sphere."""
    axis: list[Any] | None = None
    """The two atoms or groups through which the axis of a cylinder or a funnel runs. The height is
    zero at the first, and grows towards the second."""
    radius: Length | None = None
    """The radius of a sphere or a cylinder, or of the narrow part of a funnel."""
    length: Length | None = None
    """The height at which the cone of a funnel meets its cylinder."""
    angle: Any = None
    """The angle between the cone of a funnel and its axis, up to `80 deg`."""

    @field_validator("spring")
    @classmethod
    def _has_unit(cls, spring: Any) -> Any:
        units.require_unit(spring, "1000 kJ/mol/nm^2")
        return spring


class RestraintSection(RestraintKeys, AllKeys):
    """One entry under `restraints`, such as `{cv: phi, at: -60 deg, spring: 50 kJ/mol/rad^2}`."""

    _cv_section: CVSection | None = None

    def create(self, name: str, base: Path, cvs: Mapping[str, CollectiveVariable]) -> BaseRestraint:
        """Return the restraint that this entry defines.

        Args:
            name: The name of the restraint.
            base: The directory that the config's paths are relative to.
            cvs: The CVs that the key `cv` may name.
        """
        for key, (kind, needed) in _SHAPES.items():
            if getattr(self, key) is not None:
                units.require_unit(self.angle, "30 deg")
                return kind(name, *(getattr(self, one) for one in (key, *needed)))
        if self._cv_section is not None:
            cv = self._cv_section.create("restrained", base)
        elif self.cv and self.cv in cvs:
            cv = cvs[self.cv]
        else:
            raise InputError(f"there is no CV '{self.cv}'. {suggest(str(self.cv), cvs)}")
        places = {key: getattr(self, key) for key in _PLACES}
        for place in places.values() if cv.axis.unit and not isinstance(cv, Packaged) else ():
            units.require_unit(place, "6 angstrom' or '90 deg")
        return Restraint(name, cv, self.spring, **places)

    @model_validator(mode="wrap")
    @classmethod
    def _read_by_kind(cls, entry: Any, check: Callable[[Any], Self], info: ValidationInfo) -> Self:
        section = check(entry)
        if not isinstance(entry, Mapping):
            return section
        given = {key: value for key, value in entry.items() if value is not None}
        own = next((key for key in (*_SHAPES, "cv") if key in given), None)
        if own is None:
            keys = {key: given[key] for key in given if key not in ("spring", *_PLACES)}
            if not keys or not keys.keys() <= AllKeys.model_fields.keys():
                raise InputError(
                    "say what is restrained: give the keys of a CV, or one of cv, positions, "
                    "sphere, cylinder and funnel."
                )
            section._cv_section = CVSection.model_validate(keys, context=info.context)  # noqa: SLF001
            return section
        allowed = _SHAPES[own][1] if own in _SHAPES else ("spring", *_PLACES)
        missing = [key for key in allowed if key not in given and own in _SHAPES]
        if others := [key for key in given if key not in (own, *allowed)]:
            raise InputError(f"'{others[0]}' does not go with '{own}'. Remove one of them.")
        if missing:
            raise InputError(f"'{own}' needs the key '{missing[0]}'. Add it.")
        return section
