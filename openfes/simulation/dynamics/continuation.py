"""The manifest of a run, and whether a `RunSpec` may continue the run that a directory holds."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import openmm

from openfes.core.errors import InputError
from openfes.core.measurements.restraints import STREAM as MONITORED
from openfes.core.settings import Settings
from openfes.core.units import TIME
from openfes.molecules.systems.settings import SystemSettings
from openfes.simulation.dynamics.assembly import build_parts
from openfes.simulation.icf.soft import SoftForces
from openfes.simulation.methods import METHODS
from openfes.simulation.planning.meanings import REVISION
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.reporters.torsions import peptide_bond_names
from openfes.simulation.settings import Dynamics
from openfes.store.manifest import FILE_NAME, Manifest, differences, library_versions
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE

SYSTEM_FILE, STRUCTURE_FILE = "system.xml", "start.pdb"

_RESULTS = ("fes.dat", "fes.png", "resolved.yaml")
_WRITTEN = ("walker-0", *_RESULTS, SYSTEM_FILE, STRUCTURE_FILE, PRIOR_FILE)
_PICKLE = re.compile(r' function="([^"]*)"(?=[^<>]* type="PythonForce")')
_START_ELSEWHERE = "or choose another output.directory to start afresh. Nothing was changed."


def new_manifest(spec: RunSpec) -> Manifest:
    """Return the manifest that a new run would have. Its seed is 0 until `seeded` sets it.

    This builds the bias once, and so raises any error in the method's settings.
    """
    setup, molecules, parts = spec.setup, spec.molecules, build_parts(spec)
    system = {**spec.source.origin, "trans_peptides": spec.source.trans_peptides}
    settings = {
        "system": system | REVISION if spec.revised else system,
        "dynamics": spec.dynamics.fixed_record(),
        "cvs": {cv.axis.name: cv.record() for cv in setup.coordinates},
        "method": spec.method.fixed_record(),
        "output": {"trajectory": None if spec.trajectory is None else TIME.format(spec.trajectory)},
        **spec.extras.settings(),
    }
    measured = [cv.axis for cv in spec.icf.coordinates]
    moving_atoms = int(np.count_nonzero(molecules.masses))
    return Manifest(
        axes=tuple(setup.axes),
        measured=None if measured == setup.axes else tuple(measured),
        temperature=setup.temperature,
        timestep=setup.timestep,
        seed=0,
        settings=settings,
        system_digest=system_digest(spec.hamiltonian),
        plain_digest=spec.plain_hamiltonian and system_digest(spec.plain_hamiltonian),
        streams=parts.streams,
        peptide_bonds=peptide_bond_names(spec.peptide_bonds, molecules),
        versions=library_versions(),
        warnings=spec.warnings,
        effective_masses={
            axis.name: mass for axis, mass in zip(setup.axes, setup.effective_masses, strict=True)
        },
        icfs=spec.icf.needs_forces,
        from_positions=spec.icf.from_positions,
        soft_icfs=isinstance(spec.icf, SoftForces),
        monitored=tuple(cv.axis for cv in spec.extras.monitored),
        restraints=tuple(one.summary for one in spec.extras.restraints),
        walkers=setup.walkers,
        independent=setup.independent,
        rotors=spec.rotors,
        ladder=spec.ladder.record if spec.ladder else None,
        jacobians=tuple(cv.axis.name for cv in setup.coordinates if cv.has_jacobian),
        degrees_of_freedom=3 * moving_atoms - molecules.system.getNumConstraints(),
        **parts.bias.coupling.record(),
        **parts.bias.history.record(),
    )


def seeded(manifest: Manifest, seed: int) -> Manifest:
    """Return a copy of a manifest that records this seed."""
    settings = manifest.settings | {"dynamics": manifest.settings["dynamics"] | {"seed": seed}}
    return manifest.model_copy(update={"seed": seed, "settings": settings})


def continued_run(spec: RunSpec, wanted: Manifest, directory: Path) -> Manifest | None:
    """Return the manifest of the run in a directory, or None if a new run can start there.

    Args:
        spec: The checked inputs of the run.
        wanted: The `new_manifest` of `spec`.
        directory: The run directory, which need not exist.

    Raises:
        InputError: If the stored run has other settings, or a new run would overwrite a file.
    """
    stored = Manifest.find(directory)
    if stored is None:
        _check_nothing_in_the_way(directory)
        return None
    wanted = seeded(wanted, stored.seed if spec.dynamics.seed is None else spec.dynamics.seed)
    for key, old, new in _conflicts(stored, wanted):
        raise InputError(
            f"this is {_shown(new)}, but the run stored in {directory} has {_shown(old)}. "
            f"Set it back to resume that run, {_START_ELSEWHERE}",
            key,
        )
    digest = wanted.system_digest
    if digest != stored.system_digest and digest != _rewritten_digest(directory):
        raise InputError(
            f"the atoms or the force field differ from those of the run stored in {directory}. "
            f"Use the same system to resume that run, {_START_ELSEWHERE}",
            "system",
        )
    return stored


def system_digest(xml: str) -> str:
    """Return a fingerprint of a serialised system, apart from the OpenMM version and any seeds."""
    physics = re.sub(r' (openmmVersion|randomSeed)="[^"]*"', "", without_pickles(xml))
    return hashlib.sha256(physics.encode()).hexdigest()


def without_pickles(xml: str) -> str:
    """Return a serialised system in which a fingerprint stands for each pickled `PythonForce`."""
    return _PICKLE.sub(
        lambda found: f' digest="{hashlib.sha256(found[1].encode()).hexdigest()}"', xml
    )


def _check_nothing_in_the_way(directory: Path) -> None:
    in_the_way = [path for path in (directory, *directory.parents) if path.is_file()]
    in_the_way += [directory / name for name in _WRITTEN if (directory / name).exists()]
    # Another walker may have started the run while the files were listed.
    if in_the_way and not (directory / FILE_NAME).exists():
        raise InputError(
            f"{in_the_way[0]} would be overwritten, and belongs to no stored run. "
            f"Move it away, {_START_ELSEWHERE}",
            "output.directory",
        )


def _conflicts(stored: Manifest, wanted: Manifest) -> Iterator[tuple[str, Any, Any]]:
    """Yield the key, the stored value and the wanted value of each setting that differs."""
    old_names, new_names = ([axis.name for axis in run.axes] for run in (stored, wanted))
    if old_names != new_names:
        yield "cvs", old_names, new_names
    old_columns, new_columns = (run.streams.get(MONITORED) for run in (stored, wanted))
    yield from differences(_comparable(stored), _comparable(wanted))
    if old_columns != new_columns:  # the same entries, but in another order
        yield "monitor" if stored.monitored else "restraints", old_columns, new_columns
    if stored.has_windows and stored.walkers != wanted.walkers:
        yield "walkers", stored.walkers, wanted.walkers
    if min(stored.walkers, wanted.walkers) > 1 and stored.independent != wanted.independent:
        old, new = (
            f"{run.walkers} {'replicas' if run.independent else 'walkers with one bias'}"
            for run in (stored, wanted)
        )
        yield "replicas" if wanted.independent else "walkers", old, new


def _comparable(manifest: Manifest) -> dict[str, Any]:
    """Return a run's settings as this version reads them, whichever version wrote them."""
    sections: dict[str, type[Settings]] = {"system": SystemSettings, "dynamics": Dynamics}
    if manifest.method_name in METHODS:
        sections["method"] = METHODS[manifest.method_name]
    parsed = {key: kind.comparable(manifest.settings[key]) for key, kind in sections.items()}
    return manifest.settings | parsed


def _shown(value: Any) -> str:
    return "none" if value is None else str(value)


def _rewritten_digest(directory: Path) -> str | None:
    """Return the fingerprint of the stored system, as this version of OpenMM would write it."""
    try:
        xml = (directory / SYSTEM_FILE).read_text()
        if "PythonForce" in xml:  # reading that force would unpickle it
            return system_digest(xml)
        stored = openmm.XmlSerializer.deserialize(xml)
    except (OSError, ValueError, openmm.OpenMMException):
        return None
    return system_digest(openmm.XmlSerializer.serialize(stored))
