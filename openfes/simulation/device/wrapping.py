"""Keeping the CVs right on the GPU platforms, which wrap their own positions into the box.

Every 250 steps, a GPU platform moves each molecule by whole box vectors until its centre lies in
the box. A state that is read from the context has these moves undone, but the forces and the
integrator see them. Atoms count as one molecule there if any bonded force links them.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames, jittered
from openfes.molecules.topology.images import molecules_of
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.task import Task

_STEPS_BETWEEN_CHECKS = 100  # well under the steps between two wrappings


def is_wrapped(system: openmm.System) -> bool:
    """Return whether a GPU platform wraps this system, as it does for periodic nonbonded forces."""
    return any(
        hasattr(force, "getCutoffDistance") and force.usesPeriodicBoundaryConditions()
        for force in system.getForces()
    )


class Wrapping(Task):
    """What protects the CVs of a run from the wrapping.

    The `tether` makes the molecules of the CVs wrap as one, which keeps every CV that depends only
    on relative positions. As a task, this object stops the run if the wrapping would still change a
    CV that depends on absolute positions.

    Args:
        coordinates: The CVs as the user defined them.
        on_device: The same CVs in the form in which the GPU computes them.
        molecules: The system.
    """

    name = "wrapping"
    runs_hot = True

    def __init__(
        self,
        coordinates: Sequence[Coordinate],
        on_device: Sequence[Coordinate],
        molecules: Molecules,
    ) -> None:
        pairs = zip(coordinates, on_device, strict=True)
        self._watched = [pair for pair in pairs if _moves_with_the_box(pair[0], molecules)]
        self.interval = _STEPS_BETWEEN_CHECKS if self._watched else 0
        groups = [group for cv in coordinates for group in cv.unwrapped_groups]
        self._molecules = molecules_of({atom for group in groups for atom in group}, molecules)
        self._atoms = [atom for molecule in self._molecules for atom in molecule]
        self._tied = bool(self._watched) or any(
            len(molecules_of(group, molecules)) > 1 for group in groups
        )

    def tether(self, system: openmm.System) -> None:
        """Add bonds without energy that link the molecules of the CVs, if any CV needs that.

        A barostat does not count the bonds of this kind of force, and still moves each molecule.
        """
        if self._tied and len(self._molecules) > 1:
            force = openmm.CustomCompoundBondForce(2, "0")
            force.setName("OpenFESTether")
            for first, second in pairwise(self._molecules):
                force.addBond([first[0], second[0]])
            system.addForce(force)

    def fault(self, positions: Floats, box: Floats) -> InputError | None:
        """Return an error if wrapping this configuration would change a CV, and else None."""
        if not self._watched or not np.isfinite(positions).all():
            return None
        true = Frames.single(positions, box)
        wrapped = Frames.single(positions - _cell_of(positions[self._atoms].mean(axis=0), box), box)
        for cv, on_device in self._watched:
            value, seen = cv.values(true), on_device.values(wrapped)
            if cv.differs(value, seen):
                return InputError(
                    f"this CV depends on absolute positions, and OpenMM's GPU platforms wrap its "
                    f"atoms into the periodic box, which would turn {value[0]:.3g} into "
                    f"{seen[0]:.3g}. Set dynamics.platform to CPU, or write the CV with distances "
                    "that take the nearest image, such as periodicdistance.",
                    f"cvs.{cv.axis.name}",
                )
        return None

    def begin(self, context: openmm.Context, values: Floats) -> None:
        self.run(context, 0)

    def run(self, context: openmm.Context, step: int) -> None:
        if self._watched:
            state = context.getState(positions=True)
            if error := self.fault(arrays.positions(state), arrays.box(state)):
                raise error


def _moves_with_the_box(cv: Coordinate, molecules: Molecules) -> bool:
    """Return whether a CV changes when all atoms are shifted by one of the box vectors."""
    box = molecules.box
    positions = jittered(Frames.single(molecules.positions, box)).positions[0]
    value = cv.values(Frames.single(positions, box))
    shifted = (Frames.single(positions + edge, box) for edge in (*box, *-box))
    return any(cv.differs(value, cv.values(frames)) for frames in shifted)


def _cell_of(point: Floats, box: Floats) -> Floats:
    """Return the sum of box vectors that OpenMM takes from a point to bring it into the box."""
    corner = np.zeros(3)
    for edge in (2, 1, 0):
        corner += np.floor((point - corner)[edge] / box[edge, edge]) * box[edge]
    return corner
