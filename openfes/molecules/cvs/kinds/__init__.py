"""The kinds of CV, and the table of the keys with which a config picks them.

A new kind is a module in this folder and an entry in `CV_KINDS`. The module holds a
`CollectiveVariable`, which is the CV as a user defines it in Python or in a config, and a
`Coordinate`, which has the maths once the atoms have been found in a system.
"""

from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.kinds.angle import Angle
from openfes.molecules.cvs.kinds.axial import AxisDistance, Projection
from openfes.molecules.cvs.kinds.coordination import Coordination
from openfes.molecules.cvs.kinds.custom import Custom
from openfes.molecules.cvs.kinds.dihedral import Dihedral
from openfes.molecules.cvs.kinds.distance import Distance
from openfes.molecules.cvs.kinds.from_cvpack import Cvpack
from openfes.molecules.cvs.kinds.function import Function
from openfes.molecules.cvs.kinds.gyration import Gyration
from openfes.molecules.cvs.kinds.learned import Learned
from openfes.molecules.cvs.kinds.position import Position
from openfes.molecules.cvs.kinds.rmsd import RMSD

CV_KINDS: dict[str, type[CollectiveVariable]] = {
    "dihedral": Dihedral,
    "distance": Distance,
    "angle": Angle,
    "position": Position,
    "projection": Projection,
    "axis_distance": AxisDistance,
    "coordination": Coordination,
    "gyration": Gyration,
    "rmsd": RMSD,
    "function": Function,
    "torch": Learned,
    "cvpack": Cvpack,
    "custom": Custom,
}
