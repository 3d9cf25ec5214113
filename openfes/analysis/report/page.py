"""One HTML page that needs no other file, no script and no network."""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml
from matplotlib.figure import Figure

from openfes._version import __version__
from openfes.analysis.diagnostics.checks import Diagnosis
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.report.convergence import Convergence
from openfes.analysis.target import describe_stop
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.core.measurements.hills import FittedBias
from openfes.core.units import KCAL
from openfes.gpr.devices import small_fits
from openfes.store.goal import Goal
from openfes.surface.accuracy import error_bar
from openfes.surface.barriers import lowest_passes
from openfes.surface.compare import compare
from openfes.surface.jacobian import without_jacobians
from openfes.surface.plotting import side_by_side
from openfes.surface.summary import shown_value
from openfes.surface.surface import Estimate, Surface

FILE_NAME = "report.html"

_OPENMM = "Eastman et al., J. Phys. Chem. B 128, 109 (2024): OpenMM."
_MARK = b'<meta name="generator" content="openfes'
_MINIMA, _JOINED = 8, 5  # those that are listed, and those between which passes are
_HIGHEST = 40.0  # kJ/mol, of a listed minimum
# The quick estimators, and the most CVs on which each is quick and has enough samples.
_OTHERS = {"gpr": 2, "mean-force": 4, "hills": 4, "histogram": 2, "czar": 2, "wham": 2}


def may_replace(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    with path.open("rb") as file:
        return not (start := file.read(500)) or _MARK in start


def write_page(diagnosis: Diagnosis, path: Path, method_papers: Sequence[str]) -> None:
    """Write the report of a diagnosed run. `method_papers` are the citations of its method."""
    estimator = diagnosis.estimator
    run, surface, manifest = diagnosis.run, diagnosis.surface, diagnosis.run.manifest
    time = sum(walker.last_step for walker in run.walkers) * manifest.timestep
    goal, error = Goal.read(run.directory), error_bar(surface, diagnosis.below)
    stop = goal and describe_stop(run.directory, goal, surface)
    with small_fits(len(diagnosis.data.axes)):
        others, convergence = dict(_other_estimates(diagnosis)), Convergence.of(diagnosis, time)
    facts = {
        "Method": f"{manifest.settings['method']['name']}, reconstructed by {estimator}",
        "Simulated": f"{time:,.0f} ps at {manifest.temperature:g} K"
        + f", by {len(run.walkers)} walkers" * (len(run.walkers) > 1),
        "Error bar": f"{error:.2f} kJ/mol, or {error / KCAL:.3f} kcal/mol"
        if math.isfinite(error)
        else "none with this estimator",
        "Visited": f"{100 * surface.visited.mean():.0f} % of the grid",
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("openfes.analysis.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    text = environment.get_template("page.html").render(
        name=run.directory.resolve().name,
        version=__version__,
        cvs=[axis.name for axis in surface.axes],
        facts=facts,
        below=diagnosis.below,
        stop=stop.message if stop and stop.target_reached else None,
        checks=diagnosis.checks,
        jacobian_removed=surface.jacobian_removed,
        picture=_embedded(surface.plot()),
        **_landmarks(surface),
        convergence=_embedded(convergence.plot()),
        others=[_compared(name, other, surface) for name, other in others.items()],
        others_picture=others and _embedded(side_by_side({estimator: surface} | others)),
        citations=list(dict.fromkeys([*ESTIMATORS[estimator].papers, *method_papers, _OPENMM])),
        settings=yaml.safe_dump(manifest.settings, sort_keys=False, allow_unicode=True),
        versions=manifest.versions,
    )
    with writing_result(path) as file:
        file.write(text.encode())


def _landmarks(surface: Surface) -> dict[str, Any]:
    def place(position: dict[str, float]) -> list[str]:
        return [shown_value(axis, position[axis.name]) for axis in surface.axes]

    def energy(found: Estimate, unit: float = 1.0) -> str:
        error = f" ± {found.error / unit:.2f}" if 0 < found.error < math.inf else ""
        return f"{found.value / unit:.2f}{error}"

    minima = surface.minima(below=_HIGHEST)[:_MINIMA]
    levels = [Estimate(minimum.free_energy, minimum.error) for minimum in minima]
    return {
        "minima": [
            [chr(ord("A") + n), *place(minimum.position), energy(level), energy(level, KCAL)]
            for n, (minimum, level) in enumerate(zip(minima, levels, strict=True))
        ],
        "passes": [
            [
                " → ".join(chr(ord("A") + end) for end in found.ends),
                *place(found.position),
                *map(energy, found.heights),
            ]
            for found in lowest_passes(surface, minima[:_JOINED])
        ],
    }


def _other_estimates(diagnosis: Diagnosis) -> Iterator[tuple[str, Surface]]:
    surface = diagnosis.surface
    removed = surface.jacobian_removed
    steered = any(isinstance(hills, FittedBias) for hills in diagnosis.data.hills)
    for name, most in _OTHERS.items():
        able = ESTIMATORS[name].needs in diagnosis.supplies and not (name == "hills" and steered)
        if able and name != diagnosis.estimator and len(diagnosis.data.axes) <= most:
            try:
                other = diagnosis.estimate(name)
            except InputError:  # too few samples for its cells
                continue
            yield name, without_jacobians(other, removed)


def _compared(name: str, other: Surface, surface: Surface) -> list[str]:
    errors = other.error[other.visited]
    bar = math.sqrt(float((errors**2).mean()))
    own = [warning for warning in other.warnings if warning not in surface.warnings]
    cells = [compare(other, surface).visited_rms, bar]
    return [
        name,
        *(f"{value:.2f}" if math.isfinite(value) else "none" for value in cells),
        f"{100 * other.visited.mean():.0f} %",
        " ".join(own),
    ]


def _embedded(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
