"""Ways to reconstruct a surface. They see arrays and CV domains, and never import OpenMM."""

from collections.abc import Collection

from openfes.analysis.estimators.base import Estimator
from openfes.core.errors import InputError
from openfes.core.measurements.data import Supply
from openfes.core.registry import by_name

ESTIMATORS: dict[str, type[Estimator]] = by_name(
    __name__,
    [
        "gpr.GPR",
        "lsrbf.LSRBF",
        "mean_force.MeanForce",
        "hills.HillSum",
        "hills.HillAverage",
        "histogram.Histogram",
        "kriging.Kriging",
        "mean_force.Naive",
        "czar.CZAR",
        "czar.ZhengYang",
        "wham.WHAM",
        "wham.MBAR",
    ],
)


def require_supply(estimator: Estimator, supplies: Collection[Supply]) -> None:
    if estimator.supply() not in supplies:
        able = ", ".join(name for name, kind in ESTIMATORS.items() if kind.needs in supplies)
        raise InputError(
            f"the estimator '{estimator.name}' needs {estimator.supply().value}. This input does "
            f"not have that. These would work: {able}."
        )


def default_estimator(supplies: Collection[Supply], binned: bool = False) -> Estimator:
    """`gpr` wherever there are raw forces, and otherwise the best that the input can feed."""
    if binned:
        return ESTIMATORS["mean-force"]()
    for name in ("gpr", "wham", "histogram"):
        if ESTIMATORS[name].needs in supplies:
            return ESTIMATORS[name]()
    return ESTIMATORS["hills"]()
