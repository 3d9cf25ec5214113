"""The restraints and the monitored CVs of a run, which the bias knows nothing of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from openfes.core.errors import InputError, blame
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, input_coordinate
from openfes.molecules.frames import Frames
from openfes.molecules.restraints.base import BaseRestraint, Restrained, resolve_restraints
from openfes.molecules.topology.molecules import Molecules

MAX_MONITORED = 200
# The highest product of a restraint's angular frequency and the time step. Beyond 2 the dynamics
# blow up, and the frequency at the start is only a guide to that at later times.
_MAX_PHASE_PER_STEP = 1.4
_MAX_STARTING_ENERGY = 2500.0  # kJ/mol; a thousand kT


@dataclass(frozen=True)
class UnbiasedCVs:
    """The restraints and the monitored CVs, with their atoms found in one system."""

    restraints: tuple[Restrained, ...] = ()
    monitored: tuple[Coordinate, ...] = ()

    @classmethod
    def of(
        cls,
        restraints: Sequence[BaseRestraint],
        monitor: Sequence[CollectiveVariable],
        molecules: Molecules,
    ) -> "UnbiasedCVs":
        """Resolve what the user gave against a system."""
        monitored = []
        for cv in monitor:
            with blame(f"monitor.{cv.axis.name}"):
                monitored.append(input_coordinate(cv, molecules))
        return cls(resolve_restraints(restraints, molecules), tuple(monitored))

    @property
    def restrained(self) -> list[Coordinate]:
        """The CVs on which restraints act."""
        return [one.coordinate for one in self.restraints if one.coordinate]

    @property
    def coordinates(self) -> list[Coordinate]:
        """All the CVs, whether they are restrained or monitored."""
        return [*self.restrained, *self.monitored]

    @property
    def recorded(self) -> dict[str, Coordinate]:
        """The CVs of the stream `monitored`, by the names of their columns."""
        columns = {cv.axis.name: cv for cv in self.monitored}
        for one in self.restraints:
            if one.coordinate and one.summary.well and one.summary.well.has_walls:
                columns[one.summary.column] = one.coordinate
        return columns

    def settings(self) -> dict[str, Any]:
        """Return the sections `restraints` and `monitor` of a config, unless they are empty."""
        sections = {
            "restraints": {one.summary.name: one.definition for one in self.restraints},
            "monitor": {cv.axis.name: cv.record() for cv in self.monitored},
        }
        return {key: section for key, section in sections.items() if section}

    def warnings(self, start: Frames) -> Iterator[str]:
        """Yield a message for each sign that a CV or a restraint is not as the user meant it."""
        yield from (text for cv in self.coordinates for text in cv.warnings())
        for one in self.restraints:
            if one.coordinate and (well := one.summary.well):
                energy = well.spring / 2 * well.excess(one.coordinate.values(start))[0] ** 2
                if energy > _MAX_STARTING_ENERGY:
                    yield (
                        f"The restraint {one.summary.name} starts with {energy:,.0f} kJ/mol, which "
                        "may tear the molecule. Check the units of its place and of its spring."
                    )

    def check_start(self) -> None:
        """Refuse a starting structure that a restraint does not allow."""
        for one in (one for one in self.restraints if one.bad_start):
            raise InputError(one.bad_start, f"restraints.{one.summary.name}")

    def check(self, biased_names: Sequence[str], timestep: float) -> None:
        """Refuse a monitored CV whose name is taken, and a restraint too stiff for the step."""
        names = [*dict.fromkeys(biased_names), *(cv.axis.name for cv in self.monitored)]
        if len(self.monitored) > MAX_MONITORED:
            raise InputError(f"the limit is {MAX_MONITORED} monitored CVs. Give fewer.", "monitor")
        for name in (name for name in names if names.count(name) > 1):
            raise InputError(
                "give each monitored CV a name that no other CV has.", f"monitor.{name}"
            )
        for one in self.restraints:
            if (excess := one.frequency * timestep / _MAX_PHASE_PER_STEP) > 1:
                raise InputError(
                    f"the spring is {excess**2:.2g} times too stiff for a step of "
                    f"{1000 * timestep:g} fs. Check its unit, weaken it, or shorten the step.",
                    f"restraints.{one.summary.name}",
                )
