"""Every biased method with its defaults on alanine dipeptide, below 8 kcal/mol.

python -m scripts.benchmarks.methods [--reference FILE] [METHOD ...]

Each method runs for 5 or 20 ns, which takes 2 to 10 minutes.
"""

from pathlib import Path

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.runs import findings
from openfes.analysis.runs.reader import StoredRun
from openfes.analysis.runs.supplies import supplies_of
from openfes.core.units import KCAL
from scripts.support.errors import error
from scripts.support.runs import job, parser, reference_path, simulate, surface_after
from scripts.support.targets import Targets

# Cuendet and Tuckerman recommend the mean force on λ for both hot methods.
OWN_ESTIMATOR = {
    "metadynamics": "hills",
    "extended-metadynamics": "hills",
    "dafed": "naive",
    "ufed": "naive",
    "abf": "mean-force",
    "abf-gpr": "gpr",
    "eabf": "czar",
    "semi-eabf": "czar",
    "wtm-eabf": "czar",
}
SHORT = ["single-sweep", "flat", "opes", "opes-explore", "greens-function"]
EVERYWHERE = ["umbrella", "blue-moon"]  # judged on the whole grid
SETTINGS = {
    "flat": {"method__surface": str(reference_path("alanine-dipeptide"))},
    "opes-explore": {"method__name": "opes", "method__explore": True},
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("methods", nargs="*", default=[*OWN_ESTIMATOR, *EVERYWHERE, *SHORT])
    options.add_argument("--reference", type=Path, default=reference_path("alanine-dipeptide"))
    arguments = options.parse_args()
    reference, targets = openfes.Surface.load(arguments.reference), Targets()

    def low_error(surface: openfes.Surface) -> float:
        return openfes.compare(surface, reference, below="8 kcal/mol").rms / KCAL

    for method in arguments.methods:
        directory = arguments.work / f"methods-{method}"
        nanoseconds = 20 if method in OWN_ESTIMATOR else 5
        settings = {"method__name": method} | SETTINGS.get(method, {})
        simulate(job("alanine-dipeptide", directory, 1, 1000 * nanoseconds, **settings))
        run = StoredRun(directory)
        errors = {
            name: low_error(openfes.reconstruct(directory, estimator=name, bins=48))
            for name, kind in ESTIMATORS.items()
            if kind.needs in supplies_of(run.manifest)
        }
        print(
            f"{method} at {nanoseconds} ns: " + ", ".join(f"{k} {v:.3f}" for k, v in errors.items())
        )
        for note in (*findings.notes(run.walkers[0]), *run.warnings()):
            print(f"  {note}")
        if method in EVERYWHERE:
            whole = error(openfes.reconstruct(directory, bins=48), reference)
            targets.check("  gpr at 5 ns, on the whole grid", whole, most=0.15)
        if method not in OWN_ESTIMATOR:
            targets.check("  gpr at 5 ns", errors["gpr"], most=0.15)
            continue
        targets.check("  gpr at 5 ns", low_error(surface_after(directory, 5000, 48)), most=0.15)
        own = OWN_ESTIMATOR[method]
        targets.check(f"  {own} at 20 ns", errors[own], most=0.3)
    targets.finish()


if __name__ == "__main__":
    main()
