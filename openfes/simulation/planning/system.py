"""The system of a run: as the user gave it, and with the atoms of its CVs found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import openmm
from openmm import app

from openfes.core.measurements.rotamers import Rotor
from openfes.core.settings import Choice
from openfes.core.units import mass_along
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate
from openfes.molecules.cvs.resolving import measured_by, resolve_all
from openfes.molecules.restraints.base import BaseRestraint
from openfes.molecules.systems.potential import LearnedPotential
from openfes.molecules.topology.masses import with_hydrogen_mass
from openfes.molecules.topology.molecules import PHYSICS_VERSION, Molecules
from openfes.molecules.topology.names import FileNames
from openfes.molecules.topology.peptides import Quartet
from openfes.molecules.topology.rotors import hidden_rotors
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.planning import suitability
from openfes.simulation.planning.changes import (
    ArgumentWalls,
    FreeCentreOfMass,
    SystemChange,
    TransPeptideWalls,
    peptide_bonds_outside,
)
from openfes.simulation.planning.fixed_frame import FixedFrame
from openfes.simulation.planning.unbiased_cvs import UnbiasedCVs
from openfes.store.manifest import InputFiles


@dataclass(frozen=True)
class InputSystem:
    """The user's system, which openfes never alters, and what is to be done with a copy of it."""

    topology: app.Topology
    system: openmm.System
    positions: Any  # in nm, or with a unit
    file_names: FileNames | None = None  # of residues and atoms, for selections
    cvs: Sequence[CollectiveVariable] = ()
    restraints: Sequence[BaseRestraint] = ()
    monitor: Sequence[CollectiveVariable] = ()
    trans_peptides: bool = False
    settle_box: bool = False  # equilibrate at 1 bar, even if the run itself keeps its volume
    potential: LearnedPotential | None = None  # it replaces a part of the system's forces
    free_masses: bool = False  # whether openfes may make the hydrogens heavier
    fixed_step: bool = False  # whether the system must not get a longer time step unasked
    plain_system: openmm.System | None = None  # it has the same surface, but was made no faster
    # In a stored system, the walls and the restraints are these, and are not made anew.
    stored_changes: SystemChange | None = None
    origin: Mapping[str, Any] = field(default_factory=dict)  # its settings, for the stored run
    files: InputFiles = field(default_factory=InputFiles)
    choices: tuple[Choice, ...] = ()  # that were made in building the system
    changes: tuple[str, ...] = ()  # a sentence on each thing that was built, removed or chosen
    warnings: tuple[str, ...] = ()  # from building the system; every surface repeats them
    physics_version: int = PHYSICS_VERSION

    @cached_property
    def molecules(self) -> Molecules:
        """The atoms, with their masses, their bonds and their starting positions."""
        return Molecules(
            self.topology, self.system, self.positions, self.file_names, self.physics_version
        )

    def with_hydrogens_of(self, mass: float) -> "InputSystem":
        """Return the system with hydrogens of this mass in Da, which has the same surface."""
        return replace(
            self,
            system=with_hydrogen_mass(self.molecules, mass),
            plain_system=self.system,
            origin={**self.origin, "hydrogen_mass": mass_along("nm").format(mass)},
        )


class ResolvedSystem:
    """A system in which the atoms of the CVs and of the restraints have been found.

    Attributes:
        source: The system as it was given.
        molecules: Its atoms, masses and bonds.
        start: The starting structure, before it is minimised or equilibrated.
        variables: The CVs of the surface.
        coordinates: The CVs along which forces are measured. They stand in for any functions.
        unbiased: The restraints and the monitored CVs.
    """

    def __init__(self, source: InputSystem) -> None:
        self.source = source
        self.molecules = molecules = source.molecules
        suitability.check_scale(source.system, molecules.positions)
        self.start = molecules.start
        self.variables = resolve_all(source.cvs, molecules)
        self.coordinates: list[Coordinate] = measured_by(self.variables)
        self.unbiased = UnbiasedCVs.of(source.restraints, source.monitor, molecules)
        self._icfs: dict[tuple[str, float], CollectiveForces] = {}

    @cached_property
    def frame(self) -> FixedFrame:
        """What depends on the place of the system in the frame of the user's file."""
        return FixedFrame(self.coordinates, self.unbiased, self.molecules)

    @cached_property
    def omegas(self) -> list[Quartet]:
        """The ω dihedrals of the peptide bonds that no CV turns."""
        return peptide_bonds_outside(self.coordinates, self.molecules)

    @cached_property
    def rotors(self) -> tuple[Rotor, ...]:
        """The torsions about bonds that no CV turns, apart from peptide bonds."""
        cvs = self.coordinates
        taken = [bond for cv in cvs if (bond := cv.turned_bond)]
        taken += [set(omega[1:3]) for omega in self.omegas]
        atoms = [atom for cv in cvs for atom in cv.atoms]
        return tuple(hidden_rotors(self.molecules, atoms, taken))

    def icf(self, kind: str, kT: float) -> CollectiveForces:
        """Return the way to measure the mean force that the setting `dynamics.icf` names."""
        if (kind, kT) not in self._icfs:
            self._icfs[kind, kT] = choose_icf(
                kind, self.coordinates, self.molecules, self.start, kT
            )
        return self._icfs[kind, kT]

    def change(self, system: openmm.System, kT: float, barostat: bool) -> None:
        """Turn a copy of the user's system into the system that is simulated, without its bias."""
        walls = [TransPeptideWalls()] if self.source.trans_peptides else []
        restraints = self.frame.restraints(barostat)
        changes: list[SystemChange] = [*walls, ArgumentWalls(kT), *restraints]
        if self.source.stored_changes:
            changes = [self.source.stored_changes]
        for one in (*changes, FreeCentreOfMass()):
            one.apply(system, self.molecules, self.coordinates)
