"""ICFs for any CVs: eq. 5 of Mones et al., and Darve's time derivative, their eq. 7.

The constraints that touch the CVs' atoms count as further CVs. With J the gradients of
them all and G = JM⁻¹Jᵀ, the momenta G⁻¹Jv of the true CVs feel no constraint force, and

    d/dt (G⁻¹Jv) = G⁻¹JM⁻¹F + (terms quadratic in the velocities v).

That is Darve's ICF. Averaging its quadratic terms over the Maxwell distribution gives the
general ICF: the divergence of the mass-weighted field, and the constraints' Fixman term.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.cvs.kinds.distance import distance_gradient
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.icf.base import CollectiveForces

_MAX_CONSTRAINTS = 100  # the cost of a sample grows as the cube of the number of constraints
# CVs count as dependent if G, scaled to a unit diagonal, has an eigenvalue below this.
_MIN_EIGENVALUE = 1e-8
_CHUNK_NUMBERS = 500_000  # the entries of one matrix over a chunk of frames; this bounds the memory
_COMPLEX_STEP = 1e-20  # nm; nothing is subtracted, so the step can be far below rounding
_MIN_SCALE = 1e-20  # avoids dividing by zero for a CV whose atoms are all fixed


class TooManyConstraints(InputError):
    """The CVs' atoms have more constraints than the general ICF can take."""


def hessian(gradient: Callable[[Floats], Floats], points: Floats) -> Floats:
    """Return the second derivatives of a function of p points, with shape (..., 3p, 3p).

    They come from a complex step in the gradient, which is exact to rounding.

    Args:
        gradient: Gives the function's gradient, and must accept complex points.
        points: The points, with shape (..., p, 3).
    """
    size = 3 * points.shape[-2]
    steps = 1j * _COMPLEX_STEP * np.eye(size).reshape(size, -1, 3)
    slopes = gradient(points[..., None, :, :] + steps).imag / _COMPLEX_STEP
    return slopes.reshape(*points.shape[:-2], size, size)


