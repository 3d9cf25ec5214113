"""The estimators, which turn measurements into a free-energy surface.

An estimator sees only arrays and the domains of the CVs. To add one, write a module with a subclass
of `Estimator`, and list the subclass in `ESTIMATORS`.
"""

from collections.abc import Collection

from openfes.analysis.estimators.base import Estimator
from openfes.core.errors import InputError
from openfes.core.measurements.data import Supply
from openfes.core.registry import by_name

# Every estimator, by the name that a config uses. Messages list them in this order.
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
        "kriging.Density",
        "mean_force.Naive",
        "czar.CZAR",
        "czar.ZhengYang",
        "wham.WHAM",
        "wham.MBAR",
    ],
)


def require_supply(estimator: Estimator, supplies: Collection[Supply]) -> None:
    """Raise if an input lacks what an estimator needs, and name the estimators that would work."""
    if estimator.supply() not in supplies:
        usable = ", ".join(name for name, kind in ESTIMATORS.items() if kind.needs in supplies)
        raise InputError(
            f"the estimator '{estimator.name}' needs {estimator.supply().value}. "
            f"Choose an estimator that suits this input. These would work: {usable}."
        )


def default_estimator(supplies: Collection[Supply], binned: bool = False) -> Estimator:
    """Return the most accurate estimator for an input. It is `gpr` wherever there are raw forces.

    `binned` says that another program has already averaged the forces in bins.
    """
    if binned:
        return ESTIMATORS["mean-force"]()
    for name in ("gpr", "wham", "histogram"):
        if ESTIMATORS[name].needs in supplies:
            return ESTIMATORS[name]()
    return ESTIMATORS["hills"]()
