"""The root-mean-square deviation (RMSD) of a group of atoms from a reference, after alignment."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import openmm
from openmm import unit

from openfes.core.arrays import Floats
from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate
from openfes.molecules.cvs.keys import Group, Key, RangeWithUnits
from openfes.molecules.cvs.kinds.gyration import GyrationCoordinate
from openfes.molecules.cvs.ranges import optional_axis
from openfes.molecules.cvs.references import (
    STARTING_STRUCTURE,
    reference_positions,
    whole_reference,
)
from openfes.molecules.frames import Frames
from openfes.molecules.selection.atoms import select
from openfes.molecules.topology.molecules import Molecules

_FEWEST_ATOMS = 3  # fewer have no orientation
_DECIMALS = 6  # of the reference positions in nm, so that their record gives exactly the same CV


class RMSD(CollectiveVariable):
    """The root-mean-square deviation of some atoms from a reference structure, in nm.

    The reference is first moved and turned to fit the atoms best. No periodic images are taken, so
    atoms of different molecules must stay side by side.

    Args:
        name: The name of the CV in results and in settings.
        atoms: At least three atoms that are aligned and compared, as an MDTraj selection or a list
            of indices from 0. All count equally, whatever their masses.
        reference: A structure file, or `start` for the starting structure. Or else x, y and z in nm
            for each of the selected atoms, or for all atoms of the system. A PDB or mmCIF file is
            matched by the numbers of its residues, or else by their order. Its molecules are
            made whole in the file's own box. The run stores the positions.
        range: Two lengths, such as `4 angstrom`, with a wall beyond each. A biased CV must have
            them. In Python, a bare number is in nm.

    Examples:
        >>> RMSD("fit", "backbone", reference="start", range=[0, "8 angstrom"]).axis.upper
        0.8
    """

    def __init__(
        self,
        name: str,
        atoms: Group,
        reference: Annotated[Any, Key(str | list[Any])] = STARTING_STRUCTURE,
        range: RangeWithUnits = None,
    ) -> None:
        self._atoms, self._reference = atoms, reference
        self.axis = optional_axis(name, range, LENGTH)

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        if isinstance(reference := keys["reference"], str) and reference != STARTING_STRUCTURE:
            keys["reference"] = (base / Path(reference).expanduser()).absolute()
        return cls(*arguments, **keys)

    def resolve(self, molecules: Molecules) -> Coordinate:
        atoms = select(self._atoms, molecules)
        if len(atoms) < _FEWEST_ATOMS:
            raise InputError(
                f"an RMSD needs at least {_FEWEST_ATOMS} atoms, and {len(atoms)} are selected. "
                "Select more."
            )
        if isinstance(self._reference, str | os.PathLike):
            places = _from_file(str(self._reference), atoms, molecules)
        else:
            places = _from_array(self._reference, atoms, molecules)
        return RMSDCoordinate(self.axis, atoms, places.round(_DECIMALS), molecules)


def _from_file(name: str, atoms: Sequence[int], molecules: Molecules) -> Floats:
    found = reference_positions(name, Path(), molecules, atoms)
    if missing := [atom for atom in atoms if atom not in found]:
        raise InputError(
            f"the reference {Path(name).name} does not match: it lacks {len(missing)} of the "
            f"{len(atoms)} atoms, such as {molecules.label(missing[0])}. Give a file with the "
            "system's residues and their numbers, or leave those atoms out."
        )
    return np.array([found[atom] for atom in atoms])


def _from_array(given: Any, atoms: Sequence[int], molecules: Molecules) -> Floats:
    box = None
    if hasattr(given, "xyz") and len(given) == 1:  # one frame of MDTraj
        box = None if given.unitcell_vectors is None else given.unitcell_vectors[0].astype(float)
        given = given.xyz[0]
    try:
        in_nm = given.value_in_unit(unit.nanometer) if unit.is_quantity(given) else given
        places = np.array(in_nm, dtype=np.float64)
    except (TypeError, ValueError):
        places = np.empty(0)
    count = len(molecules.atoms)
    if places.shape not in ((len(atoms), 3), (count, 3)) or not np.isfinite(places).all():
        raise InputError(
            "the reference does not match the atoms. Give a structure file, or x, y and z in nm "
            f"for the {len(atoms)} selected atoms or for all {count} atoms."
        )
    rows = atoms if len(places) == len(atoms) else range(count)
    found = whole_reference(dict(zip(rows, places, strict=True)), atoms, molecules, box)
    return np.array([found[atom] for atom in atoms])


class RMSDCoordinate(GyrationCoordinate):
    """An `RMSD` whose atoms have been found in a system. `reference` has a row for each of them."""

    kind = "rmsd"

    def __init__(
        self, axis: Axis, atoms: tuple[int, ...], reference: Floats, molecules: Molecules
    ) -> None:
        super().__init__(axis, (atoms,), molecules)
        self._reference = reference

    def residuals(self, frames: Frames) -> Floats:
        """Return each atom's offset from the reference, which Kabsch's rotation has aligned."""
        centred = super().residuals(frames)
        reference = self._reference - self._reference.mean(axis=0)
        left, _, right = np.linalg.svd(reference.T @ centred)
        left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]  # no mirror image
        return np.asarray(centred - reference @ (left @ right))

    def force(self) -> openmm.Force:
        positions = np.zeros_like(self._molecules.positions)
        positions[list(self.atoms)] = self._reference
        return openmm.RMSDForce(positions, list(self.atoms))

    def record(self) -> dict[str, Any]:
        return super().record() | {"reference": self._reference.tolist()}
