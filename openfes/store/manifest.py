"""The file `run.json`, which describes a run and names the versions that made it."""

import hashlib
import json
import platform
import re
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from openfes._version import __version__
from openfes.core.axis import Axis
from openfes.core.errors import InputError, OpenFESError
from openfes.core.files import write_first, write_text
from openfes.core.measurements.bases import Walls
from openfes.core.measurements.ladder import LadderRecord
from openfes.core.measurements.restraints import RestraintRecord
from openfes.core.measurements.rotamers import Rotor
from openfes.core.measurements.springs import Springs
from openfes.core.settings import Choice
from openfes.core.units import TIME, whole_steps
from openfes.store.migrations import upgraded_manifest

FORMAT_VERSION = 5  # of the run directory; a run with a higher version is refused
FILE_NAME = "run.json"

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)( .+)?")

BiasKind = str  # the `kind` of a class in `openfes.store.histories`


class InputFiles(BaseModel):
    """The files from which a config's system was built. A system from Python has none."""

    model_config = ConfigDict(frozen=True)

    # The keys of `system` that name files, as the config has them and as `resolved.yaml` has them.
    spellings: tuple[dict[str, Any], ...] = ()
    hashes: dict[str, str] = {}  # the SHA-256 of each file of the user's, by its name in the config


