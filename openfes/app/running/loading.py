"""Loading a config, or a run directory, as a job."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.estimators.base import Estimator
from openfes.app.config.cvs_and_restraints import Definitions
from openfes.app.config.document import Document
from openfes.app.config.schema import Config
from openfes.app.running import resolved
from openfes.app.running.job import Job, plan_job
from openfes.app.running.sources import system_of
from openfes.core.errors import InputError, blame, require
from openfes.core.measurements.data import Supply
from openfes.core.validation import validated, validated_choice
from openfes.molecules.systems.preparation.record import FILE_NAME as PREPARED_FILE
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.dynamics.start import claim_walker
from openfes.simulation.dynamics.stored_system import begun_run, store_system
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.auto import Auto, default_method
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.suitability import LONGEST_FLEXIBLE_STEP
from openfes.simulation.planning.system import InputSystem
from openfes.store.goal import WalkerStatus
from openfes.store.manifest import Manifest, differences
from openfes.store.writer import WalkerStore

_OF_FILES = {"system", *(f"system.{key}" for key in SystemSettings.files)}


@dataclass(frozen=True)
class ConfigJob(Job):
    """A job with the config that it came from."""

    document: Document  # the config as it was written, which locates errors by line
    config: Config
    base: Path  # the directory that the config's paths are relative to
    system: SystemSettings  # with its defaults filled in
    preparation: Preparation | None  # the structure of a new run, if openfes had to make it
    reload: Callable[[], "ConfigJob"]

    @property
    def changes(self) -> list[str]:
        """A sentence on each thing that openfes built, removed or chose to make the structure."""
        return [] if self.stored else list(self.spec.source.changes)

    @contextmanager
    def claimed(self) -> Iterator[tuple["ConfigJob", WalkerStore]]:
        """Claim the job's walker for a `with` block, and store what was made from the user's files.

        Yields:
            The job and the walker's store. If another walker was sooner to make the structure, the
            job is loaded again with that structure.
        """
        with closing(claim_walker(self.spec, self.directory)) as store:
            with explained_failures(self.spec.dynamics.timestep, self.directory):
                is_own = self._store_inputs()
            yield (self if is_own else self.reload()), store

    def store_preparation(self) -> None:
        """Store what was made from the user's files, so that no walker must make it again."""
        if WalkerStatus.of(self.directory, self.spec.setup.walker, None).state != "running":
            with self.claimed():
                pass

    def _store_inputs(self) -> bool:
        """Store what the directory lacks. Return whether the job's structure is the run's."""
        own, directory = self.preparation, self.directory
        if self.stored:
            store_system(self.spec, directory)
            return True
        if not Manifest.find(directory):
            if own:
                own.save(directory)
            elif Preparation.find(directory):  # it is of a run that never began
                (directory / PREPARED_FILE).unlink(missing_ok=True)
        found = own and Preparation.find(directory)
        return not own or not found or found.model_dump_json() == own.model_dump_json()


