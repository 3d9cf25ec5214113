"""Ways to explore: the methods, and the bias forces that they are built from."""

from openfes.simulation.methods.abf import ABF, EABF, WTMEABF, SemiEABF
from openfes.simulation.methods.abf_gpr import ABFGPR
from openfes.simulation.methods.adiabatic import DAFED, UFED, ExtendedMetadynamics
from openfes.simulation.methods.auto import Auto
from openfes.simulation.methods.base import Method
from openfes.simulation.methods.flat import Flat
from openfes.simulation.methods.greens import GreensFunction
from openfes.simulation.methods.metadynamics import Metadynamics
from openfes.simulation.methods.opes import OPES
from openfes.simulation.methods.unbiased import Unbiased
from openfes.simulation.methods.windows import BlueMoon, SingleSweep, Umbrella

METHODS: dict[str, type[Method]] = {
    "auto": Auto,
    "metadynamics": Metadynamics,
    "extended-metadynamics": ExtendedMetadynamics,
    "dafed": DAFED,
    "ufed": UFED,
    "abf": ABF,
    "abf-gpr": ABFGPR,
    "eabf": EABF,
    "semi-eabf": SemiEABF,
    "wtm-eabf": WTMEABF,
    "umbrella": Umbrella,
    "blue-moon": BlueMoon,
    "single-sweep": SingleSweep,
    "flat": Flat,
    "greens-function": GreensFunction,
    "opes": OPES,
    "none": Unbiased,
}
