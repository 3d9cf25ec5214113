"""Ways to explore: the methods, and the bias forces that they are built from."""

from openfes.biases.abf import ABF, EABF, WTMEABF, SemiEABF
from openfes.biases.abf_gpr import ABFGPR
from openfes.biases.auto import Auto
from openfes.biases.base import Method
from openfes.biases.extended import DAFED, UFED, ExtendedMetadynamics
from openfes.biases.flat import Flat
from openfes.biases.greens import GreensFunction
from openfes.biases.metadynamics import Metadynamics
from openfes.biases.opes import OPES
from openfes.biases.unbiased import Unbiased
from openfes.biases.windows import BlueMoon, SingleSweep, Umbrella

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
