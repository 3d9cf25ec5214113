"""Systems that another program has prepared: Amber, GROMACS, and OpenMM's serialised ones."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import openmm
from openmm import app, unit

from openfes.core.errors import InputError
from openfes.core.files import as_plain_file, open_text
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.structures import Names, Structure, box_of

_IMPLICIT = {"hct": app.HCT, "obc1": app.OBC1, "obc2": app.OBC2, "gbn": app.GBn, "gbn2": app.GBn2}
_GROMACS_HOMES = ("/usr/local/gromacs", "/usr/local", "/usr")
_COVALENT = 0.21  # nm; a longer harmonic term is a restraint, or joins atoms two bonds apart


class Source(ABC):
    """The atoms of a system, and a way to give them forces."""

    topology: app.Topology
    structure: Structure
    forcefield: tuple[str, ...] = ()  # the files that it uses
    cutoff: ClassVar[float] = 0.9  # nm, by default

    @abstractmethod
    def create(self, settings: SystemSettings) -> openmm.System:
        """The topology has its box by now, if `settings.periodic`."""

    @abstractmethod
    def failure(self, error: Exception) -> InputError:
        """What to tell the user when OpenMM cannot make the system."""

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about types that are defined twice, as is usual
                yield
        except InputError:
            raise
        except Exception as error:  # OpenMM's readers fail with any type
            raise self.failure(error) from None


class Prepared(Source):
    """A topology file, for a structure with the same atoms in the same order."""

    unused: ClassVar[tuple[str, ...]] = ("forcefield", "include")  # settings that it cannot follow
    mend: ClassVar[str] = "Check that the file is whole."

    def __init__(self, structure: Structure, settings: SystemSettings, base: Path) -> None:
        self.path = base / Path(settings.topology or "").expanduser()
        if not self.path.is_file():
            raise InputError(
                f"{self.path} does not exist; paths are relative to the config file.",
                "system.topology",
            )
        for key in filter(settings.given, ("solvent", *self.unused)):
            reason = "water cannot be added to" if key == "solvent" else "this does not apply to"
            raise InputError(
                f"{reason} a prepared system such as {self.path.name}. Remove this key.",
                f"system.{key}",
            )
        with self.explained():
            self.topology, names = self.read(structure, settings, base)
        if (count := self.topology.getNumAtoms()) != len(structure.positions):
            raise InputError(
                f"it has {len(structure.positions)} atoms, and {self.path.name} has {count}. "
                "Give the coordinates that belong to that topology.",
                "system.structure",
            )
        box = (
            box_of(self.topology.getPeriodicBoxVectors())
            if structure.box is None
            else structure.box
        )
        self.structure = replace(structure, box=box, names=structure.names or names)

    @abstractmethod
    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        """The topology, and the names in its file."""

    def failure(self, error: Exception) -> InputError:
        return InputError(
            f"{self.path} cannot be used ({str(error).rstrip('.')}). {self.mend}", "system.topology"
        )


def implicit_option(settings: SystemSettings) -> dict[str, Any]:
    return {"implicitSolvent": _IMPLICIT.get(settings.implicit_solvent or "")}


class AmberSource(Prepared):
    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        box = None if structure.box is None else structure.box.tolist() * unit.nanometer
        with as_plain_file(self.path) as name:
            self._file = app.AmberPrmtopFile(name, periodicBoxVectors=box)
        raw = self._file._prmtop
        names = [
            (raw.getResidueLabel(n).strip(), raw.getAtomName(n).strip())
            for n in range(raw.getNumAtoms())
        ]
        return self._file.topology, names

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._file.createSystem(**settings.options(), **implicit_option(settings))


class GromacsSource(Prepared):
    unused = ("forcefield", "implicit_solvent")
    mend = "If a force field's files are not found, give their directory as system.include."

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        homes = [Path(home, "share/gromacs/top") for home in _GROMACS_HOMES]
        if "GMXDATA" in os.environ:
            homes.insert(0, Path(os.environ["GMXDATA"], "top"))
        if "GMXLIB" in os.environ:
            homes.insert(0, Path(os.environ["GMXLIB"].split(os.pathsep)[0]))
        include = next((home for home in homes if home.is_dir()), base)
        if settings.include is not None:
            include = base / Path(settings.include).expanduser()
        # OpenMM reads the flexible form of water, and then makes it rigid as asked.
        self._file = app.GromacsTopFile(str(self.path), includeDir=str(include))
        return self._file.topology, None

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._file.createSystem(**settings.options())


class SerialisedSource(Prepared):
    """The system is taken as it is. The structure gives its names, and perhaps a newer box."""

    unused = (*Prepared.unused, "implicit_solvent", "cutoff", "flexible", "hydrogen_mass")
    mend = "Write it with openmm.XmlSerializer.serialize(system)."

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        if structure.topology is None:
            raise InputError(
                "a serialised system has no names or residues. Give a PDB or mmCIF file.",
                "system.structure",
            )
        with open_text(self.path) as file:
            self.system = openmm.XmlSerializer.deserialize(file.read())
        if not isinstance(self.system, openmm.System):
            raise ValueError(f"it holds a {type(self.system).__name__}, not a System")
        topology, count = structure.topology, self.system.getNumParticles()
        if count != topology.getNumAtoms():
            raise ValueError(f"it has {count} atoms, and the structure {topology.getNumAtoms()}")
        topology.setPeriodicBoxVectors(self.system.getDefaultPeriodicBoxVectors())
        self._add_missing_bonds(topology)
        return topology, None

    def create(self, settings: SystemSettings) -> openmm.System:
        if settings.periodic:
            self.system.setDefaultPeriodicBoxVectors(*self.topology.getPeriodicBoxVectors())
        return self.system

    def _add_missing_bonds(self, topology: app.Topology) -> None:
        """A PDB file often lacks those of unusual residues."""
        atoms, system = list(topology.atoms()), self.system
        known = {frozenset((a.index, b.index)) for a, b in topology.bonds()}
        terms = [system.getConstraintParameters(n) for n in range(system.getNumConstraints())]
        for force in system.getForces():
            if isinstance(force, openmm.HarmonicBondForce):
                terms += [force.getBondParameters(n)[:3] for n in range(force.getNumBonds())]
        for first, second, length in terms:
            hydrogens = atoms[first].element is atoms[second].element is app.element.hydrogen
            if (
                length < _COVALENT * unit.nanometer
                and not hydrogens
                and frozenset((first, second)) not in known
            ):
                known.add(frozenset((first, second)))
                topology.addBond(atoms[first], atoms[second])
