"""The periodic box: reading it, checking its size, and joining molecules at its edge."""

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
from openfes.molecules.state import in_nanometres
from openfes.molecules.systems.readers.formats import check_size
from openfes.molecules.systems.settings import SystemSettings
from openfes.molecules.topology.molecules import Graph
from openfes.molecules.topology.names import Names

MAX_EDGE = 1000.0  # nm
# PME's grid has about 500 points in a cube whose edge is the cutoff, so this bounds its memory.
MAX_CUTOFF_CUBES = 1e6
_BACKBONE_LINKS = ({"C", "N"}, {"O3'", "P"})  # the atoms that join two residues of a chain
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
        if max(lengths) > MAX_EDGE:
            raise InputError(
                f"an edge is longer than the limit of {MAX_EDGE:g} nm. Check its unit."
            )
        if min(lengths) <= 0 or sum(angles) >= math.tau or 2 * max(angles) >= sum(angles):
            raise InputError("no box has these lengths and angles. Check them.")
        return in_nanometres(unitcell.computePeriodicBoxVectors(*lengths, *angles))


def _from_xsc(path: Path) -> Floats:
    """Return the box in the last row of an `.xsc` file, in nm."""
    check_size(path, "system.box")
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


def check_box(box: Floats | None, settings: SystemSettings) -> None:
    """Raise unless a periodic system has a box that suits its settings."""
    if box is None or not np.diag(box).min() > 0:
        raise InputError(
            "the structure has no box. Add one (system.box), or remove this key.", "system.periodic"
        )
    if settings.implicit_solvent:
        raise InputError(
            "the system is periodic, and implicit solvent is not. Remove this key, or the water "
            "and the box. With a topology, set system.drop to [water].",
            "system.implicit_solvent",
        )
    if not np.abs(box).max() <= MAX_EDGE:
        raise InputError(
            f"the box is {np.abs(box).max():g} nm long, and the limit is {MAX_EDGE:g} nm. "
            "Check its unit.",
            "system.box" if settings.box else "system.structure",
        )
    shrinkage = _NEW_BOX_SHRINKAGE if settings.solvent else 1.0
    edge = np.diag(box).min()
    if shrinkage * edge < 2 * settings.cutoff:
        raise InputError(
            f"a box of {edge:.2f} nm is too small for a cutoff of {settings.cutoff:g} nm. "
            "Use a shorter cutoff, or a larger box (system.padding).",
            "system.cutoff",
        )
    if np.diag(box).prod() > MAX_CUTOFF_CUBES * settings.cutoff**3:
        raise InputError(
            f"a box of {np.diag(box).prod():.3g} nm³ is too large for PME with a cutoff of "
            f"{settings.cutoff:g} nm: the limit is {MAX_CUTOFF_CUBES:,.0f} times the cube of the "
            "cutoff. Use a smaller box (system.box), or a longer cutoff (system.cutoff).",
            "system.box" if settings.box else "system.cutoff",
        )


def made_whole(
    topology: app.Topology, names: Names, positions: Floats, box: Floats | None
) -> Floats:
    """Return positions in which the molecules that the box's edge splits are joined.

    A bond that stays too long is refused. It shows that residues are missing or that the atoms are
    out of order, and minimising the energy could then turn residues into their mirror images.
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
        atoms, longest = list(topology.atoms()), bonds[lengths.argmax()]
        ends = " and ".join(f"{names[end].residue_label}:{names[end].atom}" for end in longest)
        if all(_joins_residues(atoms[a], atoms[b]) for a, b in bonds[lengths > 0]):
            raise InputError(
                f"the chain has a gap: {ends} are bonded, but {lengths.max():.2f} nm apart. If "
                "residues are missing there, as in a loop that a crystal does not resolve, build "
                "them (as system.prepare does with system.build_loops), or cap both ends. In a PDB "
                "file, end each chain with TER.",
                "system.structure",
            )
        raise InputError(
            f"{ends} are bonded, but {lengths.max():.2f} nm apart. List the atoms in the order "
            "of the topology, and check the box. In a PDB file, end each chain with TER.",
            "system.structure",
        )
    return positions


def _joins_residues(first: app.Atom, second: app.Atom) -> bool:
    return first.residue is not second.residue and {first.name, second.name} in _BACKBONE_LINKS
