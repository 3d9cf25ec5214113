"""Every biased method with its defaults on alanine dipeptide, below 8 kcal/mol.

python scripts/benchmark_methods.py [--reference FILE] [METHOD ...]

Each method runs for 5 or 20 ns, which takes 2 to 10 minutes.
"""

from pathlib import Path

import common

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.analysis.runs.findings import Findings
from openfes.analysis.runs.reader import StoredRun
from openfes.core.units import KCAL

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
    "flat": {"method__surface": str(common.reference_path("alanine-dipeptide"))},
    "opes-explore": {"method__name": "opes", "method__explore": True},
}


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("methods", nargs="*", default=[*OWN_ESTIMATOR, *EVERYWHERE, *SHORT])
    parser.add_argument(
        "--reference", type=Path, default=common.reference_path("alanine-dipeptide")
    )
    arguments = parser.parse_args()
    reference, targets = openfes.Surface.load(arguments.reference), common.Targets()

    def error(surface: openfes.Surface) -> float:
        return openfes.compare(surface, reference, below="8 kcal/mol").rms / KCAL

    for method in arguments.methods:
        directory = arguments.work / f"methods-{method}"
        nanoseconds = 20 if method in OWN_ESTIMATOR else 5
        settings = {"method__name": method} | SETTINGS.get(method, {})
        common.simulate(
            common.job("alanine-dipeptide", directory, 1, 1000 * nanoseconds, **settings)
        )
        run = StoredRun(directory)
        errors = {
            name: error(openfes.reconstruct(directory, estimator=name, bins=48))
            for name, kind in ESTIMATORS.items()
            if kind.needs in run.manifest.supplies()
        }
        print(
            f"{method} at {nanoseconds} ns: " + ", ".join(f"{k} {v:.3f}" for k, v in errors.items())
        )
        for note in (*Findings(run.walkers[0]).notes(), *run.warnings()):
            print(f"  {note}")
        if method in EVERYWHERE:
            whole = common.error(openfes.reconstruct(directory, bins=48), reference)
            targets.check("  gpr at 5 ns, on the whole grid", whole, most=0.15)
        if method not in OWN_ESTIMATOR:
            targets.check("  gpr at 5 ns", errors["gpr"], most=0.15)
            continue
        targets.check("  gpr at 5 ns", error(common.surface_after(directory, 5000, 48)), most=0.15)
        own = OWN_ESTIMATOR[method]
        targets.check(f"  {own} at 20 ns", errors[own], most=0.3)
    targets.finish()


if __name__ == "__main__":
    main()
