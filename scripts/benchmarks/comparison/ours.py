"""openfes's methods, each with the estimators that the papers pair it with."""

import tempfile
from functools import partial
from pathlib import Path

import openfes
from openfes.analysis.runs.reader import StoredRun
from openfes.core.arrays import Floats
from openfes.simulation.dynamics.start import start
from scripts.benchmarks.comparison.curves import Curves, System
from scripts.support.runs import job, reference_path


def recipes(system: System) -> dict[str, tuple[dict, dict[str, str | None]]]:
    """By run: its method, and the estimator of each curve."""
    small = system.name == "alanine-dipeptide"
    quick_tour: dict = {"name": "blue-moon", "equilibration": "0.4 ps", "visit": "0.4 ps"}
    if not small:  # the most windows that a nanosecond can visit
        quick_tour |= {"windows": 5, "layout": "interlocking"}
    # As Mones tuned it. With the default ramp, a nanosecond is too short to fill the bins.
    no_ramp = {"name": "abf", "full_samples": 1, "update_interval": "40 fs"}
    both = {"metadynamics": "hills"} if small else {}
    found: dict[str, tuple[dict, dict[str, str | None]]] = {
        "auto": ({"name": "auto"}, {"auto": "gpr"}),
        "metadynamics": ({"name": "metadynamics"}, {"metadynamics/ICF/GPR": "gpr", **both}),
        "abf": (no_ramp, {"ABF": "mean-force"}),
        "abf-gpr": ({"name": "abf-gpr"}, {"ABF(GPR)": "gpr"}),
        "blue-moon": (quick_tour, {"blue moon": "gpr"}),
        "flat": ({"name": "flat", "surface": str(reference_path(system.name))}, {"flat": "gpr"}),
        "none": ({"name": "none"}, {"unbiased": None}),
    }
    if small:
        estimators = {
            "UFED, force": "naive",
            "UFED, histogram": "histogram",
            "UFED, hills": "hills",
        }
        return found | {"ufed": ({"name": "ufed"}, dict(estimators))}
    # The default hills on four CVs are in several groups, whose sum is no surface.
    return found | {"hills": ({"name": "metadynamics", "groups": "all"}, {"metadynamics": "hills"})}


def curves(system: System, recipe: str, seed: int) -> Curves:
    method, estimators = recipes(system)[recipe]
    found: Curves = {label: [] for label in estimators}

    def energy(estimator: str | None) -> Floats | None:
        if estimator is None or step < work.spec.method.first_round(work.spec.setup):
            return None
        return openfes.reconstruct(scratch, estimator=estimator, bins=system.bins).free_energy

    with tempfile.TemporaryDirectory() as scratch:
        work = job(system.name, Path(scratch), seed, system.times[-1], method=method)
        with start(work.spec, work.directory) as simulation:
            for time in system.times:
                step = round(time / work.spec.dynamics.timestep)
                simulation.step(step - simulation.currentStep)
                series = StoredRun(scratch).walkers[0].forces
                values = series.read(0, series.count)[0]
                for label, estimator in estimators.items():
                    found[label].append(system.measure(time, values, partial(energy, estimator)))
    return found
