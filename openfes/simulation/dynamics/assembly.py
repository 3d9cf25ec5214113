"""Building the OpenMM system, the integrator and the tasks that a `RunSpec` describes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import openmm

from openfes.core.errors import InputError
from openfes.core.units import whole_steps
from openfes.simulation.biases.barriers import BarrierBias, BarrierReporter
from openfes.simulation.biases.bias import Bias
from openfes.simulation.biases.scheduler import WindowScheduler
from openfes.simulation.biases.setup import Setup
from openfes.simulation.biases.values import ValueReporter
from openfes.simulation.device.platforms import GPUS, Hardware
from openfes.simulation.dynamics.exchange import Exchange
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.integrators.langevin import IntegratorInputs
from openfes.simulation.moves.turns import TurnTask
from openfes.simulation.planning.barostat import add_barostat, seed_barostats
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.reading import StateReader
from openfes.simulation.reporters.monitor import MonitorReporter
from openfes.simulation.reporters.samples import SampleReporter
from openfes.simulation.reporters.torsions import TorsionReporter
from openfes.simulation.reporters.trajectory import TrajectoryReporter
from openfes.simulation.settings import Purpose, openmm_seed
from openfes.simulation.task import ForceLearner, Task
from openfes.simulation.tempering.heating import weaken_charges
from openfes.simulation.tempering.ladder import Ladder
from openfes.store.manifest import Manifest

_FORCE_GROUPS = 32  # OpenMM has no more


@dataclass(frozen=True)
class Parts:
    """A new bias and the tasks that run beside it, for one context."""

    bias: Bias
    forces: tuple[openmm.Force, ...]  # to add to the system, with their force groups set
    bias_groups: tuple[int, ...]  # the force groups of the bias, and of a bias on torsions
    cv_groups: tuple[int, ...]  # the force groups from which the integrator reads the CVs
    tasks: tuple[Task, ...]  # in the order in which they run
    samples: SampleReporter  # the one of the tasks that measures the CVs and their ICFs
    exchange: Exchange | None
    ladder: Ladder | None

    @property
    def streams(self) -> dict[str, list[str]]:
        """The columns of each stream that the tasks write."""
        return {name: columns for task in self.tasks for name, columns in task.columns().items()}


@dataclass(frozen=True)
class Assembly:
    """Everything that one walker's context is made from. It serves one context only."""

    spec: RunSpec
    hardware: Hardware
    manifest: Manifest
    parts: Parts
    system: openmm.System
    integrator: openmm.Integrator


def assemble(spec: RunSpec, hardware: Hardware, manifest: Manifest, step: int = 0) -> Assembly:
    """Build a new biased system with its integrator and its tasks.

    Args:
        spec: The checked inputs of the run.
        hardware: The platform on which the context will be made.
        manifest: The manifest in the run directory. It decides the seed, the number of walkers and
            the torsions that are recorded, since another walker may have written it.
        step: The step from which the walker goes on. The random numbers depend on it.
    """
    dynamics, on_gpu = spec.dynamics, hardware.platform in GPUS
    parts = build_parts(spec, manifest, on_gpu=on_gpu)
    system = biased_system(spec, parts)
    if dynamics.pressure is not None:
        add_barostat(system, dynamics)
    own_seed = partial(openmm_seed, manifest.seed, walker=spec.setup.walker, step=step)
    seed_barostats(system, own_seed(Purpose.BAROSTAT))
    groups, seed = (parts.bias_groups, parts.cv_groups), own_seed(Purpose.THERMOSTAT)
    inputs = IntegratorInputs(dynamics, spec.setup.axes, system, *groups, on_gpu, seed)
    integrator = parts.bias.coupling.integrator(inputs, parts.bias.force)
    return Assembly(spec, hardware, manifest, parts, system, integrator)


