"""The files in which a run keeps its system, so that it resumes without the user's files."""

import copy
import hashlib
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import openmm
from openmm import app, unit
from pydantic import BaseModel

from openfes.core.errors import OpenFESError
from openfes.core.files import replacing, unless_written, write_first, write_text
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.phase import PhasePoint
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.potential import MARKER
from openfes.molecules.systems.preparation.record import FILE_NAME as PREPARED_FILE
from openfes.molecules.systems.preparation.record import Atoms
from openfes.molecules.systems.readers.scripts import is_pickled
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.readers.topologies import add_missing_bonds
from openfes.molecules.topology.ligand import Ligand
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.names import FileNames, renumber
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.planning.system import InputSystem
from openfes.store import migrations
from openfes.store.checksums import check_files, check_walkers
from openfes.store.histories import FLATTENED
from openfes.store.manifest import Manifest
from openfes.store.writer import walker_directory
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE

SYSTEM_FILE, STRUCTURE_FILE, ATOMS_FILE = "system.xml", "start.pdb", "atoms.json"

_PICKLE = re.compile(r' function="([^"]*)"(?=[^<>]* type="PythonForce")')
_ADDED_FORCES = ("TransPeptideWalls", "OpenFESRestraint")  # the names of openfes's own forces


class _StartingAtoms(BaseModel):
    """The contents of `atoms.json`: the structure as it was given, before it was minimised."""

    atoms: Atoms
    ligands: list[Ligand]


@dataclass(frozen=True)
class _StoredForces:
    """The walls and the restraints of a stored system, as a change to the rest of that system."""

    forces: Sequence[openmm.Force]

    def apply(self, system: openmm.System, molecules: Molecules, cvs: Sequence[Coordinate]) -> None:
        for force in self.forces:
            system.addForce(copy.deepcopy(force))


def begun_run(directory: Path) -> Manifest | None:
    """Return the manifest of the run in a directory, unless none has stored its system there.

    A run that has lost a file, or whose files have changed, is refused.
    """
    check_walkers(directory)
    check_files(directory)
    return Manifest.find(directory) if (directory / SYSTEM_FILE).exists() else None


def store_system(spec: RunSpec, directory: Path) -> None:
    """Write those of the files that a resume needs which the directory lacks.

    `system.xml` comes last, and so shows that all of them are there.
    """
    if spec.source.stored_changes:  # the system was read from these very files
        return
    if not (directory / ATOMS_FILE).exists():
        molecules, names = spec.molecules, spec.molecules.file_names
        structure = Structure(molecules.positions, None, molecules.topology, names.atoms)
        atoms = _StartingAtoms(atoms=Atoms.of(structure), ligands=list(names.ligands))
        write_first(directory / ATOMS_FILE, atoms.model_dump_json())
    for name, data in spec.files().items():
        if not (directory / name).exists():
            with unless_written(directory / name) as whole, replacing(whole, shared=True) as file:
                file.write(data)
    if not (directory / SYSTEM_FILE).exists():
        write_first(directory / SYSTEM_FILE, without_pickles(spec.hamiltonian))


def write_structure(directory: Path, spec: RunSpec, point: PhasePoint) -> None:
    """Write the equilibrated structure, by which other programs can read the trajectories.

    The structure of walker 0 replaces that of any other walker.
    """
    text, topology = io.StringIO(), copy.copy(spec.source.topology)
    topology.setPeriodicBoxVectors(point.box.tolist() if spec.molecules.periodic else None)
    app.PDBFile.writeFile(topology, point.positions * unit.nanometer, text, keepIds=True)
    write = write_text if spec.setup.walker == 0 else write_first
    write(directory / STRUCTURE_FILE, text.getvalue())


def fixed_files(spec: RunSpec) -> list[str]:
    """Return the path in the run of each file that a walker may rest on, and that never changes.

    `system.xml` is left out, since the manifest has its fingerprint.
    """
    walker = walker_directory(Path(), spec.setup.walker)
    names = [ATOMS_FILE, PREPARED_FILE, PRIOR_FILE, (walker / FLATTENED).as_posix()]
    names += [*spec.files(), *spec.method.stored_files.values()]
    return [*names, STRUCTURE_FILE] if spec.setup.walker == 0 else names


def stored_source(directory: Path, manifest: Manifest) -> InputSystem:
    """Return the system of a stored run, without its CVs and without any learned potential."""
    path = directory / SYSTEM_FILE
    try:
        xml = path.read_text(encoding="utf-8")
        if is_pickled(xml):
            raise OpenFESError(
                f"the system of {directory} has a PythonForce, whose code a run does not store. "
                "To resume the run, call create_simulation with that system again."
            )
        if system_digest(xml) != manifest.system_digest:
            raise ValueError
        system = openmm.XmlSerializer.deserialize(xml)
        path = directory / ATOMS_FILE
        if path.exists():
            content = json.loads(path.read_bytes())
        else:
            path = directory / STRUCTURE_FILE
            content = migrations.recovered_atoms(directory)
        stored = _StartingAtoms.model_validate(content)
        structure = stored.atoms.structure()
        if len(structure.positions) != system.getNumParticles():
            raise ValueError
    except (OSError, ValueError, LookupError, openmm.OpenMMException):
        raise OpenFESError(f"{path} is missing or damaged. Restore it from a backup.") from None
    topology, names = structure.topology, stored.atoms.names
    assert topology is not None
    renumber(topology, names)
    if path.name == STRUCTURE_FILE:
        add_missing_bonds(topology, system)
    if system.usesPeriodicBoundaryConditions():
        box = in_nanometres(system.getDefaultPeriodicBoxVectors())
        topology.setPeriodicBoxVectors(box.tolist())
    source = InputSystem(topology, system, structure.positions, FileNames(names, stored.ligands))
    return replace(source, stored_changes=_StoredForces(_take_added_forces(system)))


def system_digest(xml: str) -> str:
    """Return a fingerprint of a serialised system, apart from the OpenMM version and any seeds."""
    physics = re.sub(r' (openmmVersion|randomSeed)="[^"]*"', "", without_pickles(xml))
    return hashlib.sha256(physics.encode()).hexdigest()


def rewritten_digest(directory: Path) -> str | None:
    """Return the fingerprint of the stored system, as this version of OpenMM would write it."""
    try:
        xml = (directory / SYSTEM_FILE).read_text(encoding="utf-8")
        if is_pickled(xml):
            return system_digest(xml)
        stored = openmm.XmlSerializer.deserialize(xml)
    except (OSError, ValueError, openmm.OpenMMException):
        return None
    return system_digest(openmm.XmlSerializer.serialize(stored))


def without_pickles(xml: str) -> str:
    """Return a serialised system in which a fingerprint stands for each pickled `PythonForce`."""
    return _PICKLE.sub(
        lambda found: f' digest="{hashlib.sha256(found[1].encode()).hexdigest()}"', xml
    )


def _take_added_forces(system: openmm.System) -> list[openmm.Force]:
    """Remove the forces that openfes put at the end of a system, and return all but the marker."""
    added: list[openmm.Force] = []
    for index in reversed(range(system.getNumForces())):
        force = system.getForce(index)
        if force.getName() in _ADDED_FORCES:
            added.insert(0, copy.deepcopy(force))
        elif not _is_marker(force):
            break
        system.removeForce(index)
    return added


def _is_marker(force: openmm.Force) -> bool:
    return isinstance(force, openmm.CustomExternalForce) and force.getEnergyFunction() == MARKER
