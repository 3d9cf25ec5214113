"""Which residues of a raw entry leave it, and which become standard ones."""

from collections import Counter
from collections.abc import Iterable, Sequence

from openmm import app
from scipy.spatial import KDTree

from openfes.core.errors import InputError
from openfes.molecules.systems.bonding import LONGEST_LINK, length
from openfes.molecules.systems.readers.entries import Entry, site_of
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import (
    STANDARD_RESIDUES,
    name_of,
    residues_named,
)
from openfes.molecules.topology.residues import (
    D_CODES,
    indices,
    is_amino_acid,
    is_heavy,
    is_ion,
    template,
)

# Buffers, precipitants and cryoprotectants, which come from the crystal and not from the protein.
ADDITIVES = frozenset(
    """ACT BME DMS EDO EOH EPE FMT GOL IPA MES MOH MPD MRD NH4 NO3 P6G PEG PG4 PGE 1PE SO4
    TRS""".split()  # noqa: SIM905
)
WATERS, _COUNTER_IONS = ("HOH", "DOD"), ("NA", "K", "CL", "BR", "IOD")
_PARENTS = (*D_CODES, "A", "C", "G", "U", "DA", "DC", "DG", "DT")
FREE = "free "  # before the name of an amino acid that is a ligand
_OVERLAP = 0.15  # nm; a water or an ion so near to another atom is an alternate of it
_SAME_ATOM = 0.01  # nm; no minimiser could part two atoms that are so near


class Inventory:
    """The fate of each residue of a PDB or mmCIF file.

    Args:
        given: The file's structure, with all its bonds.
        entry: The file's other records.
        settings: The `system` section.
        needed: The names of the residues that are the user's ligands, and so are no additives.

    Attributes:
        gone: The residues that are removed.
        parents: The standard residue that replaces each of some modified ones.
        changes: A sentence on each of these changes.
    """

    def __init__(
        self, given: Structure, entry: Entry, settings: SystemSettings, needed: Iterable[str]
    ) -> None:
        assert given.topology is not None and given.names is not None
        self._topology, self._names, self._positions = given.topology, given.names, given.positions
        self._entry, self._settings = entry, settings
        self._additives, self.changes = ADDITIVES.difference(needed), list[str]()
        self.gone = self._unwanted_residues()
        self._mark_free_amino_acids()
        self.parents = self._replacements(self.gone)

    def _unwanted_residues(self) -> set[app.Residue]:
        """Return what the user drops, and what belongs to the crystal."""
        residues, in_water = list(self._topology.residues()), self._settings.solvent is not None
        dropped = residues_named(self._settings.drop, self._topology, self._names, "system.drop")
        unwanted = self._additives.union(() if in_water else _COUNTER_IONS)
        others = [residue for residue in residues if residue not in dropped]
        additives = [residue for residue in others if residue.name in unwanted]
        waters = [residue for residue in others if residue.name in WATERS]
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
                residue.name = FREE + residue.name

    def _crowded_waters(self, residues: Sequence[app.Residue]) -> list[app.Residue]:
        """Return the waters that lie on other atoms, and refuse any other residue that does."""
        atoms = [atom for residue in residues for atom in filter(is_heavy, residue.atoms())]
        crowded = dict[app.Residue, None]()
        for pair in sorted(KDTree(self._positions[[a.index for a in atoms]]).query_pairs(_OVERLAP)):
            first, second = (atoms[row].residue for row in pair)
            if waters := [one for one in (first, second) if one.name in WATERS]:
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

    def _replacements(self, gone: set[app.Residue]) -> dict[app.Residue, str]:
        """Return the standard residue for each modified one that is to be replaced."""
        asked = residues_named(
            self._settings.replace or (), self._topology, self._names, "system.replace"
        )
        in_chains, parents = linked_residues(self._topology), dict[app.Residue, str]()
        for residue in self._topology.residues():
            is_asked = residue in asked and residue in in_chains
            if residue not in gone and (is_asked or residue.name == "MSE"):
                parent = self.parent_of(residue.name) or _most_alike(residue)
                parents |= {residue: parent} if parent and parent != residue.name else {}
        if asked and asked.isdisjoint(parents):
            raise InputError(
                "no modified amino acid or nucleotide of a chain is listed. A ligand goes under "
                "system.ligands or system.drop.",
                "system.replace",
            )
        self._say("Replaced", [f"{self._label(one)} by {name}" for one, name in parents.items()])
        return parents

    def parent_of(self, name: str) -> str | None:
        """Return the standard residue that a modified one comes from, if that is known."""
        from pdbfixer.pdbfixer import substitutions

        found = (name, self._entry.parents().get(name), substitutions.get(name))
        return next((one for one in found if one in _PARENTS), None)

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
