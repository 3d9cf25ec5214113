"""The full description of a walker, which is checked before anything is written."""

import copy
import logging
import math
import secrets
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import openmm

from openfes.core.errors import InputError
from openfes.core.measurements.rotamers import Rotor
from openfes.core.settings import Choice
from openfes.core.units import whole_steps
from openfes.molecules.cvs.base import Variable
from openfes.molecules.cvs.resolving import measured_by
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet
from openfes.simulation.biases.setup import Setup
from openfes.simulation.device.platforms import GPUS, torch_device
from openfes.simulation.device.wrapping import Wrapping, is_wrapped
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.icf.soft import SoftForces
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.base import Method
from openfes.simulation.moves.choice import TurnPlan, plan_turns
from openfes.simulation.planning import suitability
from openfes.simulation.planning.barostat import barostats
from openfes.simulation.planning.fixed_frame import FixedFrame
from openfes.simulation.planning.image_watch import ImageWatch
from openfes.simulation.planning.membranes import membrane_warnings
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.system import InputSystem, ResolvedSystem
from openfes.simulation.planning.unbiased_cvs import UnbiasedCVs
from openfes.simulation.settings import Dynamics
from openfes.simulation.tempering.plan import LadderPlan, plan_ladder, with_ladder
from openfes.store.manifest import Manifest

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunSpec:
    """All that defines one walker of a run, checked and with every default filled in."""

    source: InputSystem
    hamiltonian: str  # the XML of the system with its changes, but without the bias or a barostat
    plain_hamiltonian: str | None  # that XML for the source's `plain_system`, if it has one
    change: Callable[[openmm.System], None]  # makes those changes to a copy of the system
    icf: CollectiveForces
    setup: Setup
    method: Method
    dynamics: Dynamics
    trajectory: float | None  # ps between the frames of the trajectory file
    peptide_bonds: tuple[Quartet, ...]  # the ω dihedrals outside the CVs
    rotors: tuple[Rotor, ...]  # the other torsions outside the CVs, which a new run records
    turns: TurnPlan
    ladder: LadderPlan | None
    scrambled: tuple[Rotor, ...]  # the torsions that are pulled to random angles before the start
    warnings: tuple[str, ...]
    unbiased: UnbiasedCVs  # the restraints and the monitored CVs
    frame: FixedFrame
    seed: int  # that of the dynamics, or else a new one. A stored run's own seed comes first.
    choices: tuple[Choice, ...] = ()  # the defaults that openfes chose
    prior: "RunSpec | None" = None  # the cheaper run whose surface is still to become the prior
    wrapping: Wrapping | None = None  # None unless the platform wraps the atoms into the box

    @property
    def molecules(self) -> Molecules:
        """The atoms, with their masses, their bonds and their starting positions."""
        return self.source.molecules

    @property
    def start(self) -> Frames:
        """The starting structure, before it is minimised or equilibrated."""
        return self.molecules.start

    @property
    def steps(self) -> int:
        """The duration in time steps, or 0 if the run has none."""
        duration = self.dynamics.duration
        return whole_steps(duration, self.dynamics.timestep) if duration else 0

    @property
    def fuses(self) -> bool:
        """Whether a GPU computes the bias as one expression in the positions."""
        return self.dynamics.on_device and all(cv.fuses for cv in self.setup.coordinates)

    def describe_hidden(self) -> list[str]:
        """Return sentences that say what the run does about the slow motions outside the CVs."""
        return [*self.turns.describe(), *([self.ladder.describe()] if self.ladder else [])]

    def files(self) -> dict[str, bytes]:
        """Return the files that the run directory must hold for its CVs and its restraints."""
        parts = [cv.files() for cv in (*self.setup.coordinates, *self.unbiased.monitored)]
        parts += [one.files for one in self.unbiased.restraints]
        return {name: data for files in parts for name, data in files.items()}

    def unbiased_system(self) -> openmm.System:
        """Return a new copy of the system whose free energy the run measures."""
        source = self.source
        if source.potential is None:
            system = copy.deepcopy(source.system)
        else:
            device = torch_device(self.dynamics, self.setup.walker)
            system = source.potential.mixed(source.topology, source.system, device)
        self.change(system)
        return system

    @property
    def image_watch(self) -> ImageWatch:
        """A new task that stops the run if a force on a CV takes a wrong periodic image."""
        return ImageWatch(self.icf.coordinates, self.unbiased, self.molecules)

    def wrapping_fault(self) -> InputError | None:
        """Return an error if the platform would get a CV of the starting structure wrong."""
        molecules = self.molecules
        return self.wrapping.fault(molecules.positions, molecules.box) if self.wrapping else None

    def on_platform(self, platform: str) -> "RunSpec":
        """Return the run as this platform must compute it, which differs only on a GPU in a box."""
        if platform not in GPUS or not is_wrapped(self.source.system):
            return self
        variables, icf = list(self.setup.coordinates), self.icf
        if not self.setup.barostat:
            variables = [cv.despite_wrapping() for cv in variables]
        if variables != list(self.setup.coordinates):
            kind, kT = self.dynamics.icf if icf.gives_mean_force else "none", self.dynamics.kT
            icf = choose_icf(kind, measured_by(variables), self.molecules, self.start, kT)
        held = self.unbiased.restrained
        wrapping = Wrapping(
            [*self.icf.coordinates, *held], [*icf.coordinates, *held], self.molecules
        )
        setup = replace(self.setup, coordinates=variables)
        return replace(self, icf=icf, setup=setup, wrapping=wrapping)


