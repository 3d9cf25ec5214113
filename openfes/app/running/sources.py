"""Where the system of a config comes from: from the user's files, or from the stored run.

A stored run has its own copy of its system. The user's files are read again only to find out
whether they still describe that system, so that an edited file never passes for the stored one.
"""

import hashlib
import logging
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from openfes.app.running.resolved import with_paths_from
from openfes.core.errors import InputError, OpenFESError
from openfes.molecules.systems.build import build_system
from openfes.molecules.systems.potential import LearnedPotential
from openfes.molecules.systems.preparation.record import Preparation
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import FileNames
from openfes.simulation.dynamics.stored_system import ATOMS_FILE, stored_source
from openfes.simulation.planning.inheriting import left_open
from openfes.simulation.planning.system import InputSystem
from openfes.store import migrations
from openfes.store.manifest import InputFiles, Manifest

logger = logging.getLogger(__name__)

_Loaded = tuple[InputSystem, SystemSettings, Preparation | None]


def system_of(
    given: SystemSettings, base: Path, directory: Path, stored: Manifest | None, trusted: bool
) -> _Loaded:
    """Return a config's system, its settings with their defaults, and any structure made for it.

    Args:
        given: The `system` section of the config.
        base: The directory that its paths are relative to.
        directory: The run directory.
        stored: The run in that directory, if there is one.
        trusted: Whether the config is the run's own, or has been compared with the run already.
    """
    if stored is None:
        source, settings, preparation = _built(given, base, directory)
    else:
        source, settings, preparation = _continued(given, base, directory, stored, trusted)
    if settings.potential:
        source = replace(source, potential=LearnedPotential.of(settings, base, source.molecules))
    return source, settings, preparation


def _built(given: SystemSettings, base: Path, directory: Path) -> _Loaded:
    built = build_system(given, base, known=Preparation.find(directory))
    as_resolved = with_paths_from(directory, built.settings, base)
    source = InputSystem(
        built.topology,
        built.system,
        built.positions,
        built.names,
        trans_peptides=bool(built.settings.trans_peptides),
        settle_box=given.solvent is not None,
        free_masses="hydrogen_mass" not in given.model_fields_set,
        fixed_step=built.has_own_masses,
        plain_system=built.plain_system,
        origin=built.record,
        files=InputFiles(
            spellings=(_files_in(given.record()), _files_in(as_resolved)),
            hashes=_hashes(given, base),
        ),
        choices=built.choices,
        changes=built.changes,
        warnings=built.warnings,
    )
    return source, built.settings, built.preparation


def _continued(
    given: SystemSettings, base: Path, directory: Path, stored: Manifest, trusted: bool
) -> _Loaded:
    settings = given.with_values(left_open(given, "system", stored))
    hashes, before = _hashes(given, base), stored.input_files.hashes
    same_names = _names_the_same_files(given, stored, trusted)
    # A topology or a force field of the user's may include further files, which have no hash.
    may_include = given.topology or hashes.keys() & set(given.forcefield)
    unchanged = same_names and (trusted or (hashes == before and not may_include))
    has_atoms = (directory / ATOMS_FILE).exists()
    needs_files = not has_atoms and migrations.needs_input_files(stored.settings)
    if needs_files or not unchanged:
        try:
            source, settings, _ = _built(settings, base, directory)
            numbers = migrations.residue_numbers(directory, stored.versions)
            return _numbered(source, numbers), settings, None
        except OpenFESError as error:
            if needs_files or not (same_names and hashes.items() < before.items()):
                if needs_files or not isinstance(error, InputError):
                    raise
                mend = f"`openfes run {directory}` resumes the run with its stored system."
                raise InputError(f"{error.problem} {mend}", error.key) from None
        lost = ", ".join(sorted(before.keys() - hashes.keys()))
        logger.warning("The run goes on with its stored system, since it cannot read %s.", lost)
    source = replace(
        stored_source(directory, stored),
        trans_peptides=bool(settings.trans_peptides),
        settle_box=stored.settle_box,
        origin=settings.fixed_record(),
    )
    return source, settings, None


def _names_the_same_files(given: SystemSettings, stored: Manifest, trusted: bool) -> bool:
    """Return whether the settings name the files from which a stored run was built."""
    if spellings := stored.input_files.spellings:
        return _files_in(given.record()) in spellings
    recorded = stored.settings["system"]
    if "structure" in recorded:
        return trusted
    # The system came from Python, so any key of a config describes another system.
    return trusted and not any(map(given.given, SystemSettings.model_fields.keys() - recorded))


def _files_in(record: dict[str, Any]) -> dict[str, Any]:
    """Return the keys that name files. The weights of a potential have a check of their own."""
    return {key: record[key] for key in SystemSettings.files if key != "potential_file"}


def _numbered(source: InputSystem, numbers: list[int] | None) -> InputSystem:
    """Return a system whose atoms have these residue numbers, if there is one for each."""
    names = source.molecules.file_names
    if numbers is None or len(numbers) != len(names.atoms):
        return source
    atoms = [one._replace(number=number) for one, number in zip(names.atoms, numbers, strict=True)]
    return replace(source, file_names=FileNames(atoms, names.ligands))


def _hashes(settings: SystemSettings, base: Path) -> dict[str, str]:
    """Return the SHA-256 of each file of the user's that the settings name and that can be read."""
    found = {}
    for named in _files_in(settings.record()).values():
        for entry in map(str, named if isinstance(named, list) else filter(None, [named])):
            with suppress(OSError, RuntimeError, ValueError):  # such as a SMILES string
                if (path := base / Path(entry).expanduser()).is_file():
                    with path.open("rb") as file:
                        found[entry] = hashlib.file_digest(file, "sha256").hexdigest()
    return found
