"""Choosing how many hydrogens each group that titrates has."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from openmm import app

from openfes.core.errors import InputError, shortened
from openfes.molecules.systems.bonding import metal_contacts
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import name_of, spellings
from openfes.molecules.topology.residues import (
    AMINO_ACIDS,
    STATES,
    bonded_atoms,
    indices,
    is_amino_acid,
    own_hydrogens,
)

Counts = tuple[int, ...]  # the hydrogens on each atom of a group

_USUAL_PH = 7.0
_KEY = "system.usual_states"


class Acid(NamedTuple):
    """A kind of group, with its pKa in a peptide and its hydrogens as an acid and as a base."""

    atoms: tuple[str, ...]
    pka: float
    acid: Counts
    base: Counts | None  # a neutral histidine takes the tautomer that suits its surroundings

    def at(self, ph: float) -> Counts | None:
        return self.acid if ph <= self.pka else self.base


_SIDE_CHAINS = {
    "ASP": Acid(("OD2", "OD1"), 4.4, (1, 0), (0, 0)),
    "GLU": Acid(("OE2", "OE1"), 4.4, (1, 0), (0, 0)),
    "HIS": Acid(("ND1", "NE2"), 6.5, (1, 1), None),
    "CYS": Acid(("SG",), 8.5, (1,), (0,)),
    "LYS": Acid(("NZ",), 10.0, (3,), (2,)),
    "TYR": Acid(("OH",), 10.1, (1,), (0,)),
    "ARG": Acid(("NH2", "NH1"), 12.5, (2, 2), (1, 2)),
    **dict.fromkeys(("SEP", "TPO", "PTR"), Acid(("O3P", "O2P", "O1P"), 5.8, (1, 0, 0), (0, 0, 0))),
}
_AMINO_END, _PROLINE_END = Acid(("N",), 8.0, (3,), (2,)), Acid(("N",), 8.0, (2,), (1,))
_CARBOXYL_END = Acid(("OXT", "O"), 3.3, (1, 0), (0, 0))
# The pH between which a nucleotide's base is neutral. No force field has one with a charge.
_NEUTRAL_BASES = {"A": (3.6, 14.0), "C": (4.2, 14.0), "G": (2.1, 9.4), "U": (0, 9.4), "T": (0, 9.8)}
# A tyrosine that binds one of these metals loses its proton. Beside any other it keeps it.
_TYROSINATE_METALS = ("Fe", "Cu", "Mn", "Al", "Ga", "Ti", "V")


@dataclass(frozen=True)
class _Group:
    """A group of one residue. `word` is what `usual_states` calls all groups of its kind."""

    kind: Acid
    atoms: list[app.Atom]
    word: str


class Protonation:
    """The states of a structure's groups.

    The first of these that applies gives a group its state: `usual_states`, a metal that it binds,
    its residue's name, a `ph` other than 7, the file's own hydrogens, and pH 7.

    Args:
        heavy: The structure with all its heavy atoms and their bonds.
        given: The structure as the user gave it.
        origins: The given atom for each atom of `heavy` that has one, by its index.
        states: What the input calls each residue of `heavy`, such as HIP.
        settings: The `system` section.

    Attributes:
        counts: The number of hydrogens on the atoms of the groups, by index. A histidine whose
            tautomer is free is left out.
    """

    def __init__(
        self,
        heavy: Structure,
        given: Structure,
        origins: Mapping[int, app.Atom],
        states: Sequence[str],
        settings: SystemSettings,
    ) -> None:
        assert heavy.topology is not None and given.topology is not None
        self._names, self._states, self._settings = heavy.names or [], states, settings
        own = own_hydrogens(given.topology)
        self._own = {atom: own[one.index] for atom, one in origins.items() if one.index in own}
        # Many entries have only the polar hydrogens, or only those that cannot turn.
        self._has_all = all(
            any(own.get(atom.index) for atom in atoms)
            for names in (("CA",), ("OG", "OG1", "OH"))
            if (atoms := [atom for atom in given.topology.atoms() if atom.name in names])
        )
        self._metals = metal_contacts(heavy.topology, heavy.positions)
        self._usual = {" ".join(entry.split()) for entry in settings.usual_states or ()}
        self._check_usual(heavy.topology)
        self.counts: dict[int, int] = {}
        self._reasons: dict[str, list[_Group]] = defaultdict(list)
        for group in _groups(heavy.topology):
            counts, reason = self._chosen(group)
            self._reasons[reason].append(group)
            self.counts |= zip((atom.index for atom in group.atoms), counts or (), strict=False)
        self._check_bases(heavy.topology)

    def changes(self, built: app.Topology) -> Iterator[str]:
        """Yield sentences on the unusual states, given the finished topology."""
        residues, hydrogens = list(built.residues()), own_hydrogens(built)
        for reason, groups in self._reasons.items():
            entries = []
            for group in groups:
                atoms = indices(residues[group.atoms[0].residue.index])
                counts = tuple(hydrogens[atoms[atom.name]] for atom in group.atoms)
                if counts != group.kind.at(_USUAL_PH):
                    label = self._names[group.atoms[0].index].chain_label
                    entries.append(f"{_state_name(group, counts)} for {label}")
            if entries:
                yield f"{reason} {', '.join(entries)}."

    def _chosen(self, group: _Group) -> tuple[Counts | None, str]:
        """Return a group's hydrogens, and the start of a sentence that says why."""
        if self._is_usual(group.atoms[0], group.word):
            return group.kind.at(_USUAL_PH), "Chose the states"
        counts, reason = self._stated(group), "Kept the given states"
        if counts is None:
            counts, reason = group.kind.at(self._settings.ph), "Chose the states"
        bound = [atom in self._metals for atom in group.atoms]
        if group.word == "TYR" and bound[0]:
            bound = [self._metals[group.atoms[0]].element.symbol in _TYROSINATE_METALS]
        if any(bound) and group.word != "ARG":
            free = tuple(int(not one) for one in bound)
            return group.kind.base or free, "Since they bind a metal, chose the states"
        return counts, reason

    def _stated(self, group: _Group) -> Counts | None:
        """Return the hydrogens that the file gives a group, by its residue's name or as atoms."""
        name, kind = self._states[group.atoms[0].residue.index], group.kind
        if name in STATES and STATES[name][0] == group.word:
            return STATES[name][1]
        counts = tuple(self._own[atom.index] for atom in group.atoms if atom.index in self._own)
        # A file that lacks a hydrogen of a tyrosine or an arginine hardly means that.
        if self._settings.given("ph") or len(counts) < len(kind.atoms) or kind.pka > 10:
            return None
        is_whole = sum(kind.acid) - sum(counts) in (0, 1) and max(counts) <= max(kind.acid)
        return counts if is_whole and (any(counts) or self._has_all) else None

    def _is_usual(self, atom: app.Atom, word: str) -> bool:
        return not self._usual.isdisjoint(("all", word, *spellings(self._names[atom.index])))

    def _check_usual(self, topology: app.Topology) -> None:
        known = {"all", "ends", "bases", *_SIDE_CHAINS}
        for residue in topology.residues() if self._usual else ():
            known.update(spellings(name_of(residue, self._names)))
        for entry in sorted(self._usual - known):
            raise InputError(
                f"the structure has no '{shortened(entry)}'. List residues as in HIS or A/HIS61, "
                "or the words ends, bases or all.",
                _KEY,
            )

    def _check_bases(self, topology: app.Topology) -> None:
        for atom in (atom for atom in topology.atoms() if atom.name == "C1'"):
            lower, upper = _NEUTRAL_BASES.get(atom.residue.name.removeprefix("D"), (0, 14))
            if not lower <= self._settings.ph <= upper and not self._is_usual(atom, "bases"):
                raise InputError(
                    f"at pH {self._settings.ph:g} the base of {self._names[atom.index].chain_label}"
                    f" is charged, and no force field has such a base. Set {_KEY} to [bases] to "
                    "keep the bases neutral.",
                    "system.ph",
                )


