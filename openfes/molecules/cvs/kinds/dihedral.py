"""The dihedral angle of four atoms, and the rotation that measures its ICF."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.units import ANGLE
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, Field, Groups
from openfes.molecules.cvs.geometry import between_formula, cross_formula, dot_formula
from openfes.molecules.cvs.keys import Key, RangeWithUnits
from openfes.molecules.cvs.ranges import bounded_axis, folded_formula
from openfes.molecules.frames import Frames, cross, dihedral_angle, dot, normalised
from openfes.molecules.selection.atoms import Selection, select_dihedral, select_one
from openfes.molecules.topology.images import takes_images
from openfes.molecules.topology.molecules import Molecules

_WIDEST_SPAN = math.radians(330)  # the rest of the circle is left for the two walls


class Dihedral(CollectiveVariable):
    """The dihedral angle of four atoms a-b-c-d about the bond b-c, in rad.

    Args:
        name: The name of the CV in results and in settings.
        atoms: Four atoms, each an index from 0 or an MDTraj selection, or one selection of four
            atoms in the order of their indices. Or else `phi`, `psi`, `omega` or `chi1` to `chi5`
            and a residue, as in `psi ALA2`. A residue's `omega` is the peptide bond after it. Ace
            is residue 1 of the bundled peptides. In a small molecule, it may also be a pattern such
            as `smarts ccNC`, or the map numbers of the SMILES, as in `maps 1 2 3 4`.
        range: Two angles, such as `90 deg`, with a wall beyond each. They span at most 330°, and
            may cross 180°. By default the dihedral is periodic from −π to π, and has no walls. In
            Python, a bare number is in rad.

    Attributes:
        axis: The name, range and unit of the CV.
        atoms: The atoms as they were given.

    Examples:
        >>> phi = Dihedral("phi", [4, 6, 8, 14])
        >>> psi = Dihedral("psi", "psi ALA2", range=["90 deg", "210 deg"])
        >>> phi.axis.periodic, psi.axis.periodic
        (True, False)
    """

    def __init__(
        self,
        name: str,
        atoms: Annotated[str | Sequence[Selection], Key(str | list[Any])],
        range: RangeWithUnits = None,
    ) -> None:
        self.atoms = atoms
        self.axis = Axis.angle(name) if range is None else bounded_axis(name, range, ANGLE)
        if range is not None and self.axis.span > _WIDEST_SPAN:
            raise InputError(
                "the range of a dihedral must leave 30° for its walls. "
                "Narrow it, or leave it out to get the whole circle."
            )

    def resolve(self, molecules: Molecules) -> Coordinate:
        if isinstance(self.atoms, str):
            atoms = select_dihedral(self.atoms, molecules)
        else:
            atoms = tuple(select_one(atom, molecules) for atom in self.atoms)
        if len(atoms) != 4 or len(set(atoms)) != 4:
            raise InputError(
                f"a dihedral needs four different atoms, and {self.atoms!r} gives "
                f"{len(set(atoms))}. Write it as [4, 6, 8, 14] or as 'psi ALA2'."
            )
        return DihedralCoordinate(self.axis, atoms, molecules)


@dataclass
class Rotation(Field):
    """A rigid rotation of `atoms` about the line from the atom `tail` to the atom `head`.

    With e the unit vector along that line, the ICF is the torque e·Σₖ (rₖ − r_head) × Fₖ. The field
    has no divergence.
    """

    atoms: tuple[int, ...]
    tail: int
    head: int
    description: str

    def vectors(self, frames: Frames) -> Floats:
        head = frames.of([self.head])
        direction = normalised(head - frames.of([self.tail]))
        return cross(direction, frames.of(self.atoms) - head)


@dataclass
class RotationOfImages(Rotation):
    """A `Rotation` of several molecules, each in the periodic image that a dihedral takes of it.

    Attributes:
        cv: The dihedral.
        owners: For each of the `atoms`, the number of a point of the dihedral in its molecule.
    """

    cv: Coordinate
    owners: list[int]

    def vectors(self, frames: Frames) -> Floats:
        points = self.cv.points(frames)
        tail, head = (points[:, [self.cv.atoms.index(atom)]] for atom in (self.tail, self.head))
        shifts = (points - frames.of(self.cv.atoms))[:, self.owners]
        return cross(normalised(head - tail), frames.of(self.atoms) + shifts - head)


class DihedralCoordinate(Coordinate):
    """A `Dihedral` whose atoms have been found in a system."""

    kind = "dihedral"

    def __init__(self, axis: Axis, atoms: tuple[int, ...], molecules: Molecules) -> None:
        super().__init__(axis, tuple((atom,) for atom in atoms), molecules)
        self._centre = (axis.lower + axis.upper) / 2
        self.turned_bond = set(atoms[1:3])
        self.needs_box = takes_images(atoms, molecules) and molecules.physics_version > 1

    @property
    def unwrapped_groups(self) -> Groups:
        return self.groups if self.needs_box else (self.atoms,)

    @property
    def _bonded_in_a_row(self) -> bool:
        neighbours = self._molecules.bonds.neighbours
        return all(second in neighbours[first] for first, second in pairwise(self.atoms))

    def warnings(self) -> Iterator[str]:
        if not self._bonded_in_a_row:
            labels = " ".join(map(self._molecules.label, self.atoms))
            yield (
                f"The atoms of {self.axis.name} ({labels}) are not bonded in a row. "
                "Indices start at 0: if yours start at 1, subtract 1 from each."
            )

    def values(self, frames: Frames) -> Floats:
        angles = dihedral_angle(self.points(frames) if self.needs_box else frames.of(self.atoms))
        return angles - math.tau * np.round((angles - self._centre) / math.tau)

    def gradient(self, points: Floats) -> Floats:
        first, middle, last = np.moveaxis(np.diff(points, axis=-2), -2, 0)
        near, far, square = cross(first, middle), cross(middle, last), dot(middle, middle)
        start = -np.sqrt(square) * near / dot(near, near)
        end = np.sqrt(square) * far / dot(far, far)
        shared = (dot(last, middle) * end - dot(first, middle) * start) / square
        return np.stack([start, shared - start, -shared - end, end], axis=-2)

    def force(self) -> openmm.Force:
        force = openmm.CustomTorsionForce(self._wrapped("theta"))
        force.addTorsion(*self.atoms)
        force.setUsesPeriodicBoundaryConditions(self.needs_box)
        return force

    def formula_in(self, number: Callable[[Coordinate, int], int], periodic: bool) -> str:
        if periodic == self.needs_box or self._bonded_in_a_row:
            return self._wrapped(self._call_formula("pointdihedral", number))
        # OpenMM's function would take the nearest images, even within a long molecule.
        points = (number(self, point) for point in range(4))
        first, middle, last = (between_formula(*bond) for bond in pairwise(points))
        near, far = cross_formula(first, middle), cross_formula(middle, last)
        sine = f"sqrt({dot_formula(middle, middle)})*({dot_formula(first, far)})"
        return self._wrapped(f"atan2({sine},{dot_formula(near, far)})")

    def _wrapped(self, angle: str) -> str:
        """Return an expression that shifts `angle` by whole turns to the centre of the range.

        A range may straddle ±π, so the jump of 2π is put opposite the centre of the range.
        """
        return angle if self.axis.periodic else folded_formula(angle, self._centre, math.tau)

    def fields(self) -> Iterator[Field]:
        """Yield the rotations about the middle bond, the least noisy first.

        A whole side of the bond turns, unless the bond is in a ring. That changes no bond length or
        angle, so the stiff terms drop out of the ICF. The smaller side comes first, since it drags
        less solvent. The later fields turn only an end atom, with the atoms that are constrained to
        it.
        """
        molecules = self._molecules
        ends = (self.atoms, self.atoms[::-1])
        sides = [(molecules.bonds.reach([c, d], barred=[b]), a, b, c) for a, b, c, d in ends]
        tips = [(molecules.constraints.reach([d], barred=[b, c]), a, b, c) for a, b, c, d in ends]
        for moving, still, tail, head in sorted(sides, key=lambda side: len(side[0])) + tips:
            atoms = molecules.movable(moving - {head})
            if atoms and still not in moving:
                bond = f"{molecules.label(tail)}-{molecules.label(head)}"
                about = (atoms, tail, head, f"rotation of {len(atoms)} atoms about {bond}")
                if self.needs_box:
                    yield RotationOfImages(*about, self, self._owners(atoms))
                else:
                    yield Rotation(*about)

    def _owners(self, atoms: Sequence[int]) -> list[int]:
        """Return for each of some atoms the number of a point in its molecule."""
        reach = self._molecules.bonds.reach
        points = {atom: point for point, own in enumerate(self.atoms) for atom in reach([own])}
        return [points[atom] for atom in atoms]