def resolve(system: ResolvedSystem, request: Request, stored: Manifest | None = None) -> RunSpec:
    """Check the inputs of a run, derive all that follows from them, and log any warnings.

    Args:
        system: The system, with its CVs.
        request: The settings, in which the defaults have been chosen or inherited.
        stored: The manifest of the run that is to be resumed, or None for a new run.
    """
    source, molecules, start = system.source, system.molecules, system.start
    variables, coordinates, unbiased = system.variables, system.coordinates, system.unbiased
    dynamics, independent = request.dynamics, request.replicas > 1
    if dynamics.icf == "positions" and not request.method.takes_positions():
        raise InputError(
            f"{request.method.name} needs the ICF of each sample. Remove this key, or use a method "
            "such as auto, metadynamics or eabf.",
            "dynamics.icf",
        )
    icf = system.icf(dynamics.icf, dynamics.kT)
    unbiased.check([cv.axis.name for cv in (*variables, *coordinates)], dynamics.timestep)
    method = usable_method(request.method, icf, system)
    # Other starting positions must not change the defaults of a stored run.
    stored_masses = stored.effective_masses if stored else {}
    setup = Setup(
        variables,
        [stored_masses.get(cv.axis.name) or _effective_mass(cv, start) for cv in variables],
        dynamics.temperature,
        dynamics.timestep,
        whole_steps(dynamics.sample_interval, dynamics.timestep),
        barostat=dynamics.pressure is not None or bool(barostats(source.system)),
        walker=request.walker,
        walkers=request.count,
        independent=independent,
        from_positions=icf.from_positions,
    )
    method = method.resolved(setup)
    # Windows take turns, so their frames are no trajectory in which changes could be counted.
    has_windows = method.first_round(setup) > 0
    if independent and has_windows:
        raise InputError(
            f"{method.name} divides its windows among the walkers, so it has no replicas. Use "
            "walkers, or make several runs with different seeds.",
            "replicas",
        )
    suitability.check_ensemble(source.system, dynamics)
    if stored is None:  # a stored run goes on from its checkpoint, and has its warnings
        unbiased.check_start()
        suitability.check_whole(icf, molecules, molecules.positions, unbiased.coordinates)
        suitability.check_split_cvs([*coordinates, *unbiased.coordinates], molecules)
        watch = ImageWatch(coordinates, unbiased, molecules)
        watch.check_room(molecules.box)
        watch.check_images(start)
    warnings = stored.warnings if stored else tuple(_warnings(system, method, dynamics, setup))
    for warning in warnings:
        logger.warning("%s", warning)

    def changed(original: openmm.System) -> str:
        system.change(changed := copy.deepcopy(original), dynamics.kT, setup.barostat)
        if source.potential:
            changed.addForce(source.potential.marker())
        return str(openmm.XmlSerializer.serialize(changed))

    omegas, rotors = system.omegas, system.rotors
    plan = partial(plan_turns, rotors=rotors, cvs=coordinates, molecules=molecules)
    turns = plan(dynamics, method.is_direct)
    _check_turns(turns, method, omegas if source.trans_peptides else ())
    ladder = plan_ladder(dynamics, method, turns, rotors, omegas, coordinates, molecules)
    begun = stored.ladder if stored else None
    if ladder and begun and math.isclose(ladder.top, begun.temperatures[-1]):
        ladder = replace(ladder, record=begun)
    scrambled: tuple[Rotor, ...] = ()
    if independent and request.walker > 0:  # the first replica keeps the user's structure
        rule = dynamics.turn_torsions if isinstance(dynamics.turn_torsions, tuple) else True
        if stored and "dynamics.turn_torsions" in stored.chosen:
            rule = True
        every = dynamics.model_copy(update={"turn_torsions": rule or True, "turn_by": "moves"})
        scrambled = plan(every, False).rotors
    rotors += tuple(rotor for rotor in turns.rotors if rotor not in rotors)
    return RunSpec(
        source=source,
        hamiltonian=changed(source.system),
        plain_hamiltonian=changed(source.plain_system) if source.plain_system else None,
        change=partial(system.change, kT=dynamics.kT, barostat=setup.barostat),
        icf=icf,
        setup=replace(setup, tempered=ladder is not None),
        method=method,
        dynamics=with_ladder(turns.recorded_in(dynamics), ladder),
        trajectory=request.trajectory,
        peptide_bonds=tuple(one for one in omegas if frozenset(one[1:3]) not in turns.bonds),
        rotors=() if has_windows else rotors,
        turns=turns,
        ladder=ladder,
        scrambled=scrambled,
        warnings=warnings,
        unbiased=unbiased,
        frame=system.frame,
        seed=secrets.randbelow(2**31) if dynamics.seed is None else dynamics.seed,
    )


