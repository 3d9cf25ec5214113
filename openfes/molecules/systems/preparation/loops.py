"""The residues that an entry's sequence has and its coordinates lack: loops and loose ends."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from openmm import app

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.systems.preparation.assembling import Assembly
from openfes.molecules.systems.preparation.loop_shapes import shape_loop, without_waters_at
from openfes.molecules.systems.preparation.sequences import Residue
from openfes.molecules.systems.readers.entries import Entry, site_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import STANDARD_RESIDUES, AtomName, name_of
from openfes.molecules.topology.residues import D_RESIDUES, indices, template

# Two atoms of consecutive residues, and the distance in nm beyond which the chain has a gap there.
_LINKS = (("C", "N", 0.25), ("CA", "CA", 0.45), ("O3'", "P", 0.25), ("C4'", "C4'", 0.8))
_FAR_AWAY = 10_000.0  # nm; a loop waits there for its shape, out of the way of the others


class Loops:
    """The gaps in a structure's chains, which are refused unless the user asks for a guess.

    Args:
        structure: The heavy atoms that the entry has.
        entry: Its records, with the sequence.
        settings: The `system` section.
        parent_of: Gives the standard residue for the name of a modified one.

    Attributes:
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
        self._names, self._places = structure.names, entry.sequence_places
        self._settings, self._parent_of = settings, parent_of
        self._structure, self.changes = structure, list[str]()
        self._loops: dict[int, tuple[list[Residue], str]] = {}  # by the residue after each
        for before, after in _gaps(structure):
            where = f"between {self._name(before).chain_label} and {self._name(after).chain_label}"
            loop = self._between(before, after, where)
            self._loops[after.index] = (loop, where)
        for chain in structure.topology.chains():
            self.changes += self._loose_ends(chain)

    def split(self) -> tuple[app.Topology, Floats, list[int]]:
        """Return the structure with a new chain after each gap, and the indices of those chains."""
        assert self._structure.topology is not None
        model = Assembly(self._structure.positions)
        for chain in self._structure.topology.chains():
            for place_in_chain, residue in enumerate(chain.residues()):
                if place_in_chain == 0 or residue.index in self._loops:
                    model.start_chain(chain.id)
                model.copy(residue)
        topology, positions = model.finished(self._structure.topology.bonds())
        starts = (one for one in topology.residues() if one.index in self._loops)
        return topology, positions, [residue.chain.index for residue in starts]

    def inserted(self, topology: app.Topology, positions: Floats) -> tuple[app.Topology, Floats]:
        """Return a `split` model whose chains are joined by loops, which have no shape yet."""
        model = Assembly(positions)
        for chain in topology.chains():
            first = next(chain.residues())
            if not (loop := self._loops.get(first.index, ([], ""))[0]):
                model.start_chain(chain.id)
            for number, residue in enumerate(loop, int(first.id) - len(loop)):
                model.start_residue(residue.code, str(number))
                for name, position in template(residue.code).items():
                    model.add(name, position + _FAR_AWAY)
            for residue in chain.residues():
                model.copy(residue)
        topology, positions = model.finished(topology.bonds())
        topology.createStandardBonds()
        return topology, positions

    def shaped(self, structure: Structure) -> Structure:
        """Return the structure into which the loops were inserted, with a sound shape for each."""
        assert structure.topology is not None and structure.names is not None
        residues, inserted = list(structure.topology.residues()), 0
        positions, names, moved = structure.positions.copy(), list(structure.names), list[int]()
        for after, (loop, where) in self._loops.items():
            own = range(after + inserted, after + (inserted := inserted + len(loop)))
            for index, given in zip(own, loop, strict=True):
                for atom in residues[index].atoms():
                    names[atom.index] = names[atom.index]._replace(residue=given.name)
            if (shaped := shape_loop(structure.topology, positions, own, names)) is None:
                raise InputError(
                    f"no shape was found for the loop {where}. Give a model of the loop, or end "
                    "the chain there with TER.",
                    "system.build_loops",
                )
            moved += [atom.index for index in shaped for atom in residues[index].atoms()]
            margin = (name_of(residues[n], names).chain_label for n in shaped if n not in own)
            beside = f" That also moved {listed}." if (listed := ", ".join(margin)) else ""
            self.changes.append(
                f"Built {'-'.join(map(str, loop))} {where}, in a guessed shape.{beside}"
            )
        return without_waters_at(replace(structure, positions=positions, names=names), moved)

    def _between(self, before: app.Residue, after: app.Residue, where: str) -> list[Residue]:
        """Return the residues of the loop in a gap."""
        ends = [self._places.get(site_of(self._name(residue))) for residue in (before, after)]
        if ends[0] and ends[1] and ends[1][1] == ends[0][1] + 1:
            raise InputError(
                f"the chain is broken {where}, which follow each other in its sequence. Mend the "
                "coordinates, or end the chain there with TER.",
                "system.structure",
            )
        if not (ends[0] and ends[1] and (names := ends[0][0][ends[0][1] + 1 : ends[1][1]])):
            raise InputError(
                f"the chain has a gap {where}, and the file's sequence does not say what is "
                "missing. Give the whole entry with its SEQRES records, or end the chain there "
                "with TER.",
                "system.structure",
            )
        if not self._settings.build_loops:
            raise InputError(
                f"the chain has a gap {where}, where {len(names)} residues are missing. Set "
                "system.build_loops to true for a rough guess, or give a model of the loop.",
                "system.prepare",
            )
        return [self._residue(name, where) for name in names]

    def _residue(self, name: str, where: str) -> Residue:
        if name in D_RESIDUES:
            return Residue(D_RESIDUES[name], is_mirrored=True)
        may_replace = name in (*STANDARD_RESIDUES, "MSE", *(self._settings.replace or ()))
        if not may_replace or (parent := self._parent_of(name)) is None:
            raise InputError(
                f"the loop {where} has the residue {name}, which cannot be built. Give a model of "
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


def _gaps(structure: Structure) -> Iterator[tuple[app.Residue, app.Residue]]:
    """Yield the residues on either side of each gap."""
    assert structure.topology is not None
    standard = {one for one in structure.topology.residues() if one.name in STANDARD_RESIDUES}
    in_polymers = linked_residues(structure.topology).union(standard)
    for chain in structure.topology.chains():
        for before, after in pairwise(chain.residues()):
            first, second = indices(before), indices(after)
            pair = {before, after}
            if "OXT" in first or not pair <= in_polymers or pair.isdisjoint(standard):
                continue
            if any(
                np.linalg.norm(np.subtract(*structure.positions[[first[end], second[start]]]))
                > most
                for end, start, most in _LINKS
                if end in first and start in second
            ):
                yield before, after