class GeneralForces(CollectiveForces):
    """The general ICF, or with `darve` Darve's ICF from the atoms' actual velocities.

    The matrices act on the points that define each CV and each constraint, listed one after
    another. A large group is one point, and so costs no more than one atom.
    """

    def __init__(
        self,
        coordinates: Sequence[Coordinate],
        molecules: Molecules,
        start: Frames,
        kT: float,
        darve: bool = False,
    ) -> None:
        tied = molecules.constraints.reach(atom for cv in coordinates for atom in cv.atoms)
        super().__init__(coordinates, tied)
        self._kT, self.needs_velocities = kT, darve
        inverse_masses, neighbours = molecules.inverse_masses, molecules.constraints.neighbours
        pairs = [(a, b) for a in sorted(tied) for b in sorted(neighbours[a]) if a < b]
        pairs = [pair for pair in pairs if inverse_masses[list(pair)].any()]
        if len(pairs) > _MAX_CONSTRAINTS:
            raise TooManyConstraints(
                f"{len(pairs)} constraints are linked to the atoms of the CVs, and the general ICF "
                f"takes at most {_MAX_CONSTRAINTS}. Use smaller groups, or let dynamics.icf be "
                "auto or soft.",
                "cvs",
            )
        self._constrained_atoms = [atom for pair in pairs for atom in pair]
        groups = [pair for cv in coordinates for pair in zip(cv.groups, cv.shares, strict=True)]
        groups += [((atom,), np.ones(1)) for atom in self._constrained_atoms]
        # This matrix turns the atoms' positions or velocities into those of the points.
        self._centring = np.zeros((len(groups), len(self.atoms)))
        for row, (group, shares) in zip(self._centring, groups, strict=True):
            row[np.searchsorted(self.atoms, group)] = shares
        # This matrix turns the forces on the atoms into the accelerations of the points.
        self._accelerating = self._centring * inverse_masses[self.atoms]
        self._mobility = np.kron(
            self._accelerating @ self._centring.T, np.eye(3)
        )  # the points' M⁻¹
        sizes = [3 * len(cv.groups) for cv in coordinates] + [6] * len(pairs)
        self._blocks = [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]
        # A row for each CV and constraint, with 1 at the components of its own points.
        self._ownership = np.repeat(np.eye(len(sizes)), sizes, axis=1)
        kind = "Darve's time derivative" if darve else "the general ICF"
        self.descriptions = [f"{kind}, with {len(pairs)} constraints"] * len(coordinates)
        self._check_independent(jittered(start))

    def measure(self, frames: Frames, forces: Floats) -> Floats:
        size = max(1, _CHUNK_NUMBERS // self._mobility.size)
        pieces = []
        for start in range(0, len(forces), size):
            rows = slice(start, start + size)
            pieces.append(
                self._measure_chunk(frames.part(rows), frames.pick(forces[rows], self.atoms))
            )
        return np.concatenate(pieces)

    def constraint_weights(self, frames: Frames) -> Floats:
        """Return each frame's weight for a run in which the CVs themselves are constrained.

        With these weights, the frames stand for an unconstrained system at the same values of the
        CVs. The weight is the blue moon factor |G|^(−1/2), with G the CVs' metric within the other
        constraints.
        """
        count, jacobian = len(self.coordinates), self._jacobian(frames)
        inverse = np.linalg.inv(jacobian @ self._mobility @ jacobian.mT)
        return np.asarray(np.sqrt(np.linalg.det(inverse[:, :count, :count])))

    def _measure_chunk(self, frames: Frames, forces: Floats) -> Floats:
        """Return the ICFs of a few frames, by the formula in the module's docstring."""
        count = len(self.coordinates)
        jacobian, curvature = self._jacobian(frames), self._curvature(frames)
        weighted = self._mobility @ jacobian.mT  # M⁻¹Jᵀ
        metric = jacobian @ weighted
        inverse = np.linalg.inv(metric)
        # Of velocities v, the part v − normal·v keeps the constraints.
        normal = weighted[..., count:] @ np.linalg.solve(
            metric[:, count:, count:], jacobian[:, count:]
        )
        if self.needs_velocities and frames.velocities is not None:
            velocities = self._column(self._centring @ frames.pick(frames.velocities, self.atoms))
            velocities = velocities - normal @ velocities
            moments = velocities @ velocities.mT
        else:
            moments = self._kT * (self._mobility - normal @ self._mobility)  # ⟨vvᵀ⟩
        # The covariance of the velocities with the momenta G⁻¹Jv.
        with_momenta = moments @ jacobian.mT @ inverse
        bending = np.sum(curvature * (moments - weighted @ with_momenta.mT), -1, keepdims=True)
        own = np.sum(with_momenta * self._ownership.T, axis=-1, keepdims=True)
        total = jacobian @ self._column(self._accelerating @ forces)
        total += self._ownership @ bending - weighted.mT @ (curvature @ own)
        icfs: Floats = (inverse @ total)[:, :count, 0]
        return icfs

    def _jacobian(self, frames: Frames) -> Floats:
        """Return J, with shape (frames, CVs and constraints, components of the points)."""
        slopes = [cv.gradient(cv.points(frames)) for cv in self.coordinates]
        slopes.append(distance_gradient(self._constrained_ends(frames)))
        return self._ownership * np.hstack([self._column(part) for part in slopes]).mT

    def _curvature(self, frames: Frames) -> Floats:
        """Return the Hessians of the CVs and constraints, as diagonal blocks of one matrix."""
        blocks = [hessian(cv.gradient, cv.points(frames)) for cv in self.coordinates]
        blocks += list(hessian(distance_gradient, self._constrained_ends(frames)).swapaxes(0, 1))
        curvature = np.zeros((len(frames.positions), *self._mobility.shape))
        for span, block in zip(self._blocks, blocks, strict=True):
            curvature[:, span, span] = block
        return curvature

    def _constrained_ends(self, frames: Frames) -> Floats:
        """Return the positions of the constrained pairs, with shape (frames, pairs, 2, 3)."""
        return frames.of(self._constrained_atoms).reshape(
            len(frames.positions), len(self._constrained_atoms) // 2, 2, 3
        )

    @staticmethod
    def _column(vectors: Floats) -> Floats:
        """Return all the components of each frame's vectors as one column."""
        return vectors.reshape(len(vectors), vectors[0].size, 1)

    def _check_independent(self, probes: Frames) -> None:
        """Refuse the CVs if their gradients and the constraints' are linearly dependent."""
        jacobian = self._jacobian(probes)
        metric = jacobian @ self._mobility @ jacobian.mT
        scales = np.sqrt(np.diagonal(metric, axis1=1, axis2=2)).clip(min=_MIN_SCALE)
        scaled = metric / (scales[:, :, None] * scales[:, None, :])
        if np.median(np.linalg.eigvalsh(scaled)[:, 0]) < _MIN_EIGENVALUE:
            names = ", ".join(cv.axis.name for cv in self.coordinates)
            raise InputError(
                f"of {names}, one is fixed by the others, by constraints or by fixed atoms, so it "
                "has no mean force of its own. Remove it, or choose other atoms.",
                "cvs",
            )
