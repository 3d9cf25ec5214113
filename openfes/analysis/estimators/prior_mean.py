"""Fitting the forces as a correction to a prior surface."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from openfes.core.arrays import Floats, Mask
from openfes.core.errors import InputError
from openfes.core.measurements.data import Measurements
from openfes.core.measurements.positions import as_forces
from openfes.core.measurements.prior import Prior

# The prior is taken at its full size while the forces put its size within this share of that. A
# slightly other size would only copy the prior's sharp features into the correction.
_SIZE_TOLERANCE = 0.15
_PIECES, _PIECE_LENGTH = 16, 2000  # of each trajectory, from which the prior's size is measured


@dataclass(frozen=True)
class PriorMean:
    """The mean of the Gaussian process: a prior times the share of it that the forces bear out.

    Attributes:
        prior: The prior surface.
        size: The factor on the prior. It is 1 for a good prior, and 0 for one that has nothing in
            common with the forces.
    """

    prior: Prior
    size: float

    @classmethod
    def of(cls, data: Measurements) -> "PriorMean | None":
        """Return the mean for some measurements, or None if they have no prior that helps."""
        if data.prior_fault:
            raise InputError(
                f"{data.prior_fault} Or fit without the prior, by `openfes reconstruct --set "
                "use_prior=false`."
            )
        if data.prior is None or not any(series.count for series in data.forces):
            return None
        points, forces = map(np.concatenate, zip(*_pieces(data), strict=True))
        slopes, weights = data.prior.gradient(points), 1 / np.mean(forces**2 + 1e-30, axis=0)
        size = -np.sum(weights * forces * slopes) / (np.sum(weights * slopes**2) or np.inf)
        size = size / np.clip(size, 1 - _SIZE_TOLERANCE, 1 + _SIZE_TOLERANCE)
        return cls(data.prior, float(size)) if size > 0 else None

    @property
    def is_borne_out(self) -> bool:
        """Whether the forces agree with the prior's own size, so that it needed no factor."""
        return self.size == 1

    def removed_from(self, data: Measurements) -> Measurements:
        """Return the measurements with the correction's forces in place of the whole forces."""

        def subtract(points: Floats, forces: Floats) -> tuple[Floats, Floats]:
            return points, forces + self.size * self.prior.gradient(points)

        return replace(data, forces=tuple(one.mapped(subtract) for one in data.forces), prior=None)

    def on_grid(self, grids: Sequence[Floats]) -> Floats:
        """Return the mean on the product of `grids`, in kJ/mol."""
        return self.size * self.prior.on_grid(grids)

    def widened(self, deviations: Floats, grids: Sequence[Floats], visited: Mask) -> Floats:
        """Return random draws of the correction's error, widened by the prior's own error.

        At a visited point, the forces mend the share K = p²/(p² + c²) of the prior's error p, where
        c is the correction's error. The variance (1 − K)²p² remains. Elsewhere all of p² remains.
        """
        shape = (-1, *[1] * visited.ndim)
        centred = deviations - deviations[:, visited].mean(axis=1).reshape(shape)
        own = np.mean(centred**2, axis=0) + 1e-30
        of_prior = (self.size * self.prior.error_on_grid(grids)) ** 2
        remaining = of_prior * np.where(visited, own / (own + of_prior), 1.0) ** 2
        return np.asarray(centred * np.sqrt(1 + remaining / own))


def _pieces(data: Measurements) -> list[tuple[Floats, Floats]]:
    """Return the points and forces of evenly spread pieces of each trajectory."""
    pieces: list[tuple[Floats, Floats]] = []
    for series in data.forces:
        for block in series.blocks(_PIECES):
            piece = block.part(0, min(block.count, _PIECE_LENGTH))
            pieces += as_forces(piece, data.axes).chunks()
    return pieces
