"""The report of a stored run, which cites the papers of both its method and its estimator."""

from openfes.analysis.diagnostics.checks import Check
from openfes.analysis.diagnostics.stored import stored_diagnosis
from openfes.analysis.report.page import FILE_NAME, may_replace, write_page
from openfes.core.errors import OpenFESError
from openfes.core.files import PathLike, as_path, check_suffix
from openfes.simulation.methods import METHODS
from openfes.store.manifest import Manifest

_SCORE_MATCHING = "Hyvärinen, J. Mach. Learn. Res. 6, 695 (2005): score matching."


def write_report(run: PathLike, path: PathLike | None = None) -> list[Check]:
    """Check a stored run, and write one HTML page on its surface and how far to trust it.

    This is `openfes report`. A file that is not a report is never overwritten.

    Args:
        run: The run directory.
        path: The page to write. The default is `report.html` in the run directory.

    Returns:
        The checks, as `diagnose` returns them.
    """
    run = as_path(run, "run")
    target = run / FILE_NAME if path is None else as_path(path, "path")
    check_suffix(target, "a web page", ".html")
    if not may_replace(target):
        raise OpenFESError(f"{target} exists, and is no report. Remove it, or name another file.")
    diagnosis = stored_diagnosis(run)
    write_page(diagnosis, target, method_papers(diagnosis.run.manifest))
    return diagnosis.checks


def method_papers(manifest: Manifest) -> tuple[str, ...]:
    """Return the papers that a publication should cite for the method of a stored run."""
    method = METHODS.get(manifest.method_name)
    papers = method.citations(manifest.settings["method"]) if method else ()
    return (*papers, _SCORE_MATCHING) if manifest.from_positions else papers
