"""Closing a ring, a loop or a disulfide by turning about bonds.

A turn changes no bond, no angle and no hand, so the chain stays the molecule that it was.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from openfes.core.arrays import Floats
from openfes.molecules.frames import normalised
from openfes.molecules.topology.molecules import Graph

_CONTACT = 0.31  # nm; heavy atoms that are over three bonds apart repel each other within this
_CLASH = 0.22  # nm; none of those may end up nearer
_SLACK = 0.007  # nm; so much may a closing distance be off. The force field mends the rest.
# Per nm². The ends are drawn together gently at first, lest the chain tangle.
_SPAN_WEIGHTS, _CONTACT_WEIGHT = (0.5, 500.0, 50_000.0), 1000.0
_OPTIONS = {"maxiter": 300}
_MAX_STRAIN = 6.0  # of one hinge; a peptide bond has so much when it is twisted by 37°
_TRIES = 20


class Hinge(NamedTuple):
    """A bond about which the atoms beyond `end` turn.

    A turn by δ, in radians, costs `stiffness`·(1 − cos(δ − `rest`)).
    """

    start: int
    end: int
    stiffness: float = 0.0
    rest: float = 0.0


class Span(NamedTuple):
    """The distance in nm that two atoms must have across a closing bond."""

    first: int
    second: int
    length: float


def closed(
    positions: Floats,
    bonds: Sequence[Sequence[int]],
    hinges: Sequence[Hinge],
    spans: Sequence[Span],
) -> Floats | None:
    """Return positions in which the `spans` are met without a clash, or None if none are found.

    Args:
        positions: The heavy atoms of the open chain and of its surroundings, in nm.
        bonds: The bonds between them, without those that are to be closed.
        hinges: The bonds that may turn.
        spans: The distances that close the chain.
    """
    chain = _Chain(positions, bonds, hinges, spans)
    random = np.random.default_rng(1)
    for attempt in range(_TRIES):
        spread = min(0.5 + 0.25 * attempt, np.pi) / (1 + chain.stiffness)
        turns = chain.rests + random.normal(0, spread)
        for weight in _SPAN_WEIGHTS:
            turns = minimize(chain.cost, turns, (weight,), "L-BFGS-B", True, options=_OPTIONS).x
        strain = chain.stiffness * (1 - np.cos(turns - chain.rests))
        if strain.max() < _MAX_STRAIN and chain.is_sound(found := chain.turned(turns)):
            return found
    return None


class _Chain:
    """The cost of a chain's shape, as a function of the turn about each hinge."""

    def __init__(
        self,
        positions: Floats,
        bonds: Sequence[Sequence[int]],
        hinges: Sequence[Hinge],
        spans: Sequence[Span],
    ) -> None:
        self._positions, graph = positions, Graph(len(positions), bonds)
        self._axes = np.array([hinge[:2] for hinge in hinges])
        self.stiffness, self.rests = np.array([hinge[2:] for hinge in hinges]).T
        self._moved = np.zeros((len(hinges), len(positions)))  # 1 where a hinge moves an atom
        for row, (start, end) in zip(self._moved, self._axes, strict=True):
            row[list(graph.reach([end], barred=[start]))] = 1
        self._moving = np.flatnonzero(self._moved.any(axis=0))
        # The hinges form a tree. Each atom is carried by the last one before it, or else by −1.
        self._carriers, self._tree = np.full(len(positions), -1), []
        for hinge in np.argsort(-self._moved.sum(axis=1), kind="stable"):
            self._tree.append((hinge, self._carriers[self._axes[hinge, 1]]))
            self._carriers[self._moved[hinge] > 0] = hinge
        self._spanned = np.array([span[:2] for span in spans])
        self._lengths = np.array([span.length for span in spans])
        closing = [span[:2] for span in spans if span.length < _CLASH]
        whole = Graph(len(positions), [*bonds, *closing])
        near = [(atom, other) for atom in self._moving.tolist() for other in whole.within(atom, 3)]
        self._near = self._codes(np.array(near))

    def turned(self, turns: Floats) -> Floats:
        starts, ends = self._positions[self._axes.T]
        rotations = Rotation.from_rotvec(turns[:, None] * normalised(ends - starts)).as_matrix()
        maps = np.tile(np.eye(4), (len(turns) + 1, 1, 1))  # the last one moves nothing
        maps[:-1, :3, :3], maps[:-1, :3, 3] = (
            rotations,
            ends - np.einsum("hij,hj->hi", rotations, ends),
        )
        for hinge, parent in self._tree:
            maps[hinge] = maps[parent] @ maps[hinge]
        own = maps[self._carriers, :3]
        return np.asarray(np.einsum("aij,aj->ai", own[..., :3], self._positions) + own[..., 3])

    def cost(self, turns: Floats, span_weight: float) -> tuple[float, Floats]:
        """Return the cost and its gradient."""
        positions = self.turned(turns)
        contacts = self._pairs_within(positions, _CONTACT)
        pairs = np.vstack([self._spanned, contacts])
        wanted = np.append(self._lengths, np.full(len(contacts), _CONTACT))
        weights = np.repeat([span_weight, _CONTACT_WEIGHT], [len(self._spanned), len(contacts)])
        vectors = positions[pairs[:, 0]] - positions[pairs[:, 1]]
        excess = np.linalg.norm(vectors, axis=1) - wanted
        pulls = (2 * weights * excess)[:, None] * normalised(vectors)
        gradient = np.zeros_like(positions)
        np.add.at(gradient, pairs, np.stack([pulls, -pulls], axis=1))
        # The slope along a turn is the moment of the moved atoms' gradients about the hinge.
        starts, ends = positions[self._axes.T]
        sums = self._moved @ np.hstack([gradient, np.cross(positions, gradient)])
        moments = sums[:, 3:] - np.cross(ends, sums[:, :3])
        slopes = np.sum(moments * normalised(ends - starts), axis=1)
        strain = self.stiffness @ (1 - np.cos(turns - self.rests))
        return weights @ excess**2 + strain, slopes + self.stiffness * np.sin(turns - self.rests)

    def is_sound(self, positions: Floats) -> bool:
        lengths = np.linalg.norm(np.subtract(*positions[self._spanned.T]), axis=1)
        is_closed = np.abs(lengths - self._lengths).max() < _SLACK
        return bool(is_closed) and not len(self._pairs_within(positions, _CLASH))

    def _pairs_within(self, positions: Floats, distance: float) -> np.ndarray:
        """Return each moving atom with the others that are near it in space, but not by bonds."""
        found = KDTree(positions[self._moving]).sparse_distance_matrix(
            KDTree(positions), distance, output_type="ndarray"
        )
        pairs = np.column_stack([self._moving[found["i"]], found["j"]])
        return np.asarray(pairs[~np.isin(self._codes(pairs), self._near)])

    def _codes(self, pairs: np.ndarray) -> np.ndarray:
        return np.asarray(pairs[:, 0] * len(self._positions) + pairs[:, 1])
