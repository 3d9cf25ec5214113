"""How often a run touched the walls of its restraints."""

from collections.abc import Iterator, Sequence

import numpy as np

from openfes.analysis.runs.recording import Recording
from openfes.core.measurements.restraints import STREAM, RestraintRecord


def touched_shares(walkers: Sequence[Recording]) -> Iterator[tuple[RestraintRecord, float | None]]:
    """Yield each restraint, with the share of the recorded frames that lay inside its walls.

    The share is None for a restraint without walls, and for a run without frames.
    """
    manifest = walkers[0].manifest
    for restraint in manifest.restraints:
        touching = frames = 0
        if restraint.well and restraint.well.has_walls:
            column = manifest.streams[STREAM].index(restraint.column)
            for rows in (rows for one in walkers for rows in one.streams[STREAM].chunks()):
                touching += int(np.count_nonzero(restraint.well.excess(rows[:, column])))
                frames += len(rows)
        yield restraint, touching / frames if frames else None
