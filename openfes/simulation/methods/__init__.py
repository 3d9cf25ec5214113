"""The methods that explore the CVs, with a module for each family."""

from openfes.core.registry import by_name
from openfes.simulation.methods.base import Method

# The first entry is the default.
METHODS: dict[str, type[Method]] = by_name(
    __name__,
    [
        "auto.Auto",
        "metadynamics.Metadynamics",
        "metadynamics.ExtendedMetadynamics",
        "adiabatic.DAFED",
        "adiabatic.UFED",
        "abf.ABF",
        "abf_gpr.ABFGPR",
        "abf.EABF",
        "abf.SemiEABF",
        "abf.WTMEABF",
        "windows.Umbrella",
        "windows.BlueMoon",
        "windows.SingleSweep",
        "flat.Flat",
        "greens.GreensFunction",
        "opes.OPES",
        "unbiased.Unbiased",
    ],
)
