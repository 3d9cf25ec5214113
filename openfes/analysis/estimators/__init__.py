"""Ways to reconstruct a surface. They see arrays and CV domains, and never import OpenMM."""

from collections.abc import Collection

from openfes.analysis.estimators.base import Estimator
from openfes.analysis.estimators.czar import CZAR, ZhengYang
from openfes.analysis.estimators.gpr import GPR
from openfes.analysis.estimators.hills import HillAverage, HillSum
from openfes.analysis.estimators.histogram import Histogram
from openfes.analysis.estimators.kriging import Kriging
from openfes.analysis.estimators.lsrbf import LSRBF
from openfes.analysis.estimators.mean_force import MeanForce, Naive
from openfes.analysis.estimators.wham import MBAR, WHAM
from openfes.core.errors import InputError
from openfes.core.measurements.data import Supply

ESTIMATORS: dict[str, type[Estimator]] = {
    "gpr": GPR,
    "lsrbf": LSRBF,
    "mean-force": MeanForce,
    "hills": HillSum,
    "hills-average": HillAverage,
    "histogram": Histogram,
    "kriging": Kriging,
    "naive": Naive,
    "czar": CZAR,
    "zheng-yang": ZhengYang,
    "wham": WHAM,
    "mbar": MBAR,
}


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
        return MeanForce()
    for kind in (GPR, WHAM, Histogram):
        if kind.needs in supplies:
            return kind()
    return HillSum()
