"""Where the system of a config comes from: from the user's files, or from the stored run.

A stored run has its own copy of its system. The user's files are read again only to find out
whether they still describe that system, so that an edited file never passes for the stored one.
"""

import hashlib
import logging
import os
from dataclasses import replace
from pathlib import Path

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
from openfes.store.manifest import Manifest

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
        trusted: Whether the section is known to be that of the stored run.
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
        files=_fingerprints(given, base),
        choices=built.choices,
        warnings=built.warnings,
    )
    return source, built.settings, built.preparation


def _continued(
    given: SystemSettings, base: Path, directory: Path, stored: Manifest, trusted: bool
) -> _Loaded:
    settings = given.with_values(left_open(given, "system", stored))
    files, has_atoms = _fingerprints(given, base), (directory / ATOMS_FILE).exists()
    unchanged = trusted or (files == stored.input_files and not given.topology)
    needs_files = not has_atoms and migrations.needs_input_files(stored.settings)
    if needs_files or not unchanged or not (has_atoms or trusted):
        try:
            source, settings, _ = _built(settings, base, directory)
            numbers = migrations.residue_numbers(directory, stored.versions)
            return _numbered(source, numbers), settings, None
        except OpenFESError as error:
            if needs_files or (stored.input_files and files.keys() - stored.input_files.keys()):
                raise
            cause = error.problem if isinstance(error, InputError) else str(error)
            logger.warning(
                "The run goes on with its stored system, and the config's files are not compared "
                "with it: %s",
                cause,
            )
    source = replace(
        stored_source(directory, stored),
        trans_peptides=bool(settings.trans_peptides),
        settle_box=stored.settle_box,
        origin=settings.fixed_record(),
    )
    return source, settings, None


def _numbered(source: InputSystem, numbers: list[int] | None) -> InputSystem:
    """Return a system whose atoms have these residue numbers, if there is one for each."""
    names = source.molecules.file_names
    if numbers is None or len(numbers) != len(names.atoms):
        return source
    atoms = [one._replace(number=number) for one, number in zip(names.atoms, numbers, strict=True)]
    return replace(source, file_names=FileNames(atoms, names.ligands))


def _fingerprints(settings: SystemSettings, base: Path) -> dict[str, str | None]:
    """Return a hash of each file that the settings name, as `Manifest.input_files` has them."""
    found: dict[str, str | None] = {}
    for key in settings.files:
        named = getattr(settings, key)
        for entry in map(str, named if isinstance(named, tuple) else filter(None, [named])):
            path = base / os.path.expanduser(entry)  # noqa: PTH111 (it never raises)
            found[f"{key} {path.name}"] = None
            if os.path.isfile(path) and os.access(path, os.R_OK):  # noqa: PTH113
                with path.open("rb") as file:
                    found[f"{key} {path.name}"] = hashlib.file_digest(file, "sha256").hexdigest()
    return found
