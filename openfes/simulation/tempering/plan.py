"""How hot the tempering ladder of a run goes, and which atoms it heats."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from openfes.core.errors import InputError, blame
from openfes.core.measurements.ladder import LadderRecord
from openfes.core.measurements.rotamers import Rotor
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.selection.atoms import Selection, select
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.peptides import Quartet
from openfes.molecules.topology.rotors import distances_to
from openfes.simulation.methods import METHODS
from openfes.simulation.methods.base import Method
from openfes.simulation.moves.choice import TurnPlan, kept_torsions
from openfes.simulation.settings import Dynamics

_TOP_RATIO = 2.0  # the default temperature of the top rung, as a multiple of the run's
_MAX_TOP_RATIO = 4.0  # above it, the time step is no longer stable, and stereocentres may invert
MAX_DEFAULT_ATOMS = 300  # that are heated unasked; more would take too many rungs
_MAX_RUNGS = 100
# U/kT has about this variance for each heated atom, which is half its degrees of freedom.
_VARIANCE_PER_ATOM = 1.25
_RUNG_SPACING = 1.2  # standard deviations of U/kT; about half of the moves are then accepted


@dataclass(frozen=True)
class LadderPlan:
    """The tempering ladder of a run.

    Attributes:
        record: The temperatures of the rungs, and the torsions that keep their state.
        solute: The atoms that are heated in a periodic box. It is empty if the whole system is.
    """

    record: LadderRecord
    solute: tuple[int, ...]

    @property
    def top(self) -> float:
        """The temperature of the hottest rung, in K."""
        return self.record.temperatures[-1]

    def describe(self) -> str:
        """Return sentences that say what the ladder does."""
        temperatures = self.record.temperatures
        heated = f"{len(self.solute)} atoms of the solute" if self.solute else "the whole system"
        return (
            f"A tempering ladder of {len(temperatures)} rungs heats {heated} up to "
            f"{temperatures[-1]:g} K. Only its rung at {temperatures[0]:g} K is sampled."
        )


def with_ladder(dynamics: Dynamics, plan: LadderPlan | None) -> Dynamics:
    """Return the settings with the top temperature and the atoms in place of the user's rule."""
    top, atoms = (plan.top, plan.solute or None) if plan else (False, None)
    return dynamics.model_copy(update={"tempering": top, "tempered_atoms": atoms})


def plan_ladder(
    dynamics: Dynamics,
    method: Method,
    turns: TurnPlan,
    rotors: Sequence[Rotor],
    omegas: Sequence[Quartet],
    cvs: Sequence[Coordinate],
    molecules: Molecules,
) -> LadderPlan | None:
    """Return the ladder of a run, or None if it has none.

    Args:
        dynamics: The settings, with `tempering` and `tempered_atoms`.
        method: The method that explores the CVs.
        turns: The torsions that the run turns.
        rotors: The rotatable bonds outside the CVs, apart from peptide bonds.
        omegas: The atoms of the peptide bonds outside the CVs.
        cvs: The coordinates along which the run measures forces.
        molecules: The system.
    """
    wanted, atoms = dynamics.tempering, dynamics.tempered_atoms
    if wanted is False or wanted == "auto":
        return None
    top = _TOP_RATIO * dynamics.temperature if wanted is True else wanted
    with blame("dynamics.tempered_atoms"):
        solute = _solute(atoms, cvs, molecules)
    with blame("dynamics.tempering"):
        _check_method(method)
        temperatures = _spaced(dynamics.temperature, top, len(solute or molecules.atoms))
    heated = set(solute or range(len(molecules.atoms)))
    kept = [*omegas, *(rotor.atoms for rotor in kept_torsions(dynamics, rotors, molecules))]
    held = (one for one in kept if heated & set(one) and frozenset(one[1:3]) not in turns.bonds)
    return LadderPlan(LadderRecord(temperatures, tuple(dict.fromkeys(held))), solute)


def _check_method(method: Method) -> None:
    if not method.allows_ladder():
        able = ", ".join(name for name, kind in METHODS.items() if kind.allows_ladder())
        raise InputError(
            f"a ladder needs a bias that is an energy on the CVs themselves, and {method.name} has "
            f"none. Remove this key, or use one of these methods: {able}."
        )


def _spaced(lowest: float, top: float, atoms: int) -> tuple[float, ...]:
    """Return the temperatures of the rungs in K, for a ladder that heats so many atoms."""
    if not lowest < top <= _MAX_TOP_RATIO * lowest:
        raise InputError(
            f"the top rung must be above the run's {lowest:g} K, and at most at "
            f"{_MAX_TOP_RATIO * lowest:g} K, but it is at {top:g} K. Give a temperature such as "
            f"{_TOP_RATIO * lowest:g} K."
        )
    length = math.log(top / lowest) * math.sqrt(_VARIANCE_PER_ATOM * atoms)
    count = 1 + math.ceil(length / _RUNG_SPACING)
    if count > _MAX_RUNGS:
        raise InputError(
            f"heating {atoms:,} atoms to {top:g} K takes {count} rungs, and the limit is "
            f"{_MAX_RUNGS}. Give a lower temperature, or heat fewer atoms."
        )
    return tuple(np.geomspace(lowest, top, count).tolist())


def _solute(
    given: Selection | None, cvs: Sequence[Coordinate], molecules: Molecules
) -> tuple[int, ...]:
    """Return the atoms that are heated in a box: the user's, or else those around the CVs.

    The default is the residues nearest to the CVs, among the molecules that hold the CVs' atoms.
    """
    if not molecules.periodic:
        if given is not None:
            raise InputError(
                "without a periodic box, the ladder heats the whole system. Remove this key, and "
                "set dynamics.tempering to true."
            )
        return ()
    if given is not None:
        return tuple(sorted(select(given, molecules)))
    cv_atoms = [atom for cv in cvs for atom in cv.atoms]
    if not cv_atoms:
        raise InputError(
            "these CVs do not tell which atoms are the solute. Give a selection, such as protein."
        )
    nearby = sorted(molecules.bonds.reach(cv_atoms) - molecules.virtual)
    gaps = distances_to(molecules, cv_atoms, [(atom, atom) for atom in nearby])
    residues: dict[int, list[int]] = {}
    for atom in (nearby[index] for index in np.argsort(gaps, kind="stable")):
        residues.setdefault(molecules.atoms[atom].residue.index, []).append(atom)
    solute: list[int] = []
    for atoms in residues.values():
        if solute and len(solute) + len(atoms) > MAX_DEFAULT_ATOMS:
            break
        solute += atoms
    return tuple(sorted(solute))
