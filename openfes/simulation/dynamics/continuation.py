"""The manifest of a run, and whether a `RunSpec` may continue the run that a directory holds."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from openfes.core.errors import InputError
from openfes.core.measurements.restraints import STREAM as MONITORED
from openfes.core.numerals import rounded_for_reading
from openfes.core.units import TIME
from openfes.simulation.dynamics.assembly import build_parts
from openfes.simulation.dynamics.stored_system import (
    ATOMS_FILE,
    STRUCTURE_FILE,
    SYSTEM_FILE,
    rewritten_digest,
    system_digest,
)
from openfes.simulation.icf.soft import SoftForces
from openfes.simulation.methods.base import Method
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.reporters.torsions import peptide_bond_names
from openfes.store.manifest import FILE_NAME, Manifest, differences, library_versions
from openfes.surface.prior_file import FILE_NAME as PRIOR_FILE

_RESULTS = ("fes.dat", "fes.png", "resolved.yaml")
_WRITTEN = ("walker-0", *_RESULTS, SYSTEM_FILE, STRUCTURE_FILE, ATOMS_FILE, PRIOR_FILE)
_START_ELSEWHERE = "or choose another output.directory to start afresh. Nothing was changed."


def new_manifest(spec: RunSpec) -> Manifest:
    """Return the manifest that a new run would have. Its seed is 0 until `seeded` sets it.

    This builds the bias once, and so raises any error in the method's settings.
    """
    setup, molecules, parts = spec.setup, spec.molecules, build_parts(spec)
    settings = {
        "system": {**spec.source.origin, "trans_peptides": spec.source.trans_peptides},
        "dynamics": spec.dynamics.fixed_record(),
        "cvs": {cv.axis.name: cv.record() for cv in setup.coordinates},
        "method": spec.method.fixed_record(),
        "output": {"trajectory": None if spec.trajectory is None else TIME.format(spec.trajectory)},
        **spec.unbiased.settings(),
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
        monitored=tuple(cv.axis for cv in spec.unbiased.monitored),
        restraints=tuple(one.summary for one in spec.unbiased.restraints),
        walkers=setup.walkers,
        independent=setup.independent,
        rotors=spec.rotors,
        ladder=spec.ladder.record if spec.ladder else None,
        jacobians=tuple(cv.axis.name for cv in setup.coordinates if cv.has_jacobian),
        degrees_of_freedom=3 * moving_atoms - molecules.system.getNumConstraints(),
        choices=spec.choices,
        settle_box=spec.source.settle_box,
        method_files=spec.method.stored_files,
        input_files=spec.source.files,
        physics_version=molecules.physics_version,
        **parts.bias.coupling.record(),
        **parts.bias.history.record(),
    )


def intent_of(spec: RunSpec) -> str:
    """Return a fingerprint of what a new run is to be, which all of its walkers share.

    It leaves out whatever depends on the starting structure, which each walker may have built.
    """
    source, dynamics = spec.source, spec.dynamics.fixed_record() | {"seed": None}
    names = [spec.method.name, *(axis.name for axis in spec.setup.axes)]
    facts = [source.origin, sorted(source.files.hashes.values()), dynamics, names]
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()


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
        if not _is_own_copy(key, spec.method, stored, directory):
            raise _contradiction(key, old, new, directory)
    digests = wanted.digests
    if stored.system_digest not in digests and rewritten_digest(directory) not in digests:
        raise InputError(
            f"the atoms or the force field differ from those of the run stored in {directory}. "
            f"Use the same system to resume that run, {_START_ELSEWHERE}{_mend(directory)}",
            "system",
        )
    return stored


def check_origin(origin: Mapping[str, Any], stored: Manifest, directory: Path) -> None:
    """Refuse a system with other settings than a stored run's, before its CVs are looked for."""
    for key, old, new in _system_conflicts(stored, origin):
        if key != "system.hydrogen_mass":  # it is set later
            raise _contradiction(key, old, new, directory)


def _contradiction(key: str, old: Any, new: Any, directory: Path) -> InputError:
    return InputError(
        f"this is {_shown(new)}, but the run stored in {directory} has {_shown(old)}. "
        f"Set it back to resume that run, {_START_ELSEWHERE}{_mend(directory)}",
        key,
    )


def _is_own_copy(key: str, method: Method, stored: Manifest, directory: Path) -> bool:
    """Return whether a method's setting is the run's own, perhaps rounded, copy of a file."""
    name = key.removeprefix("method.")
    if name not in stored.method_files or method.name != stored.method_name:
        return False
    own = method.model_copy(update={name: directory / stored.method_files[name]})
    return bool(own.record()[name] == method.record()[name])


def _mend(directory: Path) -> str:
    if not (directory / SYSTEM_FILE).exists():
        return ""
    return f" `openfes run {directory}` resumes the run with its own settings."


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
    yield from _system_conflicts(stored, wanted.settings["system"])
    old, new = (run.settings | {"system": None} for run in (stored, wanted))
    yield from differences(old, new)
    if old_columns != new_columns:  # the same entries, but in another order
        yield "monitor" if stored.monitored else "restraints", old_columns, new_columns
    if stored.has_windows and stored.walkers != wanted.walkers:
        yield "walkers", stored.walkers, wanted.walkers
    if min(stored.walkers, wanted.walkers) > 1 and stored.independent != wanted.independent:
        old_team, new_team = (
            f"{run.walkers} {'replicas' if run.independent else 'walkers with one bias'}"
            for run in (stored, wanted)
        )
        yield "replicas" if wanted.independent else "walkers", old_team, new_team


def _system_conflicts(
    stored: Manifest, origin: Mapping[str, Any]
) -> Iterator[tuple[str, Any, Any]]:
    """Yield the conflicts among the keys of `system` that both sides have.

    A system from Python has few such keys, and is known by its fingerprint.
    """
    for key, old in stored.settings["system"].items():
        if key in origin:
            yield from differences(old, origin[key], f"system.{key}")


def _shown(value: Any) -> str:
    return "none" if value is None else rounded_for_reading(str(value))
