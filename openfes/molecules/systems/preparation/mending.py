"""Mending a raw entry of the PDB: what leaves it, and which heavy atoms it gets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, shortened
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.bonding import LONGEST_LINK, length
from openfes.molecules.systems.preparation import completion
from openfes.molecules.systems.preparation.assembling import Assembly
from openfes.molecules.systems.preparation.comparison import Origins
from openfes.molecules.systems.preparation.hydrogens import hydrogen_names
from openfes.molecules.systems.preparation.loops import Loops
from openfes.molecules.systems.readers.entries import Entry, site_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import STANDARD_RESIDUES, Names, name_of, names_in, spellings
from openfes.molecules.topology.residues import (
    D_CODES,
    D_RESIDUES,
    bonded_atoms,
    indices,
    is_amino_acid,
    is_heavy,
    is_hydrogen,
    is_ion,
    template,
)

# Buffers, precipitants and cryoprotectants, which come from the crystal and not from the protein.
ADDITIVES = frozenset(
    """ACT BME DMS EDO EOH EPE FMT GOL IPA MES MOH MPD MRD NH4 NO3 P6G PEG PG4 PGE 1PE SO4
    TRS""".split()  # noqa: SIM905
)
_WATERS, _COUNTER_IONS = ("HOH", "DOD"), ("NA", "K", "CL", "BR", "IOD")
_PARENTS = (*D_CODES, "A", "C", "G", "U", "DA", "DC", "DG", "DT")
_FREE = "free "
_OVERLAP = 0.15  # nm; a water or an ion so near to another atom is an alternate of it
_SAME_ATOM = 0.01  # nm; no minimiser could part two atoms that are so near


class Mending:
    """The mending of one PDB or mmCIF file.

    Args:
        origins: The file's structure, with all its bonds.
        entry: The file's other records.
        settings: The `system` section.
        needed: The names of the residues that are the user's ligands, and so are no additives.

    Attributes:
        changes: A sentence on each change of whole residues.
        told: The residues of the file that those sentences account for.
    """

    def __init__(
        self, origins: Origins, entry: Entry, settings: SystemSettings, needed: Iterable[str]
    ) -> None:
        given = origins.given
        assert given.topology is not None and given.names is not None
        self._topology, self._names, self._positions = given.topology, given.names, given.positions
        self._origins, self._entry, self._settings = origins, entry, settings
        self._additives = ADDITIVES.difference(needed)
        self.changes, self.told = list[str](), set[app.Residue]()

    def heavy_atoms(self) -> Structure:
        """Return the mended structure, without the hydrogens that are added anew. It has no box."""
        gone = self._unwanted_residues()
        self._mark_free_amino_acids()
        parents = self._parents(gone)
        self.told = {*gone, *parents}
        topology, positions = self._stripped(gone, parents)
        links = [
            positions[[first.index, second.index]]
            for first, second in topology.bonds()
            if first.residue is not second.residue
            and length((first, second), positions) < LONGEST_LINK
        ]
        stripped = Structure(positions, None, topology, self._named(topology, positions))
        loops = Loops(stripped, self._entry, self._settings, self._parent_of)
        whole = completion.with_heavy_atoms(*loops.split(), self._origins.wanted_hands)
        topology, positions = self._with_links_and_ends(*loops.inserted(*whole), links)
        mended = loops.shaped(
            Structure(positions, None, topology, self._named(topology, positions))
        )
        self.changes += loops.changes
        # The loops have told which residues of the chains they moved.
        moved = self._origins.residues(topology, positions).values()
        left = self._origins.residues(mended.topology, mended.positions).values()
        self.told.update(one for one in set(moved).difference(left) if one.name not in _WATERS)
        return mended

    def _unwanted_residues(self) -> set[app.Residue]:
        """Return what the user drops, and what belongs to the crystal."""
        residues, in_water = list(self._topology.residues()), self._settings.solvent is not None
        dropped = self._meant_by(self._settings.drop, "system.drop")
        unwanted = self._additives.union(() if in_water else _COUNTER_IONS)
        others = [residue for residue in residues if residue not in dropped]
        additives = [residue for residue in others if residue.name in unwanted]
        waters = [residue for residue in others if residue.name in _WATERS]
        counts = Counter(residue.name for residue in residues if residue in dropped)
        self._say("Dropped, as asked:", [f"{count} {name}" for name, count in counts.items()])
        self._say("Removed what came from the crystal's liquor:", map(self._label, additives))
        # Of the nucleotide at a gap or an end, an entry often has only the phosphate.
        stubs = [one for one in others if one.name in STANDARD_RESIDUES and _is_phosphate(one)]
        self._say("Removed the lone phosphates of", map(self._label, stubs))
        gone = {*dropped, *additives, *stubs, *([] if in_water else waters)}
        if len(gone) == len(residues):
            raise InputError("no atom of the structure is left. Drop less.", "system.drop")
        crowded = self._crowded_waters([one for one in residues if one not in gone])
        self._say("Removed the waters that overlap other atoms:", map(self._label, crowded))
        if count := len(waters) - len(crowded):
            self.changes.append(f"{'Kept' if in_water else 'Removed'} {count} crystal waters.")
        return gone.union(crowded)

    def _mark_free_amino_acids(self) -> None:
        """Give each amino acid that is in no chain another name, so that it counts as a ligand."""
        links = (bond for bond in self._topology.bonds() if bond[0].residue is not bond[1].residue)
        linked = {a.residue for b in links if length(b, self._positions) < LONGEST_LINK for a in b}
        for residue in self._topology.residues():
            is_alone = (
                residue.name in D_CODES and residue not in linked and "OXT" in indices(residue)
            )
            if (
                is_alone
                and site_of(name_of(residue, self._names)) not in self._entry.sequence_places
            ):
                residue.name = _FREE + residue.name

    def _crowded_waters(self, residues: Sequence[app.Residue]) -> list[app.Residue]:
        """Return the waters that lie on other atoms, and refuse any other residue that does."""
        atoms = [atom for residue in residues for atom in filter(is_heavy, residue.atoms())]
        crowded = dict[app.Residue, None]()
        for pair in sorted(KDTree(self._positions[[a.index for a in atoms]]).query_pairs(_OVERLAP)):
            first, second = (atoms[row].residue for row in pair)
            if waters := [one for one in (first, second) if one.name in _WATERS]:
                crowded[waters[-1]] = None
            elif first is not second and (
                is_ion(first)
                or is_ion(second)
                or length((atoms[n] for n in pair), self._positions) < _SAME_ATOM
            ):
                extra = first if is_ion(first) and not is_ion(second) else second
                raise InputError(
                    f"{self._label(first)} and {self._label(second)} lie in one place, so they "
                    f"are alternates. Drop one, as with [{self._label(extra)}].",
                    "system.drop",
                )
        return list(crowded)

    def _parents(self, gone: set[app.Residue]) -> dict[app.Residue, str]:
        """Return the standard residue for each modified one that is to be replaced."""
        asked = self._meant_by(self._settings.replace or (), "system.replace")
        in_chains, parents = linked_residues(self._topology), dict[app.Residue, str]()
        for residue in self._topology.residues():
            is_asked = residue in asked and residue in in_chains
            if residue not in gone and (is_asked or residue.name == "MSE"):
                parent = self._parent_of(residue.name) or _most_alike(residue)
                parents |= {residue: parent} if parent and parent != residue.name else {}
        if asked and asked.isdisjoint(parents):
            raise InputError(
                "no modified amino acid or nucleotide of a chain is listed. A ligand goes under "
                "system.ligands or system.drop.",
                "system.replace",
            )
        self._say("Replaced", [f"{self._label(one)} by {name}" for one, name in parents.items()])
        return parents

    def _parent_of(self, name: str) -> str | None:
        """Return the standard residue that a modified one comes from, if that is known."""
        from pdbfixer.pdbfixer import substitutions

        found = (name, self._entry.parents().get(name), substitutions.get(name))
        return next((one for one in found if one in _PARENTS), None)

    def _stripped(
        self, gone: set[app.Residue], parents: dict[app.Residue, str]
    ) -> tuple[app.Topology, Floats]:
        """Return the model without unwanted atoms, in which modified residues have new names."""
        known = {*hydrogen_names(), *_WATERS}
        doomed: list[object] = [*gone]
        for atom in self._topology.atoms():
            residue = atom.residue
            if residue in parents:
                is_wanted = atom.name in (*template(parents[residue]), "OXT", "SE")
                doomed += [] if is_wanted else [atom]
            elif residue.name in known and (is_hydrogen(atom) or atom.element is None):
                doomed.append(atom)
        doomed += self._first_phosphates(gone, parents)
        for bond in self._topology.bonds():
            if bond[0].residue is not bond[1].residue:
                # A force field holds a metal ion by its charge alone.
                to_ion = any(is_ion(a.residue) for a in bond)
                is_far = length(bond, self._positions) > LONGEST_LINK
                doomed += [bond] if to_ion or is_far else []
        model = app.Modeller(self._topology, completion.as_vectors(self._positions))
        model.delete(doomed)
        positions = in_nanometres(model.positions)
        for residue, origin in self._origins.residues(model.topology, positions).items():
            residue.name = "HOH" if origin.name in _WATERS else parents.get(origin, origin.name)
            for atom in residue.atoms() if origin.name == "MSE" else ():
                if atom.name == "SE":
                    atom.name, atom.element = "SD", app.element.sulfur
        return model.topology, positions

    def _first_phosphates(
        self, gone: set[app.Residue], parents: dict[app.Residue, str]
    ) -> Iterator[app.Atom]:
        """Yield the phosphate at the start of each strand, for which no force field has terms."""
        bonded = bonded_atoms(self._topology)
        for chain in self._topology.chains():
            strand = (one for one in chain.residues() if one not in gone and "C4'" in indices(one))
            for first in islice(strand, 1):
                beside = bonded[atoms["P"]] if "P" in (atoms := indices(first)) else []
                is_free = all(atom.residue is first or atom.residue in gone for atom in beside)
                if is_free and parents.get(first, first.name) in STANDARD_RESIDUES:
                    yield from (a for a in first.atoms() if a.name in ("P", "OP1", "OP2", "OP3"))

    def _with_links_and_ends(
        self, topology: app.Topology, positions: Floats, links: Sequence[Floats]
    ) -> tuple[app.Topology, Floats]:
        """Give a model of PDBFixer's the file's bonds between residues, and OXT at its free ends.

        `links` has the positions of the two atoms of each such bond.
        """
        old, atoms = self._origins.atoms(topology, positions), list(topology.atoms())
        bonds = [
            (first, second)
            for first, second in topology.bonds()
            if first.residue is second.residue or not {first.index, second.index} <= old.keys()
        ]
        rows = KDTree(positions).query(np.reshape(links, (-1, 2, 3)))[1]
        bonds += [(atoms[first], atoms[second]) for first, second in rows]
        linked = {atom for bond in bonds if bond[0].residue is not bond[1].residue for atom in bond}
        model = Assembly(positions)
        for chain in topology.chains():
            model.start_chain(chain.id)
            for residue in chain.residues():
                model.copy(residue)
                named = indices(residue)
                is_known = residue.name in hydrogen_names() and named.keys() >= {"O", "CA", "C"}
                if is_known and "OXT" not in named and atoms[named["C"]] not in linked:
                    frame = positions[[named[name] for name in ("O", "CA", "C")]]
                    bonds.append(
                        (atoms[named["C"]], model.add("OXT", completion.end_oxygen(*frame)))
                    )
        return model.finished(bonds)

    def _named(self, topology: app.Topology, positions: Floats) -> Names:
        """Return the standard names of a model's atoms, in the file's chains and segments.

        OpenMM may give a chain of an mmCIF file another letter than the authors did.
        """
        origins, standard, names = (
            self._origins.residues(topology, positions),
            names_in(topology),
            [],
        )
        for residue in topology.residues():
            name = residue.name.removeprefix(_FREE)
            if residue in origins:  # the residues of a loop follow the one before them
                home = name_of(origins[residue], self._names)
                name = D_CODES.get(name, name) if home.residue in D_RESIDUES else name
            own = {"residue": name, "chain": home.chain, "segment": home.segment}
            names += [standard[atom.index]._replace(**own) for atom in residue.atoms()]
        return names

    def _meant_by(self, entries: Iterable[str], key: str) -> set[app.Residue]:
        """Return the residues that the entries of a key name, as in HEM, A/HEM142 or chain B."""

        def ways(residue: app.Residue) -> Iterator[str]:
            name = name_of(residue, self._names)
            yield from (*spellings(name), *spellings(name._replace(residue=residue.name)))
            yield from ["water"] if residue.name in _WATERS else []

        meant = set()
        for entry in entries:
            wanted = " ".join(entry.split())
            if not (found := [one for one in self._topology.residues() if wanted in ways(one)]):
                raise InputError(
                    f"the structure has no '{shortened(entry)}'. Name residues as in HEM or "
                    "A/HEM142, or a whole chain as in 'chain B'.",
                    key,
                )
            meant.update(found)
        return meant

    def _label(self, residue: app.Residue) -> str:
        return name_of(residue, self._names).chain_label

    def _say(self, opening: str, entries: Iterable[str]) -> None:
        if listed := ", ".join(entries):
            self.changes.append(f"{opening} {listed}.")


def _most_alike(residue: app.Residue) -> str | None:
    """Return the largest standard residue whose atoms a residue has, or None for a ligand."""
    own = indices(residue).keys()
    if not (is_amino_acid(residue) or "C4'" in own):
        return None
    return min(
        (one for one in _PARENTS if (one in D_CODES) == is_amino_acid(residue)),
        key=lambda one: (len(template(one).keys() - own), -len(template(one))),
    )


def _is_phosphate(residue: app.Residue) -> bool:
    names = indices(residue)
    return "P" in names and "C4'" not in names
