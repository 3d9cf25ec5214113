"""Checking the inputs of a run and filling in their defaults, before anything is written."""

import copy
import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import openmm
from openmm import app

from openfes.core.errors import InputError
from openfes.core.measurements.rotamers import Rotor
from openfes.core.units import whole_steps
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Variable
from openfes.molecules.cvs.resolving import measured_by
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.restraints.base import BaseRestraint
from openfes.molecules.systems.potential import LearnedPotential
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet
from openfes.molecules.topology.rotors import hidden_rotors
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
from openfes.simulation.planning.changes import (
    ArgumentWalls,
    FreeCentreOfMass,
    SystemChange,
    TransPeptideWalls,
    peptide_bonds_outside,
)
from openfes.simulation.planning.meanings import follows_earlier_rules, resolve_keeping_meanings
from openfes.simulation.planning.measuring import choose_measurement, interval_of_positions
from openfes.simulation.planning.membranes import membrane_warnings
from openfes.simulation.planning.unbiased_cvs import Extras
from openfes.simulation.settings import Dynamics
from openfes.simulation.tempering.plan import LadderPlan, plan_ladder, with_ladder
from openfes.store.manifest import Manifest

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class InputSystem:
    """The user's system, which openfes never alters, and what is to be done with a copy of it."""

    topology: app.Topology
    system: openmm.System
    positions: Any  # in nm, or with a unit
    trans_peptides: bool = False
    settle_box: bool = False  # equilibrate at 1 bar, even if the run itself keeps its volume
    origin: Mapping[str, Any] = field(default_factory=dict)  # its settings, for the stored run
    file_names: Sequence[tuple[str, str]] | None = None  # of residues and atoms, for selections
    warnings: tuple[str, ...] = ()  # from building the system; every surface repeats them
    revised: bool = False  # whether openfes 0.1 would have built another system
    plain_system: openmm.System | None = None  # it has the same surface, but was made no faster
    restraints: Sequence[BaseRestraint] = ()
    monitor: Sequence[CollectiveVariable] = ()
    potential: LearnedPotential | None = None  # it replaces a part of the system's forces

    def changes(self, extras: Extras, kT: float) -> list[SystemChange]:
        """Return the changes that turn a copy of the system into the one that is simulated."""
        walls = [TransPeptideWalls()] if self.trans_peptides else []
        return [*walls, ArgumentWalls(kT), *extras.restraints, FreeCentreOfMass()]


@dataclass(frozen=True)
class RunSpec:
    """All that defines one walker of a run, checked and with every default filled in."""

    source: InputSystem
    molecules: Molecules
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
    revised: bool  # whether openfes 0.1 would have read the inputs otherwise, which the run records
    extras: Extras  # the restraints and the monitored CVs
    wrapping: Wrapping | None = None  # None unless the platform wraps the atoms into the box

    @property
    def start(self) -> Frames:
        """The starting structure, before it is minimised or equilibrated."""
        return Frames.single(self.molecules.positions, self.molecules.box)

    @property
    def fuses(self) -> bool:
        """Whether a GPU computes the bias as one expression in the positions."""
        return self.dynamics.on_device and all(cv.fuses for cv in self.setup.coordinates)

    def describe_hidden(self) -> list[str]:
        """Return sentences that say what the run does about the slow motions outside the CVs."""
        return [*self.turns.describe(), *([self.ladder.describe()] if self.ladder else [])]

    def files(self) -> dict[str, bytes]:
        """Return the files that the run directory must hold for its CVs and its restraints."""
        parts = [cv.files() for cv in (*self.setup.coordinates, *self.extras.monitored)]
        parts += [one.files for one in self.extras.restraints]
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
        held = self.extras.restrained
        wrapping = Wrapping(
            [*self.icf.coordinates, *held], [*icf.coordinates, *held], self.molecules
        )
        setup = replace(self.setup, coordinates=variables)
        return replace(self, icf=icf, setup=setup, wrapping=wrapping)