def _warnings(
    system: ResolvedSystem, method: Method, dynamics: Dynamics, setup: Setup
) -> Iterator[str]:
    """Yield a message for each sign that the run is not as the user meant it."""
    yield from system.source.warnings
    for cv in dict.fromkeys([*system.coordinates, *system.variables]):
        yield from cv.warnings()
    yield from system.unbiased.warnings(system.start)
    yield from suitability.period_warnings(system.coordinates, setup.barostat)
    yield from membrane_warnings(system.molecules, dynamics)
    yield from suitability.timestep_warnings(system.molecules, dynamics.timestep)
    yield from method.warnings(setup)


def usable_method(method: Method, icf: CollectiveForces, system: ResolvedSystem) -> Method:
    """Return the form of the method that suits the CVs, or raise if there is none."""
    has_functions = system.variables != system.coordinates
    if has_functions and not method.takes_functions:
        able = ", ".join(name for name, kind in METHODS.items() if kind.takes_functions)
        raise InputError(
            f"{method.name} cannot act on a CV that is a function of others. These can: {able}.",
            "method.name",
        )
    # No extended variable can follow a function, so there the bias stays on the function itself.
    if not icf.gives_mean_force and not has_functions:
        method = method.without_icfs()
    if not icf.gives_mean_force and method.needs_icfs:
        raise InputError(
            f"{method.name} needs ICFs, and this run has none. "
            "Use a method such as metadynamics or wtm-eabf.",
            "method.name",
        )
    if method.constrains and (
        isinstance(icf, SoftForces) or any(cv.follows_box for cv in icf.coordinates)
    ):
        raise InputError(
            f"{method.name} needs ICFs and constraints on distances, angles or other functions of "
            "a few points. Use umbrella for these CVs.",
            "method.name",
        )
    return method


def _check_turns(turns: TurnPlan, method: Method, walled: Sequence[Quartet]) -> None:
    """Refuse turns that the method cannot take, or that the walls of peptide bonds would undo."""
    if turns.turns and not method.allows_turns:
        raise InputError(
            f"{method.name} constrains the CVs, and a turn would break those constraints or their "
            "weights. Remove this key, or use umbrella.",
            "dynamics.turn_torsions",
        )
    if turns.turns and turns.by_bias and not method.is_direct:
        able = ", ".join(name for name, kind in METHODS.items() if kind.is_direct)
        raise InputError(
            f"{method.name} has extended variables or windows, whose samples cannot carry the "
            f"weights of a bias on torsions. Use moves, or one of these methods: {able}.",
            "dynamics.turn_by",
        )
    if turns.bonds & {frozenset(omega[1:3]) for omega in walled}:
        raise InputError(
            "a peptide bond is listed, but walls keep the peptide bonds trans. Remove it, or set "
            "system.trans_peptides to false.",
            "dynamics.turn_torsions",
        )


def _effective_mass(cv: Variable, start: Frames) -> float:
    """Return a CV's effective mass to two digits, so that rounding cannot change any default."""
    with np.errstate(all="ignore"):
        mass, nearby = (cv.effective_mass(frames) for frames in (start, jittered(start)))
    if not 0 < mass < 10 * nearby:  # the CV starts where it has no slope, as an RMSD of 0 does
        mass = nearby
    if not 0 < mass < math.inf:
        raise InputError(
            "no motion of the atoms changes it. Check its atoms.", f"cvs.{cv.axis.name}"
        )
    return float(f"{mass:.2g}")
