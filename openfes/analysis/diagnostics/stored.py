"""Diagnosing a run from its directory alone."""

from dataclasses import replace
from pathlib import Path

import yaml

from openfes.analysis.diagnostics.checks import Check, Diagnosis
from openfes.analysis.estimators import ESTIMATORS, default_estimator
from openfes.analysis.reconstruction import reconstruct
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.supplies import supplies_of
from openfes.analysis.target import describe_stop
from openfes.core.files import PathLike
from openfes.core.validation import validated_choice
from openfes.store.goal import Goal


def diagnose(run: PathLike) -> list[Check]:
    """Check a stored run for signs that its surface is wrong by more than its error bars."""
    return stored_diagnosis(Path(run)).checks


def stored_diagnosis(run: Path) -> Diagnosis:
    """Of the surface as the run's last config asked for it."""
    stored, goal = StoredRun(run), Goal.read(run)
    try:
        output = dict(yaml.safe_load((run / "resolved.yaml").read_bytes())["output"])
        estimator = validated_choice(ESTIMATORS, output["estimator"], "output.estimator", True)
    except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError):
        output, estimator = {}, default_estimator(supplies_of(stored.manifest))
    options = {key: output[key] for key in ("bins", "jacobian") if key in output}
    surface = reconstruct(run, estimator=estimator, **options)
    stop = goal and describe_stop(run, goal, surface)
    if stop and not stop.target_reached:
        surface = replace(surface, warnings=(*surface.warnings, stop.message))
    return Diagnosis(stored, surface, estimator.name, goal.below if goal else None)
