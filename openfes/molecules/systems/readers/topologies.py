"""Systems that another program has prepared: their base class, Amber's, and OpenMM's own."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import openmm
from openmm import app, unit

from openfes.core.errors import InputError
from openfes.core.files import as_plain_file, open_text
from openfes.molecules.systems.readers.scripts import TRUST_ADVICE, is_pickled
from openfes.molecules.systems.readers.structures import Structure, box_of
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import AtomName, Names, first_disagreement, merged

_IMPLICIT_MODELS = {
    "hct": app.HCT,
    "obc1": app.OBC1,
    "obc2": app.OBC2,
    "gbn": app.GBn,
    "gbn2": app.GBn2,
}
# A longer harmonic term is a restraint, or joins atoms that are two bonds apart.
# In nm, by the number of hydrogens in the bond. A longer harmonic term is one of Urey and Bradley,
# and rigid water has a constraint between its hydrogens, which is no bond either.
_LONGEST_BONDS = (0.21, 0.16, 0.0)


class Source(ABC):
    """The atoms of a system, and a way to give them their forces.

    Attributes:
        topology: The atoms, residues and bonds.
        structure: The starting positions and the box.
        forcefield: The force-field files that are used.
        is_charmm: Whether the force field is one of CHARMM's, which need a longer cutoff.
        changes: A sentence on each change that it made to the structure.
        warnings: What may not be as the user means it.
    """

    topology: app.Topology
    structure: Structure
    forcefield: tuple[str, ...] = ()
    is_charmm: bool = False
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def create(self, settings: SystemSettings) -> openmm.System:
        """Return the OpenMM system. If it is to be periodic, `topology` must have its box."""

    @abstractmethod
    def failure(self, error: Exception) -> InputError:
        """Return the error to show to the user when OpenMM cannot make the system."""

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn any error that OpenMM raises inside into this source's `failure`."""
        try:
            with warnings.catch_warnings():
                # OpenMM warns of atom types that are defined twice, which is usual and harmless.
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:  # OpenMM's readers fail with any type
            raise self.failure(error) from None


class Prepared(Source):
    """A topology file with its forces, for a structure with the same atoms in the same order.

    Attributes:
        path: The topology file.
        unused: The settings that do not apply to this kind of file, and are refused.
        own_numbers: Whether the file's residue numbers win over those of the structure.
        mend: The advice to give when the file cannot be used.
    """

    unused: ClassVar[tuple[str, ...]] = ("forcefield", "include")
    own_numbers: ClassVar[bool] = False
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
        self.check_count(self.topology.getNumAtoms(), structure)
        box = structure.box
        if box is None:
            box = box_of(self.topology.getPeriodicBoxVectors())
        if names and structure.names and (pair := first_disagreement(structure.names, names)):
            files = (settings.label, self.path.name)
            self.warnings = (
                f"{pair[0].residue_label} of {files[0]} is {pair[1].residue_label} in {files[1]}. "
                f"Residue numbers are taken from {files[1] if self.own_numbers else files[0]}.",
            )
        if names:
            names = merged(structure.names, names, topology_numbers=self.own_numbers)
        self.structure = replace(structure, box=box, names=names or structure.names)

    def check_count(self, count: int, structure: Structure) -> None:
        """Raise unless the structure has `count` atoms, as the topology does."""
        if count != len(structure.positions):
            raise InputError(
                f"the structure does not match the topology: it has {len(structure.positions)} "
                f"atoms, and {self.path.name} has {count}. "
                "Give the coordinates that belong to that topology.",
                "system.structure",
            )

    @abstractmethod
    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        """Read the file, and return its topology and the names in it, if they are known."""

    def forget(self, atoms: Collection[int]) -> None:
        """Keep some atoms, which are to be removed afterwards, from making `create` fail."""

    def failure(self, error: Exception) -> InputError:
        return InputError(
            f"{self.path} cannot be used ({str(error).rstrip('.')}). {self.mend}", "system.topology"
        )


def implicit_option(settings: SystemSettings) -> dict[str, Any]:
    """Return the implicit solvent as an argument of `createSystem` for Amber or CHARMM files."""
    return {"implicitSolvent": _IMPLICIT_MODELS.get(settings.implicit_solvent or "")}


