"""CVs whose selections mean other atoms than they did in openfes 0.1.

That version numbered the residues of some formats from 1, and knew no insertion codes, chain
letters or segments. A run that it stored keeps its atoms.
"""

import copy
import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from openfes.core.errors import InputError
from openfes.molecules.cvs.base import CollectiveVariable, Variable
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.selection.atoms import earlier_meaning
from openfes.molecules.selection.grammar import shortened
from openfes.molecules.topology.molecules import Molecules
from openfes.store.manifest import Manifest, differences

logger = logging.getLogger(__name__)

# A run has this entry in its `system` settings if openfes 0.1 would have read its inputs otherwise,
# with other defaults or other atoms. A run without the entry continues as 0.1 would.
REVISION = {"revision": 2}

_ATOMS_SHOWN = 4


def follows_earlier_rules(stored: Manifest | None) -> bool:
    """Return whether a run is stored that may have the defaults and the atoms of openfes 0.1."""
    return stored is not None and REVISION.keys().isdisjoint(stored.settings["system"])


def resolve_keeping_meanings(
    cvs: Sequence[CollectiveVariable], molecules: Molecules, stored: Manifest | None
) -> tuple[list[Variable], bool]:
    """Resolve the CVs against a system, with the atoms and the walls of a stored run.

    Returns:
        The resolved CVs, and whether a selection means other atoms than it did in openfes 0.1.
    """
    recorded = stored.settings["cvs"] if stored else {}
    earlier = recorded if follows_earlier_rules(stored) else {}
    compared = [_ComparedWithEarlier(cv, earlier.get(cv.axis.name)) for cv in cvs]
    variables = resolve_all(compared, molecules, recorded)
    return variables, any(cv.changed for cv in compared)


class _ComparedWithEarlier(CollectiveVariable):
    """A CV that says when its selections have changed their meaning, and keeps a stored run's.

    Args:
        cv: The CV as the user defined it.
        recorded: The CV's record in the run that is to be continued, if that run may have been made
            with the earlier meanings.

    Attributes:
        changed: Whether a selection now means other atoms than it did. `resolve` sets it.
    """

    def __init__(self, cv: CollectiveVariable, recorded: dict[str, Any] | None) -> None:
        self._cv, self._recorded, self.axis, self.changed = cv, recorded, cv.axis, False

    def resolve(self, molecules: Molecules) -> Variable:
        molecules.selected.clear()
        try:
            variable = self._cv.resolve(molecules)
        except InputError:
            if kept := self._as_recorded(molecules):
                return kept
            raise
        changes = [
            (text, atoms, earlier)
            for text, atoms in dict(molecules.selected).items()
            if (earlier := earlier_meaning(text, molecules)) and earlier != atoms
        ]
        self.changed = bool(changes)
        if changes and (kept := self._as_recorded(molecules)):
            return kept
        for text, atoms, earlier in changes:
            logger.warning(
                "In the CV %s, %s now means other atoms than in earlier versions of openfes: %s, "
                "by the names and numbers in your files. It used to mean %s.",
                self.axis.name,
                shortened(text),
                _listed(atoms, molecules),
                _listed(earlier, molecules),
            )
        return variable

    def _as_recorded(self, molecules: Molecules) -> Variable | None:
        """Return the CV by the earlier meanings, if that is the CV of the stored run."""
        if self._recorded is None:
            return None
        earlier = copy.copy(molecules)
        earlier.reads_as_earlier, earlier.selected = True, {}
        with suppress(InputError):
            variable = self._cv.resolve(earlier)
            if not any(differences(self._recorded, variable.record())):
                kept = [
                    f"{shortened(text)} stays {_listed(atoms, molecules)}"
                    for text, atoms in earlier.selected.items()
                    if molecules.selected.get(text) != atoms
                ]
                logger.warning(
                    "The stored run goes on with the atoms that it recorded for the CV %s: %s. "
                    "By the names and numbers in your files, the config now means other atoms, "
                    "and a new run would follow the files.",
                    self.axis.name,
                    "; ".join(kept),
                )
                return variable
        return None


def _listed(atoms: Sequence[int], molecules: Molecules) -> str:
    shown = ", ".join(f"{atom} {molecules.label(atom)}" for atom in atoms[:_ATOMS_SHOWN])
    return f"{shown}, ... ({len(atoms)} atoms)" if len(atoms) > _ATOMS_SHOWN else shown
