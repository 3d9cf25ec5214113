"""The section of a config that defines one CV."""

from pathlib import Path
from typing import Any

from pydantic import ValidationInfo, field_validator, model_validator

from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.settings import Settings
from openfes.molecules.cvs.angle import Angle
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.dihedral import Dihedral
from openfes.molecules.cvs.distance import Distance
from openfes.molecules.cvs.function import Function
from openfes.molecules.cvs.packaged import Packaged


class CVSection(Settings):
    dihedral: str | list[Any] | None = None
    distance: list[Any] | None = None
    angle: list[Any] | None = None
    function: str | None = None
    of: dict[str, "CVSection"] | None = None
    cvpack: str | None = None
    arguments: dict[str, Any] | None = None
    range: list[Any] | None = None

    @field_validator("range")
    @classmethod
    def _bounds_have_units(cls, bounds: list[Any] | None, info: ValidationInfo) -> list[Any] | None:
        may_be_plain = info.data.get("function") or info.data.get("cvpack")
        for bound in bounds if bounds and not may_be_plain else ():
            units.require_unit(bound, "12 angstrom' or '90 deg")
        return bounds

    @model_validator(mode="after")
    def _one_kind(self) -> "CVSection":
        kinds = (self.dihedral, self.distance, self.angle, self.function, self.cvpack)
        if self.of is not None and self.function is None:
            raise InputError("'of' belongs to a 'function'. Add one, or remove it.")
        if self.arguments is not None and self.cvpack is None:
            raise InputError("'arguments' belongs to 'cvpack'. Add that, or remove it.")
        if sum(kind is not None for kind in kinds) != 1:
            raise InputError(
                "give one of 'dihedral', 'distance', 'angle', 'function' and 'cvpack', "
                "as in {dihedral: psi ALA2}."
            )
        return self

    def create(self, name: str, base: Path) -> CollectiveVariable:
        if self.cvpack is not None:
            return Packaged(name, self.cvpack, self.arguments or {}, self.range, base)
        if self.dihedral is not None:
            return Dihedral(name, self.dihedral, self.range)
        if self.function is not None:
            arguments = [section.create(key, base) for key, section in (self.of or {}).items()]
            return Function(name, self.function, arguments, self.range)
        if self.angle is not None:
            return Angle(name, self.angle, self.range)
        return Distance(name, self.distance or (), self.range)
