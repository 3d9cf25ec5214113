"""The sections of a config. The manual's reference is generated from their descriptions."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from openfes.app.batch.settings import SlurmSettings
from openfes.core.errors import InputError
from openfes.core.quantities import Bins, PositiveCount, Time
from openfes.core.settings import Settings
from openfes.core.yaml_text import YesOrNo
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.restraints.sections import RestraintSection
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.settings import Dynamics

_MAX_WALKERS = 1000  # Slurm's default limit on the size of an array
_MAX_CVS = 32
_MAX_PATH, _MAX_FILE_NAME = 4000, 255  # characters; Linux allows little more


def _with_typed_arguments(value: Any, inside: bool = False) -> Any:
    """Return CVs in whose `arguments`, which have no types, yes and no are truth values."""
    if isinstance(value, dict):
        return {
            key: _with_typed_arguments(inner, inside or key == "arguments")
            for key, inner in value.items()
        }
    if isinstance(value, list):
        return [_with_typed_arguments(inner, inside) for inner in value]
    if inside and isinstance(value, YesOrNo):
        return value.truth
    if inside and isinstance(value, float):
        return float(value)
    return value


class OutputSection(Settings):
    """The `output` section of a config: where the run is stored, and how its surface is made.

    Every key but `trajectory` may change when the run resumes.
    """

    directory: str = "run"
    """The run directory, relative to the config file. A run that is stored there is resumed."""
    bins: Bins | list[Bins] | None = None
    """The number of grid points of the surface along each CV, as one number or a list. By default
    it is 100 for one CV, 48 for two, and 24 for three or four.
    """
    trajectory: Time | None = None
    """The time between the frames of a DCD file, such as `1 ps`. By default no trajectory is
    written.
    """
    estimator: str | dict[str, Any] | None = None
    """The estimator that computes the surface: its name, or a section with its `name` and its
    settings. By default it is `gpr` wherever the run has measured forces.
    """
    jacobian: Literal["keep", "remove"] = "keep"
    """Whether to `keep` or `remove` the Jacobian terms of the surface, which are −2kT ln r for each
    distance and −kT ln sin θ for each angle. Marginals and free-energy differences describe
    populations in both cases.
    """
    device: str = "auto"
    """The torch device on which the surface is computed: `cpu`, `cuda` or `cuda:N`. With `auto`,
    the last fit of a run on CUDA uses the run's GPU if the fit is large. That takes 5 million
    samples for one CV, 2 million for two, and 20,000 for more. All other fits use the CPU.
    """
    report: bool = True
    """Whether the run ends with the diagnostics and the HTML report."""

    @field_validator("directory")
    @classmethod
    def _usable_path(cls, directory: str) -> str:
        if "\0" in directory:
            raise InputError("the path holds a null character. Remove it.")
        try:
            parts = Path(directory).expanduser().parts
        except RuntimeError:
            raise InputError("the ~ names no user's home. Write it as ~/run.") from None
        if len(directory) > _MAX_PATH or any(len(part) > _MAX_FILE_NAME for part in parts):
            raise InputError(
                f"the path is too long. Use at most {_MAX_PATH:,} characters, and "
                f"{_MAX_FILE_NAME} for each name in it."
            )
        return directory


class Config(Settings):
    """A whole config file.

    Paths are relative to the config file, and an unknown or repeated key is an error. Every
    quantity but a temperature needs a unit, since `timestep: 2` could mean fs or ps.
    """

    system: SystemSettings
    """The molecule, its force field and its solvent."""
    dynamics: Dynamics
    """The length of the run, its temperature and time step, and the hardware."""
    cvs: Annotated[dict[str, CVSection], Field(max_length=_MAX_CVS)]
    """The collective variables (CVs) of the surface. Each entry is a name and one definition."""
    restraints: dict[str, RestraintSection] = Field(default_factory=dict)
    """Springs and walls that become part of the system. Each entry is a name and one restraint."""
    monitor: dict[str, CVSection] = Field(default_factory=dict)
    """CVs that are recorded and not biased. They are given as under `cvs`, but need no range."""
    method: str | dict[str, Any] = Field(default_factory=dict)
    """The method that explores the CVs: its name, or a section with its `name` and its settings. By
    default it is `auto`. Without a name it is `metadynamics` if the config sets keys of the hills
    and no `ceiling`, asks for an estimator of the hills, or resumes a run of `metadynamics`.
    """
    walkers: Annotated[PositiveCount, Field(le=_MAX_WALKERS)] = 1
    """The number of simulations that share the run, from 1 to 1000. It may change when the run
    resumes, unless the method has windows.
    """
    replicas: Annotated[PositiveCount, Field(le=_MAX_WALKERS)] = 1
    """The number of independent simulations, from 1 to 1000, in place of `walkers`. Each replica is
    a walker with its own bias and its own starting structure, and the error bars take in their
    scatter. It may change when the run resumes. A method with windows has no replicas.
    """
    output: OutputSection = OutputSection()
    """Where the run is stored, and how its surface is made."""
    slurm: SlurmSettings = SlurmSettings()
    """What `openfes submit` asks of Slurm for each walker."""

    @property
    def walker_count(self) -> int:
        """The number of simulations in the run, whether they share a bias or are replicas."""
        return self.walkers * self.replicas

    @field_validator("method", "output", "slurm", "restraints", "monitor", mode="before")
    @classmethod
    def _empty_section(cls, section: Any) -> Any:
        return {} if section is None else section

    @field_validator("cvs", "restraints", "monitor", mode="before")
    @classmethod
    def _type_arguments(cls, cvs: Any) -> Any:
        return _with_typed_arguments(cvs)

    @field_validator("method")
    @classmethod
    def _refuse_misplaced_target(cls, section: Any) -> Any:
        if isinstance(section, dict) and "target_error" in section:
            raise InputError(
                "target_error is in the wrong place. Move it to dynamics.target_error."
            )
        return section
