"""Free-energy surfaces of molecules from OpenMM, with error bars."""

import importlib
from typing import TYPE_CHECKING, Any

from openfes._version import __version__

if TYPE_CHECKING:
    from openfes.axis import Axis
    from openfes.biases.abf import ABF, EABF, WTMEABF, SemiEABF
    from openfes.biases.abf_gpr import ABFGPR
    from openfes.biases.auto import Auto
    from openfes.biases.coupling import Extended
    from openfes.biases.extended import DAFED, UFED, ExtendedMetadynamics
    from openfes.biases.flat import Flat
    from openfes.biases.greens import GreensFunction
    from openfes.biases.metadynamics import Metadynamics
    from openfes.biases.opes import OPES
    from openfes.biases.unbiased import Unbiased
    from openfes.biases.windows import BlueMoon, SingleSweep, Umbrella
    from openfes.cvs.angle import Angle
    from openfes.cvs.custom import Custom
    from openfes.cvs.dihedral import Dihedral
    from openfes.cvs.distance import Distance
    from openfes.cvs.function import Function
    from openfes.cvs.position import Position
    from openfes.dynamics.settings import Dynamics
    from openfes.dynamics.start import create_simulation
    from openfes.errors import OpenFESError
    from openfes.estimators.gpr import GPR
    from openfes.estimators.lsrbf import LSRBF
    from openfes.exporting import export
    from openfes.job import run
    from openfes.reconstruction import reconstruct, reconstruct_from_forces
    from openfes.report.page import diagnose, write_report
    from openfes.reweighting import weights
    from openfes.surface.compare import compare
    from openfes.surface.surface import Surface

# Each name is imported on first use, because torch and OpenMM take seconds to load.
_MODULES = {
    "ABF": "biases.abf",
    "ABFGPR": "biases.abf_gpr",
    "Angle": "cvs.angle",
    "Auto": "biases.auto",
    "Axis": "axis",
    "BlueMoon": "biases.windows",
    "DAFED": "biases.extended",
    "Custom": "cvs.custom",
    "Dihedral": "cvs.dihedral",
    "Distance": "cvs.distance",
    "Dynamics": "dynamics.settings",
    "EABF": "biases.abf",
    "Extended": "biases.coupling",
    "ExtendedMetadynamics": "biases.extended",
    "Flat": "biases.flat",
    "Function": "cvs.function",
    "GPR": "estimators.gpr",
    "GreensFunction": "biases.greens",
    "LSRBF": "estimators.lsrbf",
    "Metadynamics": "biases.metadynamics",
    "OPES": "biases.opes",
    "OpenFESError": "errors",
    "Position": "cvs.position",
    "SemiEABF": "biases.abf",
    "SingleSweep": "biases.windows",
    "Surface": "surface.surface",
    "UFED": "biases.extended",
    "Umbrella": "biases.windows",
    "Unbiased": "biases.unbiased",
    "WTMEABF": "biases.abf",
    "compare": "surface.compare",
    "create_simulation": "dynamics.start",
    "diagnose": "report.page",
    "export": "exporting",
    "reconstruct": "reconstruction",
    "reconstruct_from_forces": "reconstruction",
    "run": "job",
    "weights": "reweighting",
    "write_report": "report.page",
}

__all__ = [
    "ABF",
    "ABFGPR",
    "DAFED",
    "EABF",
    "GPR",
    "LSRBF",
    "OPES",
    "UFED",
    "WTMEABF",
    "Angle",
    "Auto",
    "Axis",
    "BlueMoon",
    "Custom",
    "Dihedral",
    "Distance",
    "Dynamics",
    "Extended",
    "ExtendedMetadynamics",
    "Flat",
    "Function",
    "GreensFunction",
    "Metadynamics",
    "OpenFESError",
    "Position",
    "SemiEABF",
    "SingleSweep",
    "Surface",
    "Umbrella",
    "Unbiased",
    "__version__",
    "compare",
    "create_simulation",
    "diagnose",
    "export",
    "reconstruct",
    "reconstruct_from_forces",
    "run",
    "weights",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'openfes' has no attribute '{name}'")
    return getattr(importlib.import_module(f"openfes.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
