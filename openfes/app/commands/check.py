"""`openfes check`: what a config would run, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import openmm
from openmm import unit

from openfes.app.commands.drawing import drawn, ligand_lines
from openfes.app.running.disk import check_disk
from openfes.app.running.loading import ConfigJob, load_job
from openfes.core.files import PathLike, as_path
from openfes.core.numerals import rounded_for_reading
from openfes.core.yaml_text import write_yaml
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device.costs import has_implicit_solvent
from openfes.simulation.planning.spec import RunSpec
from openfes.surface.summary import shown_value

_ATOMS_SHOWN = 6  # of a group


def check(config: PathLike, overrides: Mapping[str, Any] | None = None) -> str:
    """Check a config and build its system, without simulating.

    This is `openfes check`. It writes nothing, except that it draws a small molecule into a file
    beside the config, such as `config-molecule.svg`. A config that `run` would refuse raises an
    `OpenFESError`.

    Args:
        config: The path of a YAML config, or a run directory.
        overrides: Values that replace the config's, by dotted key.

    Returns:
        A description of the system, the dynamics, the method and each CV, with its atoms.

    Examples:
        >>> import openfes
        >>> config = openfes.init("alanine-dipeptide", "checked.yaml")
        >>> openfes.check(config).splitlines()[-1]
        'The config is valid.'
    """
    path = as_path(config, "config")
    job, drawing = load_job(path, overrides or {}), path.parent / f"{path.stem}-molecule.svg"
    return describe(job, drawn(job.spec.molecules, job.spec.icf.coordinates, drawing))


def describe(job: ConfigJob, remarks: Sequence[str] = ()) -> str:
    """Return what `check` says of a job, with some `remarks` before the lines on its output."""
    state = "holds this run already, which would resume" if job.stored else "will hold a new run"
    choices = [f"  {choice}" for choice in job.spec.choices if choice.reason]
    lines = [
        *_system_lines(job),
        *(f"  {line}" for line in job.changes),
        *ligand_lines(job.spec.molecules),
        *_dynamics_lines(job),
        *_cv_lines(job.spec),
        *_extra_lines(job.spec),
        *_method_lines(job.spec),
        *(f"  {line}" for line in job.spec.describe_hidden()),
        *(["Chosen by openfes, unless the config sets the key:", *choices] if choices else []),
        *remarks,
        f"Output: {job.directory} {state}",
        f"Disk: {check_disk(job)}",
        "The config is valid.",
    ]
    return "\n".join(lines)


def _system_lines(job: ConfigJob) -> Iterator[str]:
    settings, molecules = job.system, job.spec.molecules
    recorded = job.stored.settings["system"] if job.stored else job.spec.source.origin
    parameters = " + ".join(
        filter(None, (settings.topology, *settings.forcefield, recorded.get("parameters")))
    )
    name = settings.structure or settings.label if "structure" in recorded else "from Python"
    own = "its stored forces" if job.stored else "its bundled topology"
    yield f"System: {name}, {len(molecules.atoms)} atoms, {parameters or own}"
    facts = [_nonbonded(molecules), f"{molecules.system.getNumConstraints()} constraints"]
    if potential := job.spec.source.potential:
        job.spec.unbiased_system()  # this loads the model, and so raises any error in it
        facts.append(f"the potential {potential.name} within {len(potential.atoms)} atoms")
    if mass := recorded.get("hydrogen_mass"):
        facts.append(f"hydrogens of {mass}")
    if settings.trans_peptides:
        facts.append("peptide bonds kept trans")
    yield f"  {'; '.join(facts)}"


def _nonbonded(molecules: Molecules) -> str:
    forces = molecules.system.getForces()
    if not molecules.periodic:
        implicit = has_implicit_solvent(molecules.system)
        return f"{'implicit solvent' if implicit else 'vacuum'}, no cutoff"
    box = " × ".join(f"{edge:.2f}" for edge in molecules.box.diagonal())
    for force in (force for force in forces if isinstance(force, openmm.NonbondedForce)):
        kind = "PME" if force.getNonbondedMethod() == force.PME else "periodic"
        cutoff = f"a {force.getCutoffDistance().value_in_unit(unit.nanometer):g} nm cutoff"
        if force.getUseSwitchingFunction():
            switch = force.getSwitchingDistance().value_in_unit(unit.nanometer)
            cutoff += f", switched from {switch:g} nm,"
        return f"{kind} with {cutoff} in a box of {box} nm"
    return f"periodic, in a box of {box} nm"


def _dynamics_lines(job: ConfigJob) -> Iterator[str]:
    dynamics = job.spec.dynamics
    pressure = "" if dynamics.pressure is None else f" and {dynamics.pressure:g} bar"
    yield (
        f"Dynamics: {job.spec.steps * dynamics.timestep:g} ps at {dynamics.temperature:g} K"
        f"{pressure}, in steps of {1000 * dynamics.timestep:g} fs"
    )
    if job.config.walker_count > 1:
        total = sum(job.goal.steps) * dynamics.timestep
        kind = "Replicas" if job.spec.setup.independent else "Walkers"
        yield f"{kind}: {job.config.walker_count}, for {total:g} ps in all"


def _cv_lines(spec: RunSpec) -> Iterator[str]:
    yield "CVs:"
    icf, start = spec.icf, spec.start
    for cv, how, value in zip(icf.coordinates, icf.descriptions, icf.values(start)[0], strict=True):
        axis, (kind, groups) = cv.axis, cv.describe(start)
        bounds = f"walls at {shown_value(axis, axis.lower)} and {shown_value(axis, axis.upper)}"
        if axis.periodic:
            bounds = "periodic"
        elif "range" not in cv.record():
            bounds = "no walls"
        elif not axis.lower <= value <= axis.upper:
            bounds += ", which must first draw it in"
        atoms = " | ".join(_listed(group, spec.molecules) for group in groups)
        yield f"  {axis.name}: {kind} of {atoms}"
        yield f"    starts at {shown_value(axis, value)}; {bounds}; force measured by {how}"
    for variable in spec.setup.coordinates:
        if formula := variable.formula_text():
            shown = shown_value(variable.axis, variable.values(start)[0])
            yield f"  {variable.axis.name} = {formula}; starts at {shown}"


def _extra_lines(spec: RunSpec) -> Iterator[str]:
    """Yield a description of each restraint and of each monitored CV."""
    extras, start = spec.unbiased, spec.start
    if extras.restraints:
        yield "Restraints:"
    for one in extras.restraints:
        yield f"  {one.summary.name}: {one.summary.description}"
        held = one.coordinate
        groups = held.describe(start)[1] if held else (one.atoms,)
        value = f"; starts at {shown_value(held.axis, held.values(start)[0])}" if held else ""
        yield f"    on {' | '.join(_listed(group, spec.molecules) for group in groups)}{value}"
    if extras.monitored:
        yield "Monitored CVs:"
    for cv in extras.monitored:
        kind, groups = cv.describe(start)
        atoms = " | ".join(_listed(group, spec.molecules) for group in groups)
        value = shown_value(cv.axis, cv.values(start)[0])
        yield f"  {cv.axis.name}: {kind} of {atoms}; starts at {value}"


def _listed(atoms: Sequence[int], molecules: Molecules) -> str:
    shown = ", ".join(f"{atom} {molecules.label(atom)}" for atom in atoms[:_ATOMS_SHOWN])
    return f"{shown}, ... ({len(atoms)} atoms)" if len(atoms) > _ATOMS_SHOWN else shown


def _method_lines(spec: RunSpec) -> Iterator[str]:
    yield rounded_for_reading(f"Method: {write_yaml(spec.method.record(), one_line=True).strip()}")
    if steps := spec.method.first_round(spec.setup):
        yield f"  Every window has had its first turn after {steps * spec.dynamics.timestep:g} ps."
