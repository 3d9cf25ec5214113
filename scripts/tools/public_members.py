"""Which members of the public classes the manual's API reference shows, and its tests check."""

from openfes.core.settings import Settings
from openfes.gpr.solver import Solver
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.restraints.base import BaseRestraint

# For the subclasses of each of these bases, the only members that are shown.
PUBLIC_MEMBERS: dict[type, set[str]] = {
    Settings: set(),
    CollectiveVariable: set(),
    BaseRestraint: set(),
    Solver: {"fit"},
}


def is_shown(kind: type, member: str) -> bool:
    """Return whether the API reference shows a member of a class."""
    for base, members in PUBLIC_MEMBERS.items():
        if issubclass(kind, base):
            return member in members
    return not member.startswith("_")
