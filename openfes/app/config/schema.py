"""The sections of a config. docs/config.md describes each key."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from openfes.app.batch.settings import SlurmSettings
from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.settings import Bins, Energy, PositiveCount, Settings, Time
from openfes.molecules.cvs.angle import Angle
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.dihedral import Dihedral
from openfes.molecules.cvs.distance import Distance
from openfes.molecules.cvs.function import Function
from openfes.molecules.cvs.packaged import Packaged
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.settings import Dynamics

_MOST_WALKERS = 1000  # Slurm's default limit on an array


class DynamicsSection(Dynamics):
    duration: Time
    target_error: Energy | None = None
    target_below: Energy | None = None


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


class OutputSection(Settings):
    directory: str = "run"
    bins: Bins | list[Bins] | None = None
    trajectory: Time | None = None
    estimator: str | dict[str, Any] | None = None
    jacobian: Literal["keep", "remove"] = "keep"
    device: str = "cpu"
    report: bool = True


class Config(Settings):
    """A whole config. The `method` section is checked by the method that it names."""

    system: SystemSettings
    dynamics: DynamicsSection
    cvs: dict[str, CVSection]
    method: str | dict[str, Any] = Field(default_factory=dict)
    walkers: Annotated[PositiveCount, Field(le=_MOST_WALKERS)] = 1
    output: OutputSection = OutputSection()
    slurm: SlurmSettings = SlurmSettings()

    @field_validator("method", "output", "slurm", mode="before")
    @classmethod
    def _empty_section(cls, section: Any) -> Any:
        return {} if section is None else section

    @field_validator("method")
    @classmethod
    def _target_is_for_any_method(cls, section: Any) -> Any:
        if isinstance(section, dict) and "target_error" in section:
            raise InputError(
                "target_error is in the wrong place. Move it to dynamics.target_error."
            )
        return section