def resolve(
    source: InputSystem,
    cvs: Sequence[CollectiveVariable],
    method: Method,
    dynamics: Dynamics,
    stored: Manifest | None,
    *,
    trajectory: float | None = None,
    walker: int = 0,
    walkers: int = 1,
    independent: bool = False,
    wants_springs: bool = False,
    chooses_interval: bool = False,
) -> RunSpec:
    """Check the inputs of a run, fill in their defaults, and log any warnings.

    Args:
        source: The system and its starting positions.
        cvs: The CVs of the surface.
        method: The method that explores the CVs.
        dynamics: The settings of the dynamics.
        stored: The manifest of the run that is to be resumed, or None for a new run. A resumed
            run keeps the defaults that it was made with.
        trajectory: The time between the frames of a trajectory file in ps, or None for no file.
        walker: The number of this walker, counted from 0.
        walkers: The number of walkers in the run.
        independent: Whether the walkers are replicas, which each have their own bias and start.
        wants_springs: Whether the estimator needs extended variables. `auto` then takes them in
            place of ICFs, if the run has a cvpack or custom CV.
        chooses_interval: Whether a run that measures by its positions may space its samples more
            widely than `dynamics` says.
    """
    if not 0 <= walker < walkers:
        raise InputError(
            f"there is no walker {walker} among {walkers}, which count from 0. "
            "Choose a lower one, or raise the number.",
            "walkers",
        )
    if stored is not None:
        method = method.continuing(stored.settings["method"])
        dynamics = dynamics.continuing(stored.settings["dynamics"])
    molecules = Molecules(source.topology, source.system, source.positions, source.file_names)
    suitability.check_scale(source.system, molecules.positions)
    start = Frames.single(molecules.positions, molecules.box)
    variables, other_atoms = resolve_keeping_meanings(cvs, molecules, stored)
    coordinates = measured_by(variables)
    icf = choose_measurement(coordinates, molecules, method, dynamics, stored, wants_springs)
    if icf.from_positions:
        dynamics = dynamics.model_copy(update={"icf": "positions"})
    if icf.from_positions and chooses_interval:
        interval = interval_of_positions(coordinates, method, dynamics, stored, trajectory)
        dynamics = dynamics.model_copy(update={"sample_interval": interval})
    extras = Extras.of(source.restraints, source.monitor, molecules)
    extras.check([cv.axis.name for cv in (*variables, *coordinates)], dynamics.timestep)
    turns_by_default = method.turns_by_default  # also if it gives way to another method below
    method = _usable_method(method, icf, has_functions=variables != coordinates)
    # Other starting positions must not change the defaults of a stored run.
    stored_masses = stored.effective_masses if stored else {}
    setup = Setup(
        variables,
        [stored_masses.get(cv.axis.name) or _effective_mass(cv, start) for cv in variables],
        dynamics.temperature,
        dynamics.timestep,
        whole_steps(dynamics.sample_interval, dynamics.timestep),
        barostat=dynamics.pressure is not None or bool(barostats(source.system)),
        walker=walker,
        walkers=walkers,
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
    suitability.check_whole(icf, molecules, molecules.positions, extras.coordinates)
    splits = list(suitability.split_cvs([*coordinates, *extras.coordinates], molecules))
    if splits and stored is None:
        raise splits[0]
    warnings = (
        *source.warnings,
        *map(str, splits),  # a stored run goes on as it was made
        *(text for cv in dict.fromkeys([*coordinates, *variables]) for text in cv.warnings()),
        *extras.warnings(start),
        *suitability.period_warnings(coordinates, setup.barostat),
        *membrane_warnings(molecules, dynamics),
        *suitability.timestep_warnings(molecules, dynamics.timestep),
        *method.warnings(setup),
    )
    for warning in warnings:
        logger.warning("%s", warning)

    def change(system: openmm.System) -> None:
        for one in source.changes(extras, dynamics.kT):
            one.apply(system, molecules, coordinates)

    def changed(original: openmm.System) -> str:
        change(system := copy.deepcopy(original))
        if source.potential:
            system.addForce(source.potential.marker())
        return str(openmm.XmlSerializer.serialize(system))

    omegas = peptide_bonds_outside(coordinates, molecules)
    rotors = _rotors_outside(coordinates, omegas, molecules)
    plan = partial(plan_turns, rotors=rotors, cvs=coordinates, molecules=molecules)
    turns = plan(_with_stored_turns(dynamics, stored), turns_by_default, method.is_direct)
    _check_turns(turns, method, omegas if source.trans_peptides else ())
    ladder = plan_ladder(
        dynamics, stored, method, turns_by_default, turns, rotors, omegas, coordinates, molecules
    )
    scrambled: tuple[Rotor, ...] = ()
    if independent and walker > 0:  # the first replica keeps the user's structure
        rule = dynamics.turn_torsions if isinstance(dynamics.turn_torsions, tuple) else True
        every = dynamics.model_copy(update={"turn_torsions": rule or True, "turn_by": "moves"})
        scrambled = plan(every, True, False).rotors
    rotors += tuple(rotor for rotor in turns.rotors if rotor not in rotors)
    return RunSpec(
        source=source,
        molecules=molecules,
        hamiltonian=changed(source.system),
        plain_hamiltonian=changed(source.plain_system) if source.plain_system else None,
        change=change,
        icf=icf,
        setup=replace(setup, tempered=ladder is not None),
        method=method,
        dynamics=with_ladder(turns.recorded_in(dynamics), ladder),
        trajectory=trajectory,
        peptide_bonds=tuple(one for one in omegas if frozenset(one[1:3]) not in turns.bonds),
        rotors=() if has_windows else rotors,
        turns=turns,
        ladder=ladder,
        scrambled=scrambled,
        warnings=warnings,
        revised=not follows_earlier_rules(stored) if stored else source.revised or other_atoms,
        extras=extras,
    )


def walker_count(walkers: int, replicas: int) -> int:
    """Return the number of walkers, from the two settings of which a user gives at most one."""
    if replicas < 1:
        raise InputError(f"there cannot be {replicas} replicas. Give 1 or more.", "replicas")
    if replicas > 1 and walkers > 1:
        raise InputError(
            "walkers share one bias, and replicas are independent. A run has one kind, so remove "
            "either walkers or replicas.",
            "replicas",
        )
    return walkers * replicas


def _usable_method(method: Method, icf: CollectiveForces, has_functions: bool) -> Method:
    """Return the form of the method that suits the CVs, or raise if there is none."""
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


def _with_stored_turns(dynamics: Dynamics, stored: Manifest | None) -> Dynamics:
    """Return the settings with the torsions that a stored run turns, in place of a rule."""
    if stored is None:
        return dynamics
    wanted, changes = dynamics.turn_torsions, dict[str, Any]()
    if wanted == "auto" or (wanted is True and stored.turned):
        changes["turn_torsions"] = stored.turned
    if dynamics.turn_by == "auto" and stored.turned:
        changes["turn_by"] = stored.settings["dynamics"]["turn_by"]
    return dynamics.model_copy(update=changes)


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


def _rotors_outside(
    cvs: Sequence[Coordinate], omegas: Sequence[Quartet], molecules: Molecules
) -> tuple[Rotor, ...]:
    """Return the torsions about bonds that neither a CV turns nor are peptide bonds."""
    taken = [bond for cv in cvs if (bond := cv.turned_bond)] + [set(one[1:3]) for one in omegas]
    return tuple(hidden_rotors(molecules, [atom for cv in cvs for atom in cv.atoms], taken))
