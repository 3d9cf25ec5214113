"""The cheaper model whose surface is a run's prior: implicit solvent, or a force field alone."""

from dataclasses import replace
from pathlib import Path

import openmm
from openmm import app

from openfes.core.errors import InputError
from openfes.core.logs import quiet_log
from openfes.core.scratch import scratch_directory
from openfes.core.units import whole_steps
from openfes.core.validation import validated
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.restraints.sections import RestraintSection
from openfes.molecules.systems.backbone_map import add_backbone_map
from openfes.molecules.systems.implicit import in_implicit_water, solute_size
from openfes.molecules.systems.peptide_solvent import FOR_PEPTIDES, tuning_for
from openfes.simulation.device import costs, platforms
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.spec import RunSpec, resolve
from openfes.simulation.planning.system import InputSystem, ResolvedSystem
from openfes.simulation.settings import Dynamics

# In ps, by the number of CVs. They leave the prior a far smaller error than a nanosecond in water.
_DURATIONS = {1: 500.0, 2: 500.0, 3: 1000.0, 4: 2000.0}
MAX_COST = 0.1  # of the wall time of the run itself
_SHORTEST_SHARE = 0.25  # of its duration; a prior that cannot have so much is skipped
_STEP_COST = 3.0  # of a step with the bias and the fits, in plain steps of a small molecule
_POTENTIAL_COST = 5000.0  # µs; the least that a learned potential adds to a step
_MAX_SOLUTE_ATOMS = 1000  # more are never much cheaper in implicit solvent


def model_name(spec: RunSpec) -> str:
    """Return the cheaper model in words."""
    return "the force field alone" if _keeps_its_system(spec) else "implicit solvent"


def cheap_spec(spec: RunSpec, *, at_any_cost: bool) -> RunSpec:
    """Return the run of the cheaper model, with its duration and its platform.

    Unless it is wanted `at_any_cost`, it is shortened to take `MAX_COST` of the run's wall time.

    Raises:
        InputError: If there is no such run, with a clause that says why.
    """
    molecules = spec.molecules
    topology, system = (
        (molecules.topology, molecules.system) if _keeps_its_system(spec) else _solute_alone(spec)
    )
    own, count = spec.dynamics, system.getNumParticles()
    platform = platforms.likely(own)
    beside = ["Reference"] if platform == "Reference" else [*platforms.on_host(), platform]
    cheap_platform = costs.cheapest(beside, system)
    steps = whole_steps(_DURATIONS[len(spec.setup.axes)], own.timestep)
    if not at_any_cost:
        cost = costs.step_cost(platform, spec.source.system)
        cost += _POTENTIAL_COST if spec.source.potential else 0.0
        budget = MAX_COST * cost * spec.steps
        affordable = int(budget / (_STEP_COST * costs.step_cost(cheap_platform, system)))
        if affordable < _SHORTEST_SHARE * steps:
            raise InputError(f"it would add over {100 * MAX_COST:g} % to the wall time of this run")
        steps = min(steps, affordable)
    dynamics = Dynamics(
        temperature=own.temperature,
        timestep=own.timestep,
        duration=steps * own.timestep,
        platform=cheap_platform,
        precision=own.precision,
        device_index=own.device_of(spec.setup.walker),
        icf="auto" if spec.icf.from_positions else own.icf,
        turn_torsions=tuple(one.atoms for one in spec.turns.rotors if max(one.atoms) < count),
        tempering=False,
    )
    method = spec.method.model_copy(update={"prior": False})
    source = InputSystem(
        topology, system, molecules.positions[:count], trans_peptides=spec.source.trans_peptides
    )
    with scratch_directory("the prior") as models, quiet_log():
        return resolve(ResolvedSystem(_with_cvs(source, spec, models)), Request(method, dynamics))


def _with_cvs(source: InputSystem, spec: RunSpec, models: Path) -> InputSystem:
    """Return a system with a run's CVs and restraints, as their records give them.

    The files of learned CVs go into the directory `models`.
    """
    for name, data in spec.files().items():
        if name.endswith(".pt"):  # a supplement belongs to the run's own system
            (models / name).write_bytes(data)
    cvs = [
        validated(CVSection, cv.record()).create(cv.axis.name, models)
        for cv in spec.setup.coordinates
    ]
    restraints = [
        validated(RestraintSection, one.definition).create(one.summary.name, models, {})
        for one in spec.unbiased.restraints
    ]
    return replace(source, cvs=cvs, restraints=restraints)


def _keeps_its_system(spec: RunSpec) -> bool:
    """Return whether the cheaper model is the run's own system, without its learned potential."""
    return spec.source.potential is not None and not spec.molecules.periodic


def _solute_alone(spec: RunSpec) -> tuple[app.Topology, openmm.System]:
    """Return a run's solute in implicit solvent, or raise an error that says why it will not do."""
    molecules = spec.molecules
    count = solute_size(molecules)
    if count > _MAX_SOLUTE_ATOMS:
        raise InputError(f"the solute has over {_MAX_SOLUTE_ATOMS} atoms")
    if any(
        cv.absolute or cv.follows_box or max(cv.involved) >= count for cv in spec.icf.coordinates
    ):
        raise InputError("the CVs involve the solvent or the box")
    if any(max(one.atoms) >= count for one in spec.unbiased.restraints):
        raise InputError("a restraint involves the solvent")
    topology, system = in_implicit_water(molecules, count)
    tuning = tuning_for(topology)
    tuning.apply(topology, system)
    if tuning is FOR_PEPTIDES:  # the map was fitted on top of these parameters
        add_backbone_map(topology, system)
    return topology, system
