"""Computing a prior from a cheaper model: implicit solvent, or a force field alone."""

import logging
from dataclasses import replace
from pathlib import Path

import openmm
from openmm import app

from openfes.analysis.estimation import estimated
from openfes.analysis.estimators.gpr import GPR
from openfes.analysis.runs.reader import StoredRun
from openfes.app.batch.scratch import scratch_directory
from openfes.app.config.cvs_and_restraints import Definitions
from openfes.app.running.job import Job
from openfes.app.running.runlog import quiet_log
from openfes.core.errors import InputError, OpenFESError
from openfes.core.measurements.data import Supply
from openfes.core.units import whole_steps
from openfes.core.validation import validated
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.restraints.sections import RestraintSection
from openfes.molecules.systems.backbone_map import add_backbone_map
from openfes.molecules.systems.implicit import in_implicit_water, solute_size
from openfes.molecules.systems.peptide_solvent import FOR_PEPTIDES, tuning_for
from openfes.simulation.device import platforms
from openfes.simulation.dynamics.start import choose_platform, fastest_of, start
from openfes.simulation.methods.auto import Auto
from openfes.simulation.planning.spec import InputSystem, RunSpec, resolve
from openfes.simulation.settings import Dynamics
from openfes.store.goal import steps_done
from openfes.surface.prior_file import FILE_NAME
from openfes.surface.surface import Surface

logger = logging.getLogger(__name__)

# These two are by the number of CVs. The durations, in ps, leave the prior a far smaller error than
# a nanosecond in water has.
_DURATIONS = {1: 500.0, 2: 500.0, 3: 1000.0, 4: 2000.0}
_BINS = {1: 200, 2: 72, 3: 32, 4: 20}
_MAX_COST = 0.1  # of the wall time of the run itself
_SHORTEST_SHARE = 0.25  # of its duration; a prior that cannot have so much is skipped
_STEP_COST = 3.0  # of a step with the bias and the fits, in plain steps of a small molecule
_MAX_SOLUTE_ATOMS = 1000  # more are never much cheaper in implicit solvent


def describe_prior(job: Job) -> list[str]:
    """Return a sentence on whether a new run would compute a prior, for `check`.

    Raises:
        InputError: If the config demands such a prior, and there can be none.
    """
    if (rule := _rule(job)) is None:
        return []
    try:
        cheap_spec(job)
    except InputError as error:
        return [_refusal(job, rule, error)]
    condition = (
        "" if rule is True else f", if that adds at most {100 * _MAX_COST:g} % to the wall time"
    )
    return [f"The surface in {_model(job)} is computed first, as the prior{condition}."]


def with_prior(job: Job) -> Job:
    """Return the job with the surface of its cheaper model as the prior, if it gets one."""
    if (rule := _rule(job)) is None:
        return job
    try:
        cheap, dynamics = cheap_spec(job), job.spec.dynamics
        with quiet_log():
            own = platforms.Hardware.of(choose_platform(job.spec), dynamics, job.spec.setup.walker)
            spec = _beside(cheap, job.spec, own.platform)
        steps = whole_steps(_DURATIONS[len(spec.setup.axes)], spec.dynamics.timestep)
        steps = steps if rule is True else _affordable_steps(job, own, spec, steps)
        logger.info(
            "Simulating %g ps in %s, for the prior.", steps * spec.setup.timestep, _model(job)
        )
        surface = _surface(spec, steps)
        if surface.warnings and rule is not True:  # hills would then free the run from any trap
            raise InputError("a slow motion outside the CVs kept that surface from converging")
    except OpenFESError as error:
        logger.info("%s", _refusal(job, rule, error))
        return job
    method = job.spec.method.model_copy(update={"prior": surface})
    return replace(job, spec=replace(job.spec, method=method))


def _rule(job: Job) -> str | bool | None:
    """Return `auto` or True if the job is a new run that may or must compute a prior, else None."""
    method = job.spec.method
    has_begun = steps_done(job.directory) > 0 or (job.directory / FILE_NAME).exists()
    if has_begun or not isinstance(method, Auto):
        return None
    if method.prior is True:
        return True
    wants_hills = job.estimator.supply() is Supply.HILLS
    suits = (job.spec.molecules.periodic or job.spec.source.potential) and not wants_hills
    return "auto" if method.prior == "auto" and suits else None


def _model(job: Job) -> str:
    """Return the cheaper model in words."""
    return "the force field alone" if _keeps_its_system(job.spec) else "implicit solvent"


def _keeps_its_system(spec: RunSpec) -> bool:
    """Return whether the cheaper model is the run's own system, without its learned potential."""
    return spec.source.potential is not None and not spec.molecules.periodic