def load_job(
    path: Path,
    overrides: Mapping[str, Any],
    *,
    walker: int = 0,
    base: Path | None = None,
    elsewhere: bool = False,
    needs_duration: bool = True,
) -> ConfigJob:
    """Read and check a config, and build its system or read the stored one. Nothing is written.

    Args:
        path: The YAML config, or a run directory, whose own settings are then the config.
        overrides: Values that replace the config's, by dotted key, as in `{"dynamics.seed": 2}`.
        walker: The number of the walker that the job is for.
        base: The directory that the paths are relative to, if `path` is a task's frozen copy of a
            config. That config has been compared with any stored run already.
        elsewhere: Whether the job will run on another machine, so that its platform and its torch
            device need not be installed here.
        needs_duration: Whether to refuse a config that has no duration.
    """
    require("overrides", overrides, Mapping, "{'dynamics.seed': 2}")
    require("walker", walker, Integral, "0")
    reload = partial(
        load_job,
        path,
        overrides,
        walker=walker,
        base=base,
        elsewhere=elsewhere,
        needs_duration=needs_duration,
    )
    is_run, is_frozen = os.path.isdir(path), base is not None  # noqa: PTH112 (it never raises)
    base = base or (path if is_run else path.parent)
    data = resolved.stored_config(path, elsewhere) if is_run else None
    document = Document(path, overrides, data)
    with document.locating_errors():
        config = validated(Config, document.data)
        _check_settings(config, elsewhere, needs_duration)
        directory = base / Path(config.output.directory).expanduser()
        if is_run and directory.resolve() != path.resolve():
            raise InputError(
                "a run directory can only resume. To start another run, give a config, such as "
                f"{path / resolved.FILE_NAME}.",
                "output.directory",
            )
        stored = begun_run(directory)
        defined = Definitions.of(config.cvs, config.monitor, config.restraints, base)
        plain_cvs = any(not cv.axis.unit for cv in defined.cvs)
        estimator = None
        if wanted := config.output.estimator:
            estimator = validated_choice(ESTIMATORS, wanted, "output.estimator", plain_cvs)
        section = _with_method_name(config.method, estimator, stored)
        method = validated_choice(METHODS, section, "method", plain_cvs)
        paths = {key: base / Path(name).expanduser() for key, name in method.named_files().items()}
        is_own = is_run or path.resolve() == (directory / resolved.FILE_NAME).resolve()
        trusted = is_frozen or (is_own and _OF_FILES.isdisjoint(overrides))
        source, system, preparation = system_of(config.system, base, directory, stored, trusted)
        request = Request(
            method.model_copy(update=paths),
            config.dynamics,
            config.output.trajectory,
            walker,
            config.walkers,
            config.replicas,
        )
        if not stored:
            _check_supplements(base, source)
        sections = {
            "system": resolved.system_section(directory, system, base, is_new=not stored),
            "slurm": config.slurm.record(),
        }
        source = replace(source, **vars(defined))
        job = plan_job(source, request, directory, stored, config.output, estimator, sections)
    return ConfigJob(
        **vars(job),
        document=document,
        config=config,
        base=base,
        system=system,
        preparation=preparation,
        reload=reload,
    )


def _check_settings(config: Config, elsewhere: bool, needs_duration: bool) -> None:
    """Refuse what can be refused before the system is built."""
    dynamics = config.dynamics
    if needs_duration and dynamics.duration is None:
        raise InputError(
            "this key is required. Add it, or give it as --set dynamics.duration=1ns.",
            "dynamics.duration",
        )
    (platforms.spelled if elsewhere else platforms.find)(dynamics.platform)
    has_step = "timestep" in dynamics.model_fields_set
    if config.system.flexible and has_step and dynamics.timestep > LONGEST_FLEXIBLE_STEP:
        raise InputError(
            "a flexible system needs a step of 1 fs or less. Shorten it, or leave it out.",
            "dynamics.timestep",
        )
    if not elsewhere and config.output.device not in ("auto", "cpu"):
        from openfes.gpr.devices import find_device  # torch is slow to import

        with blame("output.device"):
            find_device(config.output.device)


def _check_supplements(base: Path, source: InputSystem) -> None:
    """Refuse a new run that would take the supplements of a stored run of another system."""
    other = begun_run(base) if any(base.glob("supplement-*.json")) else None
    for key, _, _ in differences(other.settings["system"], source.origin) if other else ():
        if key in ("structure", "solvent", "padding", "box_shape", "salt"):
            raise InputError(
                f"the config lies in the run {base}, whose CVs and restraints hold atoms and "
                "positions of another structure. Move the config out of that directory.",
                f"system.{key}",
            )


def _with_method_name(
    section: str | dict[str, Any], estimator: Estimator | None, stored: Manifest | None
) -> str | dict[str, Any]:
    """Return the `method` section with the name that it stands for, if it gives none.

    A config that sets the hills or reconstructs from them means metadynamics, unless it continues
    a run of `auto`.
    """
    if isinstance(section, str) or section.keys() & {"name", "ceiling", "prior"}:
        return section
    uses_hills = bool(section) or (estimator is not None and estimator.supply() is Supply.HILLS)
    continues_auto = stored is not None and stored.method_name == Auto.name
    method = Metadynamics if uses_hills and not continues_auto else default_method(stored)
    return section | {"name": method.name}
