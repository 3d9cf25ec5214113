"""Deciding whether a system is periodic, and saying so where its files leave doubt."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from openmm import app
from scipy.spatial import KDTree

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import linked_residues

# Between these densities a box is taken for a liquid of atoms. Water has 100 atoms/nm³.
_MIN_DENSITY = 30.0  # atoms/nm³
_MAX_DENSITY = 200.0  # atoms/nm³
# A box counts as filled if most of its points are near an atom. That finds a liquid of beads, which
# has 8 per nm³ in Martini, and the gaps in a crystal's cell.
_MIN_COVERED = 0.85  # the fraction of the points
_NEAR_ATOM, _NEAR_BEAD = 0.3, 0.45  # nm
_PROBES = 2000  # the number of points that are tried
_MIN_EDGE = 1.8  # nm, twice the usual cutoff; one small molecule can fill a narrower box
_PLACEHOLDER_EDGE = 0.1  # nm; the PDB gives a structure without a cell a cube of 1 Å
_MAX_DROPLET_ATOMS = 150  # more atoms of solvent than this, without a box, are likely a mistake
_MIN_SOLVENT_COPIES = 20  # a molecule of one residue with this many copies counts as solvent


@dataclass(frozen=True)
class Periodicity:
    """Whether a system gets periodic boundaries, with a warning if that may not be meant."""

    periodic: bool
    warning: str | None = None


def is_dense(structure: Structure) -> bool:
    """Return whether the box holds about as many atoms as a liquid would."""
    volume = 0.0 if structure.box is None else float(np.diag(structure.box).prod())
    return _MIN_DENSITY * volume < len(structure.positions) < _MAX_DENSITY * volume


def is_filled(structure: Structure) -> bool:
    """Return whether there are atoms or beads all over the box, and not too many for a liquid."""
    box, positions = structure.box, structure.positions
    if box is None or not np.diag(box).min() > 0 or not np.isfinite([*box, *positions]).all():
        return False
    edges, dense = np.diag(box), is_dense(structure)
    if not dense and (edges.min() < _MIN_EDGE or len(positions) >= _MAX_DENSITY * edges.prod()):
        return False
    # A slanted box is sheared into a rectangular one of the same volume.
    tree = KDTree(positions @ np.linalg.inv(box) * edges % edges % edges, boxsize=edges)
    distances, _ = tree.query(np.random.default_rng(0).random((_PROBES, 3)) * edges)
    return bool(np.mean(distances < (_NEAR_ATOM if dense else _NEAR_BEAD)) >= _MIN_COVERED)


def decide(topology: app.Topology, structure: Structure, settings: SystemSettings) -> Periodicity:
    """Return whether a system is periodic, if `settings.periodic` does not say.

    It is periodic if the settings give a solvent or a box, or if the atoms fill the file's box. A
    system that is mostly solvent but does not fill a box is refused.
    """
    if settings.solvent or settings.box:
        return Periodicity(True)
    if is_dense(structure):
        gaps = (
            "The system is taken as periodic, but its atoms leave gaps in the box, which stay "
            "empty. If the box is a crystal's cell, set system.solvent. Otherwise set "
            "system.periodic to confirm the choice."
        )
        return Periodicity(True, None if is_filled(structure) else gaps)
    if is_filled(structure) and not settings.implicit_solvent:
        return Periodicity(
            True,
            "The system fills its box with few particles, as coarse-grained beads do, and is taken "
            "as periodic, with PME. If its force field needs another treatment, as Martini's does, "
            "give it as a serialised .xml system. Set system.periodic to confirm the choice.",
        )
    return Periodicity(False, _vacuum_warning(topology, structure.box, settings))


def _vacuum_warning(
    topology: app.Topology, box: Floats | None, settings: SystemSettings
) -> str | None:
    """Return a warning if a system that is to be in vacuum holds solvent, or refuse it."""
    waters = [residue for residue in topology.residues() if residue.name == "HOH"]
    atoms, water = topology.getNumAtoms(), sum(map(len, waters))
    solvent = [] if settings.implicit_solvent else _solvent_residues(topology)
    has_box = box is not None and np.diag(box).min() > 2 * _PLACEHOLDER_EDGE
    most = max(_MAX_DROPLET_ATOMS, atoms / 2)
    if water > most or (has_box and sum(map(len, solvent)) > most):
        raise InputError(
            f"the structure is mostly {'water' if water > most else solvent[0].name}, but has no "
            "box that it fills. Give it its box (a CRYST1 line, or system.box), or set this key: "
            "to true to use the box that it has, or to false to simulate a droplet in vacuum.",
            "system.periodic",
        )
    if waters and (water < atoms or has_box) and not settings.implicit_solvent:
        solvent = waters
    if not solvent:
        return None
    name = solvent[0].name
    count = sum(residue.name == name for residue in solvent)
    return (
        f"The system is simulated in vacuum, although it has {count} "
        f"{'water' if name == 'HOH' else name} molecule{'s' if count > 1 else ''}: it fills no "
        "box. Set system.solvent to add water, system.periodic to true to use its box, or "
        "system.periodic to false to confirm the vacuum."
    )


def _solvent_residues(topology: app.Topology) -> list[app.Residue]:
    """Return the residues that are whole molecules and have many copies."""
    linked = linked_residues(topology)
    alone = [residue for residue in topology.residues() if residue not in linked]
    copies = Counter(residue.name for residue in alone)
    return [residue for residue in alone if copies[residue.name] >= _MIN_SOLVENT_COPIES]
