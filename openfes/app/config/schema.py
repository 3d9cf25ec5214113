"""The sections of a config. docs/config.md describes each key."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from openfes.app.batch.settings import SlurmSettings
from openfes.core.errors import InputError
from openfes.core.quantities import Bins, Energy, PositiveCount, Time
from openfes.core.settings import Settings
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.settings import Dynamics

_MOST_WALKERS = 1000  # Slurm's default limit on an array


class DynamicsSection(Dynamics):
    duration: Time
    target_error: Energy | None = None
    target_below: Energy | None = None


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
