"""What `openfes check` prints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import openmm
import yaml

from openfes.molecules.cvs.custom import CustomCoordinate
from openfes.molecules.cvs.function import FunctionVariable
from openfes.surface.summary import shown_value

if TYPE_CHECKING:
    from openfes.app.workflows.job import Job
    from openfes.simulation.dynamics.plan import Plan

_ATOMS_SHOWN = 6  # of a group


def _nonbonded(system: openmm.System, box: str) -> str:
    forces = system.getForces()
    if not system.usesPeriodicBoundaryConditions():
        implicit = any("GB" in type(force).__name__ for force in forces)
        return f"{'implicit solvent' if implicit else 'vacuum'}, no cutoff"
    for force in (force for force in forces if isinstance(force, openmm.NonbondedForce)):
        kind = "PME" if force.getNonbondedMethod() == force.PME else "periodic"
        switch = f", switched from {force.getSwitchingDistance()._value:g} nm,"
        switch *= force.getUseSwitchingFunction()
        cutoff = force.getCutoffDistance()._value
        return f"{kind} with a {cutoff:g} nm cutoff{switch} in a box of {box} nm"
    return f"periodic, in a box of {box} nm"


def _listed(atoms: Sequence[int], plan: "Plan") -> str:
    shown = ", ".join(f"{atom} {plan.molecules.label(atom)}" for atom in atoms[:_ATOMS_SHOWN])
    return shown + f", ... ({len(atoms)} atoms)" * (len(atoms) > _ATOMS_SHOWN)


def describe(job: "Job") -> str:
    plan, settings, dynamics = job.plan, job.built.settings, job.plan.dynamics
    box = " × ".join(f"{edge:.2f}" for edge in plan.molecules.box.diagonal())
    nonbonded, constraints = (
        _nonbonded(plan.system, box),
        f"{plan.system.getNumConstraints()} constraints",
    )
    if settings.hydrogen_mass:
        constraints += f"; hydrogens of {settings.hydrogen_mass:g} Da"
    pressure = "" if dynamics.pressure is None else f" and {dynamics.pressure:g} bar"
    total = sum(job.goal.steps) * dynamics.timestep
    lines = [
        f"System: {settings.structure}, {len(plan.positions)} atoms, "
        + " + ".join(filter(None, (settings.topology, *settings.forcefield))),
        f"  {nonbonded}; {constraints}"
        + "; peptide bonds kept trans" * bool(settings.trans_peptides),
        f"Dynamics: {job.steps * dynamics.timestep:g} ps at {dynamics.temperature:g} K{pressure}, "
        f"in steps of {1000 * dynamics.timestep:g} fs",
        *[f"Walkers: {job.config.walkers}, for {total:g} ps in all"] * (job.config.walkers > 1),
        "CVs:",
    ]
    starts = plan.icf.values(plan.start)[0]
    for cv, how, start in zip(plan.icf.coordinates, plan.icf.descriptions, starts, strict=True):
        axis = cv.axis
        groups = [cv.felt_by(plan.start)] if isinstance(cv, CustomCoordinate) else cv.groups
        kind, atoms = cv.record().get("cvpack", cv.kind), [_listed(g, plan) for g in groups]
        bounds = f"walls at {shown_value(axis, axis.lower)} and {shown_value(axis, axis.upper)}"
        if not axis.periodic and not axis.lower <= start <= axis.upper:
            bounds += ", which must first draw it in"
        lines += [
            f"  {axis.name}: {kind} of {' | '.join(atoms)}",
            f"    starts at {shown_value(axis, start)}; {'periodic' if axis.periodic else bounds}; "
            f"force measured by {how}",
        ]
    for variable in plan.setup.coordinates:
        if isinstance(variable, FunctionVariable):
            start = shown_value(variable.axis, variable.values(plan.start)[0])
            lines.append(f"  {variable.axis.name} = {variable.formula.text}; starts at {start}")
    method = yaml.safe_dump(
        plan.method.record(),
        sort_keys=False,
        default_flow_style=True,
        allow_unicode=True,
        width=1000,
    )
    first = plan.method.first_round(plan.setup)
    state = "holds this run already, which would resume" if job.stored else "will hold a new run"
    lines += [
        f"Method: {method.strip()}",
        *(
            [f"  Every window has had its first turn after {first * dynamics.timestep:g} ps."]
            * bool(first)
        ),
        f"Output: {job.directory} {state}",
        "The config is valid.",
    ]
    return "\n".join(lines)
