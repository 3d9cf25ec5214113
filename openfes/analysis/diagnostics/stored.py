"""Diagnosing a run from its directory alone."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openfes.analysis.estimation import reconstructed
from openfes.analysis.estimators import ESTIMATORS, default_estimator
from openfes.analysis.inputs import Runs, open_runs, read_inputs
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.target import describe_stop
from openfes.core.validation import validated_choice
from openfes.core.yaml_text import read_yaml
from openfes.store.goal import Goal
from openfes.surface.formats.options import TableOptions
from openfes.surface.surface import Surface

if TYPE_CHECKING:
    from openfes.analysis.diagnostics.checks import Check, Diagnosis


def diagnose(run: Runs) -> list["Check"]:
    """Check a stored run for signs that its surface is wrong by more than its error bars.

    The checks compare the two halves of the run, the walkers, and the forces with the histogram.
    They also look for a curl in the mean force, for dihedrals outside the CVs that rarely changed,
    for peptide bonds that turned between trans and cis, and for regions that were never visited.
    No check can see a slow motion that never happened in the run.

    Args:
        run: The run directory, or a list of runs to merge. A run may still be going on.

    Returns:
        One `Check` for each of these seven checks, and then one for each other warning about the
        run's set-up or dynamics.

    Examples:
        >>> import openfes
        >>> config = openfes.init("alanine-dipeptide", "diagnosed.yaml")
        >>> changes = {
        ...     "cvs": {"phi": {"dihedral": "phi ALA2"}},
        ...     "dynamics.duration": "1 ps",
        ...     "dynamics.equilibration": "0 ps",
        ...     "dynamics.platform": "Reference",
        ...     "output": {"directory": "diagnosed", "report": False},
        ... }
        >>> _ = openfes.run(config, changes)
        >>> verdicts = {check.name: check.verdict for check in openfes.diagnose("diagnosed")}
        >>> verdicts["Regions never visited"]  # 1 ps is far too short
        'warning'
    """
    return stored_diagnosis(run).checks


def stored_diagnosis(run: Runs) -> "Diagnosis":
    """Reconstruct stored runs as the first one's config asked, and return the surface's diagnosis.

    A run without a readable `resolved.yaml` gets the default estimator and grid.
    """
    runs = open_runs(run)
    data = read_inputs([one.directory for one in runs], TableOptions())
    try:
        output = _output(runs[0].directory)
        estimator = validated_choice(ESTIMATORS, output["estimator"], "output.estimator", True)
    except (LookupError, TypeError, ValueError):
        output, estimator = {}, default_estimator(data.supplies())
    bins, jacobian = output.get("bins"), output.get("jacobian", "keep")
    surface = reconstructed(data, estimator, bins, jacobian, "cpu")
    surface = replace(surface, warnings=surface.warnings + _missed_target(runs, surface))
    return _diagnosis(runs, surface, estimator.name)


def further_warnings(
    paths: Sequence[Path], surface: Surface, estimator: str, checks: bool | None
) -> tuple[str, ...]:
    """Return the warnings that `openfes run` would add to this surface of some runs.

    `estimator` names the estimator that made the surface, and `checks` is as for `reconstruct`.
    """
    if checks is None:
        with_goal = [path for path in paths if Goal.read(path)]
        if not with_goal:
            return ()
        checks = any(_output(path).get("report", True) for path in with_goal)
    elif not checks:
        return ()
    runs = open_runs(paths)
    doubts = _diagnosis(runs, surface, estimator).doubts() if checks else ()
    return _missed_target(runs, surface) + doubts


def _diagnosis(runs: Sequence[StoredRun], surface: Surface, estimator: str) -> "Diagnosis":
    from openfes.analysis.diagnostics.checks import Diagnosis  # it loads torch

    goal = Goal.read(runs[0].directory)
    return Diagnosis(runs[0], surface, estimator, goal.below if goal else None, runs[1:])


def _missed_target(runs: Sequence[StoredRun], surface: Surface) -> tuple[str, ...]:
    """Return the warning that a single run has not reached its target error, if it has not."""
    goal = Goal.read(run := runs[0].directory)
    stop = describe_stop(run, goal, surface) if goal and len(runs) == 1 else None
    return (stop.message,) if stop and not stop.target_reached else ()


def _output(run: Path) -> dict[str, Any]:
    """Return the section `output` of a run's latest config, or nothing if it cannot be read."""
    try:
        return dict(read_yaml((run / "resolved.yaml").read_text(encoding="utf-8"))["output"])
    except (OSError, LookupError, TypeError, ValueError):
        return {}
