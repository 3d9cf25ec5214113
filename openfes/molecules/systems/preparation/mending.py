"""Mending a raw entry of the PDB, with a sentence on each change."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from openmm import app

from openfes.core.errors import InputError, shortened
from openfes.core.files import open_text
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.preparation import completion
from openfes.molecules.systems.preparation.states import NamedStates, rename_states
from openfes.molecules.systems.readers import formats
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.chirality import mirrored_residues
from openfes.molecules.topology.molecules import linked_residues
from openfes.molecules.topology.names import names_in

# Buffers, precipitants and cryoprotectants, which come from the crystal and not from the protein.
ADDITIVES = frozenset(
    "ACT BME DMS EDO EOH EPE FMT GOL IPA MES MOH MPD MRD NO3 P6G PEG PG4 PGE 1PE SO4 TRS".split()  # noqa: SIM905
)
_WATERS, _COUNTER_IONS = ("HOH", "DOD"), ("NA", "K", "CL", "BR", "IOD")
# Two atoms of consecutive residues, and the distance in nm beyond which the chain has a gap there.
_LINKS = (("C", "N", 0.25), ("CA", "CA", 0.45), ("O3'", "P", 0.25))
_HYDROGENS = (app.element.hydrogen, app.element.deuterium)


class Mending:
    """The mending of one PDB or mmCIF file.

    Args:
        path: The file.
        raw: Its structure, with a topology and names.
        settings: The `system` section.
        needed: The names of the residues that are the user's ligands, and so are no additives.

    Attributes:
        changes: A sentence on each change.
        warnings: The changes that may not be as the user means them.
    """

    def __init__(
        self, path: Path, raw: Structure, settings: SystemSettings, needed: Iterable[str]
    ) -> None:
        assert raw.names is not None
        with open_text(path) as file:
            text = file.read()
        self._fixer = completion.fixer_of(text, formats.structure_format(path) == "mmcif")
        self._settings, self._additives = settings, ADDITIVES.difference(needed)
        self._raw, self.changes, self.warnings = raw, list[str](), list[str]()
        # OpenMM may give a chain of an mmCIF file another letter than the authors did.
        self._homes = {
            atom.residue.chain.id: raw.names[atom.index] for atom in self._fixer.topology.atoms()
        }

    def structure(self) -> Structure:
        """Make every change, and return the mended structure. It has no box."""
        fixer = self._fixer
        rename_states(fixer.topology, fixer.templates)
        named = NamedStates(fixer.topology, in_nanometres(fixer.positions), self._raw.names or [])
        self._say("Kept only the first of the alternate locations in", self._raw.alternates)
        if (models := self._raw.models) > 1:
            self.changes.append(f"Kept only the first of the {models} models.")
        self._remove_residues()
        self._plan_loops()
        self._replace_modified_residues()
        fixer.findMissingAtoms()
        added = [(one, [atom.name for atom in own]) for one, own in fixer.missingAtoms.items()]
        added += fixer.missingTerminals.items()
        self._say(
            "Added the missing heavy atoms of",
            [f"{self._label(residue)} ({' '.join(atoms)})" for residue, atoms in added],
        )
        heavy = completion.with_heavy_atoms(fixer)
        variants = named.variants(*heavy)
        topology, positions = completion.with_hydrogens(*heavy, self._settings.ph, variants)
        self._describe_states(topology, variants)
        if mirrored := list(map(self._label, mirrored_residues(topology, positions))):
            self.warnings.append(
                f"These residues are mirror images of the natural ones: {', '.join(mirrored)}. If "
                "they were built, model them with a program such as MODELLER instead."
            )
        homes = (self._homes[atom.residue.chain.id] for atom in topology.atoms())
        names = [
            name._replace(chain=home.chain, segment=home.segment)
            for name, home in zip(names_in(topology), homes, strict=True)
        ]
        return Structure(positions, None, topology, names)

    def _remove_residues(self) -> None:
        """Remove what the user drops, what belongs to the crystal, and all that is added anew."""
        topology, in_water = self._fixer.topology, self._settings.solvent is not None
        dropped = {one for entry in self._settings.drop for one in self._meant_by(entry)}
        unwanted = self._additives.union(() if in_water else _COUNTER_IONS)
        others = [residue for residue in topology.residues() if residue not in dropped]
        additives = [residue for residue in others if residue.name in unwanted]
        waters = [residue for residue in others if residue.name in _WATERS]
        counts = Counter(residue.name for residue in topology.residues() if residue in dropped)
        self._say("Dropped, as asked:", [f"{count} {name}" for name, count in counts.items()])
        self._say("Removed what came from the crystal's liquor:", map(self._label, additives))
        if waters:
            self.changes.append(
                f"{'Kept' if in_water else 'Removed'} {len(waters)} crystal waters."
            )
        for water in waters:
            water.name = "HOH"
        gone = {*dropped, *additives, *([] if in_water else waters)}
        known = {*self._fixer.templates, "HOH"}
        hydrogens = [
            atom
            for atom in topology.atoms()
            if atom.element in _HYDROGENS
            and atom.residue.name in known
            and atom.residue not in gone
        ]
        if hydrogens:
            self.changes.append(f"Removed the file's own {len(hydrogens)} hydrogens.")
        # A force field holds a metal ion by its charge alone.
        to_ions = [bond for bond in topology.bonds() if any(len(a.residue) == 1 for a in bond)]
        to_ions = [bond for bond in to_ions if all(a.residue.name != "NH2" for a in bond)]
        model = app.Modeller(topology, self._fixer.positions)
        model.delete([*gone, *hydrogens, *to_ions, *self._atoms_of_alternate_residues()])
        if not model.topology.getNumAtoms():
            raise InputError("no atom of the structure is left. Drop less.", "system.drop")
        self._fixer.positions = model.positions
        self._fixer.topology = _with_chains_ended(model.topology, self._fixer.templates)

    def _atoms_of_alternate_residues(self) -> Iterator[app.Atom]:
        """Yield the atoms of a second kind of residue, where an entry has two at one place."""
        names = self._raw.names or []
        for residue in self._fixer.topology.residues():
            first, *others = residue.atoms()
            yield from (a for a in others if names[a.index].residue != names[first.index].residue)

    def _meant_by(self, entry: str) -> list[app.Residue]:
        """Return the residues that an entry of `drop` names, as in HEM, A/HEM142 or chain B."""
        wanted = " ".join(entry.split())

        def spellings(residue: app.Residue) -> Iterator[str]:
            chain = self._homes[residue.chain.id].chain
            label = f"{residue.name}{residue.id}{residue.insertionCode.strip()}"
            yield from (residue.name, label, f"{chain}/{label}", f"chain {chain}")

        found = [one for one in self._fixer.topology.residues() if wanted in spellings(one)]
        if not found:
            raise InputError(
                f"the structure has no '{shortened(entry)}'. Name residues as in HEM or A/HEM142, "
                "or a whole chain as in 'chain B'.",
                "system.drop",
            )
        return found

    def _plan_loops(self) -> None:
        """Have the fixer build the residues in each gap if the user asks, and else refuse a gap."""
        fixer = self._fixer
        fixer.findMissingResidues()
        missing, fixer.missingResidues = fixer.missingResidues, {}
        for key, before, after in _gaps(fixer):
            place = f"between {self._label(before)} and {self._label(after)}"
            if key not in missing:
                raise InputError(
                    f"the chain has a gap {place}, and the file's sequence does not say what is "
                    "missing. Give the whole entry with its SEQRES records, or end the chain there "
                    "with TER.",
                    "system.structure",
                )
            if not self._settings.build_loops:
                raise InputError(
                    f"the chain has a gap {place}, where {len(missing[key])} residues are missing. "
                    "Set system.build_loops to true for a rough guess, or give a model of the "
                    "loop.",
                    "system.prepare",
                )
            fixer.missingResidues[key] = missing[key]
            self.changes.append(f"Built {'-'.join(missing[key])} {place}, in a guessed shape.")
        chains = list(fixer.topology.chains())
        for (chain, index), names in missing.items():
            residues = list(chains[chain].residues())
            if index in (0, len(residues)):
                end = (
                    f"after {self._label(residues[-1])}"
                    if index
                    else f"before {self._label(residues[0])}"
                )
                self.changes.append(
                    f"The chain gets a charged end {end}, and lacks {len(names)} of the residues "
                    "of its sequence there."
                )

    def _replace_modified_residues(self) -> None:
        fixer = self._fixer
        fixer.findNonstandardResidues()
        in_chains = linked_residues(fixer.topology)
        pairs = [
            (residue, name)
            for residue, name in fixer.nonstandardResidues
            if residue in in_chains or residue.name == "MSE"
        ]
        texts = {residue: f"{self._label(residue)} by {name}" for residue, name in pairs}
        self._say("Replaced", texts.values())
        if altered := [text for residue, text in texts.items() if residue.name != "MSE"]:
            self.warnings.append(
                f"Modified residues were replaced by standard ones: {', '.join(altered)}. To keep "
                "a modification, prepare the system with another program."
            )
        fixer.nonstandardResidues = pairs
        fixer.replaceNonstandardResidues()

    def _describe_states(self, topology: app.Topology, named: list[str | None]) -> None:
        count = sum(atom.element is app.element.hydrogen for atom in topology.atoms())
        self.changes.append(f"Added hydrogens for pH {self._settings.ph:g}, {count} in all.")
        for opening, is_named in (("Kept the file's states", True), ("Chose the states", False)):
            residues = zip(topology.residues(), named, strict=True)
            own = [residue for residue, state in residues if bool(state) == is_named]
            states = zip(map(completion.protonation, own), map(self._label, own), strict=True)
            self._say(opening, [f"{state} for {label}" for state, label in states if state])
        bridges = [bond for bond in topology.bonds() if bond[0].name == bond[1].name == "SG"]
        self._say(
            "Joined the disulfides",
            ["–".join(self._label(atom.residue) for atom in bond) for bond in bridges],
        )

    def _label(self, residue: app.Residue) -> str:
        chain = self._homes[residue.chain.id].chain
        return f"{chain}/{residue.name}{residue.id}{residue.insertionCode.strip()}".lstrip("/")

    def _say(self, opening: str, entries: Iterable[str]) -> None:
        if listed := ", ".join(entries):
            self.changes.append(f"{opening} {listed}.")


def _with_chains_ended(topology: app.Topology, standard: Collection[str]) -> app.Topology:
    """Return a topology in which ligands and waters have left the chains that they follow.

    A file without TER records has them in those chains, whose last residues would then lack OXT.
    """
    result, atoms = app.Topology(), dict[app.Atom, app.Atom]()
    for chain in topology.chains():
        previous = None
        for residue in chain.residues():
            names = {atom.name for atom in residue.atoms()}
            is_linked = (
                residue.name in (*standard, "NH2") or names >= {"N", "CA", "C"} or "O3'" in names
            )
            if previous is None or (previous and not is_linked):
                own_chain = result.addChain(chain.id)
            previous = is_linked
            own = result.addResidue(residue.name, own_chain, residue.id, residue.insertionCode)
            atoms |= {a: result.addAtom(a.name, a.element, own) for a in residue.atoms()}
    for first, second in topology.bonds():
        result.addBond(atoms[first], atoms[second])
    return result


def _gaps(fixer: Any) -> Iterator[tuple[tuple[int, int], app.Residue, app.Residue]]:
    """Yield the fixer's key for each gap in a chain, and the residues on either side of it."""
    positions = in_nanometres(fixer.positions)
    for chain in fixer.topology.chains():
        for index, (before, after) in enumerate(pairwise(chain.residues()), 1):
            if not {before.name, after.name} & fixer.templates.keys() or after.name == "CA":
                continue
            first, second = ({a.name: a.index for a in one.atoms()} for one in (before, after))
            if any(
                np.linalg.norm(positions[first[end]] - positions[second[start]]) > longest
                for end, start, longest in _LINKS
                if end in first and start in second
            ):
                yield (chain.index, index), before, after