def build_parts(spec: RunSpec, stored: Manifest | None = None, *, on_gpu: bool = False) -> Parts:
    """Create the bias in its initial state, and the tasks that update it, measure and record.

    Args:
        spec: The checked inputs of the run.
        stored: The manifest in the run directory, if there is one yet. It decides the seed, the
            walkers that share the bias, and the torsions that are recorded.
        on_gpu: Whether the context will be on one of OpenMM's GPU platforms.
    """
    reader, timestep = StateReader(), spec.dynamics.timestep
    setup = replace(spec.setup, fused=on_gpu and spec.fuses, on_gpu=on_gpu, reader=reader)
    bias = spec.method.create_bias(setup)
    plan = spec.turns
    barriers = []
    if plan.turns and plan.by_bias:
        barriers.append(BarrierBias(plan.rotors, setup))
    biasing = tuple(one.force for one in (bias.force, *barriers) if one)
    forces = (*biasing, *bias.coupling.cv_forces(setup))
    groups = _free_groups(spec.source.system, len(forces))
    for force, group in zip(forces, groups, strict=True):
        force.setForceGroup(group)

    samples = _sample_reporter(spec, setup, bias, groups)
    tasks: list[Task] = [spec.wrapping] if spec.wrapping and spec.wrapping.interval else []
    tasks += [watch] if (watch := spec.image_watch).interval else []
    if extended := bias.coupling.reporter(setup, bias.learners):
        samples.listener = extended.receive
        tasks.append(extended)
    else:
        samples.learners = bias.learners
    tasks += [samples, *(BarrierReporter(task, setup.stride) for task in barriers)]
    if recorded := spec.unbiased.recorded:
        tasks.append(MonitorReporter(recorded, spec.molecules, setup.stride, reader))
    watched = (stored or spec).rotors
    torsions = TorsionReporter(spec.peptide_bonds, watched, spec.molecules, timestep, reader)
    tasks += [torsions, *bias.tasks, *barriers]
    exchange = None
    team = stored or setup
    if team.walkers > 1 and not team.independent and any(task.shared() for task in tasks):
        interval = whole_steps(spec.dynamics.exchange_interval, timestep)
        exchange = Exchange(tasks, setup.walker, interval)
        tasks.append(exchange)
    if spec.trajectory is not None:
        stride = whole_steps(spec.trajectory, timestep)
        tasks.append(TrajectoryReporter(spec.source.topology, stride, timestep))

    seed, ladder = stored.seed if stored else 0, None
    if spec.ladder:
        ladder = Ladder(spec.ladder, spec.molecules, setup, bias.level, seed)
        forces += ladder.forces  # they stay in group 0, since they vanish on the lowest rung
    # The moves come last, so that all other tasks see the same atoms and the same rung at a step.
    if plan.turns and not barriers:
        bath = ladder or spec.dynamics
        tasks.append(
            TurnTask(
                plan.turns, spec.molecules, timestep, lambda: bath.temperature, seed, setup.walker
            )
        )
    if ladder:
        tasks.append(ladder)
    return Parts(
        bias=bias,
        forces=forces,
        bias_groups=groups[: len(biasing)],
        cv_groups=groups[len(biasing) :],
        tasks=tuple(tasks),
        samples=samples,
        exchange=exchange,
        ladder=ladder,
    )


def biased_system(spec: RunSpec, parts: Parts) -> openmm.System:
    """Return a new copy of the run's system, which takes over the forces of `parts`."""
    system = spec.unbiased_system()
    if spec.ladder and spec.ladder.solute:
        weaken_charges(system, set(spec.ladder.solute))
    for force in parts.forces:
        system.addForce(force)
    if spec.wrapping:
        spec.wrapping.tether(system)
    return system


def _sample_reporter(
    spec: RunSpec, setup: Setup, bias: Bias, groups: Sequence[int]
) -> SampleReporter:
    """Return the task that writes the stream `samples`. Its ICFs leave out the force `groups`."""
    icf, metric = spec.icf, None
    if spec.method.constrains:
        if icf.needs_velocities:
            raise InputError(
                "Darve's ICF needs the CVs to move, and blue-moon holds them. Use general.",
                "dynamics.icf",
            )
        metric = GeneralForces(icf.coordinates, spec.molecules, spec.start, setup.kT)
    if icf.needs_forces:
        unbiased = 0xFFFFFFFF ^ sum(1 << group for group in groups)
        samples = SampleReporter(icf, setup.stride, setup.reader, unbiased, metric)
    else:
        samples = ValueReporter(icf, setup.stride, setup.reader, bias.force)
    for task in bias.tasks:
        if isinstance(task, ForceLearner):
            task.reporter = samples
        if isinstance(task, WindowScheduler):
            samples.records = task.records
    return samples


def _free_groups(system: openmm.System, count: int) -> tuple[int, ...]:
    """Return the `count` highest force groups that the system does not use.

    Group 0 is never free, because the forces of system changes and of a barostat go there.
    """
    used = {force.getForceGroup() for force in system.getForces()} | {0}
    for force in system.getForces():
        if isinstance(force, openmm.NonbondedForce):
            used.add(force.getReciprocalSpaceForceGroup())
    free = sorted(set(range(_FORCE_GROUPS)) - used, reverse=True)
    if len(free) < count:
        raise InputError(
            f"the system leaves {len(free)} of the {_FORCE_GROUPS} force groups free, and the "
            f"bias needs {count}. Put more of its forces into one group."
        )
    return tuple(free[:count])
