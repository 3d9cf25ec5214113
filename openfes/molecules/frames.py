"""Batches of configurations, and the geometry that CVs are made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from openfes.core.arrays import Floats, Indices

UNIT_VECTORS = ("vector(1,0,0)", "vector(0,1,0)", "vector(0,0,1)")  # in an OpenMM integrator


@dataclass(frozen=True)
class Frames:
    """The positions of some of a system's atoms at several moments."""

    atoms: Indices  # sorted indices in the system
    positions: Floats  # (frames, atoms, 3), nm
    boxes: Floats | None = None  # (frames, 3, 3), nm
    velocities: Floats | None = None  # like the positions, nm/ps

    @classmethod
    def single(cls, positions: Floats, box: Floats | None = None) -> "Frames":
        """One configuration of a whole system."""
        return cls(np.arange(len(positions)), positions[None], None if box is None else box[None])

    def columns(self, atoms: Sequence[int] | Indices) -> Indices:
        return np.searchsorted(self.atoms, atoms)

    def of(self, atoms: Sequence[int]) -> Floats:
        """Positions by the atoms' indices in the system, with shape (frames, len(atoms), 3)."""
        return self.pick(self.positions, atoms)

    def pick(self, vectors: Floats, atoms: Sequence[int] | Indices) -> Floats:
        """Likewise from any vectors on the frames' atoms.

        `take` keeps each frame together in memory. Sums then round alike in a batch of any
        length, which a bias that learns from them needs in order to resume exactly.
        """
        return vectors.take(self.columns(atoms), axis=1)

    def part(self, rows: slice) -> "Frames":
        boxes, velocities = (None if a is None else a[rows] for a in (self.boxes, self.velocities))
        return Frames(self.atoms, self.positions[rows], boxes, velocities)

    def displaced(self, atoms: Sequence[int], displacements: Floats) -> "Frames":
        positions = self.positions.copy()
        positions[:, self.columns(atoms)] += displacements
        return replace(self, positions=positions)


def dot(first: Floats, second: Floats) -> Floats:
    """Along the last axis, which is kept. Nothing is conjugated, so complex steps pass through."""
    product: Floats = (first * second).sum(axis=-1, keepdims=True)
    return product


def normalised(vectors: Floats) -> Floats:
    return vectors / np.sqrt(dot(vectors, vectors))


def cross(first: Floats, second: Floats) -> Floats:
    """As `np.cross`, which takes several times as long on a short batch."""
    (a, b, c), (d, e, f) = ([vectors[..., n] for n in range(3)] for vectors in (first, second))
    return np.stack([b * f - c * e, c * d - a * f, a * e - b * d], axis=-1)


def dihedral_angle(quartets: Floats) -> Floats:
    """The IUPAC dihedral, in (−π, π], of positions with shape (..., 4, 3)."""
    first, middle, last = np.moveaxis(np.diff(quartets, axis=-2), -2, 0)
    near, far = cross(first, middle), cross(middle, last)
    sine = np.linalg.norm(middle, axis=-1) * np.sum(first * far, axis=-1)
    angle: Floats = np.arctan2(sine, np.sum(near * far, axis=-1))
    return angle


def nearest_image(vectors: Floats, boxes: Floats) -> Floats:
    """Shorten (frames, 3) vectors by whole box vectors, given in OpenMM's reduced form."""
    for edge in (2, 1, 0):
        shifts = np.round(vectors[:, edge] / boxes[:, edge, edge])
        vectors = vectors - shifts[:, None] * boxes[:, edge]
    return vectors


def jittered(start: Frames) -> Frames:
    """A few frames near the start, whose symmetry might otherwise hide how CVs are coupled."""
    jitter = np.random.default_rng(0).normal(scale=0.01, size=(4, *start.positions.shape[1:]))
    boxes = None if start.boxes is None else np.repeat(start.boxes, len(jitter), axis=0)
    return Frames(start.atoms, start.positions + jitter, boxes)
