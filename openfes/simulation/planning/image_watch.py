"""Keeping the CVs to where OpenMM takes the right periodic image."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import openmm

from openfes.core.arrays import Floats
from openfes.core.errors import InputError
from openfes.molecules import state as arrays
from openfes.molecules.cvs.base import Coordinate, with_arguments
from openfes.molecules.frames import Frames, leans, least_height, nearest_image
from openfes.molecules.topology.images import parts_of, side_by_side
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.planning.unbiased_cvs import UnbiasedCVs
from openfes.simulation.task import Task

_STEPS_BETWEEN_CHECKS = 100
_BREATHING = 0.02  # the share by which a barostat may shorten the edge of a box that has settled
_FEW_MOLECULES = 4  # a CV of more is a sum over pairs, whose cutoff keeps it to the right images
_ROUNDING = 1e-3  # of a CV in single precision
_LARGER_BOX = "use a larger box (system.padding)"


class ImageWatch(Task):
    """A task that stops the run when the force on a CV would act on a wrong periodic image.

    The force on a distance is right in any box. That on an angle, a dihedral or a place along an
    axis takes OpenMM's image, which may be wrong beyond half the least height of the box. So does a
    cvpack or custom CV with periodic boundaries, even if it is only monitored.

    Args:
        biased: The CVs along which the run measures forces.
        unbiased: The run's restraints and monitored CVs.
        molecules: The system.
    """

    name = "images"

    def __init__(
        self, biased: Sequence[Coordinate], unbiased: UnbiasedCVs, molecules: Molecules
    ) -> None:
        self._molecules = molecules
        # Each CV, with the key that defines it and the farthest place of a wall or a spring on it.
        self._uses = [
            (part, f"cvs.{cv.axis.name}", part.farthest_bound)
            for cv in biased
            for part in with_arguments(cv)
        ]
        for one in unbiased.restraints:
            if (cv := one.coordinate) and (well := one.summary.well):
                key = f"restraints.{one.summary.name}"
                place = 0 if well.period else max(abs(well.lower or 0), abs(well.upper or 0))
                self._uses += [(part, key, place * (part is cv)) for part in with_arguments(cv)]
        for cv in unbiased.monitored:
            opaque = (part for part in with_arguments(cv) if part.opaque)
            self._uses += [(part, f"monitor.{cv.axis.name}", 0) for part in opaque]
        if molecules.physics_version < 2 or not molecules.periodic:
            self._uses = []
        self._watched = [(cv, key) for cv, key, _ in self._uses if cv.shortened_links]
        self._projections = [
            use for use in self._watched if use[0] in biased and use[0].kind == "projection"
        ]
        self._opaque = [
            (cv, key, parts)
            for cv, key, _ in self._uses
            if cv.opaque and not cv.arguments and leans(molecules.box) and not cv.unwrapped_groups
            if 1 < len(parts := parts_of(cv.involved, molecules)) <= _FEW_MOLECULES
        ]
        self.interval = _STEPS_BETWEEN_CHECKS if self._watched or self._opaque else 0

    def check_room(self, box: Floats, *, has_settled: bool = False) -> None:
        """Refuse a wall or a spring that lies beyond half the box."""
        for cv, key, place in self._uses:
            if cv.passes_half(place / (1 + _BREATHING * has_settled), box):
                raise InputError(
                    f"it reaches {place:g} nm, but beyond half the box ({cv.half_box(box):.3f} nm"
                    f"{', now that it has settled' * has_settled}) another image is nearer. Keep "
                    f"it within that, or {_LARGER_BOX}.",
                    key,
                )

    def check_images(self, frame: Frames) -> None:
        """Refuse one frame if the force on a CV takes another image than its value does."""
        for cv, key in self._watched:
            for link in cv.shortened_links:
                vector = np.diff(cv.points(frame), axis=1)[:, link]
                if error := self._wrong_image(vector, cv.groups[link : link + 2], frame, key):
                    raise error
        for cv, key, parts in self._opaque:
            near = side_by_side(parts, frame)
            for ends in combinations(parts, 2):
                vector = near.of(ends[1]).mean(axis=1) - near.of(ends[0]).mean(axis=1)
                error = self._wrong_image(vector, ends, frame, key)
                if error and _takes_images(cv, near):
                    raise error

    def _wrong_image(
        self, vector: Floats, ends: Sequence[Sequence[int]], frame: Frames, key: str
    ) -> InputError | None:
        """Return an error if OpenMM would take another image of the vector between two groups."""
        assert frame.boxes is not None
        if np.array_equal(nearest_image(vector, frame.boxes), vector):
            return None
        labels = " and ".join(self._molecules.label(group[0]) for group in ends)
        return InputError(
            f"its points at {labels} are {np.linalg.norm(vector):.2f} nm apart, and beyond "
            f"{least_height(frame.boxes[0]) / 2:.2f} nm OpenMM takes a wrong image for it in this "
            f"box. Keep them closer, as with a wall on their distance, or {_LARGER_BOX}.",
            key,
        )

    def run(self, context: openmm.Context, step: int) -> None:
        state = context.getState(positions=True)
        frame = Frames.single(arrays.positions(state), box := arrays.box(state))
        self.check_images(frame)
        for cv, key in self._projections:
            if cv.passes_half(cv.values(frame)[0] - (cv.axis.lower + cv.axis.upper) / 2, box):
                raise InputError(
                    "it has passed half the box, and jumped to the image on the other side. End "
                    f"its range sooner, or {_LARGER_BOX}.",
                    key,
                )


def _takes_images(cv: Coordinate, frame: Frames) -> bool:
    """Return whether a CV has another value in a box that is too large for any image to be near."""
    assert frame.boxes is not None
    found, plain = cv.values(frame), cv.values(replace(frame, boxes=3 * frame.boxes))
    return bool(np.abs(cv.axis.difference(found, plain)) > _ROUNDING * (1 + np.abs(plain)))
