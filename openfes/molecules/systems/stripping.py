"""A prepared system without some of its molecules, such as its water and its ions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openmm
from openmm import app, unit

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.frames import nearest_image
from openfes.molecules.systems.boxes import made_whole, reduced
from openfes.molecules.systems.periodicity import is_dense
from openfes.molecules.systems.readers.topologies import Prepared, Source
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Graph
from openfes.molecules.topology.names import names_in, numbered, residues_named

_KEY = "system.drop"
_ATOM = re.compile(r"[pab]\d+")  # the attributes by which OpenMM's XML names the atoms of a term


class Stripped(Source):
    """The molecules of a prepared system that the setting `drop` leaves, with their forces."""

    def __init__(self, whole: Prepared, settings: SystemSettings) -> None:
        self._whole, structure = whole, whole.structure
        self.forcefield, self.is_charmm = whole.forcefield, whole.is_charmm
        self.warnings = whole.warnings
        names = numbered(structure.names or names_in(whole.topology), whole.topology)
        dropped = residues_named(settings.drop, whole.topology, names, _KEY)
        gone = {atom.index for residue in dropped for atom in residue.atoms()}
        self._kept = [atom for atom in range(len(names)) if atom not in gone]
        if not self._kept:
            raise InputError("no atom of the structure is left. Drop less.", _KEY)
        for first, second in whole.topology.bonds():
            if (first.index in gone) != (second.index in gone):
                ends = " and ".join(names[atom.index].chain_label for atom in (first, second))
                raise InputError(
                    f"{ends} are bonded, and a topology can lose only whole molecules. "
                    "Drop all the residues of that molecule, or none.",
                    _KEY,
                )
        whole.forget(gone)
        model = app.Modeller(whole.topology, structure.positions.tolist() * unit.nanometer)
        model.delete([atom for atom in whole.topology.atoms() if atom.index in gone])
        self.topology, names = model.topology, [names[atom] for atom in self._kept]
        rest = replace(structure, positions=structure.positions[self._kept], names=names)
        self.structure = rest = replace(rest, topology=None)
        if is_dense(structure) and (settings.implicit_solvent or not is_dense(rest)):
            assert rest.box is not None
            box = reduced(rest.box)
            positions = made_whole(self.topology, names, rest.positions, box)
            self.structure = replace(
                rest,
                positions=_in_one_cluster(self.topology, positions, box),
                box=None if settings.implicit_solvent else rest.box,
            )

    def create(self, settings: SystemSettings) -> openmm.System:
        self._whole.topology.setPeriodicBoxVectors(self.topology.getPeriodicBoxVectors())
        return _part_of(self._whole.create(settings), self._kept)

    def failure(self, error: Exception) -> InputError:
        return self._whole.failure(error)


def _in_one_cluster(topology: app.Topology, positions: Floats, box: Floats) -> Floats:
    """Return positions in which each molecule has the image that is nearest to a larger molecule.

    Without the box, a ligand in another image would be far from its receptor.
    """
    bonds = Graph(len(positions), ((a.index, b.index) for a, b in topology.bonds()))
    molecules, seen = [], set[int]()
    for atom in range(len(positions)):
        if atom not in seen:
            molecules.append(sorted(bonds.reach([atom])))
            seen.update(molecules[-1])
    placed, *others = sorted(molecules, key=len, reverse=True)
    moved = positions.copy()
    for molecule in others:
        apart = moved[molecule].mean(axis=0) - moved[placed]
        nearest = nearest_image(apart, box[None])
        moved[molecule] += (nearest - apart)[np.linalg.norm(nearest, axis=1).argmin()]
        placed += molecule
    return moved


def _part_of(system: openmm.System, kept: Sequence[int]) -> openmm.System:
    """Return a system of some atoms, with the terms among them. OpenMM can remove no term."""
    numbers = {str(old): str(new) for new, old in enumerate(kept)}

    def renumbered(term: ElementTree.Element) -> bool:
        atoms = {key: numbers.get(n, "") for key, n in term.items() if _ATOM.fullmatch(key)}
        term.attrib.update(atoms)
        return all(atoms.values())

    root = ElementTree.fromstring(openmm.XmlSerializer.serialize(system))
    for rows in root.iter():
        if rows.tag == "Particles":
            rows[:] = [rows[atom] for atom in kept]
        else:
            rows[:] = filter(renumbered, list(rows))
    return openmm.XmlSerializer.deserialize(ElementTree.tostring(root, encoding="unicode"))
