"""The report of a run: one HTML page that needs no other file, no script and no network."""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import ascii_uppercase

import jinja2
from matplotlib.figure import Figure

from openfes._version import __version__
from openfes.analysis.diagnostics.checks import Diagnosis
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.report.convergence import plot_convergence
from openfes.analysis.report.traces import cv_traces, ladder_traces, plot_traces, torsion_traces
from openfes.analysis.reweighting.populations import state_populations
from openfes.analysis.runs.walls import touched_shares
from openfes.analysis.target import describe_stop
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.hills import FittedBias
from openfes.core.numerals import rounded_for_reading
from openfes.core.units import KCAL
from openfes.core.yaml_text import write_yaml
from openfes.gpr.devices import small_fits
from openfes.store.goal import Goal
from openfes.surface.accuracy import error_bar, visited_error_bar
from openfes.surface.barriers import lowest_passes
from openfes.surface.compare import compare
from openfes.surface.jacobian import without_jacobians
from openfes.surface.plotting import side_by_side
from openfes.surface.summary import shown_value
from openfes.surface.surface import Estimate, Surface

FILE_NAME = "report.html"  # in the run directory

_OPENMM_PAPER = "Eastman et al., J. Phys. Chem. B 128, 109 (2024): OpenMM."
_TEMPERING_PAPER = "Marinari and Parisi, Europhys. Lett. 19, 451 (1992): simulated tempering."
_GENERATOR_TAG = b'<meta name="generator" content="openfes'  # tells a report from other files
_HEAD_BYTES = 500  # a report has that tag within so many bytes of its start
_MAX_MINIMA = 8  # the lowest minima are listed
_MAX_MINIMUM_HEIGHT = 40.0  # kJ/mol; a higher minimum is not listed
_MAX_JOINED_MINIMA = 5  # the barrier between each two of the lowest minima is listed
# The estimators that the report shows as cross-checks. Each has the most CVs for which it is
# quick and has enough samples. An estimator works without being listed here.
_CROSS_CHECKS = {"gpr": 2, "mean-force": 4, "hills": 4, "histogram": 2, "czar": 2, "wham": 2}


def may_replace(path: Path) -> bool:
    """Return whether a path is free for a report: it is unused, an empty file, or a report."""
    if not path.is_file():
        return not path.exists()
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return not head or _GENERATOR_TAG in head


def write_page(diagnosis: Diagnosis, path: Path, method_papers: Sequence[str]) -> None:
    """Write the report of a diagnosed run. `method_papers` are the citations of its method."""
    run, surface, estimator = diagnosis.run, diagnosis.surface, diagnosis.estimator
    time = sum(walker.last_step for walker in run.walkers) * run.manifest.timestep
    goal = Goal.read(run.directory)
    stop = describe_stop(run.directory, goal, surface) if goal else None
    with small_fits(len(diagnosis.data.axes)):
        others = dict(_cross_checks(diagnosis))
        convergence = plot_convergence(diagnosis, time)
    minima, passes = _minima_and_passes(surface)
    traces, hidden = cv_traces(diagnosis) + ladder_traces(diagnosis), torsion_traces(diagnosis)
    papers = [*ESTIMATORS[estimator].papers, *method_papers, _OPENMM_PAPER]
    if run.ladder:
        papers.insert(-1, _TEMPERING_PAPER)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("openfes.analysis.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    text = environment.get_template("page.html").render(
        name=run.directory.resolve().name,
        version=__version__,
        cvs=[axis.name for axis in surface.axes],
        facts=_facts(diagnosis, time),
        below=diagnosis.below,
        stop=stop.message if stop and stop.target_reached else None,  # or else it is a warning
        checks=diagnosis.checks,
        jacobian_removed=surface.jacobian_removed,
        picture=_as_data_url(surface.plot()),
        binding=diagnosis.binding,
        restraints=_restraint_rows(diagnosis),
        minima=minima,
        passes=passes,
        traces=_as_data_url(plot_traces(traces)) if traces else "",
        tempered=run.ladder is not None,
        torsions=_torsion_rows(diagnosis),
        torsions_picture=_as_data_url(plot_traces(hidden)) if hidden else "",
        convergence=_as_data_url(convergence),
        others=[_comparison_row(name, other, surface) for name, other in others.items()],
        others_picture=_as_data_url(side_by_side({estimator: surface} | others)) if others else "",
        citations=list(dict.fromkeys(papers)),  # each paper once
        settings=rounded_for_reading(write_yaml(run.manifest.settings)),
        versions=run.manifest.versions,
    )
    with writing_result(path) as file:
        file.write(text.encode())


def _facts(diagnosis: Diagnosis, time: float) -> dict[str, str]:
    """Return the facts at the top of the page, by their labels. `time` is in ps."""
    manifest, walker_count = diagnosis.run.manifest, len(diagnosis.run.walkers)
    simulated = f"{time:,.0f} ps at {manifest.temperature:g} K"
    if walker_count > 1:
        simulated += f", by {walker_count} {'replicas' if manifest.independent else 'walkers'}"
    return {
        "Method": f"{manifest.method_name}, reconstructed by {diagnosis.estimator}",
        "Simulated": simulated,
        **_error_facts(diagnosis.surface, diagnosis.below),
        "Visited": f"{100 * diagnosis.surface.visited.mean():.0f} % of the grid",
    }


