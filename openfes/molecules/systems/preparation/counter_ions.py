"""Neutralising a box of water into which a charged ligand has been put."""

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.names import name_of
from openfes.molecules.topology.residues import is_heavy

_APART = 1.0  # nm; a new ion keeps this far from the solutes and the other ions, if it can


def with_counter_ions(structure: Structure, charge: int) -> Structure:
    """Return a structure in which waters have become Na⁺ or Cl⁻, to cancel its net `charge`.

    Every residue keeps its index. The structure needs a box.
    """
    topology, names, box = structure.topology, structure.names, structure.box
    assert topology is not None and names is not None and box is not None
    heavy = list(filter(is_heavy, topology.atoms()))
    oxygens = [atom for atom in heavy if atom.residue.name == "HOH"]
    others = [atom.index for atom in heavy if atom.residue.name != "HOH"]
    shifts = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) @ box
    images = structure.positions[[atom.index for atom in oxygens], None] + shifts
    room, chosen = np.full(len(oxygens), _APART), []
    for _ in range(abs(charge)):
        tree = KDTree(structure.positions[others])
        room = np.minimum(room, tree.query(images, distance_upper_bound=_APART)[0].min(axis=1))
        chosen.append(oxygen := oxygens[int(room.argmax())])
        others = [oxygen.index]
    gone = [atom for one in chosen for atom in one.residue.atoms() if atom is not one]
    model = app.Modeller(topology, structure.positions)
    model.delete(gone)
    kept = np.delete(np.arange(len(names)), [atom.index for atom in gone])
    names, residues = [names[atom] for atom in kept], list(model.topology.residues())
    code, element = ("CL", app.element.chlorine) if charge > 0 else ("NA", app.element.sodium)
    for residue in (residues[oxygen.residue.index] for oxygen in chosen):
        (atom,) = residue.atoms()
        residue.name, atom.name, atom.element = code, code, element
        names[atom.index] = name_of(residue, names)._replace(residue=code, atom=code)
    return Structure(structure.positions[kept], box, model.topology, names)
