"""ICFs from rigid motions of groups of atoms: fᵢ = vᵢ·F + kT ∇·vᵢ.

This formula holds only if the field vᵢ changes CV i at unit rate, and changes no other CV. Each CV
offers fields uᵢ that meet the first condition. A field may also change another CV, as turning a
bond changes an end-to-end distance. The fields are then mixed: v = M⁻¹u, with Mᵢⱼ = uᵢ·∇zⱼ. Only
sets of fields with a triangular M are accepted. Any other M could become singular somewhere, and
ruin the mean force without any warning.
"""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Coordinate, Field
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.fixman import FixmanForces

_DIFFERENCE_STEP = 1e-4  # nm or rad, for central differences along a field
_MIN_COUPLING = 1e-5  # a slower change of a CV counts as none; the differences err far less
_MAX_TRIALS = 20_000  # of sets of fields, whose number grows exponentially with that of the CVs


class RigidForces(CollectiveForces):
    """The ICFs along one field for each CV.

    Args:
        coordinates: The CVs.
        fields: The field of each CV.
        coupled: Whether some field also changes another CV, so that the fields must be mixed.
        molecules: The system.
        kT: The thermal energy, in kJ/mol.
    """

    def __init__(
        self,
        coordinates: Sequence[Coordinate],
        fields: Sequence[Field],
        coupled: bool,
        molecules: Molecules,
        kT: float,
    ) -> None:
        self._fixman = FixmanForces(fields, molecules, kT)
        super().__init__(coordinates, chain(self._fixman.atoms, *(one.atoms for one in fields)))
        self.fields, self._coupled, self._kT = fields, coupled, kT
        self.descriptions = [field.description for field in fields]

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        forces = self._fixman.added_to(forces, frames)
        along = [
            np.sum(field.vectors(frames) * frames.pick(forces, field.atoms), axis=(1, 2))
            + self._kT * field.divergence(frames)
            for field in self.fields
        ]
        icfs: Floats = np.stack(along, axis=-1)
        if not self._coupled:
            return icfs
        mixed: Floats = np.einsum("nik,nk->ni", self._mixing(frames), icfs)
        for k, field in enumerate(self.fields):  # the divergence that the mixing adds
            change = _difference(field, frames, self._mixing) / (2 * _DIFFERENCE_STEP)
            mixed += self._kT * change[:, :, k]
        return mixed

    def _mixing(self, frames: Frames) -> Floats:
        """Return M⁻¹, with shape (frames, CVs, CVs)."""
        rates = np.stack([_rates(self.coordinates, field, frames) for field in self.fields], axis=1)
        return np.asarray(np.linalg.inv(rates), dtype=np.float64)


def choose_fields(
    coordinates: Sequence[Coordinate], start: Frames
) -> tuple[list[Field], bool] | None:
    """Return the least noisy valid set of fields, and whether its fields are coupled.

    The set has one field for each CV. If no valid set is found, the result is None.
    """
    probes = jittered(start)

    def changed_cvs(field: Field) -> NDArray[np.bool_]:
        fastest: Floats = np.abs(_rates(coordinates, field, probes)).max(axis=0)
        return fastest > _MIN_COUPLING

    choices = [[(field, changed_cvs(field)) for field in cv.fields()] for cv in coordinates]
    # The search goes depth first, and drops a partial set as soon as that is not valid.
    partial_sets = [[option] for option in reversed(choices[0])]
    for _ in range(_MAX_TRIALS):
        if not partial_sets:
            break
        choice = partial_sets.pop()
        count = len(choice)
        couplings = np.array([changed[:count] for _, changed in choice])
        np.fill_diagonal(couplings, val=False)
        # M can be ordered into a triangle if no chain of couplings leads back to its start.
        if np.linalg.matrix_power(couplings, count).any():
            continue
        if count == len(coordinates):
            kept = {atom for cv in coordinates for atom in cv.atoms}
            return [field.softened(kept) for field, _ in choice], bool(couplings.any())
        partial_sets += [[*choice, option] for option in reversed(choices[count])]
    return None


def _rates(coordinates: Sequence[Coordinate], field: Field, frames: Frames) -> Floats:
    """Return how fast a field changes each CV, with shape (frames, CVs)."""

    def values(moved: Frames) -> Floats:
        return np.stack([cv.values(moved) for cv in coordinates], axis=-1)

    change = _difference(field, frames, values)
    for column, cv in enumerate(coordinates):
        if cv.axis.unit == "rad":  # also a dihedral with a range jumps by 2π somewhere
            change[:, column] = (change[:, column] + np.pi) % (2 * np.pi) - np.pi
        elif cv.axis.periodic:
            change[:, column] = cv.axis.difference(change[:, column], 0)
    rates: Floats = change / (2 * _DIFFERENCE_STEP)
    return rates


def _difference(field: Field, frames: Frames, function: Callable[[Frames], Floats]) -> Floats:
    """Return a function's values one small step ahead along a field, less those one step behind."""
    step = _DIFFERENCE_STEP * field.vectors(frames)
    ahead, behind = (function(frames.displaced(field.atoms, move)) for move in (step, -step))
    return ahead - behind
