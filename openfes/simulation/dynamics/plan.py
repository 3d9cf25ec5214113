"""Checking a simulation's inputs and assembling its parts, before anything is run or written."""

import copy
import hashlib
import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.core.units import TIME, whole_steps
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import CollectiveVariable, Variable, measured_by, resolve_all
from openfes.molecules.frames import Frames, dihedral_angle
from openfes.molecules.systems.molecules import Molecules
from openfes.molecules.systems.peptides import omega_dihedrals, trans_walls
from openfes.molecules.systems.rotors import hidden_rotors
from openfes.simulation.biases.scheduler import WindowScheduler
from openfes.simulation.dynamics import suitability
from openfes.simulation.dynamics.exchange import Exchange
from openfes.simulation.icf.base import jittered
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.icf.general import GeneralForces
from openfes.simulation.icf.probe import Probe
from openfes.simulation.integrators.constrained import ConstrainedIntegrator
from openfes.simulation.integrators.langevin import (
    ExtendedIntegrator,
    LangevinSteps,
    ProbedIntegrator,
)
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.base import Method, Setup
from openfes.simulation.methods.unbiased import Unbiased
from openfes.simulation.reporters.device import DeviceReporter
from openfes.simulation.reporters.extended import ExtendedReporter
from openfes.simulation.reporters.flips import FlipReporter
from openfes.simulation.reporters.rotors import RotorReporter
from openfes.simulation.reporters.samples import SampleReporter
from openfes.simulation.reporters.trajectory import TrajectoryReporter
from openfes.simulation.reporters.values import ValueReporter
from openfes.simulation.settings import MOVABLE, Dynamics
from openfes.simulation.task import Task
from openfes.store.manifest import Manifest, library_versions

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    """What a run needs besides its system, CVs, method and dynamics."""

    trajectory: float | None = None  # ps between frames
    trans_peptides: bool = False
    settle_box: bool = False  # equilibrate at 1 bar even if the run keeps its volume
    origin: Mapping[str, Any] | None = None  # where the system came from, for the record
    file_names: Sequence[tuple[str, str]] | None = None  # of residues and atoms, for selections
    # A stored run's, by CV: other starting positions must not change its defaults.
    effective_masses: Mapping[str, float] = field(default_factory=dict)
    walker: int = 0
    walkers: int = 1


