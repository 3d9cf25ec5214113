"""ICFs from rigid motions of groups of atoms: fᵢ = vᵢ·F + kT ∇·vᵢ.

This holds only if the field vᵢ changes CV i at unit rate and no other CV. Each
CV offers fields uᵢ that meet the first condition. Where one also changes another
CV, as turning a bond changes an end-to-end distance, they are mixed: v = M⁻¹u,
with Mᵢⱼ = uᵢ·∇zⱼ. Only sets with a triangular M are accepted, since any other
could become singular somewhere and ruin the mean without a sign.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.molecules.cvs.base import Coordinate, Field
from openfes.molecules.frames import Frames, jittered
from openfes.simulation.icf.base import CollectiveForces

_STEP = 1e-4  # nm or rad, for central differences along a field
_NO_COUPLING = 1e-5  # well above the error of those differences


class RigidForces(CollectiveForces):
    """Measures along one field for each CV. They are `coupled` if one changes another CV."""

    def __init__(
        self, coordinates: Sequence[Coordinate], fields: Sequence[Field], coupled: bool, kT: float
    ) -> None:
        super().__init__(coordinates, (atom for field in fields for atom in field.atoms))
        self.fields, self._coupled, self._kT = fields, coupled, kT
        self.descriptions = [field.description for field in fields]

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        works = [
            np.sum(field.vectors(frames) * frames.pick(forces, field.atoms), axis=(1, 2))
            for field in self.fields
        ]
        return self.from_works(frames, works)

    def from_works(self, frames: Frames, works: Sequence[Floats]) -> Floats:
        """The ICFs from uᵢ·F of each field. Only the CVs' points need be in place."""
        along = [
            work + self._kT * field.divergence(frames)
            for field, work in zip(self.fields, works, strict=True)
        ]
        icfs: Floats = np.stack(along, axis=-1)
        if not self._coupled:
            return icfs
        mixed: Floats = np.einsum("nik,nk->ni", self._mixing(frames), icfs)
        for k, field in enumerate(self.fields):  # the divergence that the mixing adds
            change = np.subtract(*_either_side(field, frames, self._mixing)) / (2 * _STEP)
            mixed += self._kT * change[:, :, k]
        return mixed

    def _mixing(self, frames: Frames) -> Floats:
        rates = np.stack([_rates(self.coordinates, field, frames) for field in self.fields], axis=1)
        return np.asarray(np.linalg.inv(rates), dtype=np.float64)


def choose_fields(
    coordinates: Sequence[Coordinate], start: Frames
) -> tuple[list[Field], bool] | None:
    """The least noisy valid set of fields and whether it is coupled, or None if there is none."""
    probes, count = jittered(start), len(coordinates)
    choices = [
        [
            (field, np.abs(_rates(coordinates, field, probes)).max(axis=0) > _NO_COUPLING)
            for field in cv.fields()
        ]
        for cv in coordinates
    ]
    for choice in itertools.product(*choices):
        others = np.array([changed for _, changed in choice]) & ~np.eye(count, dtype=bool)
        if not np.linalg.matrix_power(others, count).any():  # no cycle: triangular
            kept = {atom for cv in coordinates for atom in cv.atoms}
            return [field.softened(kept) for field, _ in choice], bool(others.any())
    return None


def _rates(coordinates: Sequence[Coordinate], field: Field, frames: Frames) -> Floats:
    """How fast the field changes each CV, with shape (frames, CVs)."""

    def values(moved: Frames) -> Floats:
        return np.stack([cv.values(moved) for cv in coordinates], axis=-1)

    change = np.subtract(*_either_side(field, frames, values))
    for column, cv in enumerate(coordinates):
        if cv.axis.unit == "rad":  # a bounded dihedral has a branch cut too
            change[:, column] = (change[:, column] + np.pi) % (2 * np.pi) - np.pi
    rates: Floats = change / (2 * _STEP)
    return rates


def _either_side(
    field: Field, frames: Frames, function: Callable[[Frames], Floats]
) -> tuple[Floats, Floats]:
    step = _STEP * field.vectors(frames)
    ahead, behind = (function(frames.displaced(field.atoms, move)) for move in (step, -step))
    return ahead, behind
