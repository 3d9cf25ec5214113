"""The CVs and the restraints that the sections of a config define."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from openfes.core.errors import blame
from openfes.molecules.cvs.base import CollectiveVariable
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.restraints.base import BaseRestraint
from openfes.molecules.restraints.sections import RestraintSection


@dataclass(frozen=True)
class Definitions:
    """The biased CVs, the monitored CVs and the restraints, before their atoms are found."""

    cvs: list[CollectiveVariable]
    monitor: list[CollectiveVariable]
    restraints: list[BaseRestraint]

    @classmethod
    def of(
        cls,
        cvs: Mapping[str, CVSection],
        monitor: Mapping[str, CVSection],
        restraints: Mapping[str, RestraintSection],
        base: Path,
    ) -> "Definitions":
        """Create what these sections define. Their paths are relative to `base`."""
        biased, monitored = _created(cvs, "cvs", base), _created(monitor, "monitor", base)
        named, held = {cv.axis.name: cv for cv in (*monitored, *biased)}, []
        for name, section in restraints.items():
            with blame(f"restraints.{name}"):
                held.append(section.create(name, base, named))
        return cls(biased, monitored, held)


def _created(sections: Mapping[str, CVSection], key: str, base: Path) -> list[CollectiveVariable]:
    cvs = []
    for name, section in sections.items():
        with blame(f"{key}.{name}"):
            cvs.append(section.create(name, base))
    return cvs