def _error_facts(surface: Surface, below: float | None) -> dict[str, str]:
    """Return the error bar of the visited points, and that of the region of interest if it differs.

    The first is the figure that a run prints, and the second is the one that a target refers to.
    """
    errors = visited_error_bar(surface), error_bar(surface, below)
    if not math.isfinite(errors[0]):
        return {"Error bar": "none with this estimator"}
    visited, region = (f"{error:.2f} kJ/mol, or {error / KCAL:.3f} kcal/mol" for error in errors)
    facts = {"Error bar": f"{visited}, over the visited points"}
    if region != visited:
        points = "the whole grid" if below is None else f"the points up to {below:.0f} kJ/mol"
        facts["Region of interest"] = f"error bar {region}, over {points}, visited or not"
    return facts


def _minima_and_passes(surface: Surface) -> tuple[list[list[str]], list[list[str]]]:
    """Return the rows of the table of minima, and of the table of barriers between the minima."""

    def place(position: dict[str, float]) -> list[str]:
        return [shown_value(axis, position[axis.name]) for axis in surface.axes]

    minima = surface.minima(below=_MAX_MINIMUM_HEIGHT)[:_MAX_MINIMA]
    minimum_rows = []
    for letter, minimum in zip(ascii_uppercase, minima, strict=False):
        level = Estimate(minimum.free_energy, minimum.error)
        energies = [_shown_energy(level), _shown_energy(level, KCAL)]
        minimum_rows.append([letter, *place(minimum.position), *energies])
    pass_rows = []
    for barrier in lowest_passes(surface, minima[:_MAX_JOINED_MINIMA]):
        path = " → ".join(ascii_uppercase[end] for end in barrier.ends)
        pass_rows.append([path, *place(barrier.position), *map(_shown_energy, barrier.heights)])
    return minimum_rows, pass_rows


def _shown_energy(energy: Estimate, unit_size: float = 1.0) -> str:
    """Return an energy and any error as text, in the unit that is `unit_size` kJ/mol."""
    error = f" ± {energy.error / unit_size:.2f}" if 0 < energy.error < math.inf else ""
    return f"{energy.value / unit_size:.2f}{error}"


def _restraint_rows(diagnosis: Diagnosis) -> list[list[str]]:
    """Return the rows of the table of restraints."""
    return [
        [one.name, one.description, "" if share is None else f"{100 * share:.1f} %"]
        for one, share in touched_shares(diagnosis.run.walkers)
    ]


def _torsion_rows(diagnosis: Diagnosis) -> list[list[str]]:
    """Return the rows of the table of the torsions outside the CVs."""
    torsions = diagnosis.run.torsions
    populations = state_populations(diagnosis.run, diagnosis.surface)
    rows = []
    for index, torsion in enumerate(torsions):
        states = [f"{angle:.0f}°" for angle in torsion.angles]
        if populations and len(states) > 1:
            shares = (f"{100 * p.value:.1f} ± {100 * p.error:.1f} %" for p in populations[index])
            states = [f"{state} ({share})" for state, share in zip(states, shares, strict=True)]
        turns = "by a bias" if diagnosis.run.walkers[0].weights is not None else "by moves"
        if torsion.tried:
            turns += f", of which {torsion.accepted:,} of {torsion.tried:,} were accepted"
        turns = turns if torsion.turned else "no"
        changes = f"{torsion.states.changes:,}"
        rows.append([torsion.rotor.name, ", ".join(states) or "none distinct", changes, turns])
    return rows


def _cross_checks(diagnosis: Diagnosis) -> Iterator[tuple[str, Surface]]:
    """Yield the name and the surface of each other quick estimator that the run can feed."""
    hills_replaced = any(isinstance(hills, FittedBias) for hills in diagnosis.data.hills)
    for name, max_cvs in _CROSS_CHECKS.items():
        if name == diagnosis.estimator or len(diagnosis.data.axes) > max_cvs:
            continue
        if ESTIMATORS[name].needs not in diagnosis.supplies:
            continue
        if name == "hills" and hills_replaced:  # it would only repeat the fit to the forces
            continue
        try:
            other = diagnosis.estimate(name)
        except InputError:  # the samples are too few for this estimator
            continue
        yield name, without_jacobians(other, diagnosis.surface.jacobian_removed)


def _comparison_row(name: str, other: Surface, surface: Surface) -> list[str]:
    """Return the row of the table that compares another estimator's surface with the run's own."""
    difference = compare(other, surface).visited_rms
    rms_error = visited_error_bar(other)
    new_warnings = [warning for warning in other.warnings if warning not in surface.warnings]
    return [
        name,
        *(f"{value:.2f}" if math.isfinite(value) else "none" for value in (difference, rms_error)),
        f"{100 * other.visited.mean():.0f} %",
        " ".join(new_warnings),
    ]


def _as_data_url(figure: Figure) -> str:
    """Return a figure as a PNG in a URL, which puts the picture inside the page."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
