"""Batches of configurations, and the vector geometry from which CVs are computed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from openfes.core.arrays import Floats, Indices

_JITTER = 0.01  # nm; enough to break a symmetry, and small beside a bond
_JITTERED_FRAMES = 4  # so that no single frame decides by chance


@dataclass(frozen=True)
class Frames:
    """The positions of some of a system's atoms at several moments.

    Attributes:
        atoms: The indices of the atoms in the system, sorted.
        positions: The positions in nm, with shape (frames, atoms, 3).
        boxes: The box vectors in nm, with shape (frames, 3, 3), or None if no box is needed.
        velocities: The velocities in nm/ps, with shape (frames, atoms, 3), or None.
    """

    atoms: Indices
    positions: Floats
    boxes: Floats | None = None
    velocities: Floats | None = None

    @classmethod
    def single(cls, positions: Floats, box: Floats | None = None) -> "Frames":
        """Return one configuration of a whole system as a batch of one frame."""
        return cls(np.arange(len(positions)), positions[None], None if box is None else box[None])

    def columns(self, atoms: Sequence[int] | Indices) -> Indices:
        """Return where some atoms, given by their indices in the system, stand in the arrays."""
        return np.searchsorted(self.atoms, atoms)

    def of(self, atoms: Sequence[int]) -> Floats:
        """Return the positions of some of the system's atoms, with shape (frames, atoms, 3)."""
        return self.pick(self.positions, atoms)

    def pick(self, vectors: Floats, atoms: Sequence[int] | Indices) -> Floats:
        """Return some atoms' entries of an array that is laid out like the positions.

        `take` keeps each frame together in memory. Sums then round alike in a batch of any length.
        A bias that learns from such sums needs that in order to resume exactly.
        """
        return vectors.take(self.columns(atoms), axis=1)

    def part(self, rows: slice) -> "Frames":
        """Return a slice of the frames."""
        boxes = None if self.boxes is None else self.boxes[rows]
        velocities = None if self.velocities is None else self.velocities[rows]
        return Frames(self.atoms, self.positions[rows], boxes, velocities)

    def displaced(self, atoms: Sequence[int], displacements: Floats) -> "Frames":
        """Return a copy in which some atoms are moved by `displacements`, in nm."""
        positions = self.positions.copy()
        positions[:, self.columns(atoms)] += displacements
        return replace(self, positions=positions)


def dot(first: Floats, second: Floats) -> Floats:
    """Return the dot product along the last axis, which is kept with length 1.

    Nothing is conjugated, so that derivatives can be taken by a complex step.
    """
    product: Floats = (first * second).sum(axis=-1, keepdims=True)
    return product


def normalised(vectors: Floats) -> Floats:
    """Return the vectors along the last axis, scaled to unit length."""
    return vectors / np.sqrt(dot(vectors, vectors))


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross product, several times faster than `np.cross` on a short batch."""
    a, b, c = first[..., 0], first[..., 1], first[..., 2]
    d, e, f = second[..., 0], second[..., 1], second[..., 2]
    return np.stack([b * f - c * e, c * d - a * f, a * e - b * d], axis=-1)


def dihedral_angle(quartets: Floats) -> Floats:
    """Return the IUPAC dihedral angle, in (−π, π], of positions with shape (..., 4, 3)."""
    bonds = quartets[..., 1:, :] - quartets[..., :-1, :]
    normals = cross(bonds[..., :-1, :], bonds[..., 1:, :])
    middle, near, far = bonds[..., 1, :], normals[..., 0, :], normals[..., 1, :]
    sine = np.sqrt((middle * middle).sum(axis=-1)) * (bonds[..., 0, :] * far).sum(axis=-1)
    angle: Floats = np.arctan2(sine, (near * far).sum(axis=-1))
    return angle


def nearest_image(vectors: Floats, boxes: Floats) -> Floats:
    """Return vectors that are shortened by whole box vectors, as OpenMM shortens them.

    In a box that leans, that is the nearest image only up to half the box's least height.

    Args:
        vectors: The vectors, with shape (..., 3).
        boxes: The box vectors in OpenMM's reduced form, with shape (..., 3, 3).
    """
    return _shortened(vectors, boxes, 3)


def shortest_image(vectors: Floats, boxes: Floats) -> Floats:
    """Return the shortest image of each vector, also in a box that leans.

    It tries the two nearest layers of images along z, and in each the two nearest rows along y.
    That is exact for any vector that is shorter than the box's least height.
    """
    best = nearest_image(vectors, boxes)
    if not leans(boxes):
        return best

    def next_along(start: Floats, edge: int) -> Floats:
        """Return the image on the other side along an edge, shortened along the lower edges."""
        return _shortened(
            start - np.sign(start[..., edge, None]) * boxes[..., edge, :], boxes, edge
        )

    across = next_along(best, 2)
    for other in (across, next_along(best, 1), next_along(across, 1)):
        best = np.where(dot(other, other) < dot(best, best), other, best)
    return best


def _shortened(vectors: Floats, boxes: Floats, edges: int) -> Floats:
    for edge in reversed(range(edges)):
        shifts = np.round(vectors[..., edge] / boxes[..., edge, edge])
        vectors = vectors - shifts[..., None] * boxes[..., edge, :]
    return vectors


def leans(boxes: Floats) -> bool:
    """Return whether any of some boxes, with shape (..., 3, 3), is not rectangular."""
    return bool(np.tril(boxes, -1).any())


def least_height(box: Floats) -> float:
    """Return the least extent of a box along x, y or z."""
    return float(np.diag(box).min())


def cell_shifts(box: Floats) -> Floats:
    """Return the vectors from a box to itself and to the 26 boxes around it."""
    return np.asarray((np.indices((3, 3, 3)).reshape(3, -1).T - 1) @ box)


def least_width(box: Floats) -> float:
    """Return the distance from a point to its nearest image, within twice the least height."""
    lengths = np.linalg.norm(cell_shifts(box), axis=1)
    return min(float(lengths[lengths > 0].min()), 2 * least_height(box))


def jittered(start: Frames) -> Frames:
    """Return a few copies of one frame with small random displacements, the same on each call.

    A symmetric starting structure can hide how CVs are coupled, and the displacements break the
    symmetry.
    """
    shape = (_JITTERED_FRAMES, *start.positions.shape[1:])
    jitter = np.random.default_rng(0).normal(scale=_JITTER, size=shape)
    boxes = None if start.boxes is None else np.repeat(start.boxes, len(jitter), axis=0)
    return Frames(start.atoms, start.positions + jitter, boxes)
