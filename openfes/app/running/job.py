"""Loading a config as a job, with its system built and every setting checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from openfes.analysis.estimators import ESTIMATORS, default_estimator
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.runs.supplies import supplies_of
from openfes.app.config.cvs_and_restraints import Definitions
from openfes.app.config.document import Document
from openfes.app.config.schema import Config
from openfes.app.running import long_steps, thermostat
from openfes.app.running.preflight import check_duration, check_output
from openfes.core.errors import InputError, blame
from openfes.core.grid import grid_shape
from openfes.core.measurements.data import Supply
from openfes.core.units import whole_steps
from openfes.core.validation import validated, validated_choice
from openfes.molecules.systems.build import BuiltSystem, build_system
from openfes.molecules.systems.potential import LearnedPotential
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.continuation import (
    continued_run,
    new_manifest,
)
from openfes.simulation.dynamics.failures import explained_failures
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.auto import Auto, default_method
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.simulation.planning.meanings import follows_earlier_rules
from openfes.simulation.planning.spec import InputSystem, RunSpec, resolve
from openfes.simulation.planning.suitability import LONGEST_FLEXIBLE_STEP
from openfes.simulation.settings import Dynamics
from openfes.store.goal import Goal, Target
from openfes.store.manifest import Manifest

_FLEXIBLE_TIMESTEP = 0.0005  # ps
_SOLVENT_EQUILIBRATION = 20.0  # ps; a new box of water reaches its density in about 10
_OF_SPRINGS = (Supply.SPRINGS, Supply.ALL_SPRINGS)


@dataclass(frozen=True)
class Job:
    """A checked config, for one of its walkers."""

    document: Document  # the config as it was written, which locates errors by line
    config: Config
    base: Path  # the directory that the config's paths are relative to
    directory: Path  # the run directory
    built: BuiltSystem
    spec: RunSpec
    method_files: Mapping[str, str]  # the method's settings that name files, as they were written
    estimator: Estimator
    steps: int  # the duration in time steps
    goal: Goal
    stored: Manifest | None  # the run in `directory` that the job continues, if there is one
    notes: tuple[str, ...]  # for the log: the settings that were chosen in place of the defaults

    @property
    def changes(self) -> list[str]:
        """A sentence on each thing that openfes built, removed or chose to make the structure."""
        return self.built.preparation.changes if self.built.preparation else []

    def store_preparation(self) -> bool:
        """Store any structure that openfes had to make, so that no walker must make it again.

        Returns:
            Whether the job's own structure is the run's. Another walker may have been sooner.
        """
        if (own := self.built.preparation) is None or self.stored:
            return True
        with explained_failures(self.spec.dynamics.timestep, self.directory):
            return own.save(self.directory).atoms == own.atoms


def load_job(
    path: Path,
    overrides: Mapping[str, Any],
    *,
    walker: int = 0,
    base: Path | None = None,
    elsewhere: bool = False,
) -> Job:
    """Read and check a config, and build its system. Nothing is written.

    Args:
        path: The YAML config.
        overrides: Values that replace the config's, by dotted key, as in `{"dynamics.seed": 2}`.
        walker: The number of the walker that the job is for.
        base: The directory that the config's paths are relative to, by default the config's own.
        elsewhere: Whether the job will run on another machine, so that its platform and its torch
            device need not be installed here.
    """
    base, document = base or path.parent, Document(path, overrides)
    with document.locating_errors():
        config = validated(Config, document.data)
        (platforms.spelled if elsewhere else platforms.find)(config.dynamics.platform)
        directory = base / Path(config.output.directory).expanduser()
        defined = Definitions.of(config.cvs, config.monitor, config.restraints, base)
        cvs, stored = defined.cvs, Manifest.find(directory)
        plain_cvs = any(not cv.axis.unit for cv in cvs)
        estimator = None
        if wanted := config.output.estimator:
            estimator = validated_choice(ESTIMATORS, wanted, "output.estimator", plain_cvs)
        section = _with_method_name(config.method, estimator, stored)
        method = validated_choice(METHODS, section, "method", plain_cvs)
        files = method.named_files()
        paths = {key: base / Path(name).expanduser() for key, name in files.items()}
        given, (config, built) = config, _built(config, base, defined, method, stored, directory)
        spec = resolve(
            _input_system(built, defined, base),
            cvs,
            method.model_copy(update=paths),
            _dynamics(config),
            stored,
            trajectory=config.output.trajectory,
            wants_springs=estimator is not None and estimator.supply() in _OF_SPRINGS,
            chooses_interval=long_steps.may_thin(given, stored),
            walker=walker,
            walkers=config.walker_count,
            independent=config.replicas > 1,
        )
        manifest = new_manifest(spec)
        estimator = estimator or default_estimator(supplies_of(manifest))
        steps = whole_steps(config.dynamics.duration, spec.dynamics.timestep)
        goal = _goal(config, spec, method, estimator, steps)
        check_duration(spec, steps)
        check_output(config, manifest, estimator, steps, check_device=not elsewhere)
        stored = continued_run(spec, manifest, directory)
    notes = long_steps.describe_choice(given, config) + thermostat.describe_choice(given, config)
    return Job(
        document, config, base, directory, built, spec, files, estimator, steps, goal, stored, notes
    )


def _built(
    config: Config,
    base: Path,
    defined: Definitions,
    method: Method,
    stored: Manifest | None,
    directory: Path,
) -> tuple[Config, BuiltSystem]:
    """Return the config with the masses, time step and friction of the run, and its system."""
    known = Preparation.find(directory)
    if stored:
        config = thermostat.as_stored(long_steps.as_stored(config, stored), stored)
        system = config.system.continuing(stored.settings["system"])
        return config, build_system(
            system, base, earlier=follows_earlier_rules(stored), known=known
        )
    built = build_system(config.system, base, known=known)
    used = thermostat.chosen(long_steps.chosen(config, built, defined, method), built, method)
    if used.system == config.system:
        return used, built
    heavier = build_system(used.system, base, known=built.preparation)
    return used, replace(heavier, plain_system=built.system)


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


def _input_system(built: BuiltSystem, defined: Definitions, base: Path) -> InputSystem:
    potential = None
    if built.settings.potential:
        molecules = Molecules(built.topology, built.system, built.positions, built.names)
        potential = LearnedPotential.of(built.settings, base, molecules)
    coordinates = f"coordinates {built.structure_digest[:12]}"
    return InputSystem(
        built.topology,
        built.system,
        built.positions,
        trans_peptides=bool(built.settings.trans_peptides),
        settle_box=built.settings.solvent is not None,
        origin=built.record | {"structure": coordinates},
        file_names=built.names,
        warnings=tuple(built.warnings),
        revised=built.revised,
        plain_system=built.plain_system,
        restraints=defined.restraints,
        monitor=defined.monitor,
        potential=potential,
    )


def _dynamics(config: Config) -> Dynamics:
    """Return the config's dynamics, with the defaults that depend on the system filled in."""
    section, system = config.dynamics, config.system
    keys = section.model_fields_set & {*Dynamics.model_fields}
    given = {key: getattr(section, key) for key in keys}
    if system.flexible and given.setdefault("timestep", _FLEXIBLE_TIMESTEP) > LONGEST_FLEXIBLE_STEP:
        raise InputError(
            "a flexible system needs a step of 1 fs or less. Shorten it, or leave it out.",
            "dynamics.timestep",
        )
    if system.solvent:
        given.setdefault("equilibration", _SOLVENT_EQUILIBRATION)
    return Dynamics(**given)


def _goal(config: Config, spec: RunSpec, given: Method, estimator: Estimator, steps: int) -> Goal:
    """Return how far each walker should go. `given` is the method as the config has it."""
    # The method that runs may differ from the given one. A default ceiling then no longer counts.
    owner = given if "ceiling" in given.model_fields_set else spec.method
    below, target = config.dynamics.target_below or getattr(owner, "ceiling", None), None
    if config.dynamics.target_error:
        with blame("output.bins"):
            shape = grid_shape(spec.setup.axes, config.output.bins)
        target = Target(
            error=config.dynamics.target_error,
            below=below,
            estimate=f"{estimator!r} on {shape}",
            extrapolates=estimator.extrapolates,
        )
    shares = tuple(spec.method.walker_steps(spec.setup, steps))
    return Goal(steps=shares, timestep=spec.dynamics.timestep, below=below, target=target)
