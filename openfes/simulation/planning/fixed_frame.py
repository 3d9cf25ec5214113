"""What ties a system to the frame of the user's file, and how that goes with a barostat.

OpenMM's barostats scale about the origin. That moves a solute far from the origin by so much that
any spring on its position undoes each change of the volume.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules.cvs.base import Coordinate, with_arguments
from openfes.molecules.cvs.geometry import has_flexible_box
from openfes.molecules.frames import jittered
from openfes.molecules.restraints.anchors import pivots_of
from openfes.molecules.restraints.base import Restrained
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.planning.unbiased_cvs import UnbiasedCVs

_NEAR_ORIGIN = 1.0  # nm; a barostat hardly moves a solute whose centre lies within this
_TRIAL_SHIFT = (0.11, 0.23, 0.37)  # nm


class FixedFrame:
    """The CVs, the restraints and the user's own forces that depend on where the solute is."""

    def __init__(
        self, biased: Sequence[Coordinate], unbiased: UnbiasedCVs, molecules: Molecules
    ) -> None:
        self._cvs, self._molecules = [*biased, *unbiased.coordinates], molecules
        self._restraints = unbiased.restraints
        self._anchored = [atom for one in self._restraints if one.anchors for atom in one.atoms]

    def restraints(self, barostat: bool) -> Sequence[Restrained]:
        """Return the restraints, whose places follow the box if the run has a `barostat`.

        Beside a CV of absolute positions, they stay where they are in the frame of that CV.
        """
        if not self._may_follow(barostat):
            return self._restraints
        pivots, reach_round = pivots_of(self._anchored, self._molecules)
        if not self._placed:
            return [
                replace(one, make_force=partial(one.anchors.force, self._molecules, pivots))
                if one.anchors
                else one
                for one in self._restraints
            ]
        if reach_round.any():
            raise InputError(
                "the restrained molecules reach round the box, so their places must follow the "
                "barostat, but a CV or a force depends on absolute positions. Use a component of "
                "the distance from those molecules in its place, or run at constant volume.",
                "restraints",
            )
        return self._restraints

    def centre(self, barostat: bool) -> Floats | None:
        """Return the point that must stay in place as the box settles, if the origin will not do.

        `barostat` says whether the run goes on under one.
        """
        follows = self._may_follow(barostat) and not self._placed
        if atoms := self._placed + ([] if follows else self._anchored):
            centre: Floats = self._molecules.positions[atoms].mean(axis=0)
            return centre if np.linalg.norm(centre) > _NEAR_ORIGIN else None
        return None

    @cached_property
    def external_forces(self) -> dict[int, list[int]]:
        """The atoms of each of the user's forces that holds a solute, by the force's index."""
        system = self._molecules.system
        return {
            index: [force.getParticleParameters(row)[0] for row in range(force.getNumParticles())]
            for index, force in enumerate(system.getForces())
            if isinstance(force, openmm.CustomExternalForce)
            and force.getNumParticles() < system.getNumParticles() / 2
        }

    def _may_follow(self, barostat: bool) -> bool:
        molecules = self._molecules
        is_possible = molecules.physics_version > 1 and not has_flexible_box(molecules)
        return barostat and is_possible and bool(self._anchored)

    @cached_property
    def _placed(self) -> list[int]:
        """The atoms whose absolute positions enter a CV, or one of the user's forces."""
        frames = jittered(self._molecules.start).part(slice(1))
        shifted = replace(frames, positions=frames.positions + _TRIAL_SHIFT)
        leaves = [one for cv in self._cvs for one in with_arguments(cv) if not one.arguments]
        groups = [cv.involved for cv in leaves if cv.differs(*map(cv.values, (frames, shifted)))]
        return [atom for group in (*groups, *self.external_forces.values()) for atom in group]
