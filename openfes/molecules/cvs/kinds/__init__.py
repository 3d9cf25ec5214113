"""The table of the kinds of CV that a config can define.

A new kind takes one module and one line here. The module holds three classes: a `KindSection`,
which reads the kind's keys in a config; a `CollectiveVariable`, which that section creates; and a
`Coordinate`, which is the CV once its atoms have been found in a system.
"""

from openfes.core.registry import by_name
from openfes.molecules.cvs.kind_section import KindSection

CV_KINDS: dict[str, type[KindSection]] = by_name(
    "openfes.molecules.cvs.kinds",
    [
        "dihedral.DihedralSection",
        "distance.DistanceSection",
        "angle.AngleSection",
        "position.PositionSection",
        "axial.ProjectionSection",
        "axial.AxisDistanceSection",
        "coordination.CoordinationSection",
        "gyration.GyrationSection",
        "rmsd.RMSDSection",
        "function.FunctionSection",
        "learned.TorchSection",
        "from_cvpack.CvpackSection",
    ],
)
