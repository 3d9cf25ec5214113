"""Choosing how a run measures the mean force: by ICFs, by positions, or not at all."""

import math
from collections.abc import Sequence

import numpy as np

from openfes.core.errors import InputError
from openfes.core.units import TIME
from openfes.molecules.cvs.base import Coordinate
from openfes.molecules.frames import Frames
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.device import platforms
from openfes.simulation.icf.base import CollectiveForces
from openfes.simulation.icf.choice import choose_icf
from openfes.simulation.methods.base import Method
from openfes.simulation.settings import Dynamics
from openfes.store.manifest import Manifest

# A box holds a solvent if it has so many particles, at this density in Da/nm³. Water has 600.
_FEWEST_PARTICLES, _LEAST_DENSITY = 200, 300.0
# The time between the samples of positions, in ps. Closer samples add little along a periodic CV.
# A range often ends on the steep rise of a collision, which fewer samples would round off.
_PERIODIC_INTERVAL, _BOUNDED_INTERVAL = 0.1, 0.04


def choose_measurement(
    cvs: Sequence[Coordinate],
    molecules: Molecules,
    method: Method,
    dynamics: Dynamics,
    stored: Manifest | None,
    wants_springs: bool,
) -> CollectiveForces:
    """Return what the setting `dynamics.icf` stands for. A stored run keeps its own choice.

    In a solvent, `auto` takes the positions on a GPU, where ICFs are costly to read, and on any
    platform in place of the soft ICF.
    """
    kind, may_use_positions = dynamics.icf, False
    if kind == "positions" and not method.takes_positions():
        raise InputError(
            f"{method.name} needs the ICF of each sample. Remove this key, or use a method such as "
            "auto, metadynamics or eabf.",
            "dynamics.icf",
        )
    if kind == "auto":
        wants_icfs = method.needs_icfs or (method.prefers_icfs and not wants_springs)
        if stored and stored.from_positions:
            kind = "positions"
        elif not (stored.icfs if stored else wants_icfs) and any(cv.opaque for cv in cvs):
            kind = "none"
        elif stored is None and method.takes_positions() and _has_solvent(molecules):
            may_use_positions = True
            kind = "positions" if platforms.has_gpu(dynamics) else kind
    start = Frames.single(molecules.positions, molecules.box)
    return choose_icf(kind, cvs, molecules, start, dynamics.kT, avoids_soft=may_use_positions)


def interval_of_positions(
    cvs: Sequence[Coordinate],
    method: Method,
    dynamics: Dynamics,
    stored: Manifest | None,
    trajectory: float | None,
) -> float:
    """Return the default time between the samples of positions, in ps.

    It stays as it is for springs, whose swings need close samples, and if the frames of a
    `trajectory` would miss the samples.
    """
    if stored:
        return TIME.parse(stored.settings["dynamics"]["sample_interval"])
    periodic = all(cv.axis.periodic for cv in cvs)
    interval = _PERIODIC_INTERVAL if periodic else _BOUNDED_INTERVAL
    frames = (trajectory or interval) / interval
    suits = method.is_direct and math.isclose(frames, round(frames))
    return max(interval, dynamics.timestep) if suits else dynamics.sample_interval


def _has_solvent(molecules: Molecules) -> bool:
    if not molecules.periodic or len(molecules.masses) < _FEWEST_PARTICLES:
        return False
    return bool(molecules.masses.sum() >= _LEAST_DENSITY * np.linalg.det(molecules.box))
