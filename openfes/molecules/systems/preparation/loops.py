"""The residues that an entry's sequence has and its coordinates lack: loops and loose ends."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from openmm import app

from openfes.core.errors import InputError
from openfes.molecules.systems.preparation.chains import with_loop
from openfes.molecules.systems.preparation.sequences import Residue
from openfes.molecules.systems.readers.entries import Entry, site_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import STANDARD_RESIDUES, AtomName, name_of
from openfes.molecules.topology.residues import AMINO_ACIDS, D_RESIDUES, indices

# Two atoms of consecutive residues, and the distance in nm beyond which the chain has a gap there.
_LINKS = (("C", "N", 0.25), ("CA", "CA", 0.45), ("O3'", "P", 0.25), ("C4'", "C4'", 0.8))


class Loops:
    """The gaps in a structure's chains, which are refused unless the user asks for a guess.

    Args:
        structure: The heavy atoms that the entry has.
        entry: Its records, with the sequence.
        settings: The `system` section.
        parent_of: Gives the standard residue for the name of a modified one.

    Attributes:
        missing: The residues to insert, by the index of their chain and their index in it.
        changes: A sentence on each loop and each loose end.
    """

    def __init__(
        self,
        structure: Structure,
        entry: Entry,
        settings: SystemSettings,
        parent_of: Callable[[str], str | None],
    ) -> None:
        assert structure.topology is not None and structure.names is not None
        self._names, self._places = structure.names, entry.sequence_places()
        self._settings, self._parent_of = settings, parent_of
        self.missing, self.changes = dict[tuple[int, int], list[str]](), list[str]()
        self._loops: list[tuple[int, list[Residue], str]] = []  # each follows the residue's index
        for index, before, after in _gaps(structure):
            place = f"between {self._name(before).chain_label} and {self._name(after).chain_label}"
            loop = self._between(before, after, place)
            self.missing[before.chain.index, index] = [one.code for one in loop]
            self._loops.append((before.index, loop, place))
            self.changes.append(f"Built {'-'.join(map(str, loop))} {place}, in a guessed shape.")
        for chain in structure.topology.chains():
            self.changes += self._loose_ends(chain)

    def shaped(self, structure: Structure) -> Structure:
        """Return the structure into which the loops were inserted, with a sound shape for each."""
        assert structure.topology is not None and structure.names is not None
        residues, inserted = list(structure.topology.residues()), 0
        positions, names = structure.positions, list(structure.names)
        for before, loop, place in self._loops:
            first, inserted = before + 1 + inserted, inserted + len(loop)
            if loop[0].code not in AMINO_ACIDS.values():
                continue  # nucleotides keep the shape that PDBFixer gave them
            if (found := with_loop(structure.topology, positions, first, loop)) is None:
                raise InputError(
                    f"no shape was found for the loop {place}. Give a model of the loop, or end "
                    "the chain there with TER.",
                    "system.build_loops",
                )
            positions = found
            for residue, own in zip(residues[first:], loop, strict=False):
                for atom in residue.atoms():
                    names[atom.index] = names[atom.index]._replace(residue=own.name)
        return replace(structure, positions=positions, names=names)

    def _between(self, before: app.Residue, after: app.Residue, place: str) -> list[Residue]:
        """Return the residues of the loop in a gap."""
        ends = [self._places.get(site_of(self._name(residue))) for residue in (before, after)]
        if ends[0] and ends[1] and ends[1][1] == ends[0][1] + 1:
            raise InputError(
                f"the chain is broken {place}, which follow each other in its sequence. Mend the "
                "coordinates, or end the chain there with TER.",
                "system.structure",
            )
        if not (ends[0] and ends[1] and (names := ends[0][0][ends[0][1] + 1 : ends[1][1]])):
            raise InputError(
                f"the chain has a gap {place}, and the file's sequence does not say what is "
                "missing. Give the whole entry with its SEQRES records, or end the chain there "
                "with TER.",
                "system.structure",
            )
        if not self._settings.build_loops:
            raise InputError(
                f"the chain has a gap {place}, where {len(names)} residues are missing. Set "
                "system.build_loops to true for a rough guess, or give a model of the loop.",
                "system.prepare",
            )
        return [self._residue(name, place) for name in names]

    def _residue(self, name: str, place: str) -> Residue:
        if name in D_RESIDUES:
            return Residue(D_RESIDUES[name], is_mirrored=True)
        may_replace = name in (*STANDARD_RESIDUES, "MSE", *(self._settings.replace or ()))
        if not may_replace or (parent := self._parent_of(name)) is None:
            raise InputError(
                f"the loop {place} has the residue {name}, which cannot be built. Give a model of "
                "the loop, or end the chain there with TER.",
                "system.build_loops",
            )
        return Residue(parent)

    def _loose_ends(self, chain: app.Chain) -> Iterator[str]:
        names = (self._name(residue) for residue in chain.residues())
        if not (placed := [name for name in names if site_of(name) in self._places]):
            return
        (sequence, first), (_, last) = (self._places[site_of(placed[end])] for end in (0, -1))
        for count, end in (
            (first, f"before {placed[0].chain_label}"),
            (len(sequence) - 1 - last, f"after {placed[-1].chain_label}"),
        ):
            if count > 0:
                yield (
                    f"The chain gets a free end {end}, and lacks {count} of the residues of its "
                    "sequence there."
                )

    def _name(self, residue: app.Residue) -> AtomName:
        return name_of(residue, self._names)


def _gaps(structure: Structure) -> Iterator[tuple[int, app.Residue, app.Residue]]:
    """Yield the residues on either side of each gap, after the second one's index in its chain."""
    assert structure.topology is not None
    standard = (one for one in structure.topology.residues() if one.name in STANDARD_RESIDUES)
    in_polymers = linked_residues(structure.topology).union(standard)
    for chain in structure.topology.chains():
        for index, (before, after) in enumerate(pairwise(chain.residues()), 1):
            first, second = indices(before), indices(after)
            if "OXT" in first or not all(one in in_polymers for one in (before, after)):
                continue
            if any(
                np.linalg.norm(np.subtract(*structure.positions[[first[end], second[start]]]))
                > most
                for end, start, most in _LINKS
                if end in first and start in second
            ):
                yield index, before, after
