"""Choosing the torsions outside the CVs that a run turns, from its settings and its molecules."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from openfes.core.errors import InputError, blame
from openfes.core.measurements.rotamers import Rotor, listed
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.selection.atoms import select_dihedral, select_one
from openfes.molecules.topology.isomers import Bond, isomer_bonds
from openfes.molecules.topology.molecules import Molecules
from openfes.molecules.topology.rotors import distances_to, rotor_of, turning_side
from openfes.simulation.moves.turns import Turn
from openfes.simulation.settings import Dynamics, Torsion

_MAX_TURNED = 24  # torsions; with more, each would be tried too seldom
_MAX_BIASED = 6  # torsions; with more, each would get too small a share of the time
_MAX_MOVED_ATOMS = 120  # a turn of more atoms, as in a protein's backbone, nearly always clashes


@dataclass(frozen=True)
class TurnPlan:
    """The torsions that a run turns.

    Attributes:
        turns: The torsions, each with the atoms that a Metropolis move would rotate.
        left: The reason for which each other torsion is not turned, by the torsion's name.
        by_bias: Whether a bias lowers the barriers of the torsions, in place of the moves.
    """

    turns: tuple[Turn, ...] = ()
    left: Mapping[str, str] = field(default_factory=dict)
    by_bias: bool = False

    @property
    def rotors(self) -> tuple[Rotor, ...]:
        """The torsions that are turned."""
        return tuple(turn.rotor for turn in self.turns)

    @property
    def bonds(self) -> set[Bond]:
        """The bonds that are turned."""
        return {rotor.bond for rotor in self.rotors}

    def recorded_in(self, dynamics: Dynamics) -> Dynamics:
        """Return the settings with the atoms of the turned torsions in place of the user's rule."""
        quartets = tuple(rotor.atoms for rotor in self.rotors)
        route = ("bias" if self.by_bias else "moves") if quartets else "auto"
        return dynamics.model_copy(update={"turn_torsions": quartets or False, "turn_by": route})

    def describe(self) -> list[str]:
        """Return sentences that say what is done about each torsion."""
        lines = []
        if self.turns:
            names = listed([rotor.name for rotor in self.rotors], _MAX_TURNED)
            route = "a bias that lowers their barriers" if self.by_bias else "Metropolis moves"
            lines.append(f"These torsions are turned by {route}: {names}.")
        for reason in dict.fromkeys(self.left.values()):
            names = listed([name for name, own in self.left.items() if own == reason])
            lines.append(f"These torsions are not turned ({reason}): {names}.")
        return lines


def plan_turns(
    dynamics: Dynamics,
    can_bias: bool,
    rotors: Sequence[Rotor],
    cvs: Sequence[Coordinate],
    molecules: Molecules,
) -> TurnPlan:
    """Return the turns of a run.

    Args:
        dynamics: The settings, with `turn_torsions`, `turn_by` and `skip_torsions`.
        can_bias: Whether the run's method allows a bias on the torsions.
        rotors: The rotatable bonds outside the CVs, apart from peptide bonds.
        cvs: The coordinates along which the run measures forces.
        molecules: The system.
    """
    wanted, route = dynamics.turn_torsions, dynamics.turn_by
    by_bias = route == "bias" or (route == "auto" and molecules.periodic and can_bias)
    with blame("dynamics.skip_torsions"):
        skipped = {_find(torsion, rotors, molecules).bond for torsion in dynamics.skip_torsions}
    if isinstance(wanted, tuple):
        with blame("dynamics.turn_torsions"):
            named = (_find(torsion, rotors, molecules) for torsion in wanted)
            by_bond = {rotor.bond: rotor for rotor in named if rotor.bond not in skipped}
            turns = tuple(_named_turn(one, cvs, molecules) for one in by_bond.values())
            return TurnPlan(turns, by_bias=by_bias)
    return _found_turns(rotors, skipped, cvs, molecules, by_bias) if wanted is True else TurnPlan()