class Plan:
    """A simulation that is ready to start. The caller's topology and system are not changed."""

    def __init__(
        self,
        topology: app.Topology,
        system: openmm.System,
        positions: Any,
        cvs: Sequence[CollectiveVariable],
        method: Method,
        dynamics: Dynamics,
        options: Options,
    ) -> None:
        self.topology, self.dynamics, self.options = topology, dynamics, options
        if not 0 <= options.walker < options.walkers:
            raise InputError(
                f"there is no walker {options.walker} among {options.walkers}, which count from 0. "
                "Choose a lower one, or raise the number.",
                "walkers",
            )
        self.molecules = Molecules(topology, system, options.file_names)
        self.positions = _as_array(positions, system.getNumParticles())
        self.molecules.positions = self.positions
        suitability.check_scale(system, self.positions)
        self.start = Frames.single(self.positions, self.molecules.box)
        variables = resolve_all(cvs, self.molecules)
        coordinates = measured_by(variables)
        self.icf = choose_icf(dynamics.icf, coordinates, self.molecules, self.start, dynamics.kT)
        if not self.icf.needs_forces:
            method = method.without_icfs()
            if method.needs_icfs:
                raise InputError(
                    f"{method.name} needs ICFs, and a cvpack or custom CV has none. "
                    "Use a method such as metadynamics or wtm-eabf.",
                    "method.name",
                )
        if variables != coordinates and not method.takes_functions:
            able = ", ".join(name for name, kind in METHODS.items() if kind.takes_functions)
            raise InputError(
                f"{method.name} cannot act on a CV that is a function of others. "
                f"These can: {able}.",
                "method.name",
            )
        self.setup = Setup(
            variables,
            [self._effective_mass(cv) for cv in variables],
            dynamics.temperature,
            dynamics.timestep,
            whole_steps(dynamics.sample_interval, dynamics.timestep),
            barostat=dynamics.pressure is not None or bool(suitability.barostats(system)),
            walker=options.walker,
            walkers=options.walkers,
        )
        self.method = method.resolved(self.setup)
        self.system = copy.deepcopy(system)
        suitability.check_ensemble(self.system, dynamics)
        suitability.check_whole(self.icf, self.molecules, self.positions)
        suitability.free_centre_of_mass(self.system, self.molecules, coordinates)
        self.warnings = (
            *(warning for cv in coordinates for warning in cv.warnings()),
            *suitability.timestep_warnings(self.molecules, dynamics.timestep),
            *self.method.warnings(self.setup),
        )
        for warning in self.warnings:
            logger.warning("%s", warning)

        biased_bonds = [set(cv.atoms[1:3]) for cv in coordinates if cv.kind == "dihedral"]
        omegas = [q for q in omega_dihedrals(self.molecules) if set(q[1:3]) not in biased_bonds]
        trans = [q for q in omegas if abs(dihedral_angle(self.positions[list(q)])) > math.pi / 2]
        if options.trans_peptides and trans:
            self.system.addForce(trans_walls(trans))
        self.unbiased_xml: str = openmm.XmlSerializer.serialize(self.system)

        self._unbiased, self._omegas = self.system, omegas
        taken = biased_bonds + [set(quartet[1:3]) for quartet in omegas]
        # Windows take turns, so their frames are no trajectory.
        in_turns = self.method.first_round(self.setup) > 0
        atoms = [atom for cv in coordinates for atom in cv.atoms]
        self.rotors = tuple(() if in_turns else hidden_rotors(self.molecules, atoms, taken))
        self.assemble(on_device=False, walkers=options.walkers)

    def assemble(self, *, on_device: bool, walkers: int) -> None:
        """Make the bias, its system and the tasks anew, once it is known where they will run."""
        dynamics, setup = self.dynamics, self.setup
        self.on_device = on_device and all(cv.geometric for cv in setup.coordinates)
        self.bias = self.method.create_bias(
            replace(setup, locate=self._locate) if self.on_device else setup
        )
        if self.bias.constrained and self.icf.needs_velocities:
            raise InputError(
                "Darve's ICF needs the CVs to move, and blue-moon holds them. Use general.",
                "dynamics.icf",
            )
        self.system = copy.deepcopy(self._unbiased)
        self.bias_groups = self._add_bias()
        self.flips = FlipReporter(self._omegas, self.molecules, dynamics.timestep)
        self.tasks = [*self._samplers(), self.flips, *self.bias.tasks]
        if self.rotors:
            self.tasks.append(RotorReporter(self.rotors, dynamics.timestep))
        self.exchange: Exchange | None = None
        if walkers > 1 and any(task.shared() for task in self.tasks):
            interval = whole_steps(dynamics.exchange_interval, dynamics.timestep)
            self.exchange = Exchange(self.tasks, setup.walker, interval)
            self.tasks.append(self.exchange)
        if self.options.trajectory is not None:
            stride = whole_steps(self.options.trajectory, dynamics.timestep)
            self.tasks.append(TrajectoryReporter(self.topology, stride, dynamics.timestep))

    def integrator(self, seed: int) -> openmm.Integrator:
        springs, groups, axes = self.bias.springs, self.bias_groups, self.setup.axes
        constrained, probed = self.system.getNumConstraints() > 0, self.probe is not None
        integrator: LangevinSteps
        if self.bias.constrained:
            integrator = ConstrainedIntegrator(self.dynamics, axes, groups[1:], constrained, probed)
        elif springs is not None:
            integrator = ExtendedIntegrator(
                self.dynamics, axes, springs, groups[0], self.system, probed
            )
        elif probed:
            integrator = ProbedIntegrator(self.dynamics, constrained)
        else:
            return self.dynamics.integrator(seed)
        if self.probe is not None:
            integrator.add_probe(self.probe, groups[0] if groups else None)
        integrator.setRandomNumberSeed(seed)
        return integrator

    def walled_system(self) -> openmm.System:
        """A new copy of the system, with the walls in place of the bias."""
        system = openmm.XmlSerializer.deserialize(self.unbiased_xml)
        if (walls := Unbiased().create_bias(self.setup).force) is not None:
            system.addForce(walls)
        return system

    def _add_bias(self) -> list[int]:
        """Give the bias a force group of its own, and likewise each CV that is constrained."""
        forces = [] if self.bias.force is None else [self.bias.force]
        forces += [cv.force() for cv in self.setup.coordinates if self.bias.constrained]
        groups = []
        for force in forces:
            groups.append(_free_group(self.system))
            force.setForceGroup(groups[-1])
            self.system.addForce(force)
        return groups

    def _effective_mass(self, cv: Variable) -> float:
        stored = self.options.effective_masses.get(cv.axis.name)
        if stored:
            return stored
        with np.errstate(all="ignore"):
            mass, nearby = (cv.effective_mass(f) for f in (self.start, jittered(self.start)))
        if not 0 < mass < 10 * nearby:  # it starts where it has no slope, as an RMSD of 0 does
            mass = nearby
        if not 0 < mass < math.inf:
            raise InputError(
                "no motion of the atoms changes it. Check its atoms.", f"cvs.{cv.axis.name}"
            )
        return float(f"{mass:.2g}")

    def _locate(self, context: openmm.Context) -> list[float]:
        if self.probe is not None:
            frames = self.probe.present(context)
        else:
            state = context.getState(positions=True)
            frames = Frames.single(arrays.positions(state), arrays.box(state))
        return [float(cv.values(frames)[0]) for cv in self.setup.coordinates]

    def _samplers(self) -> list[Task]:
        """The reporters that measure, joined to the parts of the bias that learn from them."""
        stride, bias, samples = self.setup.stride, self.bias, self._sampler()
        for tour in (task for task in bias.tasks if isinstance(task, WindowScheduler)):
            samples.records = tour.records
        tasks: list[Task] = [samples]
        learners = samples.learners
        if bias.springs is not None and bias.windows is None:
            extended = ExtendedReporter(self.setup.axes, bias.springs, stride, bias.applied)
            samples.listeners.append(extended.receive)
            tasks, learners = [extended, samples], extended.learners
        for learner in bias.learners:
            learners.append(learner.receive)
            learner.collect = samples.flush
        return tasks

    def _sampler(self) -> SampleReporter:
        icf, stride, metric = self.icf, self.setup.stride, None
        self.probe: Probe | None = None
        if not icf.needs_forces and self.bias.springs is not None:
            return ValueReporter(icf, stride, self.bias.force)
        if self.bias.constrained:
            metric = GeneralForces(icf.coordinates, self.molecules, self.start, self.setup.kT)
        if self.on_device:
            probe = Probe(icf, self.molecules.masses, metric.atoms.tolist() if metric else ())
            if probe.suits:
                self.probe = probe
                return DeviceReporter(icf, stride, probe, metric)
        unbiased = 0xFFFFFFFF ^ sum(1 << group for group in self.bias_groups)
        return SampleReporter(icf, stride, unbiased, metric)

    def manifest(self, seed: int) -> Manifest:
        dynamics = self.dynamics.model_dump(
            mode="json", include=set(Dynamics.model_fields) - MOVABLE
        )
        if dynamics["icf"] == "auto":  # what a run without this key has
            del dynamics["icf"]
        trajectory = self.options.trajectory
        settings = {
            "system": {
                **(self.options.origin or {}),
                "trans_peptides": self.options.trans_peptides,
            },
            "dynamics": dynamics | {"seed": seed},
            "cvs": {cv.axis.name: cv.record() for cv in self.setup.coordinates},
            "method": {
                k: v for k, v in self.method.record().items() if k not in self.method.adjustable
            },
            "output": {"trajectory": None if trajectory is None else TIME.format(trajectory)},
        }
        measured = tuple(cv.axis for cv in self.icf.coordinates)
        return Manifest(
            axes=tuple(self.setup.axes),
            measured=None if list(measured) == self.setup.axes else measured,
            temperature=self.dynamics.temperature,
            timestep=self.dynamics.timestep,
            seed=seed,
            settings=settings,
            system_digest=system_digest(self.unbiased_xml),
            streams={name: names for task in self.tasks for name, names in task.columns().items()},
            peptide_bonds=self.flips.bonds,
            versions=library_versions(),
            warnings=self.warnings,
            effective_masses={
                axis.name: mass
                for axis, mass in zip(self.setup.axes, self.setup.effective_masses, strict=True)
            },
            springs=None if self.bias.windows else self.bias.springs,
            past=self.bias.past,
            windows=self.bias.windows,
            constrained=self.bias.constrained,
            icfs=self.icf.needs_forces,
            walkers=self.setup.walkers,
            rotors=self.rotors,
            basis_walls=self.bias.basis_walls,
            degrees_of_freedom=3 * int(np.count_nonzero(self.molecules.masses))
            - self.system.getNumConstraints(),
        )


def system_digest(xml: str) -> str:
    """A fingerprint of a serialised system, apart from the OpenMM version and any seeds."""
    physics = re.sub(r' (openmmVersion|randomSeed)="[^"]*"', "", xml)
    return hashlib.sha256(physics.encode()).hexdigest()


def _as_array(positions: Any, count: int) -> Floats:
    if unit.is_quantity(positions):
        positions = positions.value_in_unit(unit.nanometer)
    rows = [
        row.value_in_unit(unit.nanometer) if unit.is_quantity(row) else row for row in positions
    ]
    array = np.array(rows, dtype=np.float64)
    if array.shape != (count, 3) or not np.isfinite(array).all():
        raise InputError(
            f"the positions have shape {array.shape}. Give finite x, y and z for all {count} atoms."
        )
    return array


def _free_group(system: openmm.System) -> int:
    used = {force.getForceGroup() for force in system.getForces()} | {0}
    for force in system.getForces():
        if isinstance(force, openmm.NonbondedForce):
            used.add(force.getReciprocalSpaceForceGroup())
    free = set(range(32)) - used
    if not free:
        raise InputError("the system uses all 32 force groups. Free one for the bias.")
    return max(free)
