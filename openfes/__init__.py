"""Free-energy surfaces of molecules from OpenMM, with error bars.

The names in this module and in `openfes.gpr` are public. All other modules are internal.
"""

import ast
import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openfes._version import __version__ as __version__

if TYPE_CHECKING:
    from openfes.analysis.binding.standard import binding as binding
    from openfes.analysis.diagnostics.stored import diagnose as diagnose
    from openfes.analysis.estimators.gpr import GPR as GPR
    from openfes.analysis.estimators.lsrbf import LSRBF as LSRBF
    from openfes.analysis.exporting import export as export
    from openfes.analysis.reconstruction import reconstruct as reconstruct
    from openfes.analysis.reconstruction import reconstruct_from_forces as reconstruct_from_forces
    from openfes.analysis.reweighting import weights as weights
    from openfes.analysis.reweighting.trajectory import load_frames as load_frames
    from openfes.app.commands.check import check as check
    from openfes.app.commands.doctor import doctor as doctor
    from openfes.app.commands.init import init as init
    from openfes.app.commands.status import status as status
    from openfes.app.commands.submit import submit as submit
    from openfes.app.running.create import create_simulation as create_simulation
    from openfes.app.running.create import resume as resume
    from openfes.app.running.reporting import write_report as write_report
    from openfes.app.running.walkers import run as run
    from openfes.app.running.walkers import run_walker as run_walker
    from openfes.core.axis import Axis as Axis
    from openfes.core.errors import OpenFESError as OpenFESError
    from openfes.molecules.cvs.kinds.angle import Angle as Angle
    from openfes.molecules.cvs.kinds.axial import AxisDistance as AxisDistance
    from openfes.molecules.cvs.kinds.axial import Projection as Projection
    from openfes.molecules.cvs.kinds.coordination import Coordination as Coordination
    from openfes.molecules.cvs.kinds.custom import Custom as Custom
    from openfes.molecules.cvs.kinds.dihedral import Dihedral as Dihedral
    from openfes.molecules.cvs.kinds.distance import Distance as Distance
    from openfes.molecules.cvs.kinds.function import Function as Function
    from openfes.molecules.cvs.kinds.gyration import Gyration as Gyration
    from openfes.molecules.cvs.kinds.learned import Learned as Learned
    from openfes.molecules.cvs.kinds.position import Position as Position
    from openfes.molecules.cvs.kinds.rmsd import RMSD as RMSD
    from openfes.molecules.restraints.ligands import Cylinder as Cylinder
    from openfes.molecules.restraints.ligands import Funnel as Funnel
    from openfes.molecules.restraints.ligands import Sphere as Sphere
    from openfes.molecules.restraints.springs import PositionRestraint as PositionRestraint
    from openfes.molecules.restraints.springs import Restraint as Restraint
    from openfes.simulation.methods.abf import ABF as ABF
    from openfes.simulation.methods.abf import EABF as EABF
    from openfes.simulation.methods.abf import WTMEABF as WTMEABF
    from openfes.simulation.methods.abf import SemiEABF as SemiEABF
    from openfes.simulation.methods.abf_gpr import ABFGPR as ABFGPR
    from openfes.simulation.methods.adiabatic import DAFED as DAFED
    from openfes.simulation.methods.adiabatic import UFED as UFED
    from openfes.simulation.methods.auto import Auto as Auto
    from openfes.simulation.methods.extended import Extended as Extended
    from openfes.simulation.methods.flat import Flat as Flat
    from openfes.simulation.methods.greens import GreensFunction as GreensFunction
    from openfes.simulation.methods.metadynamics import ExtendedMetadynamics as ExtendedMetadynamics
    from openfes.simulation.methods.metadynamics import Metadynamics as Metadynamics
    from openfes.simulation.methods.opes import OPES as OPES
    from openfes.simulation.methods.unbiased import Unbiased as Unbiased
    from openfes.simulation.methods.windows import BlueMoon as BlueMoon
    from openfes.simulation.methods.windows import SingleSweep as SingleSweep
    from openfes.simulation.methods.windows import Umbrella as Umbrella
    from openfes.simulation.settings import Dynamics as Dynamics
    from openfes.surface.compare import compare as compare
    from openfes.surface.surface import Surface as Surface

# Each name above is imported from its module on first use, because torch and OpenMM take seconds to
# load. So the indented imports are read here, and not run.
_MODULES = {
    node.names[0].name: str(node.module)
    for node in ast.walk(ast.parse(Path(__file__).read_bytes()))
    if isinstance(node, ast.ImportFrom) and node.col_offset
}

if not TYPE_CHECKING:  # type checkers take the public names from the imports above
    __all__ = sorted([*_MODULES, "__version__"])

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'openfes' has no attribute '{name}'")
        return getattr(importlib.import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return __all__
