"""Resolving the list of a run's CVs against a system, with the checks that concern them all."""

from collections.abc import Sequence

from openfes.core.axis import is_open
from openfes.core.errors import InputError, blame
from openfes.core.units import along
from openfes.molecules.cvs.base import MAX_CVS, CollectiveVariable, Coordinate, Variable
from openfes.molecules.cvs.ranges import bounded_axis
from openfes.molecules.topology.molecules import Molecules


def resolve_all(cvs: Sequence[CollectiveVariable], molecules: Molecules) -> list[Variable]:
    """Resolve each CV against a system, after checking that their names differ."""
    names = [cv.axis.name for cv in cvs]
    if not names or len(set(names)) < len(names):
        raise InputError("give at least one CV, and give each CV a name of its own.", "cvs")
    _check_count(len(cvs))
    variables = []
    for cv in cvs:
        with blame(f"cvs.{cv.axis.name}"):
            variable = cv.resolve(molecules)
            if is_open(variable.axis):
                bounded_axis(cv.axis.name, None, along(variable.axis.unit))  # raises the error
            variables.append(variable)
    # An argument of a function has the walls that its name is given anywhere else in the run.
    arguments = [cv for variable in variables for cv in variable.measured]
    _check_count(len({*names, *(cv.axis.name for cv in arguments)}))
    walled = {cv.axis.name for cv in arguments if "range" in cv.record()}
    return [variable.with_walls(walled) for variable in variables]


def _check_count(count: int) -> None:
    if count > MAX_CVS:
        raise InputError(
            f"there are {count:,} CVs, counting those in functions, and OpenMM can bias at most "
            f"{MAX_CVS}. Remove some.",
            "cvs",
        )


def measured_by(variables: Sequence[Variable]) -> list[Coordinate]:
    """Return the coordinates along which the forces on some variables are measured, each once."""
    found: dict[str, Coordinate] = {}
    biased = {variable.axis.name: variable for variable in variables}
    for variable in variables:
        for cv in variable.measured:
            name = cv.axis.name
            first = found.setdefault(name, cv)
            if first.record() != cv.record() or biased.get(name, cv).kind != cv.kind:
                raise InputError(f"two different CVs are called {name}. Rename one.", "cvs")
    if len(found) < len(variables):
        raise InputError(
            f"{len(variables)} CVs cannot vary independently if they follow from only "
            f"{', '.join(found)}. Remove one of the CVs.",
            "cvs",
        )
    return list(found.values())
