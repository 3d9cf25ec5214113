"""Mending the heavy atoms of a raw entry of the PDB, and the bonds between its residues."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.bonding import LONGEST_LINK, length
from openfes.molecules.systems.preparation import completion
from openfes.molecules.systems.preparation.assembling import Assembly
from openfes.molecules.systems.preparation.comparison import Origins
from openfes.molecules.systems.preparation.hydrogens import hydrogen_names
from openfes.molecules.systems.preparation.inventory import FREE, WATERS, Inventory
from openfes.molecules.systems.preparation.loops import Loops
from openfes.molecules.systems.readers.entries import Entry
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.names import STANDARD_RESIDUES, AtomName, Names, name_of, names_in
from openfes.molecules.topology.residues import (
    D_CODES,
    D_RESIDUES,
    bonded_atoms,
    indices,
    is_hydrogen,
    is_ion,
    template,
)


class Mending:
    """The mending of one PDB or mmCIF file.

    Args:
        origins: The file's structure, with all its bonds.
        entry: The file's other records.
        settings: The `system` section.
        inventory: The residues that leave it or are replaced.

    Attributes:
        changes: A sentence on each change of whole residues.
        told: The residues of the file that those sentences account for.
    """

    def __init__(
        self, origins: Origins, entry: Entry, settings: SystemSettings, inventory: Inventory
    ) -> None:
        given = origins.given
        assert given.topology is not None and given.names is not None
        self._topology, self._names, self._positions = given.topology, given.names, given.positions
        self._origins, self._entry, self._settings = origins, entry, settings
        self._inventory = inventory
        self.changes, self.told = list(inventory.changes), {*inventory.gone, *inventory.parents}

    def heavy_atoms(self) -> Structure:
        """Return the mended structure, without the hydrogens that are added anew. It has no box."""
        topology, positions = self._stripped(self._inventory.gone, self._inventory.parents)
        links = [
            positions[[first.index, second.index]]
            for first, second in topology.bonds()
            if first.residue is not second.residue
            and length((first, second), positions) < LONGEST_LINK
        ]
        stripped = Structure(positions, None, topology, self._named(topology, positions))
        loops = Loops(stripped, self._entry, self._settings, self._inventory.parent_of)
        whole = completion.with_heavy_atoms(*loops.split(), self._origins.wanted_hands)
        topology, positions = self._with_links_and_ends(*loops.inserted(*whole), links)
        mended = loops.shaped(
            Structure(positions, None, topology, self._named(topology, positions))
        )
        self.changes += loops.changes
        # The loops have told which residues of the chains they moved.
        moved = self._origins.residues(topology, positions).values()
        left = self._origins.residues(mended.topology, mended.positions).values()
        self.told.update(one for one in set(moved).difference(left) if one.name not in WATERS)
        return mended

    def _stripped(
        self, gone: set[app.Residue], parents: dict[app.Residue, str]
    ) -> tuple[app.Topology, Floats]:
        """Return the model without unwanted atoms, in which modified residues have new names."""
        known = {*hydrogen_names(), *WATERS}
        doomed: list[object] = [*gone]
        for atom in self._topology.atoms():
            residue = atom.residue
            if residue in parents:
                name = "SD" if (residue.name, atom.name) == ("MSE", "SE") else atom.name
                doomed += [] if name in (*template(parents[residue]), "OXT") else [atom]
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
            residue.name = "HOH" if origin.name in WATERS else parents.get(origin, origin.name)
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
        origins = self._origins.residues(topology, positions)
        standard, names = names_in(topology), list[AtomName]()
        for residue in topology.residues():
            name = residue.name.removeprefix(FREE)
            if residue in origins:  # the residues of a loop follow the one before them
                home = name_of(origins[residue], self._names)
                name = D_CODES.get(name, name) if home.residue in D_RESIDUES else name
            own = {"residue": name, "chain": home.chain, "segment": home.segment}
            names += [standard[atom.index]._replace(**own) for atom in residue.atoms()]
        return names
