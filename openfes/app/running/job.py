"""A job: one walker of a run, with its estimator and its goal, checked and ready to start."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from openfes.analysis.estimators import default_estimator
from openfes.analysis.estimators.base import Estimator
from openfes.analysis.runs.supplies import supplies_of
from openfes.app.config.schema import OutputSection
from openfes.app.running.preflight import check_duration, check_output
from openfes.core.errors import InputError, blame
from openfes.core.grid import grid_shape
from openfes.simulation.dynamics.continuation import check_origin, continued_run, new_manifest
from openfes.simulation.methods.base import Method
from openfes.simulation.planning.defaults import choose_defaults
from openfes.simulation.planning.inheriting import inherit_defaults
from openfes.simulation.planning.request import Request
from openfes.simulation.planning.spec import RunSpec
from openfes.simulation.planning.system import InputSystem
from openfes.store.goal import Goal, Target
from openfes.store.manifest import Manifest


@dataclass(frozen=True)
class Job:
    """What one walker is to do. A config and `create_simulation` both lead to one."""

    directory: Path  # the run directory
    spec: RunSpec
    output: OutputSection
    estimator: Estimator
    goal: Goal
    stored: Manifest | None  # the run in `directory` that the job continues, if there is one
    # The sections of `resolved.yaml` that the run itself does not know, such as `slurm`.
    sections: dict[str, Any]


def plan_job(
    source: InputSystem,
    request: Request,
    directory: Path,
    stored: Manifest | None,
    output: OutputSection,
    estimator: Estimator | None,
    sections: dict[str, Any],
) -> Job:
    """Fill in the defaults of a run, and check all its settings. Nothing is written.

    `stored` is the `begun_run` in the directory. The other arguments are as in `Job`.
    """
    request = replace(request, needs=estimator.supply() if estimator else None)
    if stored:
        check_origin(source.origin, stored, directory)
        spec = inherit_defaults(source, request, stored)
    else:
        spec = choose_defaults(source, request)
    manifest = new_manifest(spec)
    estimator = estimator or default_estimator(supplies_of(manifest))
    if spec.steps:
        check_duration(spec)
        check_output(output, spec, manifest, estimator)
    elif spec.dynamics.target_error:
        raise InputError("a target_error needs one. Give the longest.", "dynamics.duration")
    continued_run(spec, manifest, directory)
    goal = _goal(spec, request.method, estimator, output)
    return Job(directory, spec, output, estimator, goal, stored, sections)


def _goal(spec: RunSpec, given: Method, estimator: Estimator, output: OutputSection) -> Goal:
    """Return how far each walker should go. `given` is the method as the user gave it."""
    # The method that runs may differ from the given one. A default ceiling then no longer counts.
    owner, dynamics = given if "ceiling" in given.model_fields_set else spec.method, spec.dynamics
    below, target = dynamics.target_below or getattr(owner, "ceiling", None), None
    if dynamics.target_error:
        with blame("output.bins"):
            shape = grid_shape(spec.setup.axes, output.bins)
        target = Target(
            error=dynamics.target_error,
            below=below,
            estimate=f"{estimator!r} on {shape}",
            extrapolates=estimator.extrapolates,
        )
    shares = tuple(spec.method.walker_steps(spec.setup, spec.steps)) if spec.steps else ()
    return Goal(steps=shares, timestep=dynamics.timestep, below=below, target=target)