def _refusal(job: Job, rule: str | bool, error: OpenFESError) -> str:
    """Return why there is no prior, or raise that as an error if the config demands one."""
    reason = str(error).rstrip(".")
    if rule is True:
        raise InputError(
            f"there can be no prior from {_model(job)}, because {reason}. Give a surface file, "
            "or remove this key.",
            "method.prior",
        ) from None
    return f"There is no prior from {_model(job)}, because {reason}."


def cheap_spec(job: Job) -> RunSpec:
    """Return the run of the cheaper model, or raise an error that says why there is none."""
    spec, molecules = job.spec, job.spec.molecules
    topology, system = (
        (molecules.topology, molecules.system) if _keeps_its_system(spec) else _solute_alone(spec)
    )
    count = system.getNumParticles()
    dynamics = Dynamics(
        temperature=spec.dynamics.temperature,
        timestep=spec.dynamics.timestep,
        seed=spec.dynamics.seed,
        icf="auto" if spec.icf.from_positions else spec.dynamics.icf,
        turn_torsions=tuple(one.atoms for one in spec.turns.rotors if max(one.atoms) < count),
        tempering=False,
    )
    source = InputSystem(topology, system, molecules.positions[:count], spec.source.trans_peptides)
    method = spec.method.model_copy(update={"prior": False})
    with scratch_directory("the prior") as directory, quiet_log():
        defined = _as_recorded(spec, directory)
        source = replace(source, restraints=defined.restraints)
        return resolve(source, defined.cvs, method, dynamics, None)


def _solute_alone(spec: RunSpec) -> tuple[app.Topology, openmm.System]:
    """Return a run's solute in implicit solvent, or raise an error that says why it will not do."""
    count = solute_size(spec.molecules)
    if count > _MAX_SOLUTE_ATOMS:
        raise InputError(f"the solute has over {_MAX_SOLUTE_ATOMS} atoms")
    if any(
        cv.absolute or cv.follows_box or max(cv.involved) >= count for cv in spec.icf.coordinates
    ):
        raise InputError("the CVs involve the solvent or the box")
    if any(max(one.atoms) >= count for one in spec.extras.restraints):
        raise InputError("a restraint involves the solvent")
    topology, system = in_implicit_water(spec.molecules, count)
    tuning = tuning_for(topology)
    tuning.apply(topology, system)
    if tuning is FOR_PEPTIDES:  # the map was fitted on top of these parameters
        add_backbone_map(topology, system)
    return topology, system


def _as_recorded(spec: RunSpec, directory: Path) -> Definitions:
    """Return a run's CVs and restraints by their atoms' indices, with any files in `directory`."""
    for name, data in spec.files().items():
        if name.endswith(".pt"):  # a supplement belongs to the run's own system
            (directory / name).write_bytes(data)
    cvs = {cv.axis.name: validated(CVSection, cv.record()) for cv in spec.setup.coordinates}
    held = {
        one.summary.name: validated(RestraintSection, one.definition)
        for one in spec.extras.restraints
    }
    return Definitions.of(cvs, {}, held, directory)


def _beside(cheap: RunSpec, spec: RunSpec, platform: str) -> RunSpec:
    """Return the cheaper run on the CPU or on the GPU of the run `spec`, whichever is faster."""
    own = {"device_index": spec.dynamics.device_of(spec.setup.walker)}
    dynamics = cheap.dynamics.model_copy(update=own | {"precision": spec.dynamics.precision})
    names = list(dict.fromkeys([*platforms.on_host(), platform]))
    chosen = {"platform": fastest_of(names, replace(cheap, dynamics=dynamics))}
    return replace(cheap, dynamics=dynamics.model_copy(update=chosen))


def _affordable_steps(job: Job, hardware: platforms.Hardware, cheap: RunSpec, wanted: int) -> int:
    """Return how many of the `wanted` steps of the cheaper model the job can afford."""
    own, other = (
        platforms.seconds_per_step(spec.unbiased_system(), spec.molecules.positions, place)
        for spec, place in (
            (job.spec, hardware),
            (cheap, platforms.Hardware.of(cheap.dynamics.platform, cheap.dynamics)),
        )
    )
    affordable = int(_MAX_COST * job.steps * own / (_STEP_COST * other))
    if affordable < _SHORTEST_SHARE * wanted:
        raise InputError(f"it would add over {100 * _MAX_COST:g} % to the wall time of this run")
    return min(wanted, affordable)


def _surface(spec: RunSpec, steps: int) -> Surface:
    with scratch_directory("the prior") as directory, quiet_log():
        with start(spec, directory) as simulation:
            simulation.step(steps)
        data = StoredRun(directory).measurements()
        return estimated(data, GPR(), _BINS[len(data.axes)], "cpu")