class AmberSource(Prepared):
    """An Amber `.prmtop` or `.parm7` file."""

    def read(
        self, structure: Structure, settings: SystemSettings, base: Path
    ) -> tuple[app.Topology, Names | None]:
        box = None if structure.box is None else structure.box.tolist() * unit.nanometer
        with as_plain_file(self.path) as name:
            self._file = app.AmberPrmtopFile(name, periodicBoxVectors=box)
        sections = self._file._prmtop._raw_data  # noqa: SLF001 (the topology has standard names)
        self.is_charmm = "CTITLE" in sections  # converted from CHARMM's files by chamber
        residue_names, atom_names = sections["RESIDUE_LABEL"], sections["ATOM_NAME"]
        # These three are there if the names of a PDB file were added. Solvent that the PDB file
        # lacked then has the number 0.
        numbers, codes, chains = (
            dict(enumerate(sections.get(f"RESIDUE_{flag}", ())))
            for flag in ("NUMBER", "ICODE", "CHAINID")
        )
        last = max((n for n, number in numbers.items() if number != "0"), default=-1)
        names = []
        for atom in self._file.topology.atoms():
            n = atom.residue.index
            number = int(numbers[n]) if n <= last else None
            place = (number, codes.get(n, ""), chains.get(n, ""))
            names.append(AtomName(residue_names[n], atom_names[atom.index], *place))
        return self._file.topology, names

    def forget(self, atoms: Collection[int]) -> None:
        # The Born radii of water's hydrogens and virtual sites may be too small for GBn and GBn2.
        radii = self._file._prmtop._raw_data.get("RADII")  # noqa: SLF001 (there is no setter)
        for atom in atoms if radii else ():
            radii[atom] = "1.5"

    def create(self, settings: SystemSettings) -> openmm.System:
        return self._file.createSystem(**settings.options(), **implicit_option(settings))


class SerialisedSource(Prepared):
    """An OpenMM system in an XML file, which keeps its own cutoffs, constraints and masses.

    The structure supplies the names of the atoms. If the structure has a box, that box replaces the
    system's box.
    """

    unused = (
        *Prepared.unused,
        "implicit_solvent",
        "cutoff",
        "switch_distance",
        "flexible",
        "hydrogen_mass",
        "drop",
    )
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
            xml = file.read()
        if is_pickled(xml) and not settings.trust_code:
            raise InputError(
                f"{self.path.name} holds a PythonForce, and reading that can run any code. "
                f"{TRUST_ADVICE}",
                "system.topology",
            )
        self.system = openmm.XmlSerializer.deserialize(xml)
        if not isinstance(self.system, openmm.System):
            raise ValueError(f"it holds a {type(self.system).__name__}, not a System")
        self.check_count(self.system.getNumParticles(), structure)
        topology = structure.topology
        topology.setPeriodicBoxVectors(self.system.getDefaultPeriodicBoxVectors())
        add_missing_bonds(topology, self.system)
        return topology, None

    def create(self, settings: SystemSettings) -> openmm.System:
        if settings.periodic:
            self.system.setDefaultPeriodicBoxVectors(*self.topology.getPeriodicBoxVectors())
        return self.system


def add_missing_bonds(topology: app.Topology, system: openmm.System) -> None:
    """Add the bonds that a system's constraints and harmonic terms imply to its topology.

    A PDB file often lacks the bonds of unusual residues.
    """
    atoms = list(topology.atoms())
    known = {frozenset((a.index, b.index)) for a, b in topology.bonds()}
    terms = [system.getConstraintParameters(n) for n in range(system.getNumConstraints())]
    for force in system.getForces():
        if isinstance(force, openmm.HarmonicBondForce):
            terms += [force.getBondParameters(n)[:3] for n in range(force.getNumBonds())]
    for first, second, length in terms:
        pair = frozenset((first, second))
        hydrogens = sum(atoms[atom].element is app.element.hydrogen for atom in pair)
        if length < _LONGEST_BONDS[hydrogens] * unit.nanometer and pair not in known:
            known.add(pair)
            topology.addBond(atoms[first], atoms[second])