def kept_torsions(dynamics: Dynamics, rotors: Sequence[Rotor], molecules: Molecules) -> list[Rotor]:
    """Return the torsions that must keep their state: those of isomers, and the skipped ones."""
    isomers = isomer_bonds(molecules, {rotor.bond for rotor in rotors})
    skipped = [_find(torsion, rotors, molecules) for torsion in dynamics.skip_torsions]
    return [*(rotor for rotor in rotors if rotor.bond in isomers), *skipped]


def _found_turns(
    rotors: Sequence[Rotor],
    skipped: Collection[Bond],
    cvs: Sequence[Coordinate],
    molecules: Molecules,
    by_bias: bool,
) -> TurnPlan:
    """Return turns for the rotors nearest to the CVs, as far as a turn is safe and may succeed."""
    reasons = isomer_bonds(molecules, {rotor.bond for rotor in rotors})
    reasons |= dict.fromkeys(skipped, "listed in dynamics.skip_torsions")
    bonds = [rotor.atoms[1:3] for rotor in rotors]
    gaps = distances_to(molecules, [atom for cv in cvs for atom in cv.atoms], bonds)
    turns: list[Turn] = []
    most = _MAX_BIASED if by_bias else _MAX_TURNED
    for rotor in (rotors[index] for index in np.argsort(gaps, kind="stable")):
        if rotor.bond in reasons:
            continue
        if (turn := _turn_of(rotor, molecules)) is None:
            reasons[rotor.bond] = "in a ring, or held by constraints or fixed atoms"
        elif len(turn.atoms) > _MAX_MOVED_ATOMS:
            reasons[rotor.bond] = f"a turn would move over {_MAX_MOVED_ATOMS} atoms"
        elif len(turns) == most:
            reasons[rotor.bond] = f"only the {most} nearest to the CVs are"
        else:
            turns.append(turn)
    left = {rotor.name: reasons[rotor.bond] for rotor in rotors if rotor.bond in reasons}
    return TurnPlan(tuple(sorted(turns, key=lambda turn: turn.rotor.atoms)), left, by_bias)


def _named_turn(rotor: Rotor, cvs: Sequence[Coordinate], molecules: Molecules) -> Turn:
    """Return the turn of a torsion that the user has named, or say why there is none."""
    if set(rotor.bond) in [cv.turned_bond for cv in cvs]:
        raise InputError(f"{rotor.name} turns about the bond of a CV, which is biased. Remove it.")
    if (turn := _turn_of(rotor, molecules)) is None:
        raise InputError(
            f"neither side of {rotor.name} can turn rigidly, because its bond is in a ring, or "
            "constraints or fixed atoms hold both sides. Remove it, or make it a CV."
        )
    return turn


def _turn_of(rotor: Rotor, molecules: Molecules) -> Turn | None:
    """Return the rotation of the smaller side of a rotor's bond, or None if no side can turn."""
    if (side := turning_side(molecules, *rotor.atoms[1:3])) is None:
        return None
    return Turn(rotor, side[0], side[1], np.array(side[2]))


def _find(torsion: Torsion, rotors: Sequence[Rotor], molecules: Molecules) -> Rotor:
    """Return the rotor that the user means by its name in the log, or as a dihedral CV is given."""
    for rotor in rotors:
        if rotor.name == torsion:
            return rotor
    if isinstance(torsion, str):
        atoms = select_dihedral(torsion, molecules)
    else:
        atoms = tuple(select_one(atom, molecules) for atom in torsion)
    if len(set(atoms)) != 4 or len(atoms) != 4:
        raise InputError(
            f"a torsion needs four different atoms, and {torsion!r} gives {len(set(atoms))}. "
            "Write it as [4, 6, 8, 14] or as 'chi1 LEU2'."
        )
    a, b, c, d = atoms
    neighbours = molecules.bonds.neighbours
    if not ({a, c} <= neighbours[b] and d in neighbours[c]):
        raise InputError(
            f"the atoms {' '.join(map(molecules.label, atoms))} are not bonded in a row. Indices "
            "start at 0: if yours start at 1, subtract 1 from each."
        )
    known = (rotor for rotor in rotors if rotor.bond == {b, c})
    return next(known, None) or rotor_of(molecules, (a, b, c, d))
