"""Free-energy surfaces of molecules from OpenMM, with error bars."""

import importlib
from typing import TYPE_CHECKING, Any

from openfes._version import __version__

if TYPE_CHECKING:
    from openfes.analysis.estimators.gpr import GPR
    from openfes.analysis.estimators.lsrbf import LSRBF
    from openfes.analysis.exporting import export
    from openfes.analysis.reconstruction import reconstruct, reconstruct_from_forces
    from openfes.analysis.report.page import diagnose, write_report
    from openfes.analysis.reweighting import weights
    from openfes.app.workflows.job import run
    from openfes.core.axis import Axis
    from openfes.core.errors import OpenFESError
    from openfes.molecules.cvs.angle import Angle
    from openfes.molecules.cvs.custom import Custom
    from openfes.molecules.cvs.dihedral import Dihedral
    from openfes.molecules.cvs.distance import Distance
    from openfes.molecules.cvs.function import Function
    from openfes.molecules.cvs.position import Position
    from openfes.simulation.dynamics.start import create_simulation
    from openfes.simulation.methods.abf import ABF, EABF, WTMEABF, SemiEABF
    from openfes.simulation.methods.abf_gpr import ABFGPR
    from openfes.simulation.methods.adiabatic import DAFED, UFED, ExtendedMetadynamics
    from openfes.simulation.methods.auto import Auto
    from openfes.simulation.methods.extended import Extended
    from openfes.simulation.methods.flat import Flat
    from openfes.simulation.methods.greens import GreensFunction
    from openfes.simulation.methods.metadynamics import Metadynamics
    from openfes.simulation.methods.opes import OPES
    from openfes.simulation.methods.unbiased import Unbiased
    from openfes.simulation.methods.windows import BlueMoon, SingleSweep, Umbrella
    from openfes.simulation.settings import Dynamics
    from openfes.surface.compare import compare
    from openfes.surface.surface import Surface

# Each name is imported on first use, because torch and OpenMM take seconds to load.
_MODULES = {
    "ABF": "simulation.methods.abf",
    "ABFGPR": "simulation.methods.abf_gpr",
    "Angle": "molecules.cvs.angle",
    "Auto": "simulation.methods.auto",
    "Axis": "core.axis",
    "BlueMoon": "simulation.methods.windows",
    "DAFED": "simulation.methods.adiabatic",
    "Custom": "molecules.cvs.custom",
    "Dihedral": "molecules.cvs.dihedral",
    "Distance": "molecules.cvs.distance",
    "Dynamics": "simulation.settings",
    "EABF": "simulation.methods.abf",
    "Extended": "simulation.methods.extended",
    "ExtendedMetadynamics": "simulation.methods.adiabatic",
    "Flat": "simulation.methods.flat",
    "Function": "molecules.cvs.function",
    "GPR": "analysis.estimators.gpr",
    "GreensFunction": "simulation.methods.greens",
    "LSRBF": "analysis.estimators.lsrbf",
    "Metadynamics": "simulation.methods.metadynamics",
    "OPES": "simulation.methods.opes",
    "OpenFESError": "core.errors",
    "Position": "molecules.cvs.position",
    "SemiEABF": "simulation.methods.abf",
    "SingleSweep": "simulation.methods.windows",
    "Surface": "surface.surface",
    "UFED": "simulation.methods.adiabatic",
    "Umbrella": "simulation.methods.windows",
    "Unbiased": "simulation.methods.unbiased",
    "WTMEABF": "simulation.methods.abf",
    "compare": "surface.compare",
    "create_simulation": "simulation.dynamics.start",
    "diagnose": "analysis.report.page",
    "export": "analysis.exporting",
    "reconstruct": "analysis.reconstruction",
    "reconstruct_from_forces": "analysis.reconstruction",
    "run": "app.workflows.job",
    "weights": "analysis.reweighting",
    "write_report": "analysis.report.page",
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
