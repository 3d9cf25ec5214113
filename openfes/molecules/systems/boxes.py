"""The periodic box: reading it, deciding whether to use it, and joining molecules at its edge."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from openmm import app
from openmm.app.internal import unitcell

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.errors import InputError, blame
from openfes.core.files import open_text
from openfes.molecules.frames import nearest_image
from openfes.molecules.systems.molecules import Graph
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.systems.structures import in_nanometres

# The densities at which a box counts as filled. Water has 100 atoms/nm³. A box outside these limits
# is taken for a crystal's cell or a placeholder.
_MIN_DENSITY = 30.0  # atoms/nm³
_MAX_DENSITY = 200.0  # atoms/nm³
_MAX_DROPLET_ATOMS = 150  # more atoms of water than this, without a box, are likely a mistake
_LONGEST_BOND = 0.4  # nm; about twice the longest covalent bond in a biomolecule
_NEW_BOX_SHRINKAGE = 0.92  # the edges of a new box may contract to this as the water settles


def given_box(setting: str | Sequence[object], base: Path) -> Floats:
    """Return the box that `system.box` gives, in nm, with one box vector in each row.

    Args:
        setting: Three lengths and perhaps three angles, or the path of NAMD's `.xsc` file.
        base: The directory that the path is relative to.
    """
    with blame("system.box"):
        if isinstance(setting, str):
            return _from_xsc(base / Path(setting).expanduser())
        if len(setting) not in (3, 6):
            raise InputError(
                "give three lengths and perhaps three angles, as in [3 nm, 3 nm, 4 nm]."
            )
        lengths = [units.LENGTH.parse(length, bare=False) for length in setting[:3]]
        angles = [units.ANGLE.parse(angle, bare=False) for angle in setting[3:]]
        if not angles:
            angles = [math.pi / 2] * 3
        if min(lengths) <= 0 or sum(angles) >= math.tau or 2 * max(angles) >= sum(angles):
            raise InputError("no box has these lengths and angles. Check them.")
        return in_nanometres(unitcell.computePeriodicBoxVectors(*lengths, *angles))


def _from_xsc(path: Path) -> Floats:
    """Return the box in the last row of an `.xsc` file, in nm."""
    with open_text(path) as file:
        rows = [line.split() for line in file if line.strip() and not line.startswith("#")]
    try:
        box = np.array(rows[-1][1:10], dtype=np.float64).reshape(3, 3) / 10
    except (IndexError, ValueError):
        raise InputError(
            f"{path} is not an .xsc file: a step and nine numbers in Å. Check that it is whole."
        ) from None
    if np.triu(box, 1).any() or not np.diag(box).min() > 0:
        raise InputError(
            f"the box in {path} does not have a along x and b in the xy plane, as OpenMM needs. "
            "Rotate the system, and give the lengths and angles."
        )
    return box


def reduced(box: Floats) -> Floats:
    """Return box vectors for the same lattice, in the reduced form that OpenMM demands."""
    return in_nanometres(unitcell.reducePeriodicBoxVectors(box.tolist()))


def is_condensed(atoms: int, box: Floats | None) -> bool:
    """Return whether this many atoms fill the box about as densely as a liquid would."""
    volume = 0.0 if box is None else float(np.diag(box).prod())
    return _MIN_DENSITY * volume < atoms < _MAX_DENSITY * volume


def is_periodic(topology: app.Topology, box: Floats | None, settings: SystemSettings) -> bool:
    """Return whether the system gets periodic boundaries, after checking that its box suits.

    Unless `settings.periodic` decides, a system is periodic if the settings give a solvent or a
    box, or if the atoms fill the file's box as a liquid would.
    """
    periodic, atoms = settings.periodic, topology.getNumAtoms()
    if periodic is None:
        periodic = bool(settings.solvent or settings.box) or is_condensed(atoms, box)
        water = sum(len(residue) for residue in topology.residues() if residue.name == "HOH")
        if not periodic and water > max(_MAX_DROPLET_ATOMS, atoms / 2):
            raise InputError(
                "the structure is mostly water, but has no box that it fills. Give it its box "
                "(a CRYST1 line, or system.box), or set this key to false to simulate a droplet "
                "in vacuum.",
                "system.periodic",
            )
    if not periodic:
        return False
    if box is None or not np.diag(box).min() > 0:
        raise InputError(
            "the structure has no box. Add one (system.box), or remove this key.", "system.periodic"
        )
    if settings.implicit_solvent:
        raise InputError(
            "the system is periodic, and implicit solvent is not. Remove this key, or the water "
            "and the box.",
            "system.implicit_solvent",
        )
    shrinkage = _NEW_BOX_SHRINKAGE if settings.solvent else 1.0
    edge = np.diag(box).min()
    if shrinkage * edge < 2 * settings.cutoff:
        raise InputError(
            f"a box of {edge:.2f} nm is too small for a cutoff of {settings.cutoff:g} nm. "
            "Use a shorter cutoff, or a larger box (system.padding).",
            "system.cutoff",
        )
    return True


def made_whole(topology: app.Topology, positions: Floats, box: Floats | None) -> Floats:
    """Return positions in which the molecules that the box's edge splits are joined.

    A bond that stays too long is refused. It shows that the atoms are out of order, and minimising
    the energy would then turn residues into their mirror images.
    """
    bonds = np.array([(a.index, b.index) for a, b in topology.bonds()], np.intp).reshape(-1, 2)

    def too_long() -> Floats:
        """Return the length of each bond that is too long, and 0 for every other bond."""
        lengths = np.linalg.norm(positions[bonds[:, 0]] - positions[bonds[:, 1]], axis=1)
        return np.where(lengths > _LONGEST_BOND, lengths, 0)

    if box is not None and too_long().any():
        graph, positions = Graph(len(positions), bonds.tolist()), positions.copy()
        for anchor, atom in graph.walk(bonds[too_long() > 0, 0].tolist()):
            bond = nearest_image(positions[[atom]] - positions[anchor], box[None])
            positions[atom] = positions[anchor] + bond[0]
    if (lengths := too_long()).any():
        atoms = list(topology.atoms())
        ends = [atoms[index] for index in bonds[lengths.argmax()]]
        names = " and ".join(f"{end.residue.name}{end.residue.id}:{end.name}" for end in ends)
        raise InputError(
            f"{names} are bonded, but {lengths.max():.2f} nm apart. List the atoms in the order "
            "of the topology, and check the box. In a PDB file, end each chain with TER.",
            "system.structure",
        )
    return positions