def unusual_groups(topology: app.Topology, residue: app.Residue) -> dict[str, str]:
    """Return the state of each group of a residue that is not as at pH 7, by the group's word."""
    hydrogens, found = own_hydrogens(topology), {}
    for group in _groups(topology):
        if group.atoms[0].residue is residue and group.atoms[0].index in hydrogens:
            counts = tuple(hydrogens[atom.index] for atom in group.atoms)
            if sum(counts) != sum(group.kind.at(_USUAL_PH) or (1,)):
                found[group.word] = _state_name(group, counts)
    return found


def _groups(topology: app.Topology) -> Iterator[_Group]:
    """Yield each group that titrates. One that is bonded to another residue does not."""
    bonded = bonded_atoms(topology)
    known = {*AMINO_ACIDS.values(), *_SIDE_CHAINS, "HYP"}
    for residue in (one for one in topology.residues() if one.name in known and is_amino_acid(one)):
        atoms = {atom.name: atom for atom in residue.atoms()}
        in_ring = any(other.name == "CD" for other in bonded[atoms["N"].index])
        kinds = [(_PROLINE_END if in_ring else _AMINO_END, "ends"), (_CARBOXYL_END, "ends")]
        if residue.name in _SIDE_CHAINS:
            kinds.append((_SIDE_CHAINS[residue.name], residue.name))
        for kind, word in kinds:
            own = [atoms[name] for name in kind.atoms if name in atoms]
            beside = (other.residue for atom in own for other in bonded[atom.index])
            if len(own) == len(kind.atoms) and all(one is residue for one in beside):
                yield _Group(kind, own, word)


def _state_name(group: _Group, counts: Counts) -> str:
    """Return Amber's name for a state, or else words for it."""
    if group.word == "ends":
        return "neutral NH2" if group.atoms[0].name == "N" else "neutral COOH"
    if group.word != "HIS":  # either oxygen of an acid may have the proton
        counts = tuple(sorted(counts, reverse=True))
    names = (name for name, state in STATES.items() if state == (group.word, counts))
    is_acid = sum(counts) == sum(group.kind.acid)
    return next(names, f"{'protonated' if is_acid else 'deprotonated'} {group.word}")
