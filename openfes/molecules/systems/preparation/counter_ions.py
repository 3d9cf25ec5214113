"""Neutralising a box of water into which a charged ligand has been put."""

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.molecules.frames import cell_shifts
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import name_of
from openfes.molecules.topology.residues import is_heavy

_APART = 1.0  # nm; a new ion keeps this far from the solutes and the other ions, if it can


def with_counter_ions(structure: Structure, charge: int) -> Structure:
    """Return a structure in which waters have become Na⁺ or Cl⁻, to cancel its net `charge`.

    Every residue keeps its index. The structure needs a box.
    """
    topology, box = structure.topology, structure.box
    assert topology is not None and box is not None
    heavy = list(filter(is_heavy, topology.atoms()))
    oxygens = [atom for atom in heavy if atom.residue.name == "HOH"]
    others = [atom.index for atom in heavy if atom.residue.name != "HOH"]
    shifts = cell_shifts(box)
    images = structure.positions[[atom.index for atom in oxygens], None] + shifts
    room, chosen = np.full(len(oxygens), _APART), []
    for _ in range(abs(charge)):
        tree = KDTree(structure.positions[others])
        room = np.minimum(room, tree.query(images, distance_upper_bound=_APART)[0].min(axis=1))
        chosen.append(oxygen := oxygens[int(room.argmax())])
        others = [oxygen.index]
    gone = [atom for one in chosen for atom in one.residue.atoms() if atom is not one]
    rest = structure.without(gone)
    assert rest.topology is not None and rest.names is not None
    names, residues = rest.names, list(rest.topology.residues())
    code, element = ("CL", app.element.chlorine) if charge > 0 else ("NA", app.element.sodium)
    for residue in (residues[oxygen.residue.index] for oxygen in chosen):
        (atom,) = residue.atoms()
        residue.name, atom.name, atom.element = code, code, element
        names[atom.index] = name_of(residue, names)._replace(residue=code, atom=code)
    return rest