class Manifest(BaseModel):
    """The contents of `run.json`: all that is needed to read a run, or to check that it can resume.

    The names of the fields are the keys of the file, so they cannot change.
    """

    model_config = ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION
    axes: tuple[Axis, ...]
    temperature: float  # K
    timestep: float  # ps
    seed: int
    settings: dict[str, Any]  # all that a resumed run must share with this one
    system_digest: str  # a hash of the system, by which a resumed run recognises it
    streams: dict[str, list[str]]  # the names of the columns of each stream
    peptide_bonds: tuple[str, ...]  # the names of the bonds that the stream `flips` numbers
    versions: dict[str, str]  # of openfes, Python and the main libraries
    warnings: tuple[str, ...] = ()  # about the set-up; every surface from the run repeats them
    effective_masses: dict[str, float] = {}  # of the CVs at the start, in Da·nm² per squared unit
    springs: Springs | None = None  # None if the run has no extended variables
    degrees_of_freedom: int | None = None  # of the atoms
    past: BiasKind = "hills"  # how the history of the bias is stored
    windows: tuple[float, ...] | None = None  # the spring constant κ of umbrella windows, by CV
    constrained: bool = False  # whether constraints held the CVs in windows
    icfs: bool = True  # whether the samples include instantaneous collective forces
    from_positions: bool = False  # whether they include the slope of the bias in place of those
    # The axes of the samples, if some of `axes` are functions of other CVs.
    measured: tuple[Axis, ...] | None = None
    basis_walls: tuple[Walls, ...] = ()  # the walls that Green's function deposits reach into
    walkers: int = 1  # the largest number of walkers that the run has had
    independent: bool = False  # whether the walkers are replicas, which each have their own bias
    rotors: tuple[Rotor, ...] = ()  # the dihedrals outside the CVs that the run records
    jacobians: tuple[str, ...] = ()  # the CVs whose free energy has a term such as −2kT ln r
    ladder: LadderRecord | None = None  # None if the run has no tempering ladder
    # The hash of the system before openfes made it faster without changing its surface, if it did.
    plain_digest: str | None = None
    soft_icfs: bool = False  # whether the ICFs are the soft ones, which may be singular
    monitored: tuple[Axis, ...] = ()  # the CVs that are recorded and not biased
    restraints: tuple[RestraintRecord, ...] = ()
    choices: tuple[Choice, ...] = ()  # the defaults that openfes chose, with their reasons
    settle_box: bool = False  # whether each walker equilibrates its box at 1 bar
    method_files: dict[str, str] = {}  # the run's copy of each file of the method, by its key
    input_files: InputFiles = InputFiles()
    physics_version: int = 1  # of the rules by which CVs, ICFs and restraints are computed

    @property
    def chosen(self) -> set[str]:
        """The dotted keys of the settings that openfes chose."""
        return {choice.key for choice in self.choices}

    @property
    def digests(self) -> set[str]:
        """The fingerprints of the systems that are known to have the run's surface."""
        return {self.system_digest, self.plain_digest or self.system_digest}

    @property
    def method_name(self) -> str:
        """The name of the run's method, as a config gives it."""
        return str(self.settings["method"]["name"])

    @property
    def turned(self) -> tuple[tuple[int, ...], ...]:
        """The four atoms of each torsion that the run turns, by moves or by a bias."""
        return tuple(map(tuple, self.settings["dynamics"]["turn_torsions"] or ()))

    @property
    def has_windows(self) -> bool:
        """Whether springs or constraints held the CVs in windows."""
        return self.windows is not None or self.constrained

    @property
    def stride(self) -> int:
        """The number of time steps between samples."""
        return whole_steps(TIME.parse(self.settings["dynamics"]["sample_interval"]), self.timestep)

    def owner(self, walker: int) -> str:
        """Return the text by which a walker of this run knows its own checkpoints."""
        return f"{walker} {self.seed} {self.temperature:g} {self.system_digest}"

    def save(self, directory: Path, *, overwrite: bool = False) -> None:
        """Write `run.json` into the run directory.

        Without `overwrite`, an existing file is kept. So when several walkers start together, the
        manifest of the first one holds.
        """
        write = write_text if overwrite else write_first
        content = json.loads(self.model_dump_json())
        content["checksum"] = _checksum(content)
        write(directory / FILE_NAME, json.dumps(content, indent=2, ensure_ascii=False) + "\n")

    @classmethod
    def find(cls, directory: Path) -> "Manifest | None":
        """Return the manifest of the run in `directory`, or None if no run has started there."""
        return cls.load(directory) if (directory / FILE_NAME).is_file() else None

    @classmethod
    def load(cls, directory: Path) -> "Manifest":
        """Read the manifest of the run in `directory`. Refuse a missing, damaged or newer one."""
        path = directory / FILE_NAME
        if not path.is_file():
            raise InputError(
                f"{directory} is not a run directory: it has no {FILE_NAME}. "
                "Give the output directory of `openfes run`."
            )
        try:
            content = json.loads(path.read_bytes())
            if content["format_version"] > FORMAT_VERSION:
                raise OpenFESError(
                    f"{directory} has format version {content['format_version']}, and this openfes "
                    f"reads up to {FORMAT_VERSION}. Upgrade openfes."
                )
            if content.pop("checksum", None) not in (None, _checksum(content)):
                raise ValueError
            if content["format_version"] < FORMAT_VERSION:
                content = upgraded_manifest(content, directory)
            return cls.model_validate(content)
        except (ValidationError, ValueError, KeyError, TypeError, AttributeError):
            raise OpenFESError(f"{path} is damaged or edited. Restore it from a backup.") from None


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def library_versions() -> dict[str, str]:
    """Return the versions of openfes, Python and the libraries that can affect a result."""
    versions = {"openfes": __version__, "python": platform.python_version()}
    for library in ("openmm", "torch", "numpy", "scipy", "finufft", "mdtraj"):
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:  # some conda builds carry no metadata
            versions[library] = "unknown"
    return versions


def differences(stored: Any, given: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Yield each dotted key at which two nested sets of settings differ, with both values."""
    if isinstance(stored, dict) and isinstance(given, dict):
        for name in stored | given:
            inner = f"{key}.{name}" if key else name
            yield from differences(stored.get(name), given.get(name), inner)
    elif _rounded(stored) != _rounded(given):
        yield key, stored, given


def _rounded(setting: Any) -> Any:
    """Return a setting with 12 digits of each number, so that rounding is no difference."""
    if isinstance(setting, dict):
        return {key: _rounded(value) for key, value in setting.items()}
    if isinstance(setting, list | tuple):
        return [_rounded(value) for value in setting]
    if isinstance(setting, str | float) and (match := _QUANTITY.fullmatch(str(setting))):
        number = float(f"{float(match[1]):.12g}")
        return (number, match[2]) if match[2] else number
    return setting
