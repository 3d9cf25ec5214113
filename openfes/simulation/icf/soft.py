"""ICFs for any CVs that have a gradient, along a mixture of rigid motions.

Let eₖ be the `Motions`, wₖ their softness, and Jᵢₖ = eₖ·∇zᵢ. The field vᵢ = Σₖ aₖᵢeₖ with
a = WJᵀ(JWJᵀ)⁻¹ changes the CV zᵢ at unit rate and no other CV, and is the softest such mixture. No
motion has a divergence, so the ICF is

    fᵢ = Σₖ aₖᵢ eₖ·F + kT Σₖ eₖ·∇aₖᵢ.

The last sum is a trace, which one difference along a random mixture of the motions estimates
without a bias (Hutchinson's estimator). A sample thus takes two gradients, and no second
derivative.
"""

from collections.abc import Sequence

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.motions import Motions

# The difference moves each motion by this factor times √wₖ, which is 5 mrad for a torsion. That is
# well above the rounding of single precision. The error of first order has a random sign.
_STEP = 0.05
_MIN_EIGENVALUE = 1e-9  # of JWJᵀ scaled to a unit diagonal; below it, the CVs are dependent
_TINY = 1e-100  # keeps the ICF finite where no motion changes a CV


class SoftForces(CollectiveForces):
    """The ICFs along the softest mixture of rigid motions that changes one CV at a time."""

    def __init__(
        self, coordinates: Sequence[Coordinate], molecules: Molecules, start: Frames, kT: float
    ) -> None:
        involved = {atom for cv in coordinates for atom in cv.involved}
        if sites := involved & molecules.virtual:
            raise InputError(
                f"a CV depends on the virtual site {molecules.label(min(sites))}, so it has no "
                "ICF. Use a real atom, or set dynamics.icf to none.",
                "cvs",
            )
        self._motions, self._kT = Motions(molecules, involved), kT
        everything = any(cv.needs_all_atoms for cv in coordinates)
        moved = range(len(molecules.atoms)) if everything else self._motions.atoms.tolist()
        super().__init__(coordinates, moved)
        self.descriptions = [f"a mixture of {self._motions.description}"] * len(coordinates)
        self._check_independent(jittered(start))

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        motions = self._motions
        positions, shares = frames.pick(frames.positions, motions.atoms), self._shares(frames)
        works = motions.rates(positions, frames.pick(forces, motions.atoms))
        amounts = _STEP * np.sqrt(motions.softness) * _signs(positions, len(motions.softness))
        ahead = frames.displaced(motions.atoms.tolist(), motions.velocities(positions, amounts))
        changes = (self._shares(ahead) - shares) / amounts[:, None]
        return np.asarray(np.sum(shares * works[:, None] + self._kT * changes, axis=-1))

    def _shares(self, frames: Frames) -> Floats:
        """Return the transpose of a, with shape (frames, CVs, motions)."""
        weighted, metric = self._metric(frames)
        if len(self.coordinates) == 1:
            return weighted / (metric + _TINY)
        ridge = (_TINY + 1e-12 * metric) * np.eye(len(self.coordinates))
        return np.asarray(np.linalg.solve(metric + ridge, weighted))

    def _metric(self, frames: Frames) -> tuple[Floats, Floats]:
        """Return JW and JWJᵀ in each frame."""
        motions = self._motions
        positions = frames.pick(frames.positions, motions.atoms)
        slopes = (frames.pick(cv.slopes(frames), motions.atoms) for cv in self.coordinates)
        rates = np.stack([motions.rates(positions, one) for one in slopes], axis=1)
        weighted = rates * motions.softness
        return weighted, np.sum(weighted[:, :, None] * rates[:, None], axis=-1)

    def _check_independent(self, probes: Frames) -> None:
        """Refuse the CVs if the motions cannot change each of them apart from the others."""
        eigenvalue = 0.0
        if len(self._motions.softness):
            metric = self._metric(probes)[1]
            # A CV that the motions change only by rounding must not be scaled up.
            sizes = np.stack([np.sum(cv.slopes(probes) ** 2, (1, 2)) for cv in self.coordinates], 1)
            floors = _MIN_EIGENVALUE * self._motions.softness.min() * sizes + _TINY
            scales = np.sqrt(np.diagonal(metric, axis1=1, axis2=2) + floors)
            scaled = np.nan_to_num(metric / (scales[:, :, None] * scales[:, None, :]))
            eigenvalue = float(np.median(np.linalg.eigvalsh(scaled)[:, 0]))
        if eigenvalue < _MIN_EIGENVALUE:
            names = ", ".join(cv.axis.name for cv in self.coordinates)
            several = len(self.coordinates) > 1
            subject = f"of {names}, one is fixed by the others," if several else f"{names} is fixed"
            raise InputError(
                f"{subject} by constraints or by fixed atoms, or has "
                "no slope at the start. So it has no mean force of its own. Remove it, or choose "
                "other atoms.",
                "cvs",
            )


def _signs(positions: Floats, count: int) -> Floats:
    """Return `count` random signs for each frame.

    The sum of a frame's positions is its seed, so a run that resumes draws the same signs.
    """
    seeds = positions.sum(axis=1).astype(np.float32).view(np.uint32)
    draws = np.array([np.random.default_rng(seed).random(count) for seed in seeds])
    return np.where(draws < 0.5, -1.0, 1.0)
