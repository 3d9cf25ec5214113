"""The `system` section of a config."""

from typing import Annotated, Any, Literal

from openmm import app, unit
from pydantic import field_validator

from openfes.core.quantities import Length, Mass
from openfes.core.settings import Adjustable, NamesFile, Settings


class SystemSettings(Settings):
    """The files and the choices from which a config's system is built.

    The keys that name files are not recorded with a run, so that a run can move with its files.
    The run records a fingerprint of the system that was built from them.
    """

    structure: Annotated[str, NamesFile(), Adjustable()]
    topology: Annotated[str | None, NamesFile(), Adjustable()] = None
    forcefield: Annotated[tuple[str, ...], NamesFile(), Adjustable()] = ()
    include: Annotated[str | None, NamesFile(), Adjustable()] = None
    box: Annotated[str | tuple[Any, ...] | None, NamesFile(), Adjustable()] = None
    solvent: Literal["tip3p"] | None = None
    implicit_solvent: Literal["hct", "obc1", "obc2", "gbn", "gbn2"] | None = None
    padding: Length = 1.1
    cutoff: Length = 0.9
    flexible: bool = False
    hydrogen_mass: Mass | None = None
    periodic: bool | None = None
    trans_peptides: bool | None = None

    @field_validator("forcefield", mode="before")
    @classmethod
    def _one_or_many(cls, files: Any) -> Any:
        return [files] if isinstance(files, str) else files

    @field_validator("solvent", "implicit_solvent", mode="before")
    @classmethod
    def _any_case(cls, name: Any) -> Any:
        return name.lower() if isinstance(name, str) else name

    def given(self, key: str) -> bool:
        """Whether the user chose it. A resolved config lists the defaults too."""
        return bool(getattr(self, key) != type(self).model_fields[key].default)

    def options(self) -> dict[str, Any]:
        """Those that all of OpenMM's `createSystem` methods take."""
        return {
            "nonbondedMethod": app.PME if self.periodic else app.NoCutoff,
            "nonbondedCutoff": self.cutoff * unit.nanometer,
            "constraints": None if self.flexible else app.HBonds,
            "rigidWater": not self.flexible,
            "hydrogenMass": self.hydrogen_mass and self.hydrogen_mass * unit.dalton,
        }
