"""Diagnosing a run from its directory alone."""

from dataclasses import replace
from pathlib import Path

from openfes.analysis.diagnostics.checks import Check, Diagnosis
from openfes.analysis.estimators import ESTIMATORS, default_estimator
from openfes.analysis.reconstruction import reconstruct
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.supplies import supplies_of
from openfes.analysis.target import describe_stop
from openfes.core.files import PathLike
from openfes.core.validation import validated_choice
from openfes.core.yaml_text import read_yaml
from openfes.store.goal import Goal


def diagnose(run: PathLike) -> list[Check]:
    """Check a stored run for signs that its surface is wrong by more than its error bars.

    The checks compare the two halves of the run, the walkers, and the forces with the histogram.
    They also look for a curl in the mean force, for dihedrals outside the CVs that rarely changed,
    for peptide bonds that turned between trans and cis, and for regions that were never visited.
    No check can see a slow motion that never happened in the run.

    Args:
        run: The run directory. The run may still be going on.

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
    return stored_diagnosis(Path(run)).checks


def stored_diagnosis(run: Path) -> Diagnosis:
    """Reconstruct a stored run as its latest config asked, and return the diagnosis of the surface.

    A run without a readable `resolved.yaml` gets the default estimator and grid.
    """
    stored, goal = StoredRun(run), Goal.read(run)
    try:
        output = dict(read_yaml((run / "resolved.yaml").read_text(encoding="utf-8"))["output"])
        estimator = validated_choice(ESTIMATORS, output["estimator"], "output.estimator", True)
    except (OSError, LookupError, TypeError, ValueError):
        output, estimator = {}, default_estimator(supplies_of(stored.manifest))
    options = {key: output[key] for key in ("bins", "jacobian") if key in output}
    surface = reconstruct(run, estimator=estimator, **options)
    stop = describe_stop(run, goal, surface) if goal else None
    if stop and not stop.target_reached:
        surface = replace(surface, warnings=(*surface.warnings, stop.message))
    return Diagnosis(stored, surface, estimator.name, goal.below if goal else None)
